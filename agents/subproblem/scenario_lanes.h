// A manager's scenarios as its steps see them: side by side.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "agents/subproblem/compact_recourse.h"
#include "agents/subproblem/lanes.h"
#include "agents/subproblem/ranks.h"

namespace fabplan::subproblem {

struct ScenarioLanes {
  // Keeps references to the firm and the scenarios.
  ScenarioLanes(const Firm& firm, std::span<const CompactScenario> scenarios,
                std::vector<double> probabilities);

  const Firm& firm;
  const std::span<const CompactScenario> scenarios;
  const int lanes;
  std::vector<double> probability;
  Lanes<CapacityRow> capacity;
  Lanes<Technology> demand;
  Lanes<Technology> need;
};

// For each period and index, the largest size of a value in any scenario.
template <typename I>
Schedule<I> Largest(const ScenarioLanes& data, const Lanes<I>& table, Ranks& ranks) {
  Schedule<I> largest(data.firm.periods(), IndicesOf<I>(data.firm));
  const double* lanes = table.values().data();
  for (double& value : largest.values()) {
    for (size_t s = 0; s < data.scenarios.size(); ++s) value = std::max(value, std::abs(lanes[s]));
    lanes += data.lanes;
  }
  ranks.Max(largest.values());
  return largest;
}

}  // namespace fabplan::subproblem
