#include "common/text_proto.h"

#include <cerrno>
#include <cstring>
#include <fstream>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/message.h"
#include "google/protobuf/text_format.h"

namespace fabplan {
namespace {

namespace pb = google::protobuf;

constexpr size_t kLargestSettingsFile = 1 << 20;

absl::Status SettingsFault(const std::string& text) {
  const std::string escaped = absl::Utf8SafeCHexEscape(text);
  return absl::InvalidArgumentError(
      absl::StrReplaceAll(escaped, {{"\\\"", "\""}, {"\\'", "'"}, {"\\\\", "\\"}}));
}

struct FirstParseError : pb::io::ErrorCollector {
  void AddError(int at_line, int /*column*/, const std::string& message) override {
    if (!line.has_value()) std::tie(line, cause) = std::pair(at_line, message);
  }

  std::optional<int> line;  // From 0.
  std::string cause;
};

// Records the line of every field, and the first string that the wire format would refuse.
struct FieldSurvey {
  void Visit(const pb::Message& message, const pb::TextFormat::ParseInfoTree& tree,
             const std::string& prefix) {
    const pb::Reflection& reflection = *message.GetReflection();
    for (int f = 0; f < message.GetDescriptor()->field_count(); ++f) {
      const pb::FieldDescriptor* field = message.GetDescriptor()->field(f);
      const std::string path = prefix + field->name();
      const int first_line = tree.GetLocation(field, field->is_repeated() ? 0 : -1).line;
      if (first_line < 0) continue;
      lines[path] = first_line + 1;
      if (!field->is_repeated()) VisitValue(message, tree, field, -1, path);
      for (int i = 0; field->is_repeated() && i < reflection.FieldSize(message, field); ++i) {
        VisitValue(message, tree, field, i, absl::StrCat(path, "[", i, "]"));
      }
    }
  }

  void VisitValue(const pb::Message& message, const pb::TextFormat::ParseInfoTree& tree,
                  const pb::FieldDescriptor* field, int i, const std::string& path) {
    const pb::Reflection& reflection = *message.GetReflection();
    // The values of a list in brackets have one place between them.
    if (const int line = tree.GetLocation(field, i).line; line >= 0) lines[path] = line + 1;
    if (field->type() == pb::FieldDescriptor::TYPE_STRING) {
      const std::string text = i < 0 ? reflection.GetString(message, field)
                                     : reflection.GetRepeatedString(message, field, i);
      if (!pb::internal::IsStructurallyValidUTF8(text) && not_utf8.empty()) not_utf8 = path;
    } else if (const pb::TextFormat::ParseInfoTree* nested = tree.GetTreeForNested(field, i)) {
      Visit(i < 0 ? reflection.GetMessage(message, field)
                  : reflection.GetRepeatedMessage(message, field, i),
            *nested, path + ".");
    }
  }

  std::map<std::string, int> lines;
  std::string not_utf8;
};

// The parser reports an unknown or repeated field at the token after its name, which can be on a
// later line.
int LineOfError(const std::string& text, const FirstParseError& error) {
  const size_t close = error.cause.rfind('"');
  const size_t open = close == std::string::npos ? close : error.cause.rfind('"', close - 1);
  const bool names_field = absl::StrContains(error.cause, "no field named") ||
                           absl::StrContains(error.cause, "multiple times");
  if (!names_field || open == std::string::npos) return *error.line + 1;
  const std::string name = error.cause.substr(open + 1, close - open - 1);
  int found = *error.line;
  size_t start = 0;
  for (int line = 0; line <= *error.line && start < text.size(); ++line) {
    const size_t end = std::min(text.find('\n', start), text.size());
    if (absl::StrContains(text.substr(start, end - start), name)) found = line;
    start = end + 1;
  }
  return found + 1;
}

}  // namespace

TextPlaces::TextPlaces(std::string file, std::map<std::string, int> lines)
    : file_(std::move(file)), lines_(std::move(lines)) {}

absl::Status TextPlaces::Fault(std::string field, const std::string& cause) const {
  if (file_.empty()) return SettingsFault(cause);
  while (!field.empty()) {
    if (const auto found = lines_.find(field); found != lines_.end()) {
      return SettingsFault(absl::StrCat(file_, ":", found->second, ": ", cause));
    }
    const size_t parent = field.find_last_of(".[");
    field.resize(parent == std::string::npos ? 0 : parent);
  }
  return SettingsFault(absl::StrCat(file_, ": ", cause));
}

absl::StatusOr<TextPlaces> ReadTextProto(const std::string& path, pb::Message& message) {
  std::ifstream file(path, std::ios::binary);
  std::string text(kLargestSettingsFile + 1, '\0');
  if (file) file.read(text.data(), static_cast<std::streamsize>(text.size()));
  if (!file.is_open() || file.bad()) {
    return SettingsFault(absl::StrCat(path, ": cannot be read: ", std::strerror(errno)));
  }
  text.resize(file.gcount());
  if (text.size() > kLargestSettingsFile) {
    return SettingsFault(absl::StrCat(path, ": is over 1 MiB, the limit for a settings file"));
  }
  return ParseTextProto(text, path, message);
}

absl::StatusOr<TextPlaces> ParseTextProto(const std::string& text, const std::string& file,
                                          pb::Message& message) {
  if (absl::StartsWith(text, "\xFF\xFE") || absl::StartsWith(text, "\xFE\xFF")) {
    return SettingsFault(absl::StrCat(file, ":1: is UTF-16; save it as UTF-8"));
  }
  const std::string body = absl::StartsWith(text, "\xEF\xBB\xBF") ? text.substr(3) : text;
  FirstParseError error;
  pb::TextFormat::ParseInfoTree tree;
  pb::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  parser.WriteLocationsTo(&tree);
  parser.SetRecursionLimit(32);
  const bool parsed = parser.ParseFromString(body, &message);
  if (error.line.has_value()) {
    return SettingsFault(absl::StrCat(file, ":", LineOfError(body, error), ": ", error.cause));
  }
  if (!parsed) return SettingsFault(absl::StrCat(file, ": is not protobuf text"));

  FieldSurvey survey;
  survey.Visit(message, tree, "");
  TextPlaces places(file, std::move(survey.lines));
  if (!survey.not_utf8.empty()) {
    return places.Fault(survey.not_utf8, survey.not_utf8 + " is not UTF-8; save the file as UTF-8");
  }
  return places;
}

std::string ToTextProto(const pb::Message& message) {
  pb::TextFormat::Printer printer;
  printer.SetUseUtf8StringEscaping(true);
  std::string text;
  printer.PrintToString(message, &text);
  return text;
}

}  // namespace fabplan
