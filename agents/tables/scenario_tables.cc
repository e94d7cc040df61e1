#include "agents/tables/scenario_tables.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/sheets/limits.h"
#include "common/sheets/source.h"

namespace fabplan {
namespace {

Schema ScenariosBeside(const Schema& amounts) {
  return {amounts.folder, "scenarios", {{"scenario"}, {"probability", Column::kFraction}}};
}

// How far from 1 rounding alone can take the sum: under half a unit in the last decimal place for
// each probability. That would also excuse 0.5 + 0.4, so two places are assumed, and it is capped.
double RoundingAllowance(const std::vector<double>& probabilities) {
  const auto has_two_places = [](double p) {
    return std::abs(100 * p - std::round(100 * p)) < 1e-9;
  };
  const double half_unit = std::ranges::all_of(probabilities, has_two_places) ? 0.005 : 0.0005;
  const auto rounded = std::ranges::count_if(probabilities, [](double p) { return p > 0; });
  return std::clamp(half_unit * static_cast<double>(rounded), 0.005, 0.025) - 1e-9;
}

std::vector<double> ReadProbabilities(Rows& rows, const Names& names, Diagnostics& diagnostics) {
  const int faults_before = diagnostics.fault_count();
  std::vector<double> probabilities(names.size());
  int first_line = 0;
  int last_line = 0;
  for (const Row& row : rows) {
    const std::optional<int> s = row.Position("scenario", names);
    const double probability = row.Number("probability").value_or(0);
    if (s && rows.Claim(row, *s, [&] { return "scenario " + Quoted(names[*s]); }))
      probabilities[*s] = probability;
    last_line = row.line();
    if (first_line == 0) first_line = last_line;
  }
  const double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
  // Leaving such a sum alone lets a case that is written and read again keep its very numbers.
  if (diagnostics.fault_count() > faults_before || std::abs(sum - 1) <= 1e-11) return probabilities;
  const std::string place = absl::StrCat(rows.label(), ":", first_line);
  const std::string fact = absl::StrFormat(
      "the probability column (lines %d to %d) adds up to %.10g", first_line, last_line, sum);
  if (std::abs(sum - 1) > RoundingAllowance(probabilities)) {
    diagnostics.Fault(place, fact + "; probabilities must sum to 1");
    return probabilities;
  }
  if (std::abs(sum - 1) > 1e-9)
    diagnostics.Note(place, fact + "; the probabilities were normalised to 1");
  for (double& probability : probabilities) probability /= sum;
  return probabilities;
}

template <typename I>
void ReadScenarioAmounts(Rows& rows, const std::string& column, const Names& names,
                         const Axis<I>& axis, const Axis<Period>& periods,
                         std::vector<Scenario<I>>& scenarios) {
  const int width = axis.names.size();
  PeriodCoverage coverage(rows, periods, names.size() * width, [&](int series) {
    return absl::StrCat("scenario ", Quoted(names[series / width]), ", ",
                        axis.Describe(I(series % width)));
  });
  for (const Row& row : rows) {
    const std::optional<int> s = row.Position("scenario", names);
    const std::optional<I> i = axis.Of(row);
    const std::optional<Period> t = periods.Of(row);
    const double amount = row.Number(column).value_or(0);
    if (s && i && t && coverage.Claim(row, *s * width + i->value, *t))
      scenarios[*s].table(*t, *i) = amount;
  }
  coverage.ReportMissing();
}

}  // namespace

template <typename I>
std::vector<Scenario<I>> ReadScenarios(TableSource& source, const Schema& amounts,
                                       const Axis<I>& axis, const Axis<Period>& periods,
                                       Diagnostics& diagnostics) {
  const Schema schema = ScenariosBeside(amounts);
  const bool has_list = source.Holds(schema.folder, schema.name);
  const auto listed = has_list ? Rows::Read(source, schema, diagnostics) : nullptr;
  std::vector<std::string> declared;
  std::vector<double> probabilities;
  // A list that is only a header is as good as none.
  if (listed && listed->size() > 0) declared = DeclaredNames(*listed, "scenario");
  const Names known_scenarios(declared, source.Label(schema.folder, schema.name));
  if (!declared.empty()) probabilities = ReadProbabilities(*listed, known_scenarios, diagnostics);

  KnownNames known{.periods = &periods.names,
                   .scenarios = declared.empty() ? nullptr : &known_scenarios};
  (std::is_same_v<I, Facility> ? known.facilities : known.technologies) = &axis.names;
  const auto rows = Rows::Read(source, amounts, diagnostics, known);
  if (rows && rows->Implies("scenario") && declared.size() > 1) {
    diagnostics.Warn(listed->label(),
                     absl::StrCat("its ", declared.size(), " scenarios are not used, since ",
                                  rows->label(), " has no scenario column"));
    declared.clear();
  }
  // Without the list, one scenario is sure. Several need it, but their amounts can still be
  // checked.
  const bool unlisted = declared.empty();
  if (rows && unlisted) {
    declared = DeclaredNames(*rows, "scenario");
    probabilities = {1};
  }
  if (unlisted && declared.size() != 1) {
    if (!has_list) Rows::Read(source, schema, diagnostics);  // Reports that it is missing.
    if (listed && listed->size() == 0) DeclaredNames(*listed, "scenario");
  } else if (unlisted && !rows->Implies("scenario")) {
    diagnostics.Note(rows->label(), absl::StrCat("its one scenario, ", Quoted(declared[0]),
                                                 ", is taken to be sure"));
  }
  if (!rows || declared.empty()) return {};
  probabilities.resize(declared.size());
  if (declared.size() * axis.names.size() * periods.names.size() > limits::kRows) {
    rows->Fault(absl::StrCat(declared.size(), " scenarios would need more than the limit of ",
                             limits::kRows, " rows"));
    return {};
  }
  std::vector<Scenario<I>> scenarios;
  for (size_t s = 0; s < declared.size(); ++s) {
    scenarios.push_back({declared[s], probabilities[s], {periods.all(), axis.all()}});
  }
  const Names names(declared, listed ? listed->label() : rows->label());
  ReadScenarioAmounts(*rows, amounts.columns.back().name, names, axis, periods, scenarios);
  return scenarios;
}

template <typename I>
std::vector<Table> ScenarioTables(const std::vector<Scenario<I>>& scenarios, const Schema& amounts,
                                  const By<I, std::string>& names, const Firm& firm) {
  std::vector<Table> tables = {ScenariosBeside(amounts).NewTable(), amounts.NewTable()};
  for (const Scenario<I>& scenario : scenarios) {
    tables[0].rows.push_back({scenario.name, scenario.probability});
    for (I i : names.indices()) {
      for (Period t : firm.periods()) {
        tables[1].rows.push_back(
            {scenario.name, names[i], firm.period_name[t], scenario.table(t, i)});
      }
    }
  }
  return tables;
}

template std::vector<Scenario<Facility>> ReadScenarios(TableSource&, const Schema&,
                                                       const Axis<Facility>&, const Axis<Period>&,
                                                       Diagnostics&);
template std::vector<Scenario<Technology>> ReadScenarios(TableSource&, const Schema&,
                                                         const Axis<Technology>&,
                                                         const Axis<Period>&, Diagnostics&);
template std::vector<Table> ScenarioTables(const std::vector<Scenario<Facility>>&, const Schema&,
                                           const By<Facility, std::string>&, const Firm&);
template std::vector<Table> ScenarioTables(const std::vector<Scenario<Technology>>&, const Schema&,
                                           const By<Technology, std::string>&, const Firm&);

}  // namespace fabplan
