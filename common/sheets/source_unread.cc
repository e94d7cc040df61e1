// The part of TableSource that names what is absent, and what is present but not read.
#include <algorithm>
#include <array>
#include <filesystem>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "common/model/party.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/formats/workbook_reader.h"
#include "common/sheets/source.h"

namespace fabplan {
namespace {

namespace fs = std::filesystem;

// A read-me is for people, and the others are what fabplan itself keeps beside a party's tables.
bool IsPlainlyNoTable(const std::string& name) {
  constexpr std::array kEndings = {".key", ".pub", ".txtpb", ".log", ".json", ".html", ".py"};
  return LooseKey(name).starts_with("readme") ||
         std::ranges::any_of(kEndings, [&](const char* end) { return absl::EndsWith(name, end); });
}

// Whose tables a sheet's name puts it among. Empty if it is nobody's, or could be two parties'.
std::string OwnerOfSheet(const std::string& sheet) {
  if (std::string named = FolderNamedIn(sheet); !named.empty()) return named;
  std::vector<std::string> owners;
  for (const auto& [folder, tables] : TablesByFolder()) {
    if (NearestTable(sheet, folder)) owners.push_back(folder);
  }
  return owners.size() == 1 ? owners[0] : "";
}

}  // namespace

std::string TableSource::Entry::Name() const {
  return sheet ? *sheet : fs::path(file).filename().string();
}

std::optional<TableName> TableSource::Entry::Nearest(const std::string& folder) const {
  return NearestTable(sheet ? *sheet : fs::path(file).stem().string(), folder);
}

std::vector<TableSource::Entry> TableSource::Unread(const std::string& folder) {
  std::vector<std::string> folders = {folder};
  if (is_one_workbook() && !folder.empty()) {
    folders = PartyFolders();
    folders.emplace_back(kFirmFolder);
  }
  std::map<std::string, Entry> passed_over;
  std::set<std::string> used;
  for (const std::string& owner : folders) {
    for (const std::string& table : TablesOf(owner)) {
      const Search search = Locate(owner, table);
      for (const Entry& other : search.others) passed_over.emplace(other.label, other);
      for (const Entry& candidate : search.candidates) used.insert(candidate.label);
      used.insert(search.workbooks.begin(), search.workbooks.end());
    }
  }
  std::vector<Entry> unread;
  for (const auto& [label, entry] : passed_over) {
    if (!used.contains(label) && !IsPlainlyNoTable(entry.Name())) unread.push_back(entry);
  }
  return unread;
}

std::optional<TableSource::Entry> TableSource::Lookalike(const Schema& schema) {
  for (const Entry& entry : Unread(schema.folder)) {
    const std::optional<TableName> nearest = entry.Nearest(schema.folder);
    if (nearest && nearest->table == schema.name && !entry.hidden && !entry.chart) {
      named_.insert(entry.label);
      return entry;
    }
  }
  return std::nullopt;
}

void TableSource::ReportAbsent(const Schema& schema, const Search& search,
                               Diagnostics& diagnostics) {
  const bool in_workbook = !search.workbooks.empty();
  const std::string place = in_workbook
                                ? search.workbooks.front()
                                : (fs::path(schema.folder) / (schema.name + ".csv")).string();
  std::string cause = in_workbook
                          ? "has no sheet " + Quoted(TableName{schema.folder, schema.name}.Sheet())
                          : "is missing from " + root_;
  if (schema.if_absent != nullptr) absl::StrAppend(&cause, ", so ", schema.if_absent);
  const std::optional<Entry> lookalike = Lookalike(schema);
  if (lookalike) absl::StrAppend(&cause, "; is ", Quoted(lookalike->Name()), " meant to be it?");
  if (!schema.optional) {
    diagnostics.Fault(place, cause);
  } else if (lookalike) {
    diagnostics.Warn(place, cause + " It is not read under that name");
  } else if (schema.if_absent != nullptr) {
    diagnostics.Note(place, cause);
  }
}

bool TableSource::CheckHidden(const Schema& schema, const Entry& sheet, Diagnostics& diagnostics) {
  if (!sheet.hidden) return true;
  const std::optional<Entry> copy = Lookalike(schema);
  if (copy) {
    diagnostics.Fault(sheet.label,
                      absl::StrCat("is hidden, and the visible ", Quoted(copy->Name()),
                                   " could be the same table; delete the one that is out of date, "
                                   "and name the other ",
                                   Quoted(sheet.Name())));
  } else {
    diagnostics.Warn(sheet.label, "is a hidden sheet, and is read all the same");
  }
  return !copy;
}

void TableSource::NoteUnreadEntry(const Entry& entry, const std::vector<std::string>& folders,
                                  Diagnostics& diagnostics) {
  if (named_.contains(entry.label)) return;
  std::string note = entry.chart    ? "is a chart, and is not read"
                     : entry.hidden ? "is a hidden sheet, and is not read"
                                    : "is not read";
  for (const std::string& folder : folders) {
    const std::optional<TableName> nearest = entry.Nearest(folder);
    if (!nearest || entry.chart) continue;
    absl::StrAppend(&note, "; the nearest known name is ",
                    Quoted(entry.sheet ? nearest->Sheet()
                                       : (fs::path(folder) / (nearest->table + ".csv")).string()));
    break;
  }
  diagnostics.Note(entry.label, note);
}

void TableSource::NoteUnread(const std::string& folder, Diagnostics& diagnostics) {
  std::vector<std::string> folders = {folder};
  // A table may also have been put in another's folder.
  for (const auto& [other, tables] : TablesByFolder()) {
    if (!folder.empty()) folders.push_back(other);
  }
  for (const Entry& entry : Unread(folder)) {
    if (!is_one_workbook() || folder.empty() || OwnerOfSheet(entry.Name()) == folder)
      NoteUnreadEntry(entry, folders, diagnostics);
  }
  const auto is_another = [&](const std::string& party) {
    return party != folder && HoldsAnyOf(party);
  };
  if (!folder.empty() && folder != kFirmFolder &&
      std::ranges::none_of(PartyFolders(), is_another)) {
    NoteUnclaimed(diagnostics);
  }
}

void TableSource::NoteUnclaimed(Diagnostics& diagnostics) {
  if (!HoldsAnyOf(kFirmFolder)) return;  // It is no case, and has one fault for that.
  const std::vector<std::string> folders = {kFirmFolder, kHeadquarters, kManufacturing, kProduct};
  if (is_one_workbook()) {
    for (const Entry& entry : Unread(kFirmFolder)) {
      const std::string owner = OwnerOfSheet(entry.Name());
      if (owner.empty() || (owner == kProduct && !divisions_.empty()))
        NoteUnreadEntry(entry, folders, diagnostics);
    }
    return;
  }
  for (const std::string& name : Entries("")) {
    std::error_code ignored;
    const bool is_folder = fs::is_directory(fs::path(root_) / name, ignored);
    const std::string key = LooseKey(is_folder ? name : fs::path(name).stem().string());
    const auto is_its = [&](const std::string& party) { return LooseKey(party) == key; };
    const bool known = key == kFirmFolder || std::ranges::any_of(PartyFolders(), is_its);
    const bool is_part = known && (is_folder || IsWorkbookName(name));
    if (is_part || IsPlainlyNoTable(name)) continue;
    if (IsWorkbookName(name)) {
      // It may be the copy that its owner has been editing. It cannot be opened to find out, since
      // it may hold another party's data.
      diagnostics.Note(name, "is not read; to use this workbook, name it in place of its folder");
    } else if (!is_folder) {
      NoteUnreadEntry({name, name, std::nullopt}, folders, diagnostics);
    } else if (!DivisionOfParty(name).empty()) {
      diagnostics.Note(name + "/", "is not read, since no division of that name is in " +
                                       Label(kFirmFolder, "divisions"));
    } else if (const std::string meant = FolderNamedIn(name); !meant.empty()) {
      diagnostics.Note(name + "/", "is not read; the nearest known name is " + Quoted(meant));
    }
  }
}

}  // namespace fabplan
