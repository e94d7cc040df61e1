// The part of Row and Rows that reads numbers: their marks, percentages, units and currencies.
#include <algorithm>

#include "absl/strings/str_cat.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/limits.h"
#include "common/sheets/rows.h"
#include "common/sheets/source.h"

namespace fabplan {

bool Rows::IsInPercent(size_t c) {
  if (!layout_.percent_heading[c]) return false;
  const auto [known, is_new] = in_percent_.emplace(c, false);
  for (size_t i = c; is_new && i < layout_.slots.size(); i += schema_.columns.size()) {
    const Grid::Cell* cell = layout_.slots[i].cell;
    if (cell == nullptr || grid_.Symbol(*cell) == "%") continue;
    const NumberReadings number = ReadNumber(grid_.Text(*cell));
    if (number.percent || number.with_point.value_or(number.with_comma.value_or(0)) <= 1) continue;
    diagnostics_.Note(
        grid_.Place(layout_.line[i / schema_.columns.size()]),
        absl::StrCat(
            schema_.columns[c].name, " ", grid_.Describe(*cell),
            " is read as a percentage, as its heading says, and so is the rest of its column"));
    return known->second = true;
  }
  return known->second;
}

const std::vector<Rows::DecimalMarks>& Rows::Marks() {
  if (!marks_.empty()) return marks_;
  const size_t width = schema_.columns.size();
  marks_.resize(width + 1);
  for (size_t i = 0; i < layout_.slots.size(); ++i) {
    const Grid::Cell* cell = layout_.slots[i].cell;
    if (schema_.columns[i % width].kind == Column::kName) continue;
    if (cell == nullptr || cell->kind != Grid::Kind::kText) continue;
    const NumberReadings readings = ReadNumber(grid_.Text(*cell));
    marks_.back().any_unmarked |= readings.with_point && readings.with_point == readings.with_comma;
    if (readings.with_point.has_value() == readings.with_comma.has_value()) continue;
    for (DecimalMarks* marks : {&marks_[i % width], &marks_.back()}) {
      int& line = readings.with_point ? marks->point_line : marks->comma_line;
      if (line == 0) line = layout_.line[i / width];
    }
  }
  return marks_;
}

// The column's other numbers settle the decimal mark, or failing those the table's.
std::optional<double> Row::ChooseReading(std::string_view column,
                                         const NumberReadings& readings) const {
  const std::optional<double>& with_point = readings.with_point;
  const std::optional<double>& with_comma = readings.with_comma;
  if (!with_point && !with_comma) {
    const bool dash = Folded(rows_->grid_.Text(*SlotOf(column).cell)) == "-";
    Fault(column,
          dash ? "is not a number: it could mean zero, or that there is no figure; write 0 for zero"
               : "is not a number");
    return std::nullopt;
  }
  if (with_point == with_comma) return with_point;
  const size_t c = rows_->ColumnNamed(column);
  Rows::DecimalMarks marks = rows_->Marks()[c];
  if (marks.point_line == 0 && marks.comma_line == 0) marks = rows_->Marks().back();
  if ((marks.point_line == 0) != (marks.comma_line == 0))
    return marks.point_line > 0 ? with_point : with_comma;

  if (!with_point || !with_comma) {
    // The column has both marks. Whichever came first stands.
    if (with_point.has_value() == (marks.point_line < marks.comma_line)) {
      return with_point ? with_point : with_comma;
    }
    Fault(column, absl::StrCat("has another decimal mark than line ",
                               std::min(marks.point_line, marks.comma_line),
                               "; use a point or a comma throughout"));
    return std::nullopt;
  }
  const auto [as_decimals, as_thousands] = std::minmax(*with_point, *with_comma);
  if (rows_->schema_.columns[c].kind != Column::kAmount) return as_decimals;
  // Where commas part the cells, a point is the decimal mark. A comma may be one too, but hardly
  // when it always has three digits after it and other numbers have none.
  if (rows_->grid_.separator() == ',' && *with_point == as_decimals) return with_point;
  if (rows_->grid_.separator() == ',' && rows_->Marks().back().any_unmarked) {
    if (rows_->noted_.insert("thousands").second) {
      Note(absl::StrCat(Describe(column), " is read as ", FormatNumber(as_thousands),
                        ", and others like it likewise"));
    }
    return as_thousands;
  }
  Fault(column,
        absl::StrCat(
            "is ambiguous: its mark could be a thousands separator or a decimal mark; write ",
            FormatNumber(as_thousands), ", or add a 0 after the decimals"));
  return std::nullopt;
}

bool Row::CheckCurrency(std::string_view column, std::string_view currency) const {
  std::string& first = rows_->layout_.currency;
  if (currency.empty() || currency == first) return true;
  if (!first.empty()) {
    Fault(column, "is in another currency than the amounts before it, which are in " + first);
    return false;
  }
  first = currency;
  rows_->source_.CompareCurrency(rows_->label(), first, rows_->diagnostics_);
  return true;
}

std::optional<double> Row::Convert(std::string_view column, double number) const {
  const auto& [stated, stated_factor] = rows_->layout_.units[SlotOf(column).unit];
  const std::string_view shown = rows_->grid_.UnitInFormat(*SlotOf(column).cell);
  const Conventions& conventions = rows_->source_.conventions();
  if (shown.empty() || conventions.edition < Edition::kRealFirms)
    return Converted(number, stated_factor);
  Unit unit = ReadUnit(shown).value_or(Unit());
  if ((stated.per || stated.span || stated.per_period) &&
      (stated.per != unit.per || stated.span != unit.span)) {
    Fault(column, absl::StrCat("is shown in ", Quoted(unit.text), " under the unit ",
                               Quoted(stated.text), "; keep one"));
    return std::nullopt;
  }
  unit.scale = stated.scale;  // A format that shows a scale has divided by it.
  const Dimension dimension = DimensionOf(rows_->schema_.columns[rows_->ColumnNamed(column)]);
  const absl::StatusOr<double> factor = FactorFrom(unit, dimension, conventions);
  if (!factor.ok()) {
    Fault(column, std::string(factor.status().message()));
    return std::nullopt;
  }
  if (*factor != stated_factor && rows_->noted_.insert(std::string(column) + unit.text).second) {
    Note(absl::StrCat(Describe(column), " is shown in ", Quoted(unit.text), ", and is read as ",
                      FormatNumber(Converted(number, *factor)), " in ",
                      UnitOf(dimension, conventions), ", and others like it likewise"));
  }
  return Converted(number, *factor);
}

std::optional<double> Row::Number(std::string_view column) const {
  const Grid::Cell* cell = Filled(column);
  if (cell == nullptr) return std::nullopt;
  NumberReadings readings = ReadNumber(rows_->grid_.Text(*cell));
  // What a format shows beside a number counts as if it were written there.
  if (const std::string_view symbol = rows_->grid_.Symbol(*cell); symbol == "%") {
    readings.percent = true;
  } else if (!symbol.empty()) {
    readings.currency = symbol;
  }
  const size_t c = rows_->ColumnNamed(column);
  const Column::Kind kind = rows_->schema_.columns[c].kind;
  if (cell->kind == Grid::Kind::kDate) {
    Fault(column, "is a date; format the cell as a number and type it again");
    return std::nullopt;
  }
  if (cell->kind == Grid::Kind::kScaled) {
    Fault(column, absl::StrCat("holds only ", std::string(rows_->grid_.Text(*cell)),
                               ", though its format shows a scale; enter the full amount, in a "
                               "plain format or one that divides, such as #,##0,\"k\""));
    return std::nullopt;
  }
  std::optional<double> value = cell->kind == Grid::Kind::kNumber && readings.with_point
                                    ? readings.with_point
                                    : ChooseReading(column, readings);
  if (!value) return std::nullopt;
  if (kind != Column::kAmount && !readings.percent && rows_->IsInPercent(c)) *value /= 100;
  value = Convert(column, *value);
  if (!value) return std::nullopt;
  if (!readings.currency.empty() && DimensionOf(rows_->schema_.columns[c]) == Dimension::kRate)
    Warn(column, "is money where wafers belong");
  if (ExceedsBeyondRounding(0, *value)) {
    Fault(column, "is negative");
  } else if (kind == Column::kFraction && ExceedsBeyondRounding(*value, 1)) {
    Fault(column, "is above 1; write a fraction as 0.25 or 25%");
  } else if (*value > limits::kNumber) {
    Fault(column, absl::StrCat("is over the limit of ", limits::kNumber));
  } else if (readings.percent && kind == Column::kAmount) {
    Fault(column, "is a percentage where an amount belongs");
  } else if (CheckCurrency(column, readings.currency)) {
    return std::clamp(*value, 0.0, kind == Column::kFraction ? 1 : limits::kNumber);
  }
  return std::nullopt;
}

}  // namespace fabplan
