// The pairs of scenarios over which a plan is evaluated.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "agents/model/view.h"
#include "analysis/case/case.h"

namespace fabplan {

// A view with both sides' rules, and with the tables of the scenarios that can happen.
struct ScenarioPairs {
  View view;  // Its joint scenarios run by capacity, then demand.
  std::vector<std::string> capacity_names;
  std::vector<std::string> demand_names;  // With divisions, such as "analog: low, logic: high".
};

// The divisions' scenarios multiply. Past a limit on their combinations, this many are drawn.
std::optional<int> DrawsIfTooMany(const Case& whole);

// InvalidArgument if there are too many to hold.
absl::StatusOr<ScenarioPairs> AllPairs(const Case& whole);

// Independent draws by the scenarios' probabilities. A pair's weight is its share of the draws.
absl::StatusOr<ScenarioPairs> SamplePairs(const Case& whole, int draws, std::uint64_t seed);

}  // namespace fabplan
