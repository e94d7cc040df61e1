// Guesses at a private table, and their score against the truth.
#pragma once

#include <vector>

#include "agents/model/scenario.h"

namespace fabplan::leak {

// A guess this close to a true value, as a share of it, recovers that value.
inline constexpr double kTolerance = 0.01;

// Both run over a table's cells.
struct Estimate {
  std::vector<std::vector<double>> guesses;
  std::vector<double> mean;
};

// A reason to think that some scenario has this value in a cell.
struct Hint {
  double value = 0;
  double weight = 0;
};

using HintsByCell = std::vector<std::vector<Hint>>;

// `count` guesses that cover as much of the hints' weight as a greedy choice can, the best first.
// Those that are left over tile the range around the first.
std::vector<double> BestGuesses(std::vector<Hint> hints, int count);

// `table` as the mean, with `count` guesses that tile the range around each cell.
Estimate AroundTable(const std::vector<double>& table, int count);

// The best guesses for each cell, with the very best as its mean.
Estimate EstimateFromHints(const HintsByCell& hints, int count);

// Planners often make scenarios by scaling one table. A value seen in some cells then gives that
// scenario away in all of them:
//
//   guess[cell, k] = reference[cell] * level[k],  where the levels best cover hint / reference.
Estimate EstimateSharedLevels(const HintsByCell& hints, const std::vector<double>& reference,
                              int count);

// The scenarios of one manager.
struct Truth {
  std::vector<std::vector<double>> tables;
  std::vector<double> mean;
};

template <typename I>
Truth TruthOf(const std::vector<Scenario<I>>& scenarios) {
  Truth truth{{}, std::vector<double>(scenarios[0].table.values().size())};
  for (const Scenario<I>& scenario : scenarios) {
    const std::vector<double>& table = truth.tables.emplace_back(scenario.table.values());
    for (size_t k = 0; k < table.size(); ++k) truth.mean[k] += scenario.probability * table[k];
  }
  return truth;
}

// The share of the scenarios' cells for which some guess is within the tolerance.
double ShareRecovered(const Estimate& estimate, const Truth& truth);

// sum |estimate - mean| / sum(mean), and 0 for a table of zeros.
double MeanError(const Estimate& estimate, const Truth& truth);

}  // namespace fabplan::leak
