// What a negotiation has learnt, for another on the same views to build on.
#pragma once

#include <vector>

#include "headquarters/benders/outer/cut.h"

namespace fabplan::benders {

struct CostedPlan {
  Plan investments;  // Without starts, unless it beat the plan that was being explained.
  double cost = 0;   // Exact, with the starts that it had.
};

struct Evidence {
  // They hold for the plans that keep the rules, with sizes that Problem::KeepSizesWithin leaves
  // when given `sizes_within`.
  std::vector<LagrangianCut> cuts;
  double sizes_within = 0;
  double cost_ceiling = 0;
  std::vector<CostedPlan> plans;
};

}  // namespace fabplan::benders
