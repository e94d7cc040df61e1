// The cells of one CSV file or one sheet, before any of them has a meaning.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace fabplan {

// Keeps only the rows and cells that hold something, so its size follows the file's.
class Grid {
 public:
  // A CSV file has only text. A workbook says what each cell is.
  enum class Kind : std::uint8_t {
    kText,
    kNumber,
    kScaled,      // A number that is shown with a word such as "k", which is its symbol.
    kDate,        // As 2027-01-31, or as 2027-01 or 2027 where the sheet shows no more.
    kUncomputed,  // A formula whose value was not saved.
  };
  // Why a formula's saved value may not be its true one.
  enum class Doubt : std::uint8_t {
    kNone,
    kNotRecalculated,  // The workbook was saved with its calculation off or unfinished.
    kAllZero,          // Every formula of the sheet is 0, as a script leaves them.
    kContradicted,     // The cells that it refers to give another value.
  };
  struct Value {
    std::string_view text = {};
    Kind kind = Kind::kText;
    Doubt doubt = Doubt::kNone;
    std::string_view symbol = {};  // The currency or "%" that a number's format shows beside it.
    std::string_view unit = {};    // What it shows of a time, such as "wafers per month".
  };
  struct Cell {
    std::uint32_t offset;
    std::uint32_t size;
    std::uint16_t column;  // From 0.
    Kind kind;
    Doubt doubt;
    std::uint8_t symbol;  // Its position in symbols_, like the next.
    std::uint8_t unit = 0;
  };
  struct Line {
    int number;  // From 1, as an editor or a spreadsheet shows it.
    int width;   // The fields of a CSV line, empty ones too.
    std::uint32_t first_cell;
    std::uint32_t end_cell;
  };

  // `separator` is 0 for a sheet.
  Grid(std::string label, char separator);

  // Cells come by line, then by column. The fault names the limit that was passed.
  absl::Status Add(int line, int column, const Value& value);
  // A cell on no line, for a name that the layout implies. Ends the life of what Text() gave.
  const Cell* Imply(const std::string& text);

  // "product/demand.csv" or "case.xlsx[product demand]".
  const std::string& label() const { return label_; }
  std::string Place(int line) const;
  char separator() const { return separator_; }
  const std::vector<Line>& lines() const { return lines_; }
  std::span<const Cell> CellsOf(const Line& line) const {
    return std::span(cells_).subspan(line.first_cell, line.end_cell - line.first_cell);
  }
  // Null where the cell is empty.
  const Cell* At(const Line& line, int column) const;
  std::string_view Text(const Cell& cell) const { return {text_.data() + cell.offset, cell.size}; }
  std::string_view Symbol(const Cell& cell) const { return symbols_[cell.symbol]; }
  std::string_view UnitInFormat(const Cell& cell) const { return symbols_[cell.unit]; }
  // As `"Fab" (column A)`.
  std::string Describe(const Cell& cell) const;

 private:
  std::string label_;
  char separator_;
  std::string text_;
  std::vector<Cell> cells_;
  std::vector<Line> lines_;
  std::deque<Cell> implied_;
  std::vector<std::string> symbols_ = {""};
};

// "A" for column 0, as a spreadsheet names it.
std::string ColumnLetters(int column);

}  // namespace fabplan
