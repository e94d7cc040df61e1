// What a manager optimises against: its own scenarios paired with what the other disclosed.
#pragma once

#include <optional>
#include <vector>

#include "agents/model/terms.h"

namespace fabplan {

// The `simple` policy's stand-in for the other side: prices, never negative, on each wafer made
// above or below a base configuration. Like any cost per wafer of a weekly amount, they are
// multiplied by Firm::RunningWeight where they are paid.
struct DeviationPrices {
  Schedule<Route> base;
  Schedule<Route> above;
  Schedule<Route> below;
};

// One scenario of a view, as positions in its lists of tables.
struct JointScenario {
  double weight = 0;  // In headquarters' objective, so alpha is included. Always above 0.
  int capacity = 0;   // Unused in a view without manufacturing's terms.
  int demand = 0;     // Unused in a view without product's terms.
};

// The weights of both managers' views add up to 1. A side's rules apply where its terms are
// present.
struct View {
  std::optional<ManufacturingTerms> manufacturing;
  std::optional<ProductTerms> product;
  std::optional<DeviationPrices> deviation;
  std::vector<Schedule<CapacityRow>> capacities;
  std::vector<Schedule<Technology>> demands;
  std::vector<JointScenario> joint_scenarios;
  bool allotted = false;  // A division's, with capacity: it has only its allotment of each row.
};

}  // namespace fabplan
