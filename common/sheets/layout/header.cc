#include "common/sheets/layout/header.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/layout/measures.h"
#include "common/sheets/layout/unread_columns.h"
#include "common/sheets/layout/wide.h"
#include "common/sheets/limits.h"

namespace fabplan {
namespace {

// How much is looked at to tell what a line or a column holds.
constexpr size_t kCellsSampled = 8;
constexpr size_t kLinesSampled = 200;

bool NamesAYear(std::string_view heading) {
  const std::string key = LooseKey(NameAndUnit(heading).first);
  return key.ends_with("year") || key == "fy";
}

class HeaderFinder {
 public:
  explicit HeaderFinder(const TableContext& table)
      : table_(table), grid_(table.grid), columns_(table.schema.columns) {
    header_.column.assign(columns_.size(), kNoColumn);
  }

  std::optional<Header> Find() {
    const int faults_before = table_.diagnostics.fault_count();
    stacked_ = FindStackedHeader();
    if (!stacked_ && !FindLine()) return std::nullopt;
    NameColumns(/*keys=*/true, /*exact=*/true);
    if (!stacked_) {
      FindMeasures(table_, header_);
      FindBlocks();
      PlaceMeasures(table_, header_);
    }
    NameColumns(/*keys=*/true, /*exact=*/false);
    NameColumns(/*keys=*/false, /*exact=*/true);
    NameColumns(/*keys=*/false, /*exact=*/false);
    for (size_t c = 0; c < columns_.size(); ++c) {
      if (table_.NamesOf(c) != nullptr && !header_.Gives(c)) FindKeyByItsNames(c);
    }
    FindUnitColumn();
    ReportMissingAndUnread(table_, header_);
    if (table_.diagnostics.fault_count() > faults_before) return std::nullopt;
    return header_;
  }

 private:
  std::string Place() const { return grid_.Place(header_.line->number); }

  // A key counts for more than a number, since a title is often just "Demand".
  int LikenessToHeader(const Grid::Line& line) const {
    std::vector<int> points(columns_.size());
    std::vector<std::string_view> others;
    for (const Grid::Cell& cell : grid_.CellsOf(line)) {
      if (const auto meaning = table_.headings.Match(grid_.Text(cell))) {
        const int worth = (IsKey(columns_[meaning->column]) ? 3 : 1) + meaning->exact;
        points[meaning->column] = std::max(points[meaning->column], worth);
      } else if (others.size() < kCellsSampled) {
        others.push_back(grid_.Text(cell));
      }
    }
    int sum = 0;
    for (int worth : points) sum += worth;
    for (size_t c = 0; c < columns_.size(); ++c) {
      const Names* names = table_.NamesOf(c);
      if (names == nullptr || points[c] > 0) continue;
      const auto is_name = [&](std::string_view text) {
        return !table_.headings.NamesIn(text, *names).empty();
      };
      if (std::ranges::count_if(others, is_name) >= (sum > 0 ? 1 : 2)) return sum + 2;
    }
    return sum;
  }

  // The first line near the top that is most like a header.
  bool FindLine() {
    const std::span<const Grid::Line> lines = grid_.lines();
    int most = 0;
    for (size_t i = 0; i < lines.size() && i <= limits::kRowsAboveHeader; ++i) {
      if (const int likeness = LikenessToHeader(lines[i]); likeness > most) {
        most = likeness;
        header_.line = &lines[i];
        SetTiers(i, 1);
      }
    }
    if (header_.line != nullptr) return true;
    std::vector<std::string> wanted;
    for (const Column& column : columns_) {
      if (!column.optional || table_.headings.required() == 0) wanted.push_back(column.name);
    }
    table_.diagnostics.Fault(
        lines.empty() ? grid_.label() : grid_.Place(lines[0].number),
        absl::StrCat(lines.empty() ? "is empty; even a table without rows needs its header: "
                                   : "found no header that names the columns: ",
                     absl::StrJoin(wanted, ", ")));
    return false;
  }

  void SetTiers(size_t first, size_t count) {
    const std::span<const Grid::Line> lines = grid_.lines();
    header_.titles = lines.first(first);
    header_.tiers = lines.subspan(first, count);
    header_.body = lines.subspan(first + count);
  }

  // pandas writes each level of the headings on a line of its own, with the level's name at its
  // left, and below those a line with nothing but the headings of the keys.
  bool FindStackedHeader() {
    const std::vector<Grid::Line>& lines = grid_.lines();
    for (size_t i = 1; i < lines.size() && i <= limits::kRowsAboveHeader; ++i) {
      if (TryStackedHeader(i, 2) || TryStackedHeader(i, 1)) return true;
    }
    return false;
  }

  bool TryStackedHeader(size_t at, size_t levels) {
    if (at < levels) return false;
    const std::vector<Grid::Line>& lines = grid_.lines();
    Header keyed = header_;
    for (const Grid::Cell& cell : grid_.CellsOf(lines[at])) {
      const std::optional<size_t> key = KeyNamedBy(cell);
      if (!key) return false;
      keyed.column[*key] = cell.column;
    }
    const WideReading reading(table_, keyed, levels == 2 ? &lines[at - 2] : nullptr, lines[at - 1]);
    if (reading.keys().empty()) return false;
    for (size_t i = at - levels; i < at; ++i) {
      const std::span<const Grid::Cell> cells = grid_.CellsOf(lines[i]);
      const std::optional<size_t> level = KeyNamedBy(cells.front());
      if (cells.back().column <= grid_.CellsOf(lines[at]).back().column ||
          (level && std::ranges::count(reading.keys(), *level) == 0))
        return false;
    }
    header_.line = &lines[at];
    header_.blocks = reading.Blocks();
    SetTiers(at - levels, levels + 1);
    return true;
  }

  std::optional<size_t> KeyNamedBy(const Grid::Cell& cell) const {
    const auto meaning = table_.headings.Match(grid_.Text(cell));
    if (!meaning || !IsKey(columns_[meaning->column])) return std::nullopt;
    return meaning->column;
  }

  // Under a key's heading, a header's second line is empty or repeats a merged cell.
  bool MayContinueHeader(const Grid::Line& line, const WideReading& alone) const {
    return std::ranges::none_of(grid_.CellsOf(*header_.line), [&](const Grid::Cell& heading) {
      const auto meaning = table_.headings.Match(grid_.Text(heading));
      const Grid::Cell* below = grid_.At(line, heading.column);
      return meaning && IsKey(columns_[meaning->column]) && below != nullptr &&
             std::ranges::count(alone.keys(), meaning->column) == 0 &&
             grid_.Text(*below) != grid_.Text(heading);
    });
  }

  // The line above or below belongs to the header if it gives a key that the header lacks.
  void FindBlocks() {
    const WideReading alone(table_, header_, nullptr, *header_.line);
    const size_t at = header_.titles.size();
    for (const bool below : {true, false}) {
      if (below ? header_.body.empty() || !MayContinueHeader(header_.body.front(), alone) : at == 0)
        continue;
      const size_t first = below ? at : at - 1;
      const WideReading both(table_, header_, &grid_.lines()[first], grid_.lines()[first + 1]);
      if (both.keys().size() <= alone.keys().size() || !both.IsConvincing()) continue;
      header_.blocks = both.Blocks();
      SetTiers(first, 2);
      NameColumns(/*keys=*/true, /*exact=*/true);
      return;
    }
    header_.blocks = alone.Blocks();
  }

  // Gives columns to the keys or to the others, by their own names or by other words for them.
  void NameColumns(bool keys, bool exact) {
    const std::vector<int> taken = ColumnsRead(table_.schema, header_);
    std::map<size_t, std::map<int, const Grid::Cell*>> claims;
    for (const Grid::Line& tier : stacked_ ? header_.tiers.last(1) : header_.tiers) {
      for (const Grid::Cell& cell : grid_.CellsOf(tier)) {
        const auto meaning = table_.headings.Match(grid_.Text(cell));
        if (!meaning || meaning->exact != exact || IsKey(columns_[meaning->column]) != keys)
          continue;
        if (!header_.Gives(meaning->column) && !std::ranges::binary_search(taken, cell.column))
          claims[meaning->column].emplace(cell.column, &cell);
      }
    }
    for (const auto& [c, by_column] : claims) {
      std::vector<const Grid::Cell*> cells;
      for (const auto& [column, cell] : by_column) cells.push_back(cell);
      GiveColumn(c, cells, exact);
    }
  }

  void GiveColumn(size_t c, std::vector<const Grid::Cell*> cells, bool exact) {
    const std::string name = Quoted(columns_[c].name);
    const auto is_year = [this](const Grid::Cell* cell) { return NamesAYear(grid_.Text(*cell)); };
    std::string with_year;
    if (cells.size() == 2 && std::ranges::count_if(cells, is_year) == 1) {
      const auto year = std::ranges::find_if(cells, is_year);
      header_.year_column = (*year)->column;
      with_year = " with " + grid_.Describe(**year);
      cells.erase(year);
    }
    // Of "Product" and "Node", the one that holds the technologies' names is meant.
    if (!exact && cells.size() > 1 && table_.NamesOf(c) != nullptr) {
      const std::vector<int> holders = ColumnsThatHoldNames(c);
      const auto is_idle = [&](const Grid::Cell* cell) {
        return std::ranges::count(holders, cell->column) == 0;
      };
      if (!std::ranges::all_of(cells, is_idle)) std::erase_if(cells, is_idle);
    }
    header_.column[c] = cells[0]->column;
    if (cells.size() > 1) {
      table_.diagnostics.Fault(
          Place(),
          exact ? absl::StrCat("columns ", ColumnLetters(cells[0]->column), " and ",
                               ColumnLetters(cells[1]->column), " are both ", name, "; keep one")
                : absl::StrCat(grid_.Describe(*cells[0]), " and ", grid_.Describe(*cells[1]),
                               " could each be ", name, "; give one of them that heading"));
    } else if (!exact && LooseKey(NameAndUnit(grid_.Text(*cells[0])).first) != LooseKey(name)) {
      table_.diagnostics.Note(
          Place(), absl::StrCat(grid_.Describe(*cells[0]), with_year, " is read as ", name));
    }
  }

  // Those of the unread columns in which most cells are declared names of key `c`.
  std::vector<int> ColumnsThatHoldNames(size_t c) const {
    const std::vector<int> taken = ColumnsRead(table_.schema, header_);
    const Names& names = *table_.NamesOf(c);
    std::map<int, int> lead;  // Of names over other cells.
    for (const Grid::Line& line :
         header_.body.first(std::min(header_.body.size(), kLinesSampled))) {
      size_t sampled = 0;
      for (const Grid::Cell& cell : grid_.CellsOf(line)) {
        if (std::ranges::binary_search(taken, cell.column)) continue;
        if (++sampled > kCellsSampled) break;
        const std::string name = CleanName(grid_.Text(cell)).value_or("");
        // Periods that are not the case's must get their fault, and not pass for remarks.
        const bool fits = names.Find(name) >= 0 || !names.Respelt(name).empty() ||
                          (columns_[c].name == "period" && ReadTimeSpan(name));
        lead[cell.column] += fits ? 1 : -1;
      }
    }
    std::vector<int> holders;
    for (const auto& [column, by] : lead) {
      if (by > 0) holders.push_back(column);
    }
    return holders;
  }

  void FindKeyByItsNames(size_t c) {
    const std::vector<int> holders = ColumnsThatHoldNames(c);
    const std::string name = Quoted(columns_[c].name);
    const auto describe = [this](int column) {
      const Grid::Cell* heading = grid_.At(*header_.line, column);
      return heading != nullptr ? grid_.Describe(*heading) : "column " + ColumnLetters(column);
    };
    const auto heads_section = [&](const Grid::Line& line) {
      return SectionName(table_, line, c).has_value();
    };
    if (holders.size() > 1) {
      table_.diagnostics.Fault(
          Place(), absl::StrCat(describe(holders[0]), " and ", describe(holders[1]),
                                " could each be ", name, "; give one of them that heading"));
    } else if (holders.size() == 1) {
      table_.diagnostics.Note(Place(), absl::StrCat(describe(holders[0]), " is read as ", name,
                                                    ", since it holds names like those in ",
                                                    table_.NamesOf(c)->home()));
    } else if (!header_.section_key && std::ranges::any_of(header_.body, heads_section)) {
      header_.section_key = c;
    }
    if (!holders.empty()) header_.column[c] = holders[0];
  }

  // Under "Unit" may also stand a business unit, so the column must hold a unit to be taken.
  void FindUnitColumn() {
    if (table_.conventions.edition < Edition::kRealFirms) return;
    const std::vector<int> taken = ColumnsRead(table_.schema, header_);
    for (const Grid::Cell& heading : grid_.CellsOf(*header_.line)) {
      const std::string key = LooseKey(grid_.Text(heading));
      if (key != "unit" && key != "units" && key != "uom" && key != "unitofmeasure") continue;
      const auto holds_unit = [&](const Grid::Line& line) {
        const Grid::Cell* cell = grid_.At(line, heading.column);
        return cell != nullptr && ReadUnit(grid_.Text(*cell)).value_or(Unit()).Matters();
      };
      if (!std::ranges::binary_search(taken, heading.column) &&
          std::ranges::any_of(header_.body, holds_unit))
        header_.unit_column = heading.column;
    }
  }

  const TableContext& table_;
  const Grid& grid_;
  const std::vector<Column>& columns_;
  Header header_;
  bool stacked_ = false;
};

}  // namespace

bool Header::Gives(size_t c) const {
  return column[c] != kNoColumn || section_key == c ||
         std::ranges::any_of(blocks, [c](const Block& block) {
           return block.position[c] >= 0 || block.column[c] != kNoColumn;
         });
}

std::vector<int> Header::NumberColumns(const Schema& schema) const {
  std::set<int> found;
  for (size_t c = 0; c < column.size(); ++c) {
    if (schema.columns[c].kind == Column::kName) continue;
    found.insert(column[c]);
    for (const Block& block : blocks) found.insert(block.column[c]);
  }
  return {found.upper_bound(kNoColumn), found.end()};
}

std::vector<int> Header::KeyColumns(const Schema& schema) const {
  std::set<int> found = {year_column, measure_column};
  for (size_t c = 0; c < column.size(); ++c) {
    if (IsKey(schema.columns[c])) found.insert(column[c]);
  }
  return {found.upper_bound(kNoColumn), found.end()};
}

std::optional<Header> FindHeader(const TableContext& table) { return HeaderFinder(table).Find(); }

std::optional<int> SectionName(const TableContext& table, const Grid::Line& line, size_t key) {
  const std::span<const Grid::Cell> cells = table.grid.CellsOf(line);
  if (cells.size() > 2) return std::nullopt;
  // The name may have a label in the cell before it: "Scenario", "Low".
  if (cells.size() == 2) {
    const auto label = table.headings.Match(table.grid.Text(cells.front()));
    if (!label || label->column != key) return std::nullopt;
  }
  const std::vector<int> matches =
      table.headings.NamesIn(table.grid.Text(cells.back()), *table.NamesOf(key));
  return matches.size() == 1 ? std::optional(matches[0]) : std::nullopt;
}

}  // namespace fabplan
