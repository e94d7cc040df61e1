#include "common/sheets/formats/saved_values.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "common/sheets/formats/formula.h"
#include "common/sheets/formats/xml_package.h"

namespace fabplan {
namespace {

constexpr long kFormulaBudget = 20'000'000;
constexpr double kNoSavedNumber = std::numeric_limits<double>::quiet_NaN();

std::optional<double> SavedNumberOf(pugi::xml_node cell) {
  const std::string_view type = AttributeNamed(cell, "t");
  if (!type.empty() && type != "n") return std::nullopt;
  return XmlNumber<double>(ChildNamed(cell, "v").text().get());
}

bool HasFormula(pugi::xml_node cell) { return !ChildNamed(cell, "f").empty(); }

struct SavedFormula {
  pugi::xml_node cell;
  CellAddress at;
  std::string_view text;  // Empty where it is not to be worked out.
  CellAddress shift;
  double saved;

  // Whether `numbers` give the saved value. Empty if the formula cannot be worked out from them.
  std::optional<bool> Holds(const SheetNumbers& numbers, long& budget) const {
    const std::optional<double> value = EvaluateFormula(text, shift, numbers, budget);
    if (!value) return std::nullopt;
    // Spreadsheets save 15 digits, and differences of large numbers keep fewer.
    return std::abs(*value - saved) <= 1e-5 + 1e-6 * std::abs(*value);
  }
};

// Fills `numbers`, and gives the formulas that were saved with a number.
std::vector<SavedFormula> SurveyCells(pugi::xml_node rows, SheetNumbers& numbers) {
  std::vector<SavedFormula> formulas;
  std::map<std::string_view, std::pair<CellAddress, std::string_view>> shared;
  CellAddress at;
  for (pugi::xml_node row : rows) {
    if (!IsNamed(row, "row")) continue;
    at = {std::clamp(XmlNumber<int>(AttributeNamed(row, "r")).value_or(at.line + 1), 0,
                     kLastSheetRow),
          -1};
    for (pugi::xml_node cell : row) {
      if (!IsNamed(cell, "c")) continue;
      at.column =
          AddressOf(AttributeNamed(cell, "r")).value_or(CellAddress{0, at.column + 1}).column;
      const std::optional<double> saved = SavedNumberOf(cell);
      if (cell.first_child()) numbers[at] = saved.value_or(kNoSavedNumber);
      const pugi::xml_node formula = ChildNamed(cell, "f");
      if (!formula) continue;
      const std::string_view type = AttributeNamed(formula, "t");
      std::pair<CellAddress, std::string_view> written(at,
                                                       type == "array" ? "" : formula.text().get());
      if (type == "shared")
        written = shared.emplace(AttributeNamed(formula, "si"), written).first->second;
      const CellAddress shift{at.line - written.first.line, at.column - written.first.column};
      if (saved) formulas.push_back({cell, at, written.second, shift, *saved});
    }
  }
  return formulas;
}

}  // namespace

Calculation Calculation::Of(pugi::xml_node settings) {
  const auto is_off = [&](std::string_view name) {
    const std::string_view value = AttributeNamed(settings, name);
    return !value.empty() && !XmlFlag(value);
  };
  const bool manual = AttributeNamed(settings, "calcMode") == "manual";
  return {XmlFlag(AttributeNamed(settings, "fullCalcOnLoad")),
          is_off("calcCompleted") || (manual && is_off("calcOnSave")),
          is_off("fullPrecision") || XmlFlag(AttributeNamed(settings, "iterate"))};
}

SavedValues::SavedValues(pugi::xml_node rows, Calculation calculation) : calculation_(calculation) {
  if (!rows.find_child([](pugi::xml_node row) { return !row.find_child(HasFormula).empty(); }))
    return;
  SheetNumbers numbers;
  const std::vector<SavedFormula> formulas = SurveyCells(rows, numbers);
  long budget = calculation.inexact ? 0 : kFormulaBudget;
  bool any_unchecked = false;
  for (const SavedFormula& formula : formulas) {
    const std::optional<bool> holds = formula.Holds(numbers, budget);
    if (holds == false) contradicted_.insert(formula.cell);
    any_unchecked |= !holds.has_value();
    any_other_than_zero_ |= formula.saved != 0;
  }
  all_zero_ = any_unchecked && !any_other_than_zero_;
  if (!calculation.never) return;

  // One placeholder agrees with another, so a formula is confirmed only by typed numbers and by
  // confirmed formulas. Going down the sheet and up again follows a chain in either direction.
  for (const SavedFormula& formula : formulas) numbers[formula.at] = kNoSavedNumber;
  const auto confirm = [&](const SavedFormula& formula) {
    if (!formula.Holds(numbers, budget).value_or(false)) return;
    numbers[formula.at] = formula.saved;
    confirmed_.insert(formula.cell);
  };
  std::for_each(formulas.begin(), formulas.end(), confirm);
  std::for_each(formulas.rbegin(), formulas.rend(), confirm);
}

bool SavedValues::IsPlaceholder(pugi::xml_node cell) const {
  const pugi::xml_node saved = ChildNamed(cell, "v");
  const std::string_view text = saved.text().get();
  if (!saved || (text.empty() && AttributeNamed(cell, "t") != "str")) return true;
  if (XmlNumber<double>(text) != 0.0 || confirmed_.contains(cell)) return false;
  return contradicted_.contains(cell) || (calculation_.never && !any_other_than_zero_);
}

Grid::Doubt SavedValues::DoubtOf(pugi::xml_node cell) const {
  if (confirmed_.contains(cell)) return Grid::Doubt::kNone;
  if (contradicted_.contains(cell)) return Grid::Doubt::kContradicted;
  if (all_zero_ && SavedNumberOf(cell)) return Grid::Doubt::kAllZero;
  // A value that is out of date spoils those that are computed from it.
  return calculation_.never || calculation_.unfinished || !contradicted_.empty()
             ? Grid::Doubt::kNotRecalculated
             : Grid::Doubt::kNone;
}

}  // namespace fabplan
