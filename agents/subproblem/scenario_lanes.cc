#include "agents/subproblem/scenario_lanes.h"

#include <utility>

namespace fabplan::subproblem {

ScenarioLanes::ScenarioLanes(const Firm& firm, std::span<const CompactScenario> scenarios,
                             std::vector<double> probabilities)
    : firm(firm),
      scenarios(scenarios),
      lanes(LanesFor(scenarios.size())),
      probability(std::move(probabilities)),
      capacity(firm.periods(), firm.capacity_rows(), lanes),
      demand(firm.periods(), firm.technologies(), lanes),
      need(demand) {
  probability.resize(lanes);
  for (size_t s = 0; s < scenarios.size(); ++s) {
    for (Period t : firm.periods()) {
      for (CapacityRow k : firm.capacity_rows()) capacity(t, k)[s] = scenarios[s].Capacity(t, k);
      for (Technology i : firm.technologies()) {
        demand(t, i)[s] = scenarios[s].Demand(t, i);
        need(t, i)[s] = scenarios[s].Need(t, i);
      }
    }
  }
}

}  // namespace fabplan::subproblem
