#include "agents/subproblem/compact_model.h"

#include <algorithm>

#include "common/model/cost_ceiling.h"

namespace fabplan::subproblem {

CompactModel::CompactModel(const Firm& firm, const View& view, double cost_ceiling)
    : firm_(firm),
      cost_ceiling_(cost_ceiling),
      uses_(firm.routes()),
      routes_(firm.periods(), firm.routes()) {
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const StartCosts costs = StartCostsUnder(cost_ceiling, firm, t, r);
      RouteData& route = routes_(t, r);
      route.technology = firm.route[r].technology;
      route.facility = firm.route[r].facility;
      route.yield = firm.Yield(t, r);
      route.more = costs.more;
      route.less = costs.less;
    }
  }
  if (view.manufacturing) DescribeCapacity(*view.manufacturing);
  if (view.product) DescribeNeeds(*view.product);
  if (view.deviation) DescribeDeviation(*view.deviation);
}

void CompactModel::DropCapacityRows() {
  rows_ = {};
  for (RouteData& route : routes_.values()) route.uses = {};
}

// (2), (7), (8), (12)
void CompactModel::DescribeCapacity(const ManufacturingTerms& terms) {
  rows_ = {firm_.periods(), firm_.capacity_rows()};
  for (Route r : firm_.routes())
    uses_[r] = {{firm_.route[r].facility, firm_.route[r].capacity_use}};
  const By<ToolUse, RouteAndGroup> tool_uses = firm_.ToolUses();
  for (ToolUse u : tool_uses.indices()) {
    const auto [r, g] = tool_uses[u];
    if (terms.hours[u] > 0) uses_[r].push_back({firm_.RowOf(g), terms.hours[u]});
  }
  for (Period t : firm_.periods()) {
    for (Facility j : firm_.facilities()) {
      rows_(t, j) = {terms.target[j], firm_.RunningWeight(t) * Lowered(terms.idle_cost[j])};
    }
    for (Route r : firm_.routes()) {
      routes_(t, r).uses = uses_[r];
      routes_(t, r).share = terms.max_share[r] / firm_.route[r].capacity_use;
    }
  }
}

// (9), (10)
void CompactModel::DescribeNeeds(const ProductTerms& terms) {
  needs_ = {firm_.periods(), firm_.technologies()};
  for (Period t : firm_.periods()) {
    const double weight = firm_.RunningWeight(t);
    for (Technology i : firm_.technologies()) {
      NeedData& need = needs_(t, i);
      const double buying = weight * Lowered(terms.outsourcing_cost(t, i));
      const double minimum = terms.outsourcing_minimum(t, i);
      const double limit = terms.outsourcing_limit(t, i);
      need.holding = weight * Lowered(terms.inventory_cost(t, i));
      need.carry = t > Period(0) ? firm_.weeks[t - 1] / firm_.weeks[t] : 0;
      need.prepaid = buying * minimum;
      const auto offer = [&](const Supply& supply) { need.supplies[need.supply_count++] = supply; };
      if (minimum > 0) offer({kOutsourcing, 0, {std::min(minimum, limit), 0}});
      if (limit > minimum) offer({kOutsourcing, buying, {limit - minimum, 0}});
      // Nobody falls short while a foundry with no limit is no dearer.
      const double shortfall = weight * Lowered(terms.ShortfallCost(t, i));
      if (terms.MayFallShort(t, i) && (limit < lp::kInfinity || shortfall < buying))
        offer({kShortage, shortfall, {0, 1}});
      std::ranges::stable_sort(std::span(need.supplies).first(need.supply_count), {},
                               &Supply::cost);
    }
    for (Route r : firm_.routes()) {
      if (terms.share[r] == 0) continue;
      RouteData& route = routes_(t, r);
      route.kinks[route.kink_count++] = {kPreference,
                                         {0, terms.share[r] / route.yield},
                                         weight * Lowered(terms.violation_cost[r]) * route.yield,
                                         0};
    }
  }
}

// The prices that `simple` discloses.
void CompactModel::DescribeDeviation(const DeviationPrices& prices) {
  for (Period t : firm_.periods()) {
    const double weight = firm_.RunningWeight(t);
    for (Route r : firm_.routes()) {
      RouteData& route = routes_(t, r);
      route.kinks[route.kink_count++] = {kDeviation,
                                         {prices.base(t, r), 0},
                                         weight * Lowered(prices.below(t, r)),
                                         weight * Lowered(prices.above(t, r))};
    }
  }
}

}  // namespace fabplan::subproblem
