// One scenario's Benders cut in the investments, from a price round.
//
// Technologies meet only in the capacity rows (2) and (8). Give those the duals mu >= -idle_cost,
// and the caps (7) the duals nu >= 0. By weak duality the priced recourse then costs at least
//
//   sum_i f_i(Z) - sum_k mu * (mu < 0 ? target : 1) * (p + Y) - sum_r nu * share * (p * Z + Y),
//
// where f_i is technology i's lot-sizing problem, in which a start costs nu + sum(per_start * mu)
// more. The bound holds for any duals, so it rests on no solver's tolerances.
//
// A technology's routes are substitutes, so f_i is supermodular in those that are open. An earlier
// certificate therefore gains no more than it would alone, and a later one loses no less than it
// would with every other route open. That makes the bound linear in Z, and exact at the announced
// investments (Nemhauser and Wolsey, Integer and Combinatorial Optimization, III.3).
#pragma once

#include "agents/subproblem/announcement.h"
#include "agents/subproblem/compact_recourse.h"

namespace fabplan::subproblem {

// The cost at the announced investments, and the slopes in Y and Z.
struct ScenarioCut {
  By<Period> costs;
  Schedule<CapacityRow> expansion;
  Schedule<Route> certification;
  Allotment allotment = {};  // A division's capacity rows have their slopes here, and not in Y.
};

ScenarioCut CutFromDuals(const CompactRecourse& recourse, const Announcement& announcement,
                         const Duals& duals);

// A subgradient in x of a recourse that is charged for leaving the configuration.
Schedule<Route> StartSlopes(const CompactRecourse& recourse, const Duals& duals);

}  // namespace fabplan::subproblem
