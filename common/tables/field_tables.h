// Reads and writes the columns that Fields describe. `at` is a row's place in its member: nothing
// for a double, an index for a By, and a period and an index for a Schedule.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/model/field.h"
#include "common/sheets/rows.h"
#include "common/sheets/schema.h"

namespace fabplan {

Column ColumnOf(const Quantity& quantity);

// The columns that name a row, then the required fields, `others` and the optional fields.
template <typename Fields>
std::vector<Column> ColumnsOf(std::vector<Column> keys, const Fields& fields,
                              const std::vector<Column>& others = {}) {
  for (const Quantity::Need need : {Quantity::kRequired, Quantity::kOptional}) {
    for (const Quantity& field : fields) {
      if (field.need == need) keys.push_back(ColumnOf(field));
    }
    if (need == Quantity::kRequired) keys.insert(keys.end(), others.begin(), others.end());
  }
  return keys;
}

// An optional column's empty cell gives its fallback. Empty after a fault.
std::optional<double> ReadQuantity(const Row& row, const Quantity& quantity);

// One row's numbers. They are read before the row's place is known to be good, so that a row with
// several faults reports them all.
template <typename Fields>
class RowNumbers {
 public:
  // The field named `needless` has no effect in this row, and so may be empty.
  RowNumbers(const Row& row, const Fields& fields, std::string_view needless = {})
      : fields_(fields) {
    for (size_t k = 0; k < fields.size(); ++k) {
      const bool left_out = fields[k].name == needless && row.IsBlank(needless);
      numbers_[k] = left_out ? fields[k].fallback : ReadQuantity(row, fields[k]);
    }
  }

  // Whether every number was read without a fault.
  bool sound() const { return std::ranges::count(numbers_, std::optional<double>()) == 0; }

  template <typename Owner, typename... Indices>
  void Store(Owner& owner, Indices... at) const {
    for (size_t k = 0; k < fields_.size(); ++k) {
      NumberAt(owner.*fields_[k].member, at...) = numbers_[k].value_or(fields_[k].fallback);
    }
  }

 private:
  const Fields& fields_;
  std::array<std::optional<double>, std::tuple_size_v<Fields>> numbers_;
};

// Fills a table row by row, and leaves out the optional columns that no row needs.
class TableBuilder {
 public:
  explicit TableBuilder(const Schema& schema);

  template <typename Fields, typename Owner, typename... Indices>
  void AddRow(std::vector<Cell> keys, const Fields& fields, const Owner& owner, Indices... at) {
    keys.resize(table_.columns.size());
    table_.rows.push_back(std::move(keys));
    for (const auto& field : fields) SetNumber(field, NumberAt(owner.*field.member, at...));
  }

  // In the row that was added last.
  void SetText(std::string_view column, const std::string& text);

  // Writes an optional column even if it holds only its fallback.
  void Keep(std::string_view column);

  Table Finish() &&;

 private:
  void SetNumber(const Quantity& quantity, double number);
  void Set(std::string_view column, Cell cell, bool needed);
  size_t PositionOf(std::string_view column) const;

  Table table_;
  std::vector<bool> needed_;  // By column.
};

// Whether a row would say anything that its absence does not.
template <typename Fields, typename Owner, typename... Indices>
bool DiffersFromFallbacks(const Fields& fields, const Owner& owner, Indices... at) {
  return std::ranges::any_of(fields, [&](const auto& field) {
    return NumberAt(owner.*field.member, at...) != field.fallback;
  });
}

}  // namespace fabplan
