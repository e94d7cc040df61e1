#include "analysis/evaluation/evaluation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numeric>
#include <utility>

#include "agents/model/joint_scenarios.h"
#include "agents/subproblem/recourse_solver.h"
#include "analysis/batch/batch.h"
#include "analysis/evaluation/outlook.h"
#include "analysis/evaluation/scenario_pairs.h"
#include "analysis/statistics/mean.h"
#include "common/process/self.h"
#include "common/protocol/units_on_wire.h"
#include "headquarters/model/first_stage.h"

namespace fabplan {
namespace {

// A batch is a run of pairs that one thread solves, each from the basis of the last. The batches
// depend on the pairs alone, so neither ties between optima nor rounding depend on the threads.
constexpr size_t kLeastBatch = 32;
constexpr size_t kMostBatches = 200;

// Pairs times routes times periods: below this, an evaluation is over before progress could help.
constexpr double kWorthShowingProgress = 2e6;

using PairOutcome = OutlookTally::Totals;

// Solves the best recourse to a plan in every joint scenario of a view, with the managers' LPs.
class PairSolver {
 public:
  PairSolver(const Firm& firm, const View& view, const Plan& plan)
      : firm_(firm),
        view_(view),
        model_(firm, view),
        plan_(plan),
        invested_(Accumulate(firm, plan)),
        order_(NeighbourlyOrder(view)),
        batch_size_(std::max(kLeastBatch, (order_.size() + kMostBatches - 1) / kMostBatches)),
        outcomes_(order_.size()),
        tally_(firm) {}

  absl::Status SolveAll(const EvaluationSettings& settings) {
    const double work = static_cast<double>(order_.size() * plan_.starts.values().size());
    const Batch batches{"batches of scenario pairs",
                        static_cast<int>((order_.size() + batch_size_ - 1) / batch_size_),
                        settings.threads.value_or(UsableCores()),
                        settings.quiet || work < kWorthShowingProgress};
    return RunBatch(batches, [&](int batch) { return SolveBatch(batch, settings.stop); });
  }

  const std::vector<PairOutcome>& outcomes() const { return outcomes_; }
  const OutlookTally& tally() const { return tally_; }

 private:
  absl::Status SolveBatch(int batch, const StopRequested& stop) {
    using subproblem::CompactRecourse;
    subproblem::RecourseSolver solver(firm_);
    subproblem::WarmStart warm;
    OutlookTally tally(firm_);
    const size_t first = batch * batch_size_;
    for (size_t k = first; k < std::min(first + batch_size_, order_.size()); ++k) {
      if (stop && stop()) return absl::CancelledError("interrupted");
      const JointScenario& pair = view_.joint_scenarios[order_[k]];
      const subproblem::CompactScenario scenario(firm_, view_, pair);
      const CompactRecourse recourse(model_, scenario, invested_,
                                     CompactRecourse::Charge::kForLeavingStarts, plan_.starts);
      ASSIGN_OR_RETURN(const subproblem::RecourseSolution solution,
                       solver.Solve(recourse, warm, stop));
      outcomes_[order_[k]] = tally.Add(pair.weight, recourse, solution);
    }
    MergeInTurn(batch, std::move(tally));
    return absl::OkStatus();
  }

  void MergeInTurn(int batch, OutlookTally tally) {
    const std::scoped_lock lock(mutex_);
    early_tallies_.emplace(batch, std::move(tally));
    while (const auto next = early_tallies_.extract(merged_batches_)) {
      tally_.Merge(next.mapped());
      ++merged_batches_;
    }
  }

  const Firm& firm_;
  const View& view_;
  const subproblem::CompactModel model_;
  const Plan& plan_;
  const CumulativeInvestments invested_;
  const std::vector<int> order_;
  const size_t batch_size_;
  std::vector<PairOutcome> outcomes_;  // In the view's order.

  std::mutex mutex_;  // Guards the three below.
  OutlookTally tally_;
  std::map<int, OutlookTally> early_tallies_;
  int merged_batches_ = 0;
};

void RecordPairs(const ScenarioPairs& pairs, const FirstStageCost& first_stage,
                 const std::vector<PairOutcome>& outcomes, proto::Evaluation& evaluation) {
  double recourse_cost = 0;
  for (size_t s = 0; s < outcomes.size(); ++s) {
    const JointScenario& joint = pairs.view.joint_scenarios[s];
    proto::Evaluation::Pair& pair = *evaluation.add_pairs();
    pair.set_capacity_scenario(pairs.capacity_names[joint.capacity]);
    pair.set_demand_scenario(pairs.demand_names[joint.demand]);
    pair.set_probability(joint.weight);
    pair.set_cost(first_stage.total() + outcomes[s].recourse_cost);
    pair.set_outsourcing(outcomes[s].bought);
    recourse_cost += joint.weight * outcomes[s].recourse_cost;
  }
  evaluation.set_expected_cost(first_stage.total() + recourse_cost);
  evaluation.set_first_stage_cost(first_stage.total());
  evaluation.set_reaction_cost(recourse_cost);
  evaluation.mutable_parts()->set_production(first_stage.production);
  evaluation.mutable_parts()->set_expansion(first_stage.expansion);
  evaluation.mutable_parts()->set_certification(first_stage.certification);
}

// Headquarters bears the investments: all of the first stage but production.
void RecordPayoffs(proto::Evaluation& evaluation) {
  const proto::Evaluation::Parts& parts = evaluation.parts();
  proto::Evaluation::Payoffs& payoffs = *evaluation.mutable_payoffs();
  payoffs.set_headquarters(parts.expansion() + parts.certification() + parts.tools());
  payoffs.set_manufacturing(parts.idle_capacity());
  payoffs.set_product(parts.inventory() + parts.outsourcing() + parts.shortage() +
                      parts.missed_preferences());
  payoffs.set_shared(parts.production() + parts.reconfiguration());
}

// The paper's t_a and t_e, in which an expansion counts once.
void RecordRatios(const Case& whole, const Plan& plan, proto::Evaluation& evaluation) {
  double expanded = 0;
  for (const Expansion& expansion : plan.expansions) expanded += expansion.size;
  double available = expanded;
  for (const Scenario<CapacityRow>& scenario : whole.manufacturing.scenarios) {
    for (Period t : whole.firm.periods()) {
      for (Facility j : whole.firm.facilities()) {
        available += scenario.probability * scenario.table(t, j);
      }
    }
  }
  if (available == 0) return;
  double used = 0;
  for (const proto::Evaluation::Use& row : evaluation.fab_use()) used += row.use();
  evaluation.set_t_a(used / available);
  evaluation.set_t_e(expanded / available);
}

// Of each pair's `figure`, whose expectation is `mean`.
proto::Evaluation::Spread SpreadOf(const proto::Evaluation& evaluation,
                                   double (proto::Evaluation::Pair::*figure)() const, double mean) {
  std::vector<std::pair<double, double>> values;  // With their probabilities.
  double variance = 0;
  for (const proto::Evaluation::Pair& pair : evaluation.pairs()) {
    values.emplace_back((pair.*figure)(), pair.probability());
    variance += pair.probability() * std::pow((pair.*figure)() - mean, 2);
  }
  std::ranges::sort(values);
  const auto quantile = [&values](double level) {
    for (const auto& [value, probability] : values) {
      level -= probability;
      if (level <= 1e-12) return value;
    }
    return values.back().first;
  };
  proto::Evaluation::Spread spread;
  spread.set_standard_deviation(std::sqrt(variance));
  spread.set_min(values.front().first);
  spread.set_p5(quantile(0.05));
  spread.set_median(quantile(0.5));
  spread.set_p95(quantile(0.95));
  spread.set_max(values.back().first);
  return spread;
}

// profit = sum(discount_factor * length * price * demand) - cost, since the cost holds what is
// lost.
void RecordProfit(const Firm& firm, const View& view, proto::Evaluation& evaluation) {
  const Schedule<Technology>& price = view.product->price;
  if (std::ranges::max(price.values()) == 0) return;
  std::vector<double> worth(view.demands.size());  // Of each scenario's whole demand.
  double lost = 0;
  for (Technology i : firm.technologies()) {
    for (Period t : firm.periods()) {
      for (size_t s = 0; s < worth.size(); ++s)
        worth[s] += firm.RunningWeight(t) * price(t, i) * view.demands[s](t, i);
      const double unmet = evaluation.outlook(i.value * firm.periods().size() + t.value).shortage();
      lost += firm.discount_factor[t] * price(t, i) * unmet;
    }
  }
  double expected_worth = 0;
  for (int k = 0; k < evaluation.pairs_size(); ++k) {
    proto::Evaluation::Pair& pair = *evaluation.mutable_pairs(k);
    const double of_demand = worth[view.joint_scenarios[k].demand];
    pair.set_profit(of_demand - pair.cost());
    expected_worth += pair.probability() * of_demand;
  }
  evaluation.set_expected_profit(expected_worth - evaluation.expected_cost());
  evaluation.set_expected_revenue(expected_worth - lost);
  evaluation.set_expected_lost_revenue(lost);
  *evaluation.mutable_profit_spread() =
      SpreadOf(evaluation, &proto::Evaluation::Pair::profit, evaluation.expected_profit());
}

void RecordSample(int draws, proto::Evaluation& evaluation) {
  std::vector<double> costs;
  for (const proto::Evaluation::Pair& pair : evaluation.pairs()) {
    costs.insert(costs.end(), std::lround(pair.probability() * draws), pair.cost());
  }
  const double half_width = EstimateMean(costs).half_width.value_or(0);
  proto::Evaluation::Sample& sample = *evaluation.mutable_sample();
  sample.set_draws(draws);
  sample.set_expected_cost_low(evaluation.expected_cost() - half_width);
  sample.set_expected_cost_high(evaluation.expected_cost() + half_width);
}

}  // namespace

absl::StatusOr<proto::Evaluation> Evaluate(const Case& whole, const Plan& plan,
                                           const EvaluationSettings& settings) {
  RETURN_IF_ERROR(CheckPlan(whole.firm, whole.options, plan));
  const std::optional<int> draws = settings.sample ? settings.sample : DrawsIfTooMany(whole);
  ASSIGN_OR_RETURN(const ScenarioPairs pairs,
                   draws ? SamplePairs(whole, *draws, settings.seed) : AllPairs(whole));
  PairSolver solver(whole.firm, pairs.view, plan);
  RETURN_IF_ERROR(solver.SolveAll(settings));

  proto::Evaluation evaluation;
  solver.tally().Record(evaluation);
  const FirstStageCost first_stage = CostOf(whole.firm, whole.options, plan);
  RecordPairs(pairs, first_stage, solver.outcomes(), evaluation);
  if (whole.firm.has_tools()) evaluation.mutable_parts()->set_tools(first_stage.tools);
  RecordPayoffs(evaluation);
  RecordRatios(whole, plan, evaluation);
  *evaluation.mutable_spread() =
      SpreadOf(evaluation, &proto::Evaluation::Pair::cost, evaluation.expected_cost());
  RecordProfit(whole.firm, pairs.view, evaluation);
  RecordUnits(whole.firm, evaluation);
  if (draws) RecordSample(*draws, evaluation);
  return evaluation;
}

}  // namespace fabplan
