#include "agents/subproblem/compact_recourse.h"

#include <vector>

#include "common/model/residue.h"

namespace fabplan::subproblem {
namespace {

// By the median, which a huge amount that stands for "no limit" does not move.
double UnitOf(std::vector<double> amounts) {
  std::erase_if(amounts, [](double amount) { return UnlessResidue(amount) == 0; });
  if (amounts.empty()) return 1;
  const auto middle = amounts.begin() + std::ssize(amounts) / 2;
  std::ranges::nth_element(amounts, middle);
  return std::ldexp(1, std::ilogb(*middle) - 9);
}

}  // namespace

CompactScenario::CompactScenario(const Firm& firm, const View& view, const JointScenario& scenario)
    : amounts_(firm.periods(), firm.technologies()) {
  if (view.manufacturing) capacity_ = &view.capacities[scenario.capacity];
  if (view.product) demand_ = &view.demands[scenario.demand];
  unit_ = UnitOf(view.product ? demand_->values() : capacity_->values());
  if (!view.product) return;
  for (Technology i : firm.technologies()) {
    double left = view.product->opening_stock[i];
    for (Period t : firm.periods()) {
      amounts_(t, i).need = std::max(0.0, Demand(t, i) - left / firm.Length(t));
      left = std::max(0.0, left - firm.Length(t) * Demand(t, i));
      amounts_(t, i).stock_left = left / firm.Length(t);
    }
    double later = 0;  // In wafers.
    for (Period t = firm.periods().back(); t >= Period(0); t = t - 1) {
      amounts_(t, i).need_from = Need(t, i) + later / firm.Length(t);
      later += firm.Length(t) * Need(t, i);
    }
  }
}

RouteCost CompactRecourse::Cost(Period t, Route r) const {
  const RouteData& route = model.route(t, r);
  const double given = starts_or_prices_(t, r);
  RouteCost cost(route, scenario.Demand(t, route.technology), priced() ? given : 0);
  if (!priced()) cost.Add({kReconfiguration, given, route.less, route.more});
  return cost;
}

double CompactRecourse::ShareCap(Period t, Route r) const {
  const RouteData& route = model.route(t, r);
  if (route.share == lp::kInfinity) return lp::kInfinity;
  const Facility j = route.facility;
  return route.share * std::max(0.0, scenario.Capacity(t, j) + invested_.expanded(t, j));
}

double CompactRecourse::NeedCap(Period t, Route r) const {
  if (model.needs().size() == 0) return lp::kInfinity;
  const RouteData& route = model.route(t, r);
  return scenario.NeedFrom(t, route.technology) / route.yield;
}

}  // namespace fabplan::subproblem
