#include "common/lp/wide_costs.h"

#include <algorithm>
#include <cmath>

#include "common/model/cost_ceiling.h"

namespace fabplan::lp {

absl::StatusOr<Outcome> SolveWithWideCosts(std::span<const double> costs, double ceiling,
                                           Solver& solver, const StopRequested& stop) {
  for (;; ceiling *= kProhibitive) {
    for (Variable v{0}; v.index < std::ssize(costs); ++v.index) {
      solver.SetCost(v, std::clamp(costs[v.index], -ceiling, ceiling));
    }
    ASSIGN_OR_RETURN(const Outcome outcome, solver.Solve(Solver::Method::kDual, stop));
    bool paid = false;
    for (Variable v{0}; v.index < std::ssize(costs) && outcome == Outcome::kOptimal; ++v.index) {
      if (std::abs(costs[v.index]) <= ceiling) continue;
      const double cheaper_bound = costs[v.index] > 0 ? solver.Lower(v) : solver.Upper(v);
      paid |= std::abs(solver.Value(v) - cheaper_bound) >= kNegligibleValue;
    }
    if (!paid) return outcome;
  }
}

}  // namespace fabplan::lp
