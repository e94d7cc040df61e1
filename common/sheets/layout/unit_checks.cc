#include "common/sheets/layout/unit_checks.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/cells/units.h"

namespace fabplan {
namespace {

// A row of data names something or holds a number, so no such row is taken for units.
bool IsRowOfUnits(const TableContext& table, const Header& header, const Grid::Line& line) {
  const Grid& grid = table.grid;
  for (size_t c = 0; c < header.column.size(); ++c) {
    const Grid::Cell* cell = grid.At(line, header.column[c]);
    if (cell == nullptr || table.schema.columns[c].kind != Column::kName) continue;
    const std::string key = LooseKey(grid.Text(*cell));
    // A heading that is merged down over the units repeats itself.
    if (grid.Text(*cell) != "-" && !table.headings.Match(grid.Text(*cell)) && key != "unit" &&
        key != "units" && key != "year" && key != "yesno") {
      return false;
    }
  }
  const std::vector<int> numbers = header.NumberColumns(table.schema);
  // With no numbers to go by, only an empty name shows that the line is no row.
  const auto is_empty = [&](int column) { return grid.At(line, column) == nullptr; };
  bool filled = numbers.empty() && std::ranges::any_of(header.KeyColumns(table.schema), is_empty);
  for (const int column : numbers) {
    const Grid::Cell* cell = grid.At(line, column);
    if (cell == nullptr) continue;
    const NumberReadings number = ReadNumber(grid.Text(*cell));
    if (cell->kind != Grid::Kind::kText || number.with_point || number.with_comma) return false;
    filled = true;
  }
  return filled;
}

// A unit, and the cell that states it.
struct Statement {
  Unit unit;
  const Grid::Cell* cell;
  int line;
};

// Adds what `other` says to `unit`. False if they contradict each other.
bool Combine(const Unit& other, Unit& unit) {
  if ((unit.scale != 1 && other.scale != 1 && unit.scale != other.scale) ||
      (unit.per && other.per && unit.per != other.per) ||
      (unit.span && other.span && unit.span != other.span))
    return false;
  if (unit.scale == 1) unit.scale = other.scale;
  if (!unit.per) unit.per = other.per;
  if (!unit.span) unit.span = other.span;
  if (unit.currency.empty()) unit.currency = other.currency;
  unit.wafers |= other.wafers;
  unit.of_tools |= other.of_tools;
  unit.per_wafer |= other.per_wafer;
  unit.per_period |= other.per_period;
  if (unit.text != other.text) unit.text += (unit.text.empty() ? "" : ", ") + other.text;
  return true;
}

class UnitFinder {
 public:
  UnitFinder(const TableContext& table, const Header& header, const Grid::Line* row_of_units,
             Layout& layout)
      : table_(table),
        grid_(table.grid),
        columns_(table.schema.columns),
        header_(header),
        row_of_units_(row_of_units),
        layout_(layout),
        number_columns_(header.NumberColumns(table.schema)) {}

  void Attach() {
    FindUnitsInProse();
    for (size_t i = 0; i < layout_.slots.size(); ++i) {
      Layout::Slot& slot = layout_.slots[i];
      const size_t c = i % columns_.size();
      if (columns_[c].kind == Column::kName || slot.cell == nullptr) continue;
      const int line = slot.line > 0 ? slot.line : layout_.line[i / columns_.size()];
      std::vector<Statement> beside = StatementsInLine(line);
      std::string key;
      for (const Statement& statement : beside) absl::StrAppend(&key, statement.unit.text, "\n");
      const auto [known, is_new] = position_.try_emplace({c, slot.column, std::move(key)});
      if (is_new) known->second = Settle(c, slot.column, std::move(beside));
      slot.unit = known->second;
    }
    CheckPricesOfConvertedSizes();
  }

 private:
  void Fault(const Statement& statement, const std::string& clause) {
    if (!faulty_.insert(statement.cell).second) return;
    table_.diagnostics.Fault(grid_.Place(statement.line),
                             absl::StrCat(grid_.Describe(*statement.cell), clause));
  }

  absl::StatusOr<double> Factor(const Unit& unit, size_t c) const {
    return FactorFrom(unit, DimensionOf(columns_[c]), table_.conventions);
  }

  // The titles are prose, and so is what heads the names of a wide table: "Fab (KWPM)".
  void FindUnitsInProse() {
    const auto search = [this](const Grid::Line& line, const Grid::Cell& cell) {
      for (Unit& unit : UnitsIn(grid_.Text(cell))) {
        // "A column for each period" is no unit.
        const bool counts = unit.wafers || unit.per_wafer || unit.scale != 1;
        if (!unit.span && (counts || !unit.per_period))
          prose_.push_back({std::move(unit), &cell, line.number});
      }
    };
    for (const Grid::Line& title : header_.titles) {
      for (const Grid::Cell& cell : grid_.CellsOf(title)) search(title, cell);
    }
    if (header_.blocks.empty() || number_columns_.empty()) return;
    for (const Grid::Line& tier : header_.tiers) {
      for (const Grid::Cell& cell : grid_.CellsOf(tier)) {
        if (cell.column < number_columns_.front()) search(tier, cell);
      }
    }
  }

  // A cell that is there to hold a unit must be understood.
  void AddUnitCell(const Grid::Line& line, int column, std::vector<Statement>& statements) {
    const Grid::Cell* cell = grid_.At(line, column);
    if (cell == nullptr) return;
    if (std::optional<Unit> unit = ReadUnit(grid_.Text(*cell))) {
      statements.push_back({*std::move(unit), cell, line.number});
    } else {
      Fault({{}, cell, line.number},
            " is no unit that is known; write one such as wafers/month or k$, or delete it");
    }
  }

  void AddHeading(const Grid::Line& line, const Grid::Cell* cell,
                  std::vector<Statement>& statements) const {
    if (cell == nullptr) return;
    if (std::optional<Unit> unit = table_.headings.UnitIn(grid_.Text(*cell)))
      statements.push_back({*std::move(unit), cell, line.number});
  }

  std::vector<Statement> StatementsInLine(int number) {
    std::vector<Statement> statements;
    if (header_.measure_column == kNoColumn && header_.unit_column == kNoColumn) return statements;
    const Grid::Line& line =
        *std::ranges::lower_bound(grid_.lines(), number, {}, &Grid::Line::number);
    AddHeading(line, grid_.At(line, header_.measure_column), statements);
    AddUnitCell(line, header_.unit_column, statements);
    return statements;
  }

  // A heading over other headings reaches to the right, as far as the next.
  void AddStatementsAbove(int column, std::vector<Statement>& statements) {
    for (const Grid::Line& tier : header_.tiers) {
      const Grid::Cell* heading = grid_.At(tier, column);
      if (heading == nullptr && &tier != &header_.tiers.back()) {
        for (const Grid::Cell& cell : grid_.CellsOf(tier)) {
          if (cell.column >= number_columns_.front() && cell.column < column) heading = &cell;
        }
      }
      AddHeading(tier, heading, statements);
    }
    if (row_of_units_ != nullptr) AddUnitCell(*row_of_units_, column, statements);
  }

  bool NamesColumn(const Statement& prose, size_t c) const {
    const std::vector<std::string> words = Words(grid_.Text(*prose.cell));
    return std::ranges::any_of(words, [&](const std::string& word) {
      const auto meaning = table_.headings.Match(word);
      return (meaning && meaning->column == c) ||
             absl::StrContains("_" + columns_[c].name + "_", "_" + word + "_");
    });
  }

  // Whether prose speaks of this column. "Quarterly review" says nothing of units.
  bool Concerns(const Statement& prose, size_t c) const {
    const Unit& unit = prose.unit;
    const Dimension dimension = DimensionOf(columns_[c]);
    const bool fits = !absl::IsInvalidArgument(Factor(unit, c).status());
    if (!fits) return unit.scale != 1 && NamesColumn(prose, c) && dimension != Dimension::kNone;
    if (unit.scale != 1 || unit.wafers || unit.per_wafer) return true;
    if (dimension == Dimension::kHoursRate)
      return unit.per && (unit.of_tools || NamesColumn(prose, c));
    return dimension == Dimension::kRate && unit.per && NamesColumn(prose, c);
  }

  // Prose converts a number only where it can mean nothing else. "Quarterly demand" may only say
  // that the periods are quarters, and "$M" may be meant for one column of several.
  bool IsBeyondDoubt(const Statement& prose, size_t c) const {
    if ((prose.unit.per || prose.unit.per_period) && !prose.unit.wafers && !prose.unit.per_wafer &&
        !prose.unit.of_tools)
      return false;
    for (size_t other = 0; other < columns_.size(); ++other) {
      if (header_.Gives(other) && Concerns(prose, other) &&
          DimensionOf(columns_[other]) != DimensionOf(columns_[c]))
        return false;
    }
    return true;
  }

  // A column's own unit goes before a title's, where it says how much or for how long.
  void AddProse(size_t c, std::vector<Statement>& statements) {
    const auto is_whole = [](const Statement& own) { return own.unit.Matters(); };
    if (std::ranges::any_of(statements, is_whole)) return;
    for (const Statement& prose : prose_) {
      if (!Concerns(prose, c)) continue;
      if (Factor(prose.unit, c).value_or(0) == 1 || IsBeyondDoubt(prose, c)) {
        statements.push_back(prose);
        continue;
      }
      Fault(prose,
            absl::StrCat(" names the unit ", Quoted(prose.unit.text), ", but ", columns_[c].name,
                         " is read as ", UnitOf(DimensionOf(columns_[c]), table_.conventions),
                         "; state each column's unit in full, in its heading or a row below "
                         "that, such as wafers/month or $M",
                         prose.unit.per ? ", or set amounts_per in firm/units.csv" : ""));
    }
  }

  // The position in the layout's units of what is stated for schema's column `c` in this place.
  int Settle(size_t c, int column, std::vector<Statement> statements) {
    AddStatementsAbove(column, statements);
    const bool converts = table_.conventions.edition >= Edition::kRealFirms;
    if (converts) AddProse(c, statements);
    Unit unit;
    for (const Statement& statement : statements) {
      const std::string& currency = statement.unit.currency;
      if (layout_.currency.empty()) layout_.currency = currency;
      if (!currency.empty() && currency != layout_.currency)
        Fault(statement, " is in another currency than the units before it");
      if (!Combine(statement.unit, unit))
        Fault(statement, absl::StrCat(" contradicts the unit ", Quoted(unit.text), "; keep one"));
    }
    if (statements.empty() || !converts) return 0;
    const absl::StatusOr<double> factor = Factor(unit, c);
    const Statement& first = statements.front();
    if (!factor.ok()) {
      Fault(first, absl::StrCat(": ", columns_[c].name, " ", factor.status().message()));
    } else if (*factor != 1 && noted_.emplace(c, *factor).second) {
      table_.diagnostics.Note(
          grid_.Place(first.line),
          absl::StrCat(columns_[c].name, " is in ", Quoted(unit.text), ", and is multiplied by ",
                       FormatNumber(Converted(1, *factor)), " to give ",
                       UnitOf(DimensionOf(columns_[c]), table_.conventions)));
    }
    if (factor.value_or(1) != 1 && DimensionOf(columns_[c]) == Dimension::kRate) size_unit_ = first;
    layout_.units.push_back({unit, factor.value_or(1)});
    return static_cast<int>(layout_.units.size()) - 1;
  }

  // Beside sizes in another unit, a price for each of them could be for either unit.
  void CheckPricesOfConvertedSizes() {
    for (const auto& [place, position] : position_) {
      const Column& column = columns_[std::get<0>(place)];
      if (!size_unit_ || DimensionOf(column) != Dimension::kMoneyPerRate) continue;
      if (const Unit& own = layout_.units[position].unit; own.per || own.per_period) continue;
      Fault(*size_unit_, absl::StrCat(" is converted, so ", column.name,
                                      " needs its unit in its heading too, such as $/WSPM"));
    }
  }

  const TableContext& table_;
  const Grid& grid_;
  const std::vector<Column>& columns_;
  const Header& header_;
  const Grid::Line* row_of_units_;
  Layout& layout_;
  const std::vector<int> number_columns_;
  std::vector<Statement> prose_;
  // By the schema's column, the grid's, and the units in the number's own line.
  std::map<std::tuple<size_t, int, std::string>, int> position_;
  std::optional<Statement> size_unit_;  // Of a rate that is converted.
  std::set<const Grid::Cell*> faulty_;
  std::set<std::pair<size_t, double>> noted_;
};

}  // namespace

const Grid::Line* TakeRowOfUnits(const TableContext& table, Header& header) {
  if (header.body.empty() || !IsRowOfUnits(table, header, header.body.front())) return nullptr;
  const Grid::Line& units = header.body.front();
  table.diagnostics.Note(table.grid.Place(units.number), "this row of units is left out");
  header.body = header.body.subspan(1);
  return &units;
}

void AttachUnits(const TableContext& table, const Header& header, const Grid::Line* row_of_units,
                 Layout& layout) {
  UnitFinder(table, header, row_of_units, layout).Attach();
}

}  // namespace fabplan
