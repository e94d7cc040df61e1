#include "agents/tables/scenario_tables.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/sheets/limits.h"
#include "common/sheets/source.h"

namespace fabplan {
namespace {

Schema ScenariosIn(const std::string& folder) {
  return {folder, "scenarios", {{"scenario"}, {"probability", Column::kFraction}}};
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

}  // namespace

ScenarioReader::ScenarioReader(TableSource& source, const std::string& folder,
                               const Axis<Period>& periods, Diagnostics& diagnostics)
    : source_(source), list_(ScenariosIn(folder)), periods_(periods), diagnostics_(diagnostics) {
  if (source.Holds(folder, list_.name)) listed_ = Rows::Read(source, list_, diagnostics);
  // A list that is only a header is as good as none.
  if (listed_ && listed_->size() > 0) declared_ = DeclaredNames(*listed_, "scenario");
  if (declared_.empty()) return;
  names_.emplace(declared_, source.Label(folder, list_.name));
  probabilities_ = ReadProbabilities(*listed_, *names_, diagnostics);
}

Rows* ScenarioReader::Open(const Schema& amounts, KnownNames known) {
  known.periods = &periods_.names;
  known.scenarios = names_ ? &*names_ : nullptr;
  return tables_.emplace_back(Rows::Read(source_, amounts, diagnostics_, known)).get();
}

bool ScenarioReader::SettleNames(int width) {
  const auto by_scenario = std::ranges::find_if(tables_, [](const auto& table) {
    return table && table->size() > 0 && !table->Implies("scenario");
  });
  Rows* rows = tables_[0] && by_scenario != tables_.end() ? by_scenario->get() : tables_[0].get();
  if (rows != nullptr && rows->Implies("scenario") && declared_.size() > 1) {
    diagnostics_.Warn(listed_->label(),
                      absl::StrCat("its ", declared_.size(), " scenarios are not used, since ",
                                   rows->label(), " has no scenario column"));
    declared_.clear();
  }
  // Without the list, one scenario is sure. Several need it, but their amounts can still be
  // checked.
  const bool unlisted = declared_.empty();
  if (rows != nullptr && unlisted) {
    declared_ = DeclaredNames(*rows, "scenario");
    probabilities_ = {1};
  }
  if (unlisted && declared_.size() != 1) {
    // Reports that it is missing.
    if (!source_.Holds(list_.folder, list_.name)) Rows::Read(source_, list_, diagnostics_);
    if (listed_ && listed_->size() == 0) DeclaredNames(*listed_, "scenario");
  } else if (unlisted && !rows->Implies("scenario")) {
    diagnostics_.Note(rows->label(), absl::StrCat("its one scenario, ", Quoted(declared_[0]),
                                                  ", is taken to be sure"));
  }
  if (rows == nullptr || declared_.empty()) return false;
  probabilities_.resize(declared_.size());
  names_.emplace(declared_, listed_ ? listed_->label() : rows->label());
  if (declared_.size() * width * periods_.names.size() <= limits::kRows) return true;
  rows->Fault(absl::StrCat(declared_.size(), " scenarios would need more than the limit of ",
                           limits::kRows, " rows"));
  return false;
}

template <typename I>
std::vector<Scenario<I>> ScenarioReader::Settle(Range<I> indices) {
  std::vector<Scenario<I>> scenarios;
  if (!SettleNames(indices.size())) return scenarios;
  for (size_t s = 0; s < declared_.size(); ++s) {
    scenarios.push_back({declared_[s], probabilities_[s], {periods_.all(), indices}});
  }
  return scenarios;
}

template <typename I>
void ScenarioReader::Fill(Rows& rows, const char* column, const AmountSeries<I>& series,
                          std::vector<Scenario<I>>& scenarios) const {
  if (scenarios.empty() || !names_) return;
  const Names& names = *names_;
  const int width = static_cast<int>(series.all.size());
  const bool in_all = rows.Implies("scenario");
  PeriodCoverage coverage(rows, periods_, (in_all ? 1 : names.size()) * width, [&](int k) {
    const std::string what = series.describe(series.all[k % width]);
    return in_all && names.size() > 1
               ? what
               : absl::StrCat("scenario ", Quoted(names[k / width]), ", ", what);
  });
  for (const Row& row : rows) {
    const std::optional<int> s = in_all ? 0 : row.Position("scenario", names);
    const std::optional<I> i = series.named_by(row);
    const std::optional<Period> t = periods_.Of(row);
    const double amount = row.Number(column).value_or(0);
    if (!s || !i || !t) continue;
    const auto place = std::ranges::lower_bound(series.all, *i) - series.all.begin();
    if (!coverage.Claim(row, *s * width + static_cast<int>(place), *t)) continue;
    for (int k = *s; k < (in_all ? names.size() : *s + 1); ++k) scenarios[k].table(*t, *i) = amount;
  }
  coverage.ReportMissing();
}

template <typename I>
std::vector<Table> ScenarioTables(const std::vector<Scenario<I>>& scenarios, const Schema& amounts,
                                  const std::vector<std::string>& names, const Firm& firm) {
  std::vector<Table> tables = {ScenariosIn(amounts.folder).NewTable(), amounts.NewTable()};
  for (const Scenario<I>& scenario : scenarios) {
    tables[0].rows.push_back({scenario.name, scenario.probability});
    for (I i : Range<I>(static_cast<int>(names.size()))) {
      for (Period t : firm.periods()) {
        tables[1].rows.push_back(
            {scenario.name, names[i.value], firm.period_name[t], scenario.table(t, i)});
      }
    }
  }
  return tables;
}

template std::vector<Scenario<CapacityRow>> ScenarioReader::Settle(Range<CapacityRow>);
template void ScenarioReader::Fill(Rows&, const char*, const AmountSeries<CapacityRow>&,
                                   std::vector<Scenario<CapacityRow>>&) const;
template std::vector<Table> ScenarioTables(const std::vector<Scenario<CapacityRow>>&, const Schema&,
                                           const std::vector<std::string>&, const Firm&);
template std::vector<Scenario<Technology>> ScenarioReader::Settle(Range<Technology>);
template void ScenarioReader::Fill(Rows&, const char*, const AmountSeries<Technology>&,
                                   std::vector<Scenario<Technology>>&) const;
template std::vector<Table> ScenarioTables(const std::vector<Scenario<Technology>>&, const Schema&,
                                           const std::vector<std::string>&, const Firm&);

}  // namespace fabplan
