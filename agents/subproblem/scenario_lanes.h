// A manager's scenarios as its steps see them: side by side.
#pragma once

#include <span>
#include <vector>

#include "agents/subproblem/compact_recourse.h"
#include "agents/subproblem/lanes.h"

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

}  // namespace fabplan::subproblem
