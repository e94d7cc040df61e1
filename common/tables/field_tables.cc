#include "common/tables/field_tables.h"

#include <cmath>

#include "common/sheets/limits.h"

namespace fabplan {

Column ColumnOf(const Quantity& quantity) {
  Column column{quantity.name, Column::kAmount};
  if (quantity.kind == Quantity::kFactor) column.kind = Column::kFactor;
  if (quantity.greatest(limits::kNumber) == 1) column.kind = Column::kFraction;
  column.optional = quantity.need == Quantity::kOptional;
  column.since = quantity.since;
  return column;
}

std::optional<double> ReadQuantity(const Row& row, const Quantity& quantity) {
  if (quantity.need == Quantity::kOptional && row.IsBlank(quantity.name)) return quantity.fallback;
  const std::optional<double> number = row.Number(quantity.name);
  if (!number) return std::nullopt;
  const double greatest = quantity.greatest(limits::kNumber);
  if (quantity.kind == Quantity::kTools && *number != std::floor(*number)) {
    row.Fault(quantity.name, "is a fraction of a tool; it must be a whole number");
    return std::nullopt;
  }
  if (quantity.kind == Quantity::kPeriods &&
      (*number < quantity.least() || *number != std::floor(*number))) {
    row.Fault(quantity.name,
              "must be a whole number of periods, and at least " + FormatNumber(quantity.least()));
    return std::nullopt;
  }
  if (*number >= quantity.least() && *number <= greatest) return number;
  row.Fault(quantity.name, *number > greatest
                               ? "is over the limit of " + FormatNumber(greatest)
                               : "must be above 0, and at least " + FormatNumber(quantity.least()));
  return std::nullopt;
}

TableBuilder::TableBuilder(const Schema& schema) : table_(schema.NewTable()) {
  for (const Column& column : schema.columns) needed_.push_back(!column.optional);
}

void TableBuilder::SetText(std::string_view column, const std::string& text) {
  Set(column, text, !text.empty());
}

void TableBuilder::SetNumber(const Quantity& quantity, double number) {
  Set(quantity.name, std::isfinite(number) ? Cell(number) : Cell(), number != quantity.fallback);
}

void TableBuilder::Set(std::string_view column, Cell cell, bool needed) {
  table_.rows.back()[PositionOf(column)] = std::move(cell);
  if (needed) Keep(column);
}

void TableBuilder::Keep(std::string_view column) { needed_[PositionOf(column)] = true; }

size_t TableBuilder::PositionOf(std::string_view column) const {
  return std::ranges::find(table_.columns, column) - table_.columns.begin();
}

Table TableBuilder::Finish() && {
  for (int c = static_cast<int>(needed_.size()) - 1; c >= 0; --c) {
    if (needed_[c]) continue;
    table_.columns.erase(table_.columns.begin() + c);
    for (std::vector<Cell>& row : table_.rows) row.erase(row.begin() + c);
  }
  return std::move(table_);
}

}  // namespace fabplan
