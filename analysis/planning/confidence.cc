#include "analysis/planning/confidence.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

#include "analysis/batch/batch.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/experiment/summary.h"
#include "analysis/experiment/trial.h"
#include "common/base/display.h"
#include "common/net/address.h"

namespace fabplan {
namespace {

using Replication = proto::Confidence::Replication;

constexpr int kMostReplications = 10'000;

template <typename I>
int CountOfDraws(const ConfidenceRequest& request, const ConfidenceRequest::Side& side,
                 const std::vector<Scenario<I>>& scenarios) {
  const int in_case = static_cast<int>(scenarios.size());
  return side.forecast ? request.count.value_or(in_case) : in_case;
}

template <typename I>
void Redraw(const ConfidenceRequest::Side& side, int count, Random random,
            std::vector<Scenario<I>>& scenarios) {
  if (!side.forecast) return;
  Schedule<I> table = scenarios.front().table;
  scenarios.clear();
  for (std::vector<double>& draw : DrawUnbiased(*side.forecast, side.correlations, count, random)) {
    table.values() = std::move(draw);
    scenarios.push_back({DrawName(static_cast<int>(scenarios.size()), count), 1.0 / count, table});
  }
}

absl::StatusOr<Replication> Replicate(const Case& sample, const Plan& plan, LocalRun run,
                                      const StopRequested& stop) {
  ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
  run.case_path = scratch.path() + "/case";
  run.settings.out = scratch.path() + "/result";
  run.settings.policy = "full";
  run.quiet = true;
  RETURN_IF_ERROR(WriteCase(sample, run.case_path));
  ASSIGN_OR_RETURN(const proto::Result result, RunUnlessStopped(run, stop));
  if (!result.has_objective()) {
    return absl::AbortedError("a replication ended before it had a bound: " + result.reason());
  }
  ASSIGN_OR_RETURN(const proto::Evaluation evaluation, Evaluate(sample, plan, {.stop = stop}));
  Replication replication;
  replication.set_plan_cost(evaluation.expected_cost());
  replication.set_lower_bound(result.lower_bound());
  replication.set_status(result.status());
  return replication;
}

proto::Confidence::Interval StudentInterval(const std::vector<double>& observations) {
  const auto estimate = experiment::EstimateMean(observations);
  proto::Confidence::Interval interval;
  interval.set_estimate(estimate.mean());
  interval.set_low(estimate.mean() - estimate.half_width());
  interval.set_high(estimate.mean() + estimate.half_width());
  return interval;
}

// The gap keeps the upper end of the two-sided interval. That leaves a margin for its skew, which
// makes a one-sided interval from few replications cover too seldom.
void RecordIntervals(proto::Confidence& confidence) {
  std::vector<double> costs;
  std::vector<double> gaps;
  for (const Replication& replication : confidence.replications()) {
    costs.push_back(replication.plan_cost());
    gaps.push_back(std::max(0.0, replication.plan_cost() - replication.lower_bound()));
  }
  confidence.set_level(0.95);
  *confidence.mutable_true_cost() = StudentInterval(costs);
  *confidence.mutable_optimality_gap() = StudentInterval(gaps);
  confidence.mutable_optimality_gap()->set_low(0);
}

}  // namespace

absl::StatusOr<proto::Confidence> EstimateConfidence(const Case& whole, const Plan& plan,
                                                     const ConfidenceRequest& request,
                                                     const StopRequested& stop) {
  if (request.replications < 2 || request.replications > kMostReplications) {
    return absl::InvalidArgumentError(absl::StrCat("--replications is ", request.replications,
                                                   "; it must be from 2 to ", kMostReplications));
  }
  const int capacities = CountOfDraws(request, request.capacity, whole.manufacturing.scenarios);
  const int demands = CountOfDraws(request, request.demand, whole.product.scenarios);
  for (const auto& [side, count] :
       {std::pair(&request.capacity, capacities), std::pair(&request.demand, demands)}) {
    if (side->forecast) RETURN_IF_ERROR(CheckDraws(*side->forecast, side->correlations, count));
  }
  proto::Confidence confidence;
  confidence.set_capacity_scenarios(capacities);
  confidence.set_demand_scenarios(demands);
  ASSIGN_OR_RETURN(const proto::Evaluation in_case, Evaluate(whole, plan, {.stop = stop}));
  confidence.set_cost_in_case(in_case.expected_cost());

  const Batch batch{"replications", request.replications, 1, request.run.quiet};
  RETURN_IF_ERROR(RunBatch(batch, [&](int k) -> absl::Status {
    // Stream 0 is that of `fabplan scenarios`, which the plan has seen.
    Case sample = whole;
    Redraw(request.capacity, capacities, Random(request.seed, 2 * k + 1),
           sample.manufacturing.scenarios);
    Redraw(request.demand, demands, Random(request.seed, 2 * k + 2), sample.product.scenarios);
    ASSIGN_OR_RETURN(*confidence.add_replications(), Replicate(sample, plan, request.run, stop));
    return absl::OkStatus();
  }));
  RecordIntervals(confidence);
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
      " confidence intervals, from ", confidence.replications_size(), " replications of ",
      confidence.capacity_scenarios(), " x ", confidence.demand_scenarios(), " scenarios.\n");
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
