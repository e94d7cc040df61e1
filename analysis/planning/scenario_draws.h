// Equally likely scenarios from a forecast. The cells are tied together by a Gaussian copula: the
// normal scores of series k and l in periods t and u have the correlation
//
//   (k == l ? 1 : cross) * time^|t - u|
#pragma once

#include <string>
#include <vector>

#include "analysis/planning/forecast.h"
#include "common/base/random.h"
#include "common/sheets/table.h"

namespace fabplan {

struct Correlations {
  double time = 0.8;   // Between one period and the next.
  double cross = 0.3;  // Between two technologies, or two facilities.
};

// For each scenario, its amounts in the order of the forecast's cells.
using Draws = std::vector<std::vector<double>>;

// InvalidArgument if there can be no such scenarios, or no case could hold them.
absl::Status CheckDraws(const Forecast& forecast, const Correlations& correlations, int count);

// To plan with: each cell has its forecast's mean and, from two scenarios up, its deviation.
// InvalidArgument if a cell varies more than `count` amounts can without being negative.
absl::StatusOr<Draws> DrawMatched(const Forecast& forecast, const Correlations& correlations,
                                  int count, Random& random);

// To estimate with: each scenario has exactly the forecast's distribution, so that an average over
// them is unbiased. Matching moments would lose that.
Draws DrawUnbiased(const Forecast& forecast, const Correlations& correlations, int count,
                   Random& random);

// "s01" to "s40": the order of the names is that of the numbers.
std::string DrawName(int position, int count);

// "scenarios", and "demand" or "capacity".
std::vector<Table> DrawTables(const Forecast& forecast, const Draws& draws);

}  // namespace fabplan
