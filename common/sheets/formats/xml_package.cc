#include "common/sheets/formats/xml_package.h"

#include <sys/stat.h>
#include <zip.h>

#include <algorithm>
#include <filesystem>

#include "absl/strings/str_cat.h"

#include "common/sheets/limits.h"

namespace fabplan {
namespace {

// Each tag or attribute costs some 50 bytes once parsed, however short it is.
size_t CountTagsAndAttributes(const std::string& xml) {
  size_t count = 0;
  for (size_t i = 0; i < xml.size(); ++i)
    count += xml[i] == '=' || (xml[i] == '<' && xml[i + 1] != '/');
  return count;
}

absl::Status OverSizeLimit(const std::string& label, const std::string& what, size_t limit) {
  return absl::InvalidArgumentError(
      absl::StrCat(label, ": ", what, " more than the limit of ", limit >> 20, " MiB"));
}

std::string_view WithoutPrefix(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

absl::StatusOr<XmlPackage> XmlPackage::Open(const std::string& path, const std::string& label) {
  struct stat facts;
  if (stat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode)) {
    return absl::InvalidArgumentError(label + ": is not a file");
  }
  if (static_cast<size_t>(facts.st_size) > limits::kFileBytes) {
    return OverSizeLimit(label, "the file holds", limits::kFileBytes);
  }
  int error = 0;
  zip_t* archive = zip_open(path.c_str(), ZIP_RDONLY, &error);
  if (archive == nullptr) {
    return absl::InvalidArgumentError(
        label +
        (error == ZIP_ER_OPEN
             ? ": cannot be read; check its permissions"
             : ": is not an .xlsx workbook: it is empty, cut short, locked by a password or "
               "of another kind; save it again as .xlsx, without a password"));
  }
  XmlPackage package;
  package.archive_.reset(archive, zip_discard);
  package.label_ = label;
  size_t room = limits::kUnpackedBytes;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive, 0); ++i) {
    zip_stat_t entry;
    if (zip_stat_index(archive, i, 0, &entry) != 0) return package.Damaged(zip_strerror(archive));
    if (entry.size > room)
      return OverSizeLimit(label, "the workbook unpacks to", limits::kUnpackedBytes);
    room -= entry.size;
  }
  return package;
}

absl::Status XmlPackage::Damaged(const std::string& detail) const {
  return absl::InvalidArgumentError(absl::StrCat(label_, ": is damaged or not an .xlsx workbook (",
                                                 detail, "); save it again from a spreadsheet"));
}

std::vector<std::string> XmlPackage::Parts() const {
  std::vector<std::string> names;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    if (const char* name = zip_get_name(archive_.get(), i, 0)) names.emplace_back(name);
  }
  return names;
}

absl::StatusOr<std::string> XmlPackage::Unpack(const std::string& part) const {
  zip_stat_t entry;
  if (zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &entry) != 0)
    return Damaged("it lacks " + part);
  if (entry.size > limits::kFileBytes)
    return OverSizeLimit(label_, part + " unpacks to", limits::kFileBytes);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), entry.index, 0), zip_fclose);
  if (file == nullptr) return Damaged(absl::StrCat(part, ": ", zip_strerror(archive_.get())));
  // The stated size may lie, so no more than that is unpacked. Reading at the end verifies the
  // checksum.
  std::string text(entry.size, '\0');
  char beyond = 0;
  if (zip_fread(file.get(), text.data(), text.size()) != std::ssize(text) ||
      zip_fread(file.get(), &beyond, 1) != 0) {
    return Damaged(part + " does not unpack to its stated size and checksum");
  }
  return text;
}

absl::StatusOr<std::unique_ptr<XmlPart>> XmlPackage::Read(const std::string& part) const {
  auto xml = std::make_unique<XmlPart>();
  ASSIGN_OR_RETURN(xml->text, Unpack(part));
  if (CountTagsAndAttributes(xml->text) > limits::kXmlNodes) {
    return absl::InvalidArgumentError(absl::StrCat(label_, ": ", part, " is over the limit of ",
                                                   limits::kXmlNodes, " tags and attributes"));
  }
  // pugixml expands no entities of a document's own and fetches nothing.
  const pugi::xml_parse_result result = xml->document.load_buffer_inplace(
      xml->text.data(), xml->text.size(),
      pugi::parse_default | pugi::parse_ws_pcdata_single | pugi::parse_embed_pcdata);
  if (!result) return Damaged(absl::StrCat(part, ": ", result.description()));
  return xml;
}

absl::StatusOr<std::vector<XmlPackage::Relationship>> XmlPackage::RelationshipsOf(
    const std::string& part) const {
  const std::filesystem::path from(part);
  ASSIGN_OR_RETURN(const auto xml,
                   Read(from.parent_path() / "_rels" / (from.filename().string() + ".rels")));
  std::vector<Relationship> relationships;
  for (pugi::xml_node node : xml->root()) {
    const std::string_view type = AttributeNamed(node, "Type");
    const std::filesystem::path target = from.parent_path() / AttributeNamed(node, "Target");
    relationships.push_back({std::string(AttributeNamed(node, "Id")),
                             std::string(type.substr(type.rfind('/') + 1)),
                             target.lexically_normal().relative_path()});
  }
  return relationships;
}

absl::Status ReplaceParts(const std::string& path,
                          const std::map<std::string, std::string>& parts) {
  constexpr zip_uint16_t kFirstDayOf1980 = 33;  // A fixed date keeps the archive repeatable.
  zip_t* archive = zip_open(path.c_str(), 0, nullptr);
  if (archive == nullptr) return absl::UnavailableError("it cannot be opened again");
  const bool replaced = std::ranges::all_of(parts, [&](const auto& part) {
    zip_source_t* text = zip_source_buffer(archive, part.second.data(), part.second.size(), 0);
    const zip_int64_t entry = zip_file_add(archive, part.first.c_str(), text, ZIP_FL_OVERWRITE);
    if (entry < 0) zip_source_free(text);
    return entry >= 0 && zip_file_set_dostime(archive, entry, 0, kFirstDayOf1980, 0) == 0 &&
           zip_set_file_compression(archive, entry, ZIP_CM_DEFLATE, 6) == 0;
  });
  if (replaced && zip_close(archive) == 0) return absl::OkStatus();
  const std::string cause = zip_strerror(archive);
  zip_discard(archive);
  return absl::UnavailableError(cause);
}

bool IsNamed(pugi::xml_node node, std::string_view name) {
  return WithoutPrefix(node.name()) == name;
}

pugi::xml_node ChildNamed(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return IsNamed(child, name); });
}

std::string_view AttributeNamed(pugi::xml_node node, std::string_view name) {
  return node
      .find_attribute(
          [&](pugi::xml_attribute attribute) { return WithoutPrefix(attribute.name()) == name; })
      .value();
}

}  // namespace fabplan
