#include "common/sheets/layout/headings.h"

#include <algorithm>
#include <map>

#include "absl/strings/match.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/cells/units.h"

namespace fabplan {
namespace {

// Planners' other words for a column, as loose keys. One that most tables do without, such as
// `yield`, has none, so that a column of remarks never changes a plan.
const std::map<std::string, const char*>& OtherWordsForColumns() {
  static const std::map<std::string, const char*> words = {
      {"scenario", " case outlook scenarioname "},
      {"technology", " tech node process processnode technologynode product productfamily family "},
      {"facility", " fab site plant factory location fabname "},
      {"period", " year fiscalyear fy quarter qtr fiscalquarter month week date periodname "},
      {"probability", " prob likelihood weight chance "},
      {"certified", " qualified "},
      {"production_cost", " cost costperwafer wafercost "},
      {"demand", " forecast volume "},
      {"inventory_cost", " holdingcost "},
      {"outsourcing_cost", " foundrycost foundryprice "},
      {"target", " targetutilization targetutilisation utilizationtarget utilisationtarget "},
      {"cost", " certificationcost qualificationcost "},
      {"opening_stock", " stock openinginventory "},
      {"wafer_starts", " starts "}};
  return words;
}

std::string_view WithoutPlainUnit(std::string_view heading) {
  const auto [name, unit] = NameAndUnit(heading);
  return !name.empty() && !unit.empty() && ReadPlainUnit(unit) ? Trimmed(name) : heading;
}

std::vector<int> NamesSpeltAs(std::string_view text, const Names& names) {
  if (const int exact = names.Find(text); exact >= 0) return {exact};
  std::vector<int> matches = names.Respelt(text);
  return matches.empty() ? names.WithSameWords(text) : matches;
}

}  // namespace

bool IsKey(const Column& column) {
  const std::string& name = column.name;
  return name == "scenario" || name == "technology" || name == "facility" || name == "period";
}

std::pair<std::string_view, std::string_view> NameAndUnit(std::string_view heading) {
  const size_t bracket = std::min(heading.find_first_of("(["), heading.size());
  return {heading.substr(0, bracket), heading.substr(bracket)};
}

Headings::Headings(const Schema& schema) : schema_(schema) {
  for (const Column& column : schema.columns) keys_.push_back(LooseKey(column.name));
}

std::optional<Headings::Meaning> Headings::Match(std::string_view text) const {
  const std::string key = LooseKey(WithoutPlainUnit(text));
  const size_t exact = std::ranges::find(keys_, key) - keys_.begin();
  if (exact < keys_.size()) return Meaning{exact, true};
  for (size_t c = 0; c < keys_.size(); ++c) {
    const auto words = OtherWordsForColumns().find(schema_.columns[c].name);
    if (words != OtherWordsForColumns().end() && absl::StrContains(words->second, " " + key + " "))
      return Meaning{c, false};
  }
  return std::nullopt;
}

std::vector<int> Headings::NamesIn(std::string_view text, const Names& names) const {
  const std::string name = CleanName(text).value_or("");
  if (std::vector<int> matches = NamesSpeltAs(name, names); !matches.empty()) return matches;
  // What is left of "Scenario: Low", "Low demand (wafers/week)" or "Low (25%)".
  const auto [before, bracket] = NameAndUnit(name);
  const bool weight =
      bracket.size() > 2 && ReadNumber(bracket.substr(1, bracket.size() - 2)).percent;
  if (!weight && absl::StrContains(name, '%')) return {};
  std::string rest;
  for (const std::string& word : Words(weight ? before : WithoutPlainUnit(name))) {
    if (word != "case" && std::ranges::count(keys_, word) == 0)
      rest += (rest.empty() ? "" : " ") + word;
  }
  return NamesSpeltAs(rest, names);
}

size_t Headings::required() const {
  return std::ranges::count(schema_.columns, false, &Column::optional);
}

}  // namespace fabplan
