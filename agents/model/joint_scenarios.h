// How the two sides' scenarios are paired, and the order in which to solve the pairs.
#pragma once

#include <vector>

#include "agents/model/view.h"

namespace fabplan {

// The sides are independent, so a pair weighs `weight` times both probabilities. The pairs run by
// capacity, then demand, and those that weigh nothing are left out.
std::vector<JointScenario> EveryPair(const std::vector<double>& capacity_odds,
                                     const std::vector<double>& demand_odds, double weight);

// The positions of the joint scenarios, back and forth through the tables by their totals. Each
// then resembles the last, which makes a good warm start.
std::vector<int> NeighbourlyOrder(const View& view);

}  // namespace fabplan
