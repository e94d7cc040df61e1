// Finds each table of a case or a plan among CSV files and workbooks.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/sheets/conversion.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/grid.h"
#include "common/sheets/schema.h"
#include "common/sheets/table_names.h"

namespace fabplan {

class Workbook;

// Opens a file only for a table that is asked for, so a party's process never opens another's.
//
// In a folder, product/demand is product/demand.csv, product/demand.xlsx, or a sheet of
// product.xlsx or product/product.xlsx. A folder with one workbook and no party's folder stands
// for that workbook. A sheet is named "product demand" or "demand".
class TableSource {
 public:
  // `path` is a folder or a workbook.
  static absl::StatusOr<TableSource> Open(const std::string& path);
  // A file that stands for whichever table is asked for: a CSV file of any name, or a workbook with
  // one sheet or with a sheet of the table's name.
  static absl::StatusOr<TableSource> OpenTable(const std::string& path);
  TableSource(TableSource&&) noexcept;
  ~TableSource();

  // As it was given to Open().
  const std::string& path() const { return path_; }
  // Whether one workbook holds every table.
  bool is_one_workbook() const { return !only_workbook_.empty(); }

  Conventions& conventions() { return conventions_; }

  // Empty, with a fault, unless there is exactly one candidate and it can be read. An optional
  // table may be absent.
  std::optional<Grid> Read(const Schema& schema, Diagnostics& diagnostics);

  // How messages name a table: "firm/periods.csv" or "case.xlsx[firm periods]".
  std::string Label(const std::string& folder, const std::string& table);
  bool Holds(const std::string& folder, const std::string& table);
  // Whether any table of firm or of a party is here.
  bool HoldsAnyOf(const std::string& folder);

  // Warns when a table's amounts are in another currency than an earlier table's.
  void CompareCurrency(const std::string& label, const std::string& currency,
                       Diagnostics& diagnostics);

  // The one that firm/units.csv names, which comes before any table's.
  void DeclareCurrency(const std::string& currency);

  // The divisions that firm/divisions.csv names, each of which has a folder in place of product/.
  void DeclareDivisions(const std::vector<std::string>& divisions) {
    if (divisions_.empty()) divisions_ = divisions;
  }

  // Things, such as `technology "N 5"`, that a fault has called a slip. No table need have rows for
  // them.
  std::vector<std::string>& slips() { return slips_; }

  // Names the files and sheets among `folder`'s tables that are not read, after those are. It names
  // none of another party's, nor, where another party has tables, any that could be.
  void NoteUnread(const std::string& folder, Diagnostics& diagnostics);
  // Names those that are among nobody's tables, for someone who may see the whole case.
  void NoteUnclaimed(Diagnostics& diagnostics);

 private:
  // A file, or a sheet of one.
  struct Entry {
    std::string label;
    std::string file;  // Relative to root_.
    std::optional<std::string> sheet;
    bool hidden = false;
    bool chart = false;

    std::string Name() const;
    std::optional<TableName> Nearest(const std::string& folder) const;
  };
  struct Search {
    std::vector<Entry> candidates;
    std::vector<Entry> others;  // Those that were passed over.
    std::vector<std::string> workbooks;
    absl::Status status;
  };

  TableSource(std::string path, std::string root, std::string only_workbook);
  std::vector<std::string> PartyFolders() const;
  Search Locate(const std::string& folder, const std::string& table);
  void SearchFolder(const std::string& folder, const std::string& table, Search& search);
  void SearchWorkbook(const std::string& file, const std::string& folder, const std::string& table,
                      Search& search);
  void ReportAbsent(const Schema& schema, const Search& search, Diagnostics& diagnostics);
  // False, with a fault, if a hidden sheet has a visible rival.
  bool CheckHidden(const Schema& schema, const Entry& sheet, Diagnostics& diagnostics);
  // What lies where `folder`'s tables are looked for, and is no table.
  std::vector<Entry> Unread(const std::string& folder);
  // An unread file or visible sheet whose name is nearest to this table's.
  std::optional<Entry> Lookalike(const Schema& schema);
  void NoteUnreadEntry(const Entry& entry, const std::vector<std::string>& folders,
                       Diagnostics& diagnostics);
  const std::vector<std::string>& Entries(const std::string& folder);

  std::string path_;
  std::string root_;
  std::string only_workbook_;  // Holds every table, if it is not empty.
  bool one_table_ = false;     // Whether `path_` is the table itself.
  Conventions conventions_;
  std::vector<std::string> divisions_;
  std::vector<std::string> slips_;
  std::string currency_;
  std::string currency_label_;   // The first table that named one.
  std::set<std::string> named_;  // The unread entries that a message has named already.
  std::map<std::string, std::vector<std::string>> entries_;
  std::map<std::string, absl::StatusOr<std::unique_ptr<Workbook>>> workbooks_;
};

// Calls `read(source, diagnostics)` on the tables at `path`, and turns its faults into a status.
template <typename T, typename Reader>
absl::StatusOr<T> ReadTablesAt(const std::string& path, Notes* notes, Reader read,
                               Edition edition = Edition::kLatest) {
  ASSIGN_OR_RETURN(TableSource source, TableSource::Open(path));
  source.conventions().edition = edition;
  Diagnostics diagnostics;
  std::optional<T> result = read(source, diagnostics);
  RETURN_IF_ERROR(diagnostics.Conclude(notes));
  return *std::move(result);
}

}  // namespace fabplan
