#include "common/sheets/layout/headings.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/conversion.h"

namespace fabplan {
namespace {

// Planners' other words for a column, as loose keys. One that most tables do without, such as
// `yield`, has none, so that a column of remarks never changes a plan.
const std::map<std::string, const char*>& OtherWordsForColumns() {
  static const std::map<std::string, const char*> words = {
      {"scenario", " case outlook scenarioname "},
      {"technology", " tech node process processnode technologynode product productfamily family "},
      {"facility", " fab site plant factory location fabname "},
      {"tool_group", " toolset toolfamily tooltype workstation stationfamily "},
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

// Other words that will do only with their unit, since "Lead time" may be in weeks or in quarters.
const std::map<std::string, const char*>& WordsThatNeedAUnit() {
  static const std::map<std::string, const char*> words = {
      {"min_size", " min minimum "},
      {"max_size", " max maximum "},
      {"lead_periods", " lead leadtime duration "},
      {"ramp_periods", " ramp rampup ramptime "},
      {"life_years", " life lifetime usefullife "},
      {"price", " asp "}};
  return words;
}

bool IsWordFor(const std::map<std::string, const char*>& words, const Column& column,
               const std::string& key) {
  const auto found = words.find(column.name);
  return found != words.end() && absl::StrContains(found->second, " " + key + " ");
}

std::vector<int> NamesSpeltAs(std::string_view text, const Names& names) {
  if (const int exact = names.Find(text); exact >= 0) return {exact};
  std::vector<int> matches = names.Respelt(text);
  return matches.empty() ? names.WithSameWords(text) : matches;
}

}  // namespace

bool IsKey(const Column& column) {
  const std::string& name = column.name;
  return name == "scenario" || name == "technology" || name == "facility" || name == "period" ||
         name == "tool_group";
}

std::pair<std::string_view, std::string_view> NameAndUnit(std::string_view heading) {
  const size_t bracket = std::min(heading.find_first_of("(["), heading.size());
  return {heading.substr(0, bracket), heading.substr(bracket)};
}

Headings::Headings(const Schema& schema, Edition edition) : schema_(schema), edition_(edition) {
  for (const Column& column : schema.columns) keys_.push_back(LooseKey(column.name));
}

std::optional<Unit> Headings::UnitInBrackets(std::string_view text) const {
  const auto [name, unit] = NameAndUnit(text);
  if (name.empty() || unit.empty()) return std::nullopt;
  return edition_ >= Edition::kRealFirms || IsPlainUnit(unit) ? ReadUnit(unit) : std::nullopt;
}

std::optional<Headings::Meaning> Headings::MatchName(std::string_view name,
                                                     const std::optional<Unit>& unit) const {
  const std::string key = LooseKey(name);
  // Beside "demand", a column "Demand (k)" is the owner's own.
  const bool plain = !unit || IsPlainUnit(unit->text);
  const bool has_unit = unit && unit->Matters() && edition_ >= Edition::kRealFirms;
  std::optional<Meaning> by_other_word;
  for (size_t c = 0; c < keys_.size(); ++c) {
    const Column& column = schema_.columns[c];
    if (column.since > edition_ || (column.kind == Column::kName && !plain)) continue;
    if (key == keys_[c]) return Meaning{c, plain, unit};
    if (!by_other_word && (IsWordFor(OtherWordsForColumns(), column, key) ||
                           (has_unit && IsWordFor(WordsThatNeedAUnit(), column, key))))
      by_other_word = Meaning{c, false, unit};
  }
  return by_other_word;
}

// As "Monthly demand", "Demand per month" and "Cost $M".
std::optional<Headings::Meaning> Headings::MatchAmongUnitWords(std::string_view text) const {
  constexpr size_t kLongestHeading = 60;
  constexpr size_t kMostWordsBefore = 2;
  if (text.empty() || text.size() > kLongestHeading || absl::ascii_isdigit(text.front()) ||
      text.find_first_of(" _/\n") == text.npos)
    return std::nullopt;
  const std::vector<std::string> words = UnitWords(text);
  for (size_t first = 0; first <= kMostWordsBefore; ++first) {
    for (size_t end = words.size(); end > first; --end) {
      std::vector<std::string> rest(words.begin(), words.begin() + first);
      rest.insert(rest.end(), words.begin() + end, words.end());
      const std::optional<Unit> unit = ReadUnit(absl::StrJoin(rest, " "));
      if (!unit) break;
      if (!unit->Matters()) continue;
      const auto meaning =
          MatchName(absl::StrJoin(words.begin() + first, words.begin() + end, ""), unit);
      if (meaning && DimensionOf(schema_.columns[meaning->column]) != Dimension::kNone)
        return Meaning{meaning->column, false, unit};
    }
  }
  return std::nullopt;
}

std::optional<Headings::Meaning> Headings::Match(std::string_view text) const {
  const std::optional<Unit> unit = UnitInBrackets(text);
  const std::optional<Meaning> meaning = MatchName(unit ? NameAndUnit(text).first : text, unit);
  return meaning || edition_ < Edition::kRealFirms ? meaning : MatchAmongUnitWords(text);
}

std::optional<Unit> Headings::UnitIn(std::string_view text) const {
  const std::optional<Meaning> meaning = Match(text);
  return meaning ? meaning->unit : UnitInBrackets(text);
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
  for (const std::string& word : Words(weight || UnitInBrackets(name) ? before : name)) {
    if (word != "case" && std::ranges::count(keys_, word) == 0)
      rest += (rest.empty() ? "" : " ") + word;
  }
  return NamesSpeltAs(rest, names);
}

size_t Headings::required() const {
  return std::ranges::count(schema_.columns, false, &Column::optional);
}

}  // namespace fabplan
