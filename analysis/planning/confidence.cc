#include "analysis/planning/confidence.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

#include "analysis/batch/batch.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/experiment/trial.h"
#include "analysis/statistics/mean.h"
#include "common/base/display.h"
#include "common/process/self.h"

namespace fabplan {
namespace {

using Replication = proto::Confidence::Replication;

constexpr int kMostReplications = 10'000;

// The true cost is taken over at least this many sets, and this many draws from each forecast.
constexpr int kLeastCostedSets = 50;
constexpr int kLeastCostedDraws = 2'000;

template <typename I>
int CountOfDraws(const ConfidenceRequest& request, const ConfidenceRequest::Side& side,
                 const std::vector<Scenario<I>>& scenarios) {
  const int in_case = static_cast<int>(scenarios.size());
  return side.forecast ? request.count.value_or(std::max(in_case, kEnoughDraws)) : in_case;
}

template <typename I>
const Scenario<I>& AnyOf(const std::vector<Scenario<I>>& scenarios, Random& random) {
  double left = random.Uniform(0, 1);
  for (const Scenario<I>& scenario : scenarios) {
    left -= scenario.probability;
    if (left < 0) return scenario;
  }
  return scenarios.back();
}

template <typename I>
void Redraw(const ConfidenceRequest& request, const ConfidenceRequest::Side& side, Random random,
            std::vector<Scenario<I>>& scenarios) {
  if (!side.forecast) return;
  const int count = CountOfDraws(request, side, scenarios);
  const std::vector<Scenario<I>> in_case = std::exchange(scenarios, {});
  const auto width = std::ssize(side.forecast->series);
  for (const auto& draw : DrawUnbiased(*side.forecast, side.correlations, count, random)) {
    // A forecast has no tool hours, so those are drawn from the case's own scenarios.
    Schedule<I> table = AnyOf(in_case, random).table;
    for (Period t : table.periods()) {
      std::copy_n(draw.begin() + t.value * width, width, table.In(t).begin());
    }
    scenarios.push_back({DrawName(static_cast<int>(scenarios.size()), count), 1.0 / count, table});
  }
}

// Stream 0 is that of `fabplan scenarios`, which the plan has seen.
Case FreshSet(const Case& whole, const ConfidenceRequest& request, int number) {
  Case fresh = whole;
  Redraw(request, request.capacity, Random(request.seed, 2 * number + 1),
         fresh.manufacturing.scenarios);
  Redraw(request, request.demand, Random(request.seed, 2 * number + 2), fresh.product.scenarios);
  return fresh;
}

proto::Confidence::Interval StudentInterval(const std::vector<double>& observations) {
  const auto [mean, half_width] = EstimateMean(observations);
  proto::Confidence::Interval interval;
  interval.set_estimate(mean);
  interval.set_low(mean - half_width.value_or(0));
  interval.set_high(mean + half_width.value_or(0));
  return interval;
}

// The gap keeps the upper end of the two-sided interval. That leaves a margin for its skew, which
// makes a one-sided interval from few replications cover too seldom.
proto::Confidence::Interval GapInterval(const proto::Confidence& confidence) {
  std::vector<double> gaps;
  for (const Replication& replication : confidence.replications()) {
    gaps.push_back(std::max(0.0, replication.plan_cost() - replication.lower_bound()));
  }
  proto::Confidence::Interval interval = StudentInterval(gaps);
  interval.set_low(0);
  return interval;
}

}  // namespace

absl::StatusOr<std::vector<double>> CostOnFreshSets(const Case& whole, const Plan& plan,
                                                    const ConfidenceRequest& request,
                                                    const StopRequested& stop) {
  int sets = std::max(request.replications, kLeastCostedSets);
  for (const auto& [side, count] :
       {std::pair(&request.capacity,
                  CountOfDraws(request, request.capacity, whole.manufacturing.scenarios)),
        std::pair(&request.demand,
                  CountOfDraws(request, request.demand, whole.product.scenarios))}) {
    if (!side->forecast) continue;
    RETURN_IF_ERROR(CheckDraws(*side->forecast, side->correlations, count));
    sets = std::max(sets, kLeastCostedDraws / count);
  }
  std::vector<double> costs(sets);
  const Batch batch{"sets of scenarios costed", sets, request.run.threads.value_or(UsableCores()),
                    request.run.quiet};
  RETURN_IF_ERROR(RunBatch(batch, [&](int k) -> absl::Status {
    ASSIGN_OR_RETURN(const proto::Evaluation evaluation,
                     Evaluate(FreshSet(whole, request, k), plan, {.threads = 1, .stop = stop}));
    costs[k] = evaluation.expected_cost();
    return absl::OkStatus();
  }));
  return costs;
}

absl::StatusOr<proto::Confidence> EstimateConfidence(const Case& whole, const Plan& plan,
                                                     const ConfidenceRequest& request,
                                                     const StopRequested& stop) {
  if (request.replications < 2 || request.replications > kMostReplications) {
    return absl::InvalidArgumentError(absl::StrCat("--replications is ", request.replications,
                                                   "; it must be from 2 to ", kMostReplications));
  }
  ASSIGN_OR_RETURN(const std::vector<double> costs, CostOnFreshSets(whole, plan, request, stop));
  ASSIGN_OR_RETURN(const proto::Evaluation in_case, Evaluate(whole, plan, {.stop = stop}));
  proto::Confidence confidence;
  confidence.set_level(0.95);
  confidence.set_capacity_scenarios(
      CountOfDraws(request, request.capacity, whole.manufacturing.scenarios));
  confidence.set_demand_scenarios(CountOfDraws(request, request.demand, whole.product.scenarios));
  confidence.set_cost_in_case(in_case.expected_cost());
  confidence.set_costed_sets(costs.size());
  *confidence.mutable_true_cost() = StudentInterval(costs);

  const Batch batch{"replications", request.replications, 1, request.run.quiet};
  RETURN_IF_ERROR(RunBatch(batch, [&](int k) -> absl::Status {
    ASSIGN_OR_RETURN(const proto::Result result,
                     NegotiateUnderFull(FreshSet(whole, request, k), request.run, stop));
    if (!result.has_objective()) {
      return absl::AbortedError("a replication ended before it had a bound: " + result.reason());
    }
    Replication& replication = *confidence.add_replications();
    replication.set_plan_cost(costs[k]);
    replication.set_lower_bound(result.lower_bound());
    replication.set_status(result.status());
    return absl::OkStatus();
  }));
  *confidence.mutable_optimality_gap() = GapInterval(confidence);
  return confidence;
}

std::string DescribeConfidence(const proto::Confidence& confidence) {
  const proto::Confidence::Interval& cost = confidence.true_cost();
  const proto::Confidence::Interval& gap = confidence.optimality_gap();
  const TextTable table{
      "lrrr",
      {{"", "estimate", "from", "to"},
       {"True cost", ShowAmount(cost.estimate()), ShowAmount(cost.low()), ShowAmount(cost.high())},
       {"Optimality gap", ShowAmount(gap.estimate()), "0", ShowAmount(gap.high())},
       {"Cost over the case's scenarios", ShowAmount(confidence.cost_in_case())}}};
  std::string text = absl::StrCat(
      table.ForTerminal(), "\nThese are ", ShowPercent(confidence.level(), 0),
      " confidence intervals, from sets of ", confidence.capacity_scenarios(), " x ",
      confidence.demand_scenarios(), " scenarios: ", ShowAmount(confidence.costed_sets()),
      " for the cost, and ", confidence.replications_size(), " replications for the gap.\n");
  if (cost.estimate() != 0) {
    absl::StrAppend(&text, "More scenarios, or more disclosure, could save at most ",
                    ShowPercent(gap.high() / std::abs(cost.estimate())), " of the true cost.\n");
  }
  const auto unproven =
      confidence.replications_size() -
      std::ranges::count(confidence.replications(), kOptimal, &Replication::status);
  if (unproven > 0) {
    absl::StrAppend(&text, unproven,
                    " of the negotiations stopped early, which only widens the gap's interval.\n");
  }
  return text;
}

}  // namespace fabplan
