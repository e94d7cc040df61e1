// The names that one table declares and others refer to.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "common/sheets/cells/periods.h"
#include "common/sheets/cells/text.h"

namespace fabplan {

class Names {
 public:
  // Names of periods have more spellings than others.
  enum Kind { kPlain, kPeriods };

  // `home` says where the names are declared, for messages.
  Names(std::vector<std::string> names, std::string home, Kind kind = kPlain);
  Names(const Names&) = delete;

  const std::string& operator[](int position) const { return names_[position]; }
  int size() const { return static_cast<int>(names_.size()); }
  const std::string& home() const { return home_; }

  // The position of exactly this name, or -1.
  int Find(std::string_view name) const;
  // Up to two names that are the same number, date or span of time as `name`, as 2027.0 is 2027,
  // Jan-27 is 2027-01 and Q1 FY27 is FY27-Q1.
  std::vector<int> Respelt(std::string_view name) const;
  // Up to two names with the same words as `name`, whatever their case and punctuation.
  std::vector<int> WithSameWords(std::string_view name) const;
  // `; did you mean "x"?`, or nothing.
  std::string Suggestion(std::string_view name) const;

 private:
  void BuildIndex() const;
  void AddSameSpan(TimeSpan span, std::vector<int>& matches) const;

  std::vector<std::string> names_;
  std::string home_;
  Kind kind_;
  std::unordered_map<std::string_view, int> positions_;
  // Filled on first use: clean tables never need them.
  mutable std::multimap<double, int> by_value_;
  mutable std::multimap<std::string, int> by_words_;
  mutable std::multimap<TimeSpan, int> by_span_;
  mutable std::multimap<TimeSpan, int> by_span_around_;  // A date's month and year.
  mutable bool indexed_ = false;
  mutable long suggestion_budget_ = kSuggestionBudget;
};

// The names that were declared before a table is read. They show which of its headings are names,
// and which column holds what. Any may be null.
struct KnownNames {
  const Names* technologies = nullptr;
  const Names* facilities = nullptr;
  const Names* periods = nullptr;
  const Names* scenarios = nullptr;
  const Names* tool_groups = nullptr;

  // Those that belong in the column "technology", "facility", "period", "scenario" or "tool_group".
  const Names* In(std::string_view column) const;
};

// The year that a spreadsheet's number format has made into "2,027" or "2027.0", or else 0.
int YearWrittenAs(std::string_view text);

}  // namespace fabplan
