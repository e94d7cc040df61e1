#include "headquarters/result_file.h"

#include "absl/strings/str_cat.h"
#include "google/protobuf/util/json_util.h"

#include "common/files.h"

namespace fabplan {

std::string ResultJson(const proto::Result& result) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  google::protobuf::util::MessageToJsonString(result, &json, options);
  return json;
}

absl::StatusOr<proto::Result> ReadResult(const std::string& folder) {
  const std::string path = absl::StrCat(folder, "/", kResultFile);
  ASSIGN_OR_RETURN(const std::string json, ReadFile(path, size_t{64} << 20));
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  proto::Result result;
  if (!google::protobuf::util::JsonStringToMessage(json, &result, options).ok() ||
      result.status().empty()) {
    return absl::InvalidArgumentError(absl::StrCat(path, " is not the result of a fabplan run"));
  }
  return result;
}

}  // namespace fabplan
