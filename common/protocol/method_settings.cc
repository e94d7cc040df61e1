#include "common/protocol/method_settings.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"
#include "common/base/text_proto.h"

namespace fabplan {
namespace {

using google::protobuf::FieldDescriptor;

// The numbers that are in use, or else those that are not.
std::vector<const FieldDescriptor*> NumberSettings(bool retired = false) {
  std::vector<const FieldDescriptor*> found;
  const google::protobuf::Descriptor& fields = *proto::MethodSettings::descriptor();
  for (int k = 0; k < fields.field_count(); ++k) {
    const FieldDescriptor* field = fields.field(k);
    if (field->type() == FieldDescriptor::TYPE_DOUBLE && field->options().deprecated() == retired) {
      found.push_back(field);
    }
  }
  return found;
}

double ValueOf(const proto::MethodSettings& settings, const FieldDescriptor* field) {
  return proto::MethodSettings::GetReflection()->GetDouble(settings, field);
}

absl::Status CheckRanges(const proto::MethodSettings& settings, const TextPlaces& places) {
  if (!IsMethodName(settings.name())) {
    return places.Fault("name", absl::StrCat("there is no method \"", ShowText(settings.name()),
                                             "\"; choose ", absl::StrJoin(kMethodNames, " or ")));
  }
  for (const FieldDescriptor* field : NumberSettings()) {
    const double value = ValueOf(settings, field);
    const double least = field->options().GetExtension(proto::least);
    const double most = field->options().GetExtension(proto::most);
    if (value >= least && value <= most) continue;
    return places.Fault(field->name(), absl::StrCat(field->name(), " is ", value,
                                                    ", and must be from ", least, " to ", most));
  }
  return absl::OkStatus();
}

}  // namespace

bool IsMethodName(const std::string& text) { return std::ranges::count(kMethodNames, text) > 0; }

proto::MethodSettings DefaultMethodSettings() {
  proto::MethodSettings settings;
  settings.set_name(kFastMethod);
  for (const FieldDescriptor* field : NumberSettings()) {
    proto::MethodSettings::GetReflection()->SetDouble(&settings, field,
                                                      field->default_value_double());
  }
  return settings;
}

absl::StatusOr<proto::MethodSettings> ReadMethodSettings(const std::string& name_or_file,
                                                         std::vector<std::string>& notes) {
  proto::MethodSettings changes;
  TextPlaces places;
  if (IsMethodName(name_or_file)) {
    changes.set_name(name_or_file);
  } else if (absl::StatusOr<TextPlaces> read = ReadTextProto(name_or_file, changes); read.ok()) {
    places = *std::move(read);
  } else {
    const bool may_be_a_name = name_or_file.find_first_of("./") == std::string::npos;
    if (!may_be_a_name) return read.status();
    return absl::InvalidArgumentError(absl::StrCat(read.status().message(), "; the methods are ",
                                                   absl::StrJoin(kMethodNames, " and ")));
  }
  RETURN_IF_ERROR(CheckRanges(changes, places));
  for (const FieldDescriptor* field : NumberSettings(/*retired=*/true)) {
    if (!proto::MethodSettings::GetReflection()->HasField(changes, field)) continue;
    proto::MethodSettings::GetReflection()->ClearField(&changes, field);
    const std::string note = absl::StrCat(
        field->name(), " no longer has an effect",
        field->name() == "blur" ? "; a manager hides its tables with stand_in instead" : "");
    notes.emplace_back(places.Fault(field->name(), note).message());
  }
  proto::MethodSettings settings = DefaultMethodSettings();
  settings.MergeFrom(changes);
  return settings;
}

absl::Status CheckMethodSettings(const proto::MethodSettings& settings) {
  return CheckRanges(settings, {});
}

std::string FirstDifference(const proto::MethodSettings& asked,
                            const proto::MethodSettings& logged) {
  if (asked.name() != logged.name()) {
    return absl::StrCat("the method is ", asked.name(), ", and the log has ", logged.name());
  }
  for (const FieldDescriptor* field : NumberSettings()) {
    if (ValueOf(asked, field) == ValueOf(logged, field)) continue;
    return absl::StrCat(field->name(), " is ", ValueOf(asked, field), ", and the log has ",
                        ValueOf(logged, field));
  }
  return "";
}

}  // namespace fabplan
