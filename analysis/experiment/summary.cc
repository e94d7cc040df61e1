#include "analysis/experiment/summary.h"

#include <algorithm>
#include <functional>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"

#include "analysis/experiment/command.h"
#include "analysis/experiment/leak_figures.h"
#include "analysis/statistics/mean.h"
#include "common/policy/policy_settings.h"
#include "headquarters/app/result_file.h"

namespace fabplan::experiment {
namespace {

using Summary = proto::ExperimentSummary;
using RunList = std::vector<size_t>;  // Positions in the design, of runs that have been done.

constexpr int kSummaryFormat = 1;

class Summariser {
 public:
  Summariser(const Design& design, const Outcomes& outcomes)
      : design_(design), outcomes_(outcomes), full_(Baselines(design, outcomes)) {}

  void FillCell(const Source& source, const RunList& runs, Summary::Cell& cell) const {
    cell.set_name(source.cell);
    if (source.published) *cell.mutable_published() = *source.published;
    for (const auto& [arm, own] : ByArm(runs)) {
      const Summary::Policy& policy = *cell.add_policies() = Describe(arm, own);
      if (design_.arms[arm].IsFull() && policy.runs() > 0 &&
          (policy.policy() == "full" || !cell.has_optimum())) {
        *cell.mutable_optimum() = policy;
      }
    }
  }

  void FillGroup(const RunList& runs, Summary::Group& group) const {
    std::set<int> arms;
    std::map<int, std::set<int>> planned_by;  // For each instance.
    for (size_t r : runs) {
      if (!HasPlan(outcomes_[r])) continue;
      arms.insert(design_.runs[r].arm);
      planned_by[design_.runs[r].instance].insert(design_.runs[r].arm);
    }
    RunList shared = runs;
    std::erase_if(shared, [&](size_t r) { return planned_by[design_.runs[r].instance] != arms; });
    for (const auto& [arm, own] : ByArm(shared)) {
      *group.add_policies() = Describe(arm, own);
    }
  }

 private:
  std::map<int, RunList> ByArm(const RunList& runs) const {
    std::map<int, RunList> lists;
    for (size_t r : runs) lists[design_.runs[r].arm].push_back(r);
    return lists;
  }

  template <typename Field>
  Summary::Estimate Estimate(const RunList& runs, const Field& field) const {
    std::map<std::optional<std::uint64_t>, std::vector<double>> by_seed;
    for (size_t r : runs)
      by_seed[design_.runs[r].seed].push_back(std::invoke(field, *outcomes_[r]));
    std::vector<double> observations;
    for (const auto& [seed, values] : by_seed) observations.push_back(EstimateMean(values).mean);
    const auto [mean, half_width] = EstimateMean(observations);
    Summary::Estimate estimate;
    estimate.set_observations(observations.size());
    estimate.set_mean(mean);
    if (half_width) estimate.set_half_width(*half_width);
    return estimate;
  }

  void EstimateLeaks(const RunList& runs, Summary::Policy& policy) const {
    for (const std::string& name : LeakFigureNames()) {
      RunList measured = runs;
      std::erase_if(measured, [&](size_t r) { return !LeakFigure(*outcomes_[r], name); });
      if (measured.empty()) continue;
      const auto figure = [&](const proto::Trial& trial) {
        return LeakFigure(trial, name).value_or(0);
      };
      SetLeakEstimate(name, Estimate(measured, figure), policy);
    }
  }

  void EstimatePayoffs(int arm, RunList runs, Summary::Policy& policy) const {
    using proto::Trial;
    using Payoffs = proto::Evaluation::Payoffs;
    std::erase_if(runs, [this](size_t r) { return !outcomes_[r]->has_payoffs(); });
    if (runs.empty()) return;
    const auto payoff = [&](double (Payoffs::*party)() const) {
      return Estimate(runs, [party](const Trial& trial) { return (trial.payoffs().*party)(); });
    };
    *policy.mutable_payoff_headquarters() = payoff(&Payoffs::headquarters);
    *policy.mutable_payoff_manufacturing() = payoff(&Payoffs::manufacturing);
    *policy.mutable_payoff_product() = payoff(&Payoffs::product);
    *policy.mutable_payoff_shared() = payoff(&Payoffs::shared);

    std::erase_if(runs, [this](size_t r) { return !outcomes_[r]->has_lie(); });
    if (runs.empty()) return;
    const auto of_lie = [&](double (Trial::Lie::*figure)() const) {
      return Estimate(runs, [figure](const Trial& trial) { return (trial.lie().*figure)(); });
    };
    Summary::Lie& lie = *policy.mutable_lie();
    lie.set_liar(outcomes_[runs[0]]->lie().liar());
    lie.set_honest_policy(outcomes_[runs[0]]->lie().honest_policy());
    *lie.mutable_own_cost() = of_lie(&Trial::Lie::own_cost);
    *lie.mutable_honest_own_cost() = of_lie(&Trial::Lie::honest_own_cost);
    *lie.mutable_liar_gain() = of_lie(&Trial::Lie::liar_gain);
    *lie.mutable_firm_loss() = of_lie(&Trial::Lie::firm_loss);
    const proto::Misreport& told = PolicyOf(design_.arms[arm].settings, lie.liar()).misreport();
    lie.set_table_factor(told.has_table_factor() ? told.table_factor() : 1);
    lie.set_cost_factor(told.has_cost_factor() ? told.cost_factor() : 1);
  }

  Summary::Policy Describe(int arm, RunList runs) const {
    using proto::Trial;
    Summary::Policy policy;
    policy.set_policy(design_.arms[arm].label);
    policy.set_failed(std::erase_if(runs, [this](size_t r) { return !HasPlan(outcomes_[r]); }));
    policy.set_runs(runs.size());
    if (runs.empty()) return policy;
    policy.set_unproven(std::ranges::count_if(
        runs, [this](size_t r) { return outcomes_[r]->status() != kOptimal; }));
    *policy.mutable_true_cost() = Estimate(runs, &Trial::true_cost);
    *policy.mutable_t_a() = Estimate(runs, &Trial::t_a);
    *policy.mutable_t_e() = Estimate(runs, &Trial::t_e);
    *policy.mutable_numbers_disclosed() = Estimate(runs, &Trial::numbers_disclosed);
    *policy.mutable_rounds() = Estimate(runs, &Trial::rounds);
    *policy.mutable_seconds() = Estimate(runs, &Trial::seconds);
    EstimateLeaks(runs, policy);
    EstimatePayoffs(arm, runs, policy);
    std::set<std::string> releases;
    for (size_t r : runs) releases.insert(outcomes_[r]->release());
    policy.mutable_releases()->Add(releases.begin(), releases.end());

    std::erase_if(runs, [this](size_t r) { return !outcomes_[r]->has_loss(); });
    if (runs.empty()) return policy;
    *policy.mutable_loss() = Estimate(runs, &Trial::loss);
    double own_seconds = 0;
    double full_seconds = 0;
    for (size_t r : runs) {
      own_seconds += outcomes_[r]->seconds();
      full_seconds += full_.at(design_.runs[r].instance)->seconds();
    }
    if (full_seconds > 0) policy.set_relative_time(own_seconds / full_seconds);
    return policy;
  }

  const Design& design_;
  const Outcomes& outcomes_;
  const std::map<int, const proto::Trial*> full_;
};

}  // namespace

Table RunsTable(const Design& design, const Outcomes& outcomes) {
  Table table{"runs", {"case", "cost_structure", "capacity_cv", "demand_cv", "seed"}, {}};
  for (const std::string& column : TrialColumns()) table.columns.push_back(column);
  table.columns.insert(table.columns.end(), {"stages", "command"});
  std::vector<const proto::Trial*> trials;
  for (size_t r = 0; r < outcomes.size(); ++r) {
    if (!outcomes[r]) continue;
    const Run& run = design.runs[r];
    const Source& source = design.sources[run.source];
    const bool generated = source.parameters.has_value();
    const GeneratorParameters parameters = source.parameters.value_or(GeneratorParameters());
    std::vector<Cell> row = {source.group, CellIf(generated, parameters.cost_structure),
                             CellIf(generated, parameters.capacity_cv),
                             CellIf(generated, parameters.demand_cv),
                             run.seed ? absl::StrCat(*run.seed) : ""};
    for (const Cell& cell : TrialCells(*outcomes[r])) row.push_back(cell);
    row.push_back(CellIf(HasPlan(outcomes[r]), std::max(outcomes[r]->stages(), 1U)));
    row.emplace_back(CommandOf(design, run));
    table.rows.push_back(std::move(row));
    trials.push_back(&*outcomes[r]);
  }
  AddLastColumns(trials, table);
  return table;
}

Summary Summarise(const Design& design, const Outcomes& outcomes) {
  Summary summary;
  summary.set_format(kSummaryFormat);
  summary.set_planned(design.runs.size());
  summary.set_gap(design.limits.gap.value_or(kDefaultGap));
  std::vector<RunList> of_source(design.sources.size());
  std::map<std::string, int> of_release;
  for (size_t r = 0; r < outcomes.size(); ++r) {
    if (!outcomes[r]) continue;
    of_source[design.runs[r].source].push_back(r);
    if (!HasPlan(outcomes[r])) {
      summary.set_failed(summary.failed() + 1);
      continue;
    }
    summary.set_finished(summary.finished() + 1);
    if (outcomes[r]->status() != kOptimal) summary.set_unproven(summary.unproven() + 1);
    ++of_release[outcomes[r]->release()];
  }
  for (const auto& [name, runs] : of_release) {
    Summary::Release& release = *summary.add_releases();
    release.set_release(name);
    release.set_runs(runs);
  }

  const Summariser summariser(design, outcomes);
  std::map<std::string, std::pair<Summary::Group*, RunList>> groups;
  for (size_t s = 0; s < design.sources.size(); ++s) {
    if (of_source[s].empty()) continue;
    auto& [group, runs] = groups[design.sources[s].group];
    if (group == nullptr) group = summary.add_groups();
    group->set_name(design.sources[s].group);
    summariser.FillCell(design.sources[s], of_source[s], *group->add_cells());
    runs.insert(runs.end(), of_source[s].begin(), of_source[s].end());
  }
  for (auto& [name, entry] : groups) summariser.FillGroup(entry.second, *entry.first);
  return summary;
}

}  // namespace fabplan::experiment
