// The simplex method's tolerance is relative to the largest cost, so a cost of 1e15 that means
// "never" hides all the ordinary ones. common/model/cost_ceiling.h has the rule that is used here.
#pragma once

#include <span>

#include "common/lp/solver.h"

namespace fabplan::lp {

// Gives the solver's columns `costs`, each kept within `ceiling` of 0, and solves. While a column
// whose cost was changed is away from its cheaper bound, raises the ceiling and solves again. The
// solution is then optimal at the true costs.
absl::StatusOr<Outcome> SolveWithWideCosts(std::span<const double> costs, double ceiling,
                                           Solver& solver, const StopRequested& stop = {});

// A value below this is rounding, which must not be charged at a huge cost.
inline constexpr double kNegligibleValue = 1e-9;

}  // namespace fabplan::lp
