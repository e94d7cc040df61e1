// What the text of a heading may stand for: a column of the schema, or a declared name.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/sheets/cells/units.h"
#include "common/sheets/names.h"
#include "common/sheets/schema.h"

namespace fabplan {

// Whether a column says which row this is: a scenario, technology, facility or period.
bool IsKey(const Column& column);

// "demand (wafers/week)" as its name and its unit, which may be empty.
std::pair<std::string_view, std::string_view> NameAndUnit(std::string_view heading);

class Headings {
 public:
  struct Meaning {
    size_t column;  // In the schema.
    bool exact;     // By its own name, and not by another word for it, as "Fab" is for "facility".
    std::optional<Unit> unit = {};  // What else the heading says.
  };

  // Knows only the columns and the units of `edition`.
  explicit Headings(const Schema& schema, Edition edition = Edition::kLatest);

  std::optional<Meaning> Match(std::string_view text) const;
  // Up to two of `names` that a heading stands for, as "LOW" and "Low demand" do for "Low".
  std::vector<int> NamesIn(std::string_view text, const Names& names) const;
  // The unit in a heading that stands for a number or for a name: "Cost ($M)", "2027 (k)".
  std::optional<Unit> UnitIn(std::string_view text) const;
  // How many columns a table cannot do without.
  size_t required() const;

 private:
  std::optional<Meaning> MatchName(std::string_view name, const std::optional<Unit>& unit) const;
  std::optional<Meaning> MatchAmongUnitWords(std::string_view text) const;
  std::optional<Unit> UnitInBrackets(std::string_view text) const;

  const Schema& schema_;
  const Edition edition_;
  std::vector<std::string> keys_;
};

}  // namespace fabplan
