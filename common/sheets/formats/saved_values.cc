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

std::optional<double> SavedNumberOf(pugi::xml_node cell) {
  const std::string_view type = AttributeNamed(cell, "t");
  if (!type.empty() && type != "n") return std::nullopt;
  return XmlNumber<double>(ChildNamed(cell, "v").text().get());
}

bool HasFormula(pugi::xml_node cell) { return !ChildNamed(cell, "f").empty(); }

// Fills `numbers`, and gives the cells that have a formula.
std::vector<std::pair<CellAddress, pugi::xml_node>> SurveyCells(pugi::xml_node rows,
                                                                SheetNumbers& numbers) {
  std::vector<std::pair<CellAddress, pugi::xml_node>> formulas;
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
      if (cell.first_child())
        numbers[at] = SavedNumberOf(cell).value_or(std::numeric_limits<double>::quiet_NaN());
      if (HasFormula(cell)) formulas.emplace_back(at, cell);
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
  std::map<std::string_view, std::pair<CellAddress, std::string_view>> shared;
  long budget = kFormulaBudget;
  bool any_other_than_zero = false;
  bool any_unconfirmed = false;
  for (const auto& [at, cell] : SurveyCells(rows, numbers)) {
    const pugi::xml_node formula = ChildNamed(cell, "f");
    const std::string_view type = AttributeNamed(formula, "t");
    std::pair<CellAddress, std::string_view> written(at, formula.text().get());
    if (type == "shared")
      written = shared.emplace(AttributeNamed(formula, "si"), written).first->second;
    const std::optional<double> saved = SavedNumberOf(cell);
    if (!saved) continue;
    const CellAddress shift{at.line - written.first.line, at.column - written.first.column};
    const std::optional<double> value =
        type == "array" || calculation.inexact
            ? std::nullopt
            : EvaluateFormula(written.second, shift, numbers, budget);
    any_other_than_zero |= *saved != 0;
    any_unconfirmed |= !value;
    // Spreadsheets save 15 digits, and differences of large numbers keep fewer.
    if (value && std::abs(*value - *saved) > 1e-5 + 1e-6 * std::abs(*value))
      contradicted_.insert(cell);
  }
  all_zero_ = any_unconfirmed && !any_other_than_zero;
}

bool SavedValues::IsPlaceholder(pugi::xml_node cell) const {
  const pugi::xml_node saved = ChildNamed(cell, "v");
  const std::string_view text = saved.text().get();
  if (!saved || (text.empty() && AttributeNamed(cell, "t") != "str")) return true;
  return XmlNumber<double>(text) == 0.0 && (calculation_.never || contradicted_.contains(cell));
}

Grid::Doubt SavedValues::DoubtOf(pugi::xml_node cell) const {
  if (contradicted_.contains(cell)) return Grid::Doubt::kContradicted;
  if (all_zero_ && SavedNumberOf(cell)) return Grid::Doubt::kAllZero;
  // A value that is out of date spoils those that are computed from it.
  return calculation_.unfinished || !contradicted_.empty() ? Grid::Doubt::kNotRecalculated
                                                           : Grid::Doubt::kNone;
}

}  // namespace fabplan
