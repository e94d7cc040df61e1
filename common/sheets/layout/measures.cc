#include "common/sheets/layout/measures.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/ascii.h"

#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

constexpr size_t kCellsBeforeValues = 8;

}  // namespace

void FindMeasures(const TableContext& table, Header& header) {
  const std::vector<Column>& columns = table.schema.columns;
  if (std::ssize(columns) - std::ranges::count_if(columns, IsKey) < 2) return;
  std::set<int> headed;
  for (const Grid::Cell& cell : table.grid.CellsOf(*header.line)) {
    const auto meaning = table.headings.Match(table.grid.Text(cell));
    if (!meaning) continue;
    if (columns[meaning->column].kind != Column::kName) return;
    headed.insert(cell.column);
  }
  // All of a column is read, since a measure that few lines have may come last.
  std::map<int, std::set<size_t>> named;
  for (const Grid::Line& line : header.body) {
    const std::span<const Grid::Cell> cells = table.grid.CellsOf(line);
    for (const Grid::Cell& cell : cells.first(std::min(cells.size(), kCellsBeforeValues))) {
      if (headed.contains(cell.column) || absl::ascii_isdigit(table.grid.Text(cell).front()))
        continue;
      const auto meaning = table.headings.Match(table.grid.Text(cell));
      if (meaning && !IsKey(columns[meaning->column])) named[cell.column].insert(meaning->column);
    }
  }
  for (const auto& [column, measures] : named) {
    if (measures.size() <= header.measures.size()) continue;
    header.measure_column = column;
    header.measures.assign(measures.begin(), measures.end());
  }
}

void PlaceMeasures(const TableContext& table, Header& header) {
  if (header.measures.empty()) return;
  int values = kNoColumn;
  for (const Grid::Cell& cell : table.grid.CellsOf(*header.line)) {
    if (header.blocks.empty() && LooseKey(table.grid.Text(cell)) == "value") values = cell.column;
  }
  if (header.blocks.empty() && values == kNoColumn) {
    header.measure_column = kNoColumn;
    header.measures.clear();
  }
  for (const size_t c : header.measures) {
    header.column[c] = values;
    for (Block& block : header.blocks) block.column[c] = block.column[header.measures.front()];
  }
}

}  // namespace fabplan
