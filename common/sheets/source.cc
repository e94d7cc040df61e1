#include "common/sheets/source.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/model/party.h"
#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/formats/csv_reader.h"
#include "common/sheets/formats/workbook_reader.h"

namespace fabplan {
namespace {

namespace fs = std::filesystem;

bool IsCsvName(const std::string& name) {
  return absl::EndsWithIgnoreCase(name, ".csv") || absl::EndsWithIgnoreCase(name, ".tsv");
}

// The loose key of a file's or a sheet's name, without a table's extension.
std::string StemKey(const std::string& name) {
  return LooseKey(IsCsvName(name) || IsWorkbookName(name) ? name.substr(0, name.rfind('.')) : name);
}

std::string JoinPath(const std::string& folder, const std::string& name) {
  return folder.empty() ? name : (fs::path(folder) / name).string();
}

// Sorted, without hidden files and the lock files of open workbooks.
std::vector<std::string> ListFolder(const std::string& path, std::error_code& error) {
  std::vector<std::string> names;
  for (fs::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    std::string name = entry->path().filename();
    if (!name.starts_with('.') && !name.starts_with("~$")) names.push_back(std::move(name));
  }
  std::ranges::sort(names);
  return names;
}

// Both divisions have a table of scenarios. A sheet with just that name belongs to the one whose
// other tables are in the workbook.
bool SharesWorkbookWithOtherDivision(const Workbook& workbook, const std::string& folder) {
  const std::string other = folder.starts_with(kProduct) ? kManufacturing : kProduct;
  const std::string table = TablesByFolder().at(other).front();
  return std::ranges::any_of(workbook.sheets(), [&](const Workbook::Sheet& sheet) {
    return !sheet.chart && (StemKey(sheet.name) == table || StemKey(sheet.name) == other + table);
  });
}

// Whether the first edition lacked it, so that a stored workbook may use the name for its own ends.
bool IsLateTable(const std::string& table) {
  return table == "divisions" || table == "units" || table == "yields" ||
         table == "production_costs" || table.starts_with("tool");
}

// Whether a sheet in `owner`'s workbook is plainly a table that is read from another file. A bare
// "costs" or "capacity" may be the owner's own workings.
bool IsStraySheet(const std::string& key, const std::string& owner) {
  if (owner.empty()) return false;
  for (const auto& [folder, tables] : TablesByFolder()) {
    for (const std::string& table : tables) {
      const bool plain = folder == kFirmFolder && key == table && !IsLateTable(table);
      if (folder != owner && (key == LooseKey(folder + table) || plain)) return true;
    }
  }
  return false;
}

}  // namespace

absl::StatusOr<TableSource> TableSource::Open(const std::string& path) {
  const auto refuse = [&](const std::string& cause) {
    return absl::InvalidArgumentError(absl::StrCat(ShowText(path), ": ", cause));
  };
  std::error_code error;
  if (!fs::exists(path, error))
    return refuse(error ? error.message() : "no such folder or workbook");
  if (!fs::is_directory(path, error)) {
    if (!IsWorkbookName(path))
      return refuse("is neither a folder of CSV files nor an .xlsx workbook");
    return TableSource(path, fs::path(path).parent_path(), fs::path(path).filename());
  }
  const std::vector<std::string> entries = ListFolder(path, error);
  if (error) return refuse("cannot be read: " + error.message());
  const auto is_part = [](const std::string& name) {
    return TablesByFolder().contains(LooseKey(name)) || IsCsvName(name);
  };
  const bool lone =
      std::ranges::count_if(entries, IsWorkbookName) == 1 && std::ranges::none_of(entries, is_part);
  TableSource source(path, path, lone ? *std::ranges::find_if(entries, IsWorkbookName) : "");
  source.entries_[""] = entries;
  return source;
}

absl::StatusOr<TableSource> TableSource::OpenTable(const std::string& path) {
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) {
    return absl::InvalidArgumentError(
        absl::StrCat(ShowText(path), ": ", fs::exists(path, ignored) ? "is not a" : "no such",
                     " CSV file or workbook"));
  }
  TableSource source(path, "", IsWorkbookName(path) ? path : "");
  source.one_table_ = true;
  return source;
}

TableSource::TableSource(std::string path, std::string root, std::string only_workbook)
    : path_(std::move(path)), root_(std::move(root)), only_workbook_(std::move(only_workbook)) {}
TableSource::TableSource(TableSource&&) noexcept = default;
TableSource::~TableSource() = default;

const std::vector<std::string>& TableSource::Entries(const std::string& folder) {
  const auto [found, is_new] = entries_.try_emplace(folder);
  std::error_code ignored;  // A folder that cannot be listed holds no table.
  if (is_new) found->second = ListFolder(JoinPath(root_, folder), ignored);
  return found->second;
}

void TableSource::SearchWorkbook(const std::string& file, const std::string& folder,
                                 const std::string& table, Search& search) {
  if (!workbooks_.contains(file))
    workbooks_.emplace(file, Workbook::Open(JoinPath(root_, file), file));
  const absl::StatusOr<std::unique_ptr<Workbook>>& workbook = workbooks_.at(file);
  search.status.Update(workbook.status());
  if (!workbook.ok()) return;
  search.workbooks.push_back(file);
  const std::vector<Workbook::Sheet>& sheets = (*workbook)->sheets();
  const bool lone = std::ranges::count(sheets, false, &Workbook::Sheet::chart) == 1;
  const std::string wanted = LooseKey(table);
  const bool named_after_table = one_table_ || StemKey(fs::path(file).filename()) == wanted;
  // Beside "product demand", a sheet "Demand" is the owner's own workings. So is "Yields" beside
  // "firm routes", since it may be older than that table.
  const bool has_full_name = std::ranges::any_of(sheets, [&](const Workbook::Sheet& sheet) {
    const std::string key = sheet.chart ? "" : StemKey(sheet.name);
    return key == folder + wanted || (IsLateTable(table) && key == folder + "routes");
  });
  const bool short_name_will_do =
      !has_full_name &&
      !(is_one_workbook() && !divisions_.empty() && folder.starts_with(kProduct)) &&
      (table != "scenarios" || !SharesWorkbookWithOtherDivision(**workbook, folder));
  for (const auto& [sheet, hidden, chart] : sheets) {
    const std::string key = chart ? "" : StemKey(sheet);
    const Entry entry{absl::StrCat(file, "[", sheet, "]"), file, sheet, hidden, chart};
    if (key == folder + wanted || (key == wanted && short_name_will_do) ||
        (named_after_table && lone && !chart)) {
      search.candidates.push_back(entry);
    } else if (only_workbook_.empty() && IsStraySheet(key, folder)) {
      search.status.Update(absl::InvalidArgumentError(
          absl::StrCat(file, "[", sheet, "]: is a second copy of a table that is not ", folder,
                       "'s; remove the sheet")));
    } else {
      search.others.push_back(entry);
    }
  }
}

void TableSource::SearchFolder(const std::string& folder, const std::string& table,
                               Search& search) {
  const std::string owner = LooseKey(folder);
  const std::string wanted = LooseKey(table);
  for (const std::string& name : Entries(folder)) {
    const std::string file = JoinPath(folder, name);
    // A plan's files have no folder to tell them from headquarters' tables of the same names.
    const bool plans = folder.empty() && !IsWorkbookName(name);
    const Entry entry{plans ? JoinPath(root_, name) : file, file, std::nullopt};
    if (IsCsvName(name) && StemKey(name) == wanted) {
      search.candidates.push_back(entry);
    } else if (IsWorkbookName(name) && (StemKey(name) == wanted || StemKey(name) == owner)) {
      SearchWorkbook(file, owner, table, search);
    } else {
      search.others.push_back(entry);
    }
  }
}

TableSource::Search TableSource::Locate(const std::string& folder, const std::string& table) {
  Search search;
  if (!only_workbook_.empty()) {
    SearchWorkbook(only_workbook_, LooseKey(folder), table, search);
  } else if (one_table_) {
    search.candidates.push_back({path_, path_, std::nullopt});
  } else if (folder.empty()) {
    SearchFolder("", table, search);
  } else {
    for (const std::string& name : Entries("")) {
      if (StemKey(name) != LooseKey(folder)) continue;
      if (IsWorkbookName(name)) {
        SearchWorkbook(name, LooseKey(folder), table, search);
      } else {
        SearchFolder(name, table, search);
      }
    }
  }
  return search;
}

std::optional<Grid> TableSource::Read(const Schema& schema, Diagnostics& diagnostics) {
  const Search search = Locate(schema.folder, schema.name);
  if (schema.since > conventions_.edition) {
    for (const Entry& entry : search.candidates)
      diagnostics.Note(entry.label, absl::StrCat("this table", kPassedOverAsThen));
    return std::nullopt;
  }
  absl::Status status = search.status;
  if (status.ok() && search.candidates.size() == 1) {
    const auto& [label, file, sheet, hidden, chart] = search.candidates.front();
    if (!CheckHidden(schema, search.candidates.front(), diagnostics)) return std::nullopt;
    if (!sheet) return ReadCsv(JoinPath(root_, file), label, schema, diagnostics);
    absl::StatusOr<Grid> grid = (*workbooks_.at(file))->ReadSheet(*sheet, label);
    if (grid.ok()) return *std::move(grid);
    status = grid.status();
  }
  if (!status.ok()) {
    diagnostics.Fault("", std::string(status.message()));
  } else if (search.candidates.empty()) {
    ReportAbsent(schema, search, diagnostics);
  } else {
    diagnostics.Fault(
        search.candidates[0].label,
        absl::StrCat(search.candidates[1].label, " is the same table; remove one of the two"));
  }
  return std::nullopt;
}

std::string TableSource::Label(const std::string& folder, const std::string& table) {
  const Search search = Locate(folder, table);
  return search.candidates.empty() ? JoinPath(folder, table + ".csv") : search.candidates[0].label;
}

bool TableSource::Holds(const std::string& folder, const std::string& table) {
  const Search search = Locate(folder, table);
  return !search.candidates.empty() || !search.status.ok();
}

void TableSource::CompareCurrency(const std::string& label, const std::string& currency,
                                  Diagnostics& diagnostics) {
  if (currency.empty() || currency == currency_) return;
  if (currency_.empty()) {
    currency_ = currency;
    currency_label_ = label;
  } else {
    diagnostics.Warn(label, absl::StrCat("is in ", currency, " and ", currency_label_, " is in ",
                                         currency_, "; no currency is converted"));
  }
}

void TableSource::DeclareCurrency(const std::string& currency) {
  if (CurrencyNamed(currency).empty()) return;
  currency_ = CurrencyNamed(currency);
  currency_label_ = Label(kFirmFolder, "units");
}

std::vector<std::string> TableSource::PartyFolders() const {
  std::vector<std::string> folders = {kHeadquarters, kManufacturing};
  if (divisions_.empty()) folders.emplace_back(kProduct);
  for (const std::string& division : divisions_) folders.push_back(ProductManager(division));
  return folders;
}

bool TableSource::HoldsAnyOf(const std::string& folder) {
  const auto is_its = [&](const std::string& name) {
    return StemKey(name) == LooseKey(folder) && !IsCsvName(name);
  };
  if (only_workbook_.empty()) return std::ranges::any_of(Entries(""), is_its);
  return std::ranges::any_of(TablesOf(folder),
                             [&](const std::string& table) { return Holds(folder, table); });
}

}  // namespace fabplan
