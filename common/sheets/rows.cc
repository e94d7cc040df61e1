#include "common/sheets/rows.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

#include "common/sheets/cells/text.h"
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
  std::optional<Layout> layout =
      FindLayout(rows->grid_, schema, known, source.conventions(), diagnostics);
  if (!layout) return nullptr;
  rows->layout_ = *std::move(layout);
  source.CompareCurrency(rows->label(), rows->layout_.currency, diagnostics);
  rows->NoteWhatNowCounts();
  rows->line_of_key_.reserve(rows->size());
  return rows;
}

Rows::Rows(TableSource& source, Grid grid, const Schema& schema, Diagnostics& diagnostics)
    : grid_(std::move(grid)), source_(source), schema_(schema), diagnostics_(diagnostics) {}

// A case may be older than a column that it happens to have. One with units or tool groups is not.
void Rows::NoteWhatNowCounts() {
  std::vector<std::string> late;
  const size_t width = schema_.columns.size();
  for (size_t c = 0; c < width; ++c) {
    bool filled = false;
    for (size_t i = c; schema_.columns[c].since > Edition::kFirst && i < size() * width; i += width)
      filled |= layout_.slots[i].cell != nullptr;
    if (filled) late.push_back(schema_.columns[c].name);
  }
  if (schema_.since > Edition::kFirst) late = {"this table"};
  if (late.empty() || schema_.folder.empty() || source_.Holds(kFirmFolder, "units") ||
      source_.Holds(kFirmFolder, "divisions") || source_.Holds(kFirmFolder, "tool_groups"))
    return;
  diagnostics_.Note(
      label(),
      absl::StrCat(absl::StrJoin(late, ", "), late.size() > 1 ? " now count" : " now counts",
                   ", unlike in releases up to 0.2.0; rename what is only a remark, or add "
                   "firm/units.csv to end this note"));
}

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
  const Grid::Cell* cell = SlotOf(column).cell;
  const int position = SlotOf(column).column;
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

}  // namespace fabplan
