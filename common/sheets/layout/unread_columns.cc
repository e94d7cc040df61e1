#include "common/sheets/layout/unread_columns.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/table_names.h"

namespace fabplan {
namespace {

class ColumnReport {
 public:
  ColumnReport(const TableContext& table, const Header& header)
      : table_(table),
        grid_(table.grid),
        header_(header),
        read_(ColumnsRead(table.schema, header)) {
    std::map<int, const Grid::Cell*> lowest;
    for (const Grid::Line& tier : header.tiers) {
      for (const Grid::Cell& cell : grid_.CellsOf(tier)) lowest[cell.column] = &cell;
    }
    for (const auto& [column, cell] : lowest) {
      headed_.insert(column);
      if (!std::ranges::binary_search(read_, column)) unread_.push_back(cell);
    }
  }

  void Report() {
    const auto uncomputed = std::ranges::find(unread_, Grid::Kind::kUncomputed, &Grid::Cell::kind);
    const std::vector<Column>& columns = table_.schema.columns;
    const int faults_before = table_.diagnostics.fault_count();
    const auto scaled = std::ranges::find_if(
        unread_, [this](const Grid::Cell* cell) { return IsNameWithUnit(*cell); });
    if (scaled != unread_.end()) {
      cause_ = absl::StrCat("; the unit in ", grid_.Describe(**scaled),
                            " is not known, and may scale the numbers");
    }
    if (uncomputed != unread_.end()) {
      cause_ = absl::StrCat(
          "; ", grid_.Describe(**uncomputed),
          " is a formula with no saved value, so force a hard recalculation and save again");
    }
    for (size_t c = 0; c < columns.size(); ++c) {
      if (!header_.Gives(c) && !columns[c].optional && !MayBeImplied(table_, c) &&
          !IsExcused(columns[c]))
        ReportMissing("", columns[c].name);
      if (!header_.blocks.empty() && !table_.schema.optional) ReportMissingNames(c);
    }
    const bool faulty = table_.diagnostics.fault_count() > faults_before;
    for (const Grid::Cell* cell : unread_) {
      if (!suggested_.contains(cell)) NoteUnread(*cell);
    }
    if (!faulty) NoteUnheaded();
  }

 private:
  std::string Place() const { return grid_.Place(header_.line->number); }

  bool IsExcused(const Column& column) const {
    if (column.excused_by == nullptr) return false;
    const std::vector<Column>& all = table_.schema.columns;
    return header_.Gives(std::ranges::find(all, column.excused_by, &Column::name) - all.begin());
  }

  // As "2027 (lots)" or "Cost (crore)".
  bool IsNameWithUnit(const Grid::Cell& cell) const {
    const auto [name, unit] = NameAndUnit(grid_.Text(cell));
    const auto meaning = table_.headings.Match(name);
    if (meaning && !unit.empty() && !header_.Gives(meaning->column) &&
        table_.schema.columns[meaning->column].kind != Column::kName)
      return true;
    for (size_t c = 0; c < header_.column.size() && !unit.empty(); ++c) {
      const Names* names = table_.NamesOf(c);
      if (names != nullptr && !table_.headings.NamesIn(Trimmed(name), *names).empty()) return true;
    }
    return false;
  }

  void ReportMissing(const std::string& kind, const std::string& name) {
    std::vector<std::string> spare;
    for (const Grid::Cell* cell : unread_)
      spare.emplace_back(suggested_.contains(cell) ? "" : grid_.Text(*cell));
    const std::string* nearest =
        kind.empty() ? NearestInWords(name, spare) : Nearest(name, spare, budget_);
    if (nearest == nullptr && kind.empty() && spare.size() == 1 && !spare[0].empty())
      nearest = spare.data();
    std::string hint = cause_;
    if (hint.empty() && nearest != nullptr) {
      const Grid::Cell* cell = unread_[nearest - spare.data()];
      suggested_.insert(cell);
      hint = absl::StrCat("; is ", grid_.Describe(*cell), " meant to be it?");
    }
    table_.diagnostics.Fault(
        Place(), absl::StrCat("the header has no column for ", kind, Quoted(name), hint));
  }

  // Headings that give periods or scenarios must give them all.
  void ReportMissingNames(size_t c) {
    const std::string& key = table_.schema.columns[c].name;
    if (header_.blocks[0].position[c] < 0 || (key != "period" && key != "scenario")) return;
    const Names& names = *table_.NamesOf(c);
    std::vector<bool> given(names.size());
    for (const Block& block : header_.blocks) given[block.position[c]] = true;
    for (int i = 0; i < names.size(); ++i) {
      if (!given[i] && budget_ > 0) ReportMissing(key + " ", names[i]);
      budget_ -= given[i] ? 0 : std::ssize(unread_);
    }
  }

  bool CountsToday(std::string_view heading) const {
    const auto meaning = Headings(table_.schema).Match(heading);
    return meaning && !header_.Gives(meaning->column);
  }

  void NoteUnread(const Grid::Cell& cell) {
    const std::string_view text = grid_.Text(cell);
    if (table_.conventions.edition < Edition::kLatest && CountsToday(text)) {
      return table_.diagnostics.Note(Place(), grid_.Describe(cell) + kPassedOverAsThen);
    }
    std::vector<std::string> all;
    std::vector<std::string> absent;
    for (size_t c = 0; c < table_.schema.columns.size(); ++c) {
      const std::string& name = table_.schema.columns[c].name;
      all.push_back(name);
      if (!header_.Gives(c)) absent.push_back(name);
    }
    std::string start = grid_.Describe(cell) + " is not read";
    for (size_t c = 0; c < all.size() && !header_.blocks.empty(); ++c) {
      if (header_.blocks[0].position[c] < 0) continue;
      start = absl::StrCat(grid_.Describe(cell), " is no ", all[c], " in ",
                           table_.NamesOf(c)->home(), ", and is left out");
    }
    const std::optional<TableName> table = NearestTable(text, table_.schema.folder);
    if (IsNameWithUnit(cell)) {
      table_.diagnostics.Warn(Place(), start + "; its unit is not known");
    } else if (const std::string* nearest = NearestInWords(text, absent)) {
      table_.diagnostics.Warn(Place(),
                              absl::StrCat(start, "; did you mean ", Quoted(*nearest), "?"));
    } else if (!header_.blocks.empty()) {
      table_.diagnostics.Note(Place(), start);
    } else if (const std::string* given = NearestInWords(text, all)) {
      table_.diagnostics.Note(
          Place(), absl::StrCat(start, "; the nearest known column is ", Quoted(*given)));
    } else if (table && table->table != table_.schema.name) {
      table_.diagnostics.Note(Place(), absl::StrCat(start, "; does it belong in the table ",
                                                    Quoted(table->Sheet()), "?"));
    } else {
      table_.diagnostics.Note(
          Place(), absl::StrCat(start, "; the known columns are ", absl::StrJoin(all, ", ")));
    }
  }

  void NoteUnheaded() {
    for (const Grid::Line& line : header_.body) {
      if (header_.section_key && SectionName(table_, line, *header_.section_key)) continue;
      for (const Grid::Cell& cell : grid_.CellsOf(line)) {
        if (std::ranges::binary_search(read_, cell.column) || !headed_.insert(cell.column).second)
          continue;
        table_.diagnostics.Note(
            grid_.Place(line.number),
            grid_.Describe(cell) + " is in a column with no heading, which is not read");
      }
    }
  }

  const TableContext& table_;
  const Grid& grid_;
  const Header& header_;
  const std::vector<int> read_;
  std::set<int> headed_;
  std::vector<const Grid::Cell*> unread_;
  std::set<const Grid::Cell*> suggested_;  // Those that a fault has named already.
  std::string cause_;                      // Why headings were not understood, where that is plain.
  long budget_ = kSuggestionBudget;
};

}  // namespace

std::vector<int> ColumnsRead(const Schema& schema, const Header& header) {
  const std::vector<int> numbers = header.NumberColumns(schema);
  std::set<int> all(numbers.begin(), numbers.end());
  all.insert(header.column.begin(), header.column.end());
  all.insert({header.year_column, header.measure_column, header.unit_column});
  return {all.upper_bound(kNoColumn), all.end()};
}

// A plan's expansion happens once, so only a case's tables may leave out the period.
bool MayBeImplied(const TableContext& table, size_t c) {
  const Column& column = table.schema.columns[c];
  if (column.optional || table.schema.folder.empty()) return false;
  if (column.name == "scenario") return table.schema.name != "scenarios";
  return column.name == "period" && table.known.periods != nullptr;
}

void ReportMissingAndUnread(const TableContext& table, const Header& header) {
  ColumnReport(table, header).Report();
}

}  // namespace fabplan
