// Spreads the announced average price of each route over the scenarios.
//
// For any pi between -LessCost and MoreCost, (3) costs at least pi * (made - x). So any prices in
// that range give a valid bound, and x drops out of it if they average to production_cost over both
// managers. The bound is tightest at the multipliers of the saddle point, so the spread starts from
// the last step's, and moves those scenarios most that make just what is configured.
#pragma once

#include "agents/subproblem/ranks.h"
#include "agents/subproblem/saddle_point.h"

namespace fabplan::subproblem {

struct SpreadPrices {
  Lanes<Route> by_scenario;
  Schedule<Route> mean;  // What they really average to, which differs from the target by rounding.
};

SpreadPrices Spread(const CompactModel& model, const ScenarioLanes& data,
                    const Schedule<Route>& target, const Iterate& at, Ranks& ranks);

}  // namespace fabplan::subproblem
