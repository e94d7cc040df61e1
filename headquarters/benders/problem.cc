#include "headquarters/benders/problem.h"

#include <algorithm>

namespace fabplan::benders {

Problem::Problem(const Firm& firm, const Options& options, const proto::MethodSettings& settings)
    : firm(firm),
      options(options),
      settings(settings),
      uncertified(firm.UncertifiedRoutes()),
      limits(LimitsOnStarts(firm, options)),
      cost_ceiling(FirstCostCeiling(firm)),
      expansion_ceiling(ExpansionCeiling(firm, options)),
      certificate_dates(firm.periods(), firm.routes()) {
  lp::Model model;
  for (const auto& choice : AddInvestments(firm, options, model).certifications) {
    certificate_dates(choice.opening(), choice.option.route) = 1;
  }
}

void Problem::KeepSizesWithin(double cost) {
  for (ExpansionOption& option : options.expansions) {
    const double factor = option.CostFactor(firm);
    if (option.unit_cost == 0 || factor == 0) continue;
    const double affordable = cost / factor / option.unit_cost;
    option.max_size = std::clamp(affordable, option.min_size, option.max_size);
  }
  expansion_ceiling = ExpansionCeiling(firm, options);
}

Schedule<Route> Problem::Allowed(Schedule<Route> starts,
                                 const CumulativeInvestments& invested) const {
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const double within = std::min(std::max(starts(t, r), limits.least(t, r)), limits.most(t, r));
      starts(t, r) = invested.certified(t, r) == 1 ? within : 0;
    }
  }
  return starts;
}

}  // namespace fabplan::benders
