// Judges whether the values that a sheet saved with its formulas can be trusted.
#pragma once

#include <pugixml.hpp>

#include <set>

#include "common/sheets/grid.h"

namespace fabplan {

// What a workbook says of how it was last calculated.
struct Calculation {
  bool never = false;       // It asks to be calculated on opening, as a script's workbook does.
  bool unfinished = false;  // It was saved with calculation off, or cut short.
  bool inexact = false;     // It iterates, or rounds each cell to what is shown.

  // From the element calcPr.
  static Calculation Of(pugi::xml_node settings);
};

class SavedValues {
 public:
  // `rows` is the element sheetData.
  SavedValues(pugi::xml_node rows, Calculation calculation);

  // Both take an element c with a formula. A library that writes a formula without computing it
  // leaves no value or a 0, and a spreadsheet that saves the workbook again may keep that 0.
  bool IsPlaceholder(pugi::xml_node cell) const;
  Grid::Doubt DoubtOf(pugi::xml_node cell) const;

 private:
  Calculation calculation_;
  std::set<pugi::xml_node> contradicted_;
  std::set<pugi::xml_node> confirmed_;  // Only in a workbook that was never calculated.
  bool any_other_than_zero_ = false;
  bool all_zero_ = false;
};

}  // namespace fabplan
