#include "common/sheets/layout/unit_checks.h"

#include <algorithm>
#include <vector>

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

void CheckUnit(const TableContext& table, const Grid::Line& line, const Grid::Cell& cell,
               std::string_view text, std::string& currency) {
  const std::optional<PlainUnit> unit = ReadPlainUnit(text);
  if (unit && currency.empty()) currency = unit->currency;
  if (unit && (unit->currency.empty() || unit->currency == currency)) return;
  table.diagnostics.Fault(
      table.grid.Place(line.number),
      absl::StrCat("the unit ", table.grid.Describe(cell),
                   unit ? " is in another currency than the units before it"
                        : " may scale the numbers, and no unit is converted; write them as wafer "
                          "starts per week, money or fractions, and delete the unit"));
}

}  // namespace

std::string CheckUnits(const TableContext& table, Header& header) {
  const Grid& grid = table.grid;
  const std::vector<int> columns = header.NumberColumns(table.schema);
  for (const Grid::Line& title : header.titles) {
    const std::span<const Grid::Cell> cells = grid.CellsOf(title);
    const auto scale = std::ranges::find_if(
        cells, [&](const Grid::Cell& cell) { return MentionsScale(grid.Text(cell)); });
    if (scale == cells.end() || columns.empty()) continue;
    table.diagnostics.Note(
        grid.Place(title.number),
        grid.Describe(*scale) + " is a title; the numbers are taken as they stand");
  }
  std::string currency;
  const auto check_heading = [&](const Grid::Line& line, int column) {
    const Grid::Cell* heading = grid.At(line, column);
    if (heading == nullptr) return;
    const std::string_view unit = NameAndUnit(grid.Text(*heading)).second;
    if (ReadPlainUnit(unit)) CheckUnit(table, line, *heading, unit, currency);
  };
  for (const Grid::Line& tier : header.tiers) {
    for (const int column : columns) check_heading(tier, column);
  }
  for (const Grid::Line& line : header.body) check_heading(line, header.measure_column);
  if (header.body.empty() || !IsRowOfUnits(table, header, header.body.front())) return currency;
  const Grid::Line& units = header.body.front();
  for (const int column : columns) {
    if (const Grid::Cell* cell = grid.At(units, column))
      CheckUnit(table, units, *cell, grid.Text(*cell), currency);
  }
  table.diagnostics.Note(grid.Place(units.number), "this row of units is left out");
  header.body = header.body.subspan(1);
  return currency;
}

}  // namespace fabplan
