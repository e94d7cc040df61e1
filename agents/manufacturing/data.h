// The manufacturing/ tables.
#pragma once

#include <vector>

#include "agents/scenario.h"
#include "agents/view.h"

namespace fabplan {

struct ManufacturingData {
  ManufacturingTerms terms;
  std::vector<Scenario<Facility>> scenarios;  // Sorted by name; the probabilities add up to 1.
};

}  // namespace fabplan
