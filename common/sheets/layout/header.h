// Finds a table's header, and what each column under it holds.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/sheets/conversion.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/grid.h"
#include "common/sheets/layout/headings.h"
#include "common/sheets/names.h"
#include "common/sheets/schema.h"

namespace fabplan {

inline constexpr int kNoColumn = -1;

// What every step of finding a layout works from.
struct TableContext {
  Grid& grid;
  const Schema& schema;
  const KnownNames& known;
  const Conventions& conventions;
  const Headings headings;
  Diagnostics& diagnostics;

  // The declared names that belong in a column of the schema, or null.
  const Names* NamesOf(size_t c) const { return known.In(schema.columns[c].name); }
};

// Those columns of a wide table that stand under the same names, such as "Low" and "2027". Each
// line has one row of the long table for each block.
struct Block {
  // By the schema's column.
  std::vector<int> position;  // Among the declared names, for a key that the headings give; or -1.
  std::vector<int> column;    // In the grid, for a number; or kNoColumn.
};

struct Header {
  const Grid::Line* line = nullptr;
  std::span<const Grid::Line> titles;  // The lines above it.
  std::span<const Grid::Line> tiers;   // Its one to three lines.
  std::span<const Grid::Line> body;
  std::vector<int> column;      // In the grid, by the schema's column; or kNoColumn.
  int year_column = kNoColumn;  // Completes a column of periods that says only "Q1" or "Jan".
  std::vector<Block> blocks;    // None in a long table.
  // A key whose names stand on lines of their own, each above its rows.
  std::optional<size_t> section_key;
  // A column that says which of the schema's numbers each line holds, and those that it names.
  int measure_column = kNoColumn;
  std::vector<size_t> measures;
  int unit_column = kNoColumn;  // Says what each line's numbers are in.

  // Whether the table gives this column of the schema in any way.
  bool Gives(size_t c) const;
  // In the grid, in order. The column of measures counts among the keys.
  std::vector<int> NumberColumns(const Schema& schema) const;
  std::vector<int> KeyColumns(const Schema& schema) const;
};

// Empty after a fault. A scenario, and in a case a period, may be left for the caller to imply.
std::optional<Header> FindHeader(const TableContext& table);

// The position of the name that `line` holds and nothing else, as "Low" above its rows.
std::optional<int> SectionName(const TableContext& table, const Grid::Line& line, size_t key);

}  // namespace fabplan
