// Finds the kinks of a manager's cost, which is convex and piecewise linear.
//
// There is one where a technology's wafers pass a scenario's demand, or a facility's load passes a
// scenario's capacity. There the price of one more start falls.
#pragma once

#include <vector>

#include "analysis/leak/evidence.h"
#include "analysis/leak/guesses.h"

namespace fabplan::leak {

// Where the price falls, and by how much. Other cells move that price too, so the falls are those
// of the decreasing function that fits the quotes best in least squares: isotonic regression, by
// pooling adjacent violators.
HintsByCell FindFalls(const Subject& side, const std::vector<Quote>& quotes);

// Where the manager's own choice rests from one step to the next while its price changes, which it
// can do only on a kink:
//
//   weight = |change of price| / (1 + (change of amount / (0.3% of the amount))^2).
HintsByCell FindRests(const Subject& side, const std::vector<Quote>& quotes);

}  // namespace fabplan::leak
