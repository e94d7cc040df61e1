// What the text of a heading may stand for: a column of the schema, or a declared name.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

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
  };

  explicit Headings(const Schema& schema);

  std::optional<Meaning> Match(std::string_view text) const;
  // Up to two of `names` that a heading stands for, as "LOW" and "Low demand" do for "Low".
  std::vector<int> NamesIn(std::string_view text, const Names& names) const;
  // How many columns a table cannot do without.
  size_t required() const;

 private:
  const Schema& schema_;
  std::vector<std::string> keys_;
};

}  // namespace fabplan
