// The Benders cut of a price round.
//
// Each manager proves that, at prices whose average is q_m, its recourse costs at least
//
//   F_m(x, Y, Z) >= -q_m * x + costs + expansion_slopes * (Y - Y0) + certification_slopes * (Z -
//   Z0)
//
// for every x and Y and every integer Z; agents/subproblem/lagrangian_cut.h says why. Weigh both
// and add c * x. What is left of x is (c - sum(weight * q)) * x, which is 0 but where a planner's
// limit bounds x, and is there replaced by its least value. So the cut holds whatever the
// configuration. Allotments are replaced by their least value in the same way.
#pragma once

#include <span>

#include "headquarters/benders/rounds.h"

namespace fabplan::benders {

// Production and recourse together cost at least constant + expansion * Y + certification * Z.
struct LagrangianCut {
  By<Period> constant;
  Schedule<CapacityRow> expansion;
  Schedule<Route> certification;

  double At(const CumulativeInvestments& invested, Period t) const;
  double At(const CumulativeInvestments& invested) const;
};

// `bids` answer a price round at `invested`.
LagrangianCut CutFromBids(const Problem& problem, const CumulativeInvestments& invested,
                          const PooledBids& bids);

}  // namespace fabplan::benders
