#include "common/model/cost_ceiling.h"

#include <algorithm>
#include <vector>

#include "common/model/residue.h"

namespace fabplan {

// Half of the firm's costs, and whole columns of them, may be huge. So the ordinary ones are taken
// to be the cheapest tenth and all that follow them without a prohibitive jump, and the ceiling
// stands on their median.
double FirstCostCeiling(const Firm& firm) {
  std::vector<double> costs = firm.increase_cost.values();
  costs.insert(costs.end(), firm.decrease_cost.values().begin(), firm.decrease_cost.values().end());
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) costs.push_back(firm.ProductionCost(t, r));
  }
  std::erase_if(costs, [](double cost) { return UnlessResidue(cost) == 0; });
  if (costs.empty()) return kProhibitive;
  std::ranges::sort(costs);
  size_t last = costs.size() / 10;
  while (last + 1 < costs.size() && costs[last + 1] <= kProhibitive * costs[last]) ++last;
  return kProhibitive * costs[last / 2];
}

StartCosts StartCostsUnder(double ceiling, const Firm& firm, Period t, Route r) {
  const Technology i = firm.route[r].technology;
  const double production = std::min(firm.ProductionCost(t, r), ceiling);
  const double weight = firm.RunningWeight(t);
  return {weight * production, weight * (std::min(firm.increase_cost(t, i), ceiling) + production),
          weight * (std::min(firm.decrease_cost(t, i), ceiling) - production)};
}

}  // namespace fabplan
