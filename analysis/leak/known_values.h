// What can be made of a cell's very values, for one who was told them, holds them or probed them.
#pragma once

#include <vector>

#include "agents/disclosure/information.h"
#include "analysis/leak/guesses.h"

namespace fabplan::leak {

// Each cell's distinct values, with their probabilities as weights. `tables` is not empty.
HintsByCell ValuesIn(const std::vector<FlatScenario>& tables);

struct Reading {
  double recovered = 0;
  double mean_error = 0;
};

// The better of two estimates. One guesses the values themselves. The other takes the scenarios for
// multiples of one table, and so averages out some of a stand-in's noise:
//
//   guess[cell, k] = G[cell] * level[k],
//
// where G is the geometric mean of a cell's values, and level[k] that of the k-th lowest value over
// G, over all cells.
Reading ReadValues(HintsByCell values, const Truth& truth);

}  // namespace fabplan::leak
