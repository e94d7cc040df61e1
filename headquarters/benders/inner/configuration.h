// From the consensus, which is only near the best configuration, to starts that are fit to be
// costed as a plan.
#pragma once

#include "headquarters/benders/inner/scales.h"
#include "headquarters/benders/round_numbers.h"

namespace fabplan::benders {

using StartGrids = Schedule<Technology, DecimalGrid>;

// Grids so fine that rounding every start to them costs about `precision` at most.
StartGrids GridsFor(const Problem& problem, const Scales& scales, double precision);

// Rounds the starts to their grids, so that none is a mere residue and each technology's total
// moves as little as it can.
Schedule<Route> Rounded(const Problem& problem, const StartGrids& grids, Schedule<Route> starts);

// A prohibitive cost, such as a decrease_cost that stands for "never", puts the best configuration
// on the edge of a cliff, and the consensus comes close to that edge from either side. `bids` cost
// `starts`, and pay `excess` for being over it. This moves the starts whose slopes only such a cost
// can explain downhill, all alike, by twice the step that would shed the excess (Polyak's step).
// Returns whether there were any.
bool RetreatFromCliffs(const Problem& problem, const StartGrids& grids, const PooledBids& bids,
                       double excess, Schedule<Route>& starts);

}  // namespace fabplan::benders
