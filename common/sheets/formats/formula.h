// Works out simple formulas again, only to find saved values that cannot be right.
#pragma once

#include <compare>
#include <map>
#include <optional>
#include <string_view>

namespace fabplan {

struct CellAddress {
  int line = 0;     // From 1.
  int column = -1;  // From 0.

  auto operator<=>(const CellAddress&) const = default;
};

inline constexpr int kLastSheetRow = 1 << 20;

// From "C14".
std::optional<CellAddress> AddressOf(std::string_view reference);

// A sheet's saved numbers. A cell that holds anything else is NaN, and an empty one is absent.
using SheetNumbers = std::map<CellAddress, double>;

// Knows arithmetic, cells of the same sheet, SUM, AVERAGE, MIN, MAX and PRODUCT. Empty for anything
// else, and once `budget`, a count of cells visited, is used up. A formula that several cells share
// is written for the first, and `shift` is the way from there to this one.
std::optional<double> EvaluateFormula(std::string_view formula, CellAddress shift,
                                      const SheetNumbers& numbers, long& budget);

}  // namespace fabplan
