#include "common/sheets/rows.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/limits.h"
#include "common/sheets/source.h"

namespace fabplan {
namespace {

constexpr size_t kFaultyCellsKept = 100'000;
constexpr char kRecalculate[] =
    "force a hard recalculation (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save "
    "again";

bool IsSpreadsheetError(std::string_view text) {
  if (text.starts_with("Err:")) return text.size() == 7;
  if (!text.starts_with('#')) return false;
  constexpr std::array<std::string_view, 14> kErrors = {
      "#REF!",   "#N/A",   "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!",
      "#SPILL!", "#CALC!", "#ERROR!", "#BEZUG!", "#WERT!", "#NV",   "#VALEUR!"};
  return std::ranges::count(kErrors, text) > 0 || text.starts_with("####");
}

}  // namespace

std::unique_ptr<Rows> Rows::Read(TableSource& source, const Schema& schema,
                                 Diagnostics& diagnostics, const KnownNames& known) {
  std::optional<Grid> grid = source.Read(schema, diagnostics);
  if (!grid) return nullptr;
  std::unique_ptr<Rows> rows(new Rows(source, *std::move(grid), schema, diagnostics));
  std::optional<Layout> layout = FindLayout(rows->grid_, schema, known, diagnostics);
  if (!layout) return nullptr;
  rows->layout_ = *std::move(layout);
  source.CompareCurrency(rows->label(), rows->layout_.currency, diagnostics);
  rows->line_of_key_.reserve(rows->size());
  return rows;
}

Rows::Rows(TableSource& source, Grid grid, const Schema& schema, Diagnostics& diagnostics)
    : grid_(std::move(grid)), source_(source), schema_(schema), diagnostics_(diagnostics) {}

size_t Rows::ColumnNamed(std::string_view name) const {
  return std::ranges::find(schema_.columns, name, &Column::name) - schema_.columns.begin();
}

bool Rows::Claim(const Row& row, size_t key, const std::function<std::string()>& describe) {
  const auto [holder, is_new] = line_of_key_.emplace(key, row.line());
  if (is_new) return true;
  // Where the cause may be a missing column, one repeat is enough to show it.
  const bool told =
      last_repeated_line_ == row.line() || (last_repeated_line_ > 0 && !layout_.implied.empty());
  last_repeated_line_ = row.line();
  if (told) return false;
  std::string cause =
      absl::StrCat("a duplicate row for ", describe(), "; the first is line ", holder->second);
  if (!layout_.implied.empty())
    absl::StrAppend(&cause, "; is a column for ", absl::StrJoin(layout_.implied, " or "),
                    " missing?");
  row.Fault(cause);
  return false;
}

bool Rows::Implies(std::string_view column) const {
  return std::ranges::count(layout_.implied, column) > 0;
}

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

int Row::line() const { return rows_->layout_.line[position_]; }

std::string Row::place() const { return rows_->grid_.Place(line()); }

const Layout::Slot& Row::SlotOf(std::string_view column) const {
  return rows_->layout_
      .slots[position_ * rows_->schema_.columns.size() + rows_->ColumnNamed(column)];
}

int Row::LineOf(std::string_view column) const {
  return SlotOf(column).line > 0 ? SlotOf(column).line : line();
}

std::string Row::PlaceOf(std::string_view column) const {
  return rows_->grid_.Place(LineOf(column));
}

bool Row::IsPercentage(std::string_view column) const {
  const Grid::Cell* cell = SlotOf(column).cell;
  return cell != nullptr &&
         (rows_->grid_.Symbol(*cell) == "%" || ReadNumber(rows_->grid_.Text(*cell)).percent ||
          rows_->IsInPercent(rows_->ColumnNamed(column)));
}

bool Row::IsBlank(std::string_view column) const { return SlotOf(column).cell == nullptr; }

void Row::Fault(const std::string& cause) const { rows_->diagnostics_.Fault(place(), cause); }

void Row::Note(const std::string& text) const { rows_->diagnostics_.Note(place(), text); }

void Row::Warn(std::string_view column, const std::string& clause) const {
  if (rows_->noted_.insert(kWarningLabel + std::string(column)).second)
    rows_->diagnostics_.Warn(PlaceOf(column), absl::StrCat(Describe(column), " ", clause));
}

void Row::Fault(std::string_view column, const std::string& clause) const {
  const size_t c = rows_->ColumnNamed(column);
  rows_->has_stray_rows_ |= rows_->schema_.columns[c].kind == Column::kName;
  const int position = SlotOf(column).column < 0 ? -1 - static_cast<int>(c) : SlotOf(column).column;
  if (rows_->faulty_cells_.contains({LineOf(column), position})) return;
  if (rows_->faulty_cells_.size() < kFaultyCellsKept)
    rows_->faulty_cells_.emplace(LineOf(column), position);
  rows_->diagnostics_.Fault(PlaceOf(column), absl::StrCat(Describe(column), " ", clause));
}

std::string Row::Describe(std::string_view column) const {
  const auto [cell, position, own_line] = SlotOf(column);
  std::string text(column);
  if (cell != nullptr) {
    const std::string symbol(rows_->grid_.Symbol(*cell));
    const std::string written(rows_->grid_.Text(*cell));
    const double percentage = symbol == "%" ? 100 * ReadNumber(written).with_point.value_or(0) : 0;
    const std::string shown =
        cell->kind == Grid::Kind::kScaled ? written + symbol : symbol + written;
    text += " " + Quoted(symbol == "%" ? absl::StrFormat("%.12g%%", percentage) : shown);
  }
  return position < 0 ? text : absl::StrCat(text, " (column ", ColumnLetters(position), ")");
}

void Row::WarnOfDoubt(std::string_view column, Grid::Doubt doubt) const {
  const char* reason = doubt == Grid::Doubt::kContradicted
                           ? "the cells that it uses give another value"
                       : doubt == Grid::Doubt::kAllZero
                           ? "every formula of the sheet is 0, as when a script has computed none"
                           : "the workbook was saved without being recalculated";
  if (!rows_->noted_.insert(reason).second) return;
  rows_->diagnostics_.Warn(PlaceOf(column),
                           absl::StrCat(Describe(column), " is the saved value of the formula in ",
                                        ColumnLetters(SlotOf(column).column), LineOf(column),
                                        ", and may be out of date: ", reason, "; ", kRecalculate));
}

const Grid::Cell* Row::Filled(std::string_view column) const {
  const Grid::Cell* cell = SlotOf(column).cell;
  if (cell == nullptr) {
    Fault(column, "is empty");
  } else if (cell->kind == Grid::Kind::kUncomputed) {
    Fault(column, absl::StrCat("is a formula with no saved value, or a 0 in place of one; for ",
                               ColumnLetters(SlotOf(column).column), LineOf(column),
                               " to be computed, ", kRecalculate));
  } else if (IsSpreadsheetError(rows_->grid_.Text(*cell))) {
    Fault(column, "is a spreadsheet's error; mend the cell there and save again");
  } else {
    if (cell->doubt != Grid::Doubt::kNone) WarnOfDoubt(column, cell->doubt);
    return cell;
  }
  return nullptr;
}

std::optional<std::string> Row::Name(std::string_view column) const {
  const Grid::Cell* cell = Filled(column);
  if (cell == nullptr) return std::nullopt;
  absl::StatusOr<std::string> name = CleanName(rows_->grid_.Text(*cell));
  if (name.ok()) return *std::move(name);
  Fault(column, std::string(name.status().message()));
  return std::nullopt;
}

std::optional<int> Row::Position(std::string_view column, const Names& names) const {
  const std::optional<std::string> name = Name(column);
  if (!name) return std::nullopt;
  if (const int exact = names.Find(*name); exact >= 0) return exact;
  const std::vector<int> matches = names.Respelt(*name);
  if (matches.size() == 1) {
    if (rows_->noted_.emplace(column).second) {
      Note(absl::StrCat(std::string(column), " ", Quoted(*name), " is read as ",
                        Quoted(names[matches[0]]), ", and others like it likewise"));
    }
    return matches[0];
  }
  if (matches.empty()) {
    Fault(column, absl::StrCat("is not in ", names.home(), names.Suggestion(*name)));
  } else {
    Fault(column, absl::StrCat("is ambiguous: it could be ", Quoted(names[matches[0]]), " or ",
                               Quoted(names[matches[1]]), "; write it as ", names.home(), " does"));
  }
  return std::nullopt;
}

std::optional<bool> Row::YesOrNo(std::string_view column) const {
  const std::optional<std::string> text = Name(column);
  if (!text) return std::nullopt;
  const std::string word = LooseKey(*text);
  const std::optional<double> number = ReadNumber(*text).with_point;
  if (word == "yes" || word == "y" || word == "true" || number == 1.0) return true;
  if (word == "no" || word == "n" || word == "false" || number == 0.0) return false;
  Fault(column, "is neither yes nor no");
  return std::nullopt;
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
