// A zip archive of XML parts, as a workbook is, opened within the limits on size.
#pragma once

#include <pugixml.hpp>

#include <charconv>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

struct zip;

namespace fabplan {

struct XmlPart {
  std::string text;  // The document points into this.
  pugi::xml_document document;

  pugi::xml_node root() const { return document.document_element(); }
};

class XmlPackage {
 public:
  struct Relationship {
    std::string id;
    std::string type;    // The last word of its URI, such as "worksheet".
    std::string target;  // From the root of the archive.
  };

  static absl::StatusOr<XmlPackage> Open(const std::string& path, const std::string& label);

  std::vector<std::string> Parts() const;
  absl::StatusOr<std::string> Unpack(const std::string& part) const;
  absl::StatusOr<std::unique_ptr<XmlPart>> Read(const std::string& part) const;
  // What `part` refers to; the package's own relationships if it is empty.
  absl::StatusOr<std::vector<Relationship>> RelationshipsOf(const std::string& part) const;
  absl::Status Damaged(const std::string& detail) const;

 private:
  std::shared_ptr<zip> archive_;
  std::string label_;
};

// Gives parts of the archive at `path` new contents, by name. A fault is only its cause.
absl::Status ReplaceParts(const std::string& path, const std::map<std::string, std::string>& parts);

// The whole of `text` as a number.
template <typename T, typename... Base>
std::optional<T> XmlNumber(std::string_view text, Base... base) {
  T value{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value, base...);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

inline bool XmlFlag(std::string_view text) { return text == "1" || text == "true"; }

// These ignore namespace prefixes, which some writers use and others do not.
bool IsNamed(pugi::xml_node node, std::string_view name);
pugi::xml_node ChildNamed(pugi::xml_node parent, std::string_view name);
std::string_view AttributeNamed(pugi::xml_node node, std::string_view name);

}  // namespace fabplan
