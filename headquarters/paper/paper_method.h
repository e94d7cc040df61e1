// Karabuk and Wu's own negotiation (the end of their section 2), which is Benders decomposition of
//
//   minimise  investment cost + production_cost * x + sum over managers m of w_m * F_m(x, Y, Z)
//
// where F_m is the expected cost of the recourse in manager m's view, and the weights w_m are alpha
// and 1 - alpha. Headquarters does not know F_m. So every round has the same three steps:
//
//   1. Headquarters announces a plan (x, Y, Z).
//   2. Each manager bids F_m there, and slopes along which F_m cannot fall faster.
//   3. Headquarters adds the bids' convex combination to its master problem, as a cut.
//
// The cheapest plan so far bounds the optimum from above, and the master problem from below. One
// cut a round teaches little about hundreds of starts, so this is for teaching, checking and
// experiments; headquarters/benders holds the fast method.
#pragma once

#include <memory>

#include "headquarters/method/method.h"

namespace fabplan::paper {

std::unique_ptr<Method> MakePaperMethod(const Firm& firm, const Options& options, double gap,
                                        const proto::MethodSettings& settings, const Start& start);

}  // namespace fabplan::paper
