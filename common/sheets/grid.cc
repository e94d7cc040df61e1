#include "common/sheets/grid.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/limits.h"

namespace fabplan {

Grid::Grid(std::string label, char separator) : label_(std::move(label)), separator_(separator) {}

absl::Status Grid::Add(int line, int column, const Value& value) {
  const auto over = [&](size_t limit, const char* unit) {
    return absl::InvalidArgumentError(
        absl::StrCat(Place(line), ": the table is over the limit of ", limit, " ", unit));
  };
  if (column >= limits::kColumns) return over(limits::kColumns, "columns");
  const std::string_view text = Trimmed(value.text);
  if (lines_.empty() || lines_.back().number != line) {
    if (text.empty()) return absl::OkStatus();
    if (lines_.size() > limits::kRows) return over(limits::kRows, "rows");
    const auto first = static_cast<std::uint32_t>(cells_.size());
    lines_.push_back({line, 0, first, first});
  }
  lines_.back().width = column + 1;
  if (text.empty()) return absl::OkStatus();
  if (cells_.size() >= limits::kCells) return over(limits::kCells, "cells");
  if (text_.size() + text.size() > limits::kFileBytes) return over(limits::kFileBytes, "bytes");
  const auto enter = [this](std::string_view shown) {
    const size_t position = std::ranges::find(symbols_, shown) - symbols_.begin();
    if (position == symbols_.size()) symbols_.emplace_back(shown);
    return static_cast<std::uint8_t>(position);
  };
  const std::uint8_t symbol = enter(value.symbol);
  const std::uint8_t unit = enter(value.unit);
  if (symbols_.size() > UINT8_MAX + 1) return over(UINT8_MAX, "currencies and units");
  cells_.push_back({static_cast<std::uint32_t>(text_.size()),
                    static_cast<std::uint32_t>(text.size()), static_cast<std::uint16_t>(column),
                    value.kind, value.doubt, symbol, unit});
  text_ += text;
  ++lines_.back().end_cell;
  return absl::OkStatus();
}

const Grid::Cell* Grid::Imply(const std::string& text) {
  implied_.push_back({static_cast<std::uint32_t>(text_.size()),
                      static_cast<std::uint32_t>(text.size()), 0, Kind::kText, Doubt::kNone, 0});
  text_ += text;
  return &implied_.back();
}

std::string Grid::Describe(const Cell& cell) const {
  return absl::StrCat(Quoted(Text(cell)), " (column ", ColumnLetters(cell.column), ")");
}

std::string Grid::Place(int line) const { return absl::StrCat(label_, ":", line); }

const Grid::Cell* Grid::At(const Line& line, int column) const {
  const std::span<const Cell> cells = CellsOf(line);
  const auto found = std::ranges::lower_bound(cells, column, {}, &Cell::column);
  return found != cells.end() && found->column == column ? &*found : nullptr;
}

std::string ColumnLetters(int column) {
  std::string letters;
  for (; column >= 0; column = column / 26 - 1) {
    letters.insert(letters.begin(), static_cast<char>('A' + column % 26));
  }
  return letters;
}

}  // namespace fabplan
