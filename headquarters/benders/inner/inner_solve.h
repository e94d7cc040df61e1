// The inner loop. A visit to a candidate takes steps until the managers nearly agree, and then a
// price round for a cut. To make it a plan takes closer agreement, and a costing round.
//
// One rule ends the steps. Costs are piecewise linear, so the error of a cut or a configuration is
// of the first order in the norm of the consensus residual:
//
//   error = ratio * sqrt(residual * cost).
//
// Steps go on until that is within the tolerance. Each cut and each plan shows the ratio anew.
#pragma once

#include <functional>
#include <optional>

#include "headquarters/benders/incumbent.h"
#include "headquarters/benders/inner/consensus.h"
#include "headquarters/benders/routine.h"

namespace fabplan::benders {

// What the outer level wants to know of a candidate. All but the last are costs, investments
// included.
struct Goal {
  double lower_bound = 0;  // What the best candidate might cost.
  double allowance = 0;    // The gap that was asked for.
  double effort = 1;       // Divides every tolerance.
};

class InnerSolve {
 public:
  // Keeps references to all four. It may raise the problem's cost ceiling.
  InnerSolve(Problem& problem, Rounds& rounds, Incumbent& incumbent, Suspension& suspension);

  // Costs the least configuration, whose bids give the steps their scales, and then `starts`.
  Routine Open(Candidate candidate, std::optional<Schedule<Route>> starts);
  // Adds the cuts to `master`.
  Routine Visit(Candidate candidate, Goal goal, Master& master);
  // Seeks a plan with these investments that costs no more than `wanted`.
  Routine MakePlan(Candidate candidate, double wanted, double effort, const Master& master);
  // Costs an integer candidate after the fewest steps.
  Routine MakeRoughPlan(Candidate candidate);
  // From this round on, until the next rough plan, no more than the fewest steps are taken.
  void HurryFrom(double round) { hurry_from_ = round; }

  // Of the least cost of the candidate that was visited last.
  double estimate() const { return estimate_; }

  // For the coordinator, once a round's bids have been collected. May improve the plan.
  absl::Status TakeBids();

 private:
  Routine Agree(const Candidate& candidate, double effort, std::function<double()> tolerance);
  Routine PriceRound(const Candidate& candidate, Master& master);
  Routine CostingRound(const Candidate& candidate, Schedule<Route> starts,
                       std::vector<Allotment> allotments);
  void LearnError(double seen);
  double Error() const;

  Problem& problem_;
  const proto::MethodSettings& settings_;
  Rounds& rounds_;
  Incumbent& incumbent_;
  Suspension& suspension_;
  std::optional<Consensus> consensus_;  // From the first bids on.

  double hurry_from_ = lp::kInfinity;
  double estimate_ = 0;
  std::optional<Plan> plan_asked_about_;
  double last_cost_ = 0;  // Of the last costing round.
  double error_ratio_ = 0.15;
};

}  // namespace fabplan::benders
