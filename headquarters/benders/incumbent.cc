#include "headquarters/benders/incumbent.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace fabplan::benders {
namespace {

constexpr double kSmallestGap = 1e-8;
constexpr double kLargestAbsoluteTolerance = 0.01;
// GLPK holds rows to 1e-7, so an exact cost can be a little too low.
constexpr double kRoundingOfCost = 1e-6;

// Each manager's weighted cost, without the production above the ceiling that was `left_to_bids`.
std::vector<double> RecourseCosts(const Firm& firm, const Plan& plan, const PooledBids& bids,
                                  double cost_ceiling, double left_to_bids) {
  const auto of_side = [&](const PooledBid& bid) {
    return bid.WeightedCost() - bid.weight * left_to_bids;
  };
  if (!firm.divided()) return {of_side(bids[0]), of_side(bids[1])};
  std::vector<double> costs = {of_side(bids[0])};
  for (const DivisionBid& bid : bids[1].divisions) costs.push_back(bids[1].weight * bid.cost);
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const double above = firm.RunningWeight(t) * firm.ProductionCost(t, r) -
                           StartCostsUnder(cost_ceiling, firm, t, r).production;
      costs[1 + firm.division_of[firm.route[r].technology]] -=
          bids[1].weight * above * plan.starts(t, r);
    }
  }
  return costs;
}

}  // namespace

Incumbent::Incumbent(const Firm& firm, const Options& options, const Bounds& start)
    : firm_(firm), options_(options), bounds_(start) {}

void Incumbent::CountRound(bool priced) {
  ++bounds_.rounds;
  if (priced) ++bounds_.price_rounds;
}

absl::StatusOr<double> Incumbent::Consider(Plan plan, const PooledBids& bids, double cost_ceiling) {
  if (const absl::Status kept = CheckPlan(firm_, options_, plan); !kept.ok()) {
    return Broken(absl::StrCat("a plan breaks a rule (", kept.message(), ")"));
  }
  FirstStageCost first_stage = CostOf(firm_, options_, plan);
  const double production = std::exchange(first_stage.production, 0);
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) {
      first_stage.production +=
          StartCostsUnder(cost_ceiling, firm_, t, r).production * plan.starts(t, r);
    }
  }
  const double cost = first_stage.total() + bids[0].WeightedCost() + bids[1].WeightedCost();
  if (!first_cost_) first_cost_ = std::max(0.0, cost);
  if (Passes(bounds_.lower_bound, cost)) {
    return Broken(absl::StrFormat("a plan costs %.10g, under the lower bound of %.10g", cost,
                                  bounds_.lower_bound));
  }
  costed_.push_back({{{}, plan.expansions, plan.certifications, plan.tools}, cost});
  if (bounds_.plan && cost >= bounds_.objective) return cost;
  if (!bids[1].allotted) plan.allotments.clear();
  bounds_.recourse_cost =
      RecourseCosts(firm_, plan, bids, cost_ceiling, production - first_stage.production);
  bounds_.plan = std::move(plan);
  bounds_.plan_round = bounds_.rounds;
  // No relative gap can be proven for a cost that is lost in the tolerance, so it counts as 0.
  bounds_.objective = cost > AbsoluteTolerance() ? cost : 0;
  bounds_.lower_bound = std::min(bounds_.lower_bound, bounds_.objective);
  return cost;
}

absl::Status Incumbent::RaiseBound(double lower_bound) {
  if (Passes(lower_bound, bounds_.objective)) {
    return Broken(absl::StrFormat("the lower bound of %.10g passes a plan that costs %.10g",
                                  lower_bound, bounds_.objective));
  }
  bounds_.lower_bound = std::min(std::max(bounds_.lower_bound, lower_bound), bounds_.objective);
  return absl::OkStatus();
}

absl::Status Incumbent::CheckCut(double bound, double cost) const {
  if (!Passes(bound, cost)) return absl::OkStatus();
  return Broken(absl::StrFormat("a cut claims %.10g for a plan that costs %.10g", bound, cost));
}

double Incumbent::AbsoluteTolerance() const {
  return std::min(kLargestAbsoluteTolerance, kSmallestGap * first_cost_.value_or(0));
}

double Incumbent::Allowance(double gap, double objective) const {
  return std::max(std::max(gap, kSmallestGap) * objective, AbsoluteTolerance());
}

bool Incumbent::Passes(double bound, double cost) const {
  return bound > cost + kRoundingOfCost * std::abs(cost) + kSmallestGap * first_cost_.value_or(0);
}

absl::Status Incumbent::Broken(const std::string& what) const {
  return absl::InternalError(absl::StrCat(
      "an invariant is broken after round ", bounds_.rounds, ": ", what,
      ". Nothing is proven. Either a manager's bids are false, or fabplan has a fault"));
}

}  // namespace fabplan::benders
