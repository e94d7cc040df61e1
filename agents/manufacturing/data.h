// The manufacturing/ tables.
#pragma once

#include <vector>

#include "agents/model/scenario.h"
#include "agents/model/view.h"

namespace fabplan {

struct ManufacturingData {
  ManufacturingTerms terms;
  // Of capacity and tool hours. They are sorted by name, and the probabilities add up to 1.
  std::vector<Scenario<CapacityRow>> scenarios;
};

}  // namespace fabplan
