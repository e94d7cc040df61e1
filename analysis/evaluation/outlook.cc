#include "analysis/evaluation/outlook.h"

#include <algorithm>

namespace fabplan {
namespace {

// An amount below this share of demand or capacity is a solver's rounding, and no event.
constexpr double kNegligibleShare = 1e-7;

// (a - b)+, without the rounding that a huge price would turn into a cost.
double Excess(double a, double b) { return a - b > 1e-12 * a ? a - b : 0; }

// Probabilities add up to 1 only to within rounding.
double AsChance(double sum) { return sum > 1 - 1e-12 ? 1 : sum; }

}  // namespace

OutlookTally::OutlookTally(const Firm& firm, const View& view, const Plan& plan,
                           const CumulativeInvestments& invested)
    : firm_(firm),
      view_(view),
      plan_(plan),
      invested_(invested),
      supplies_(firm.periods(), firm.technologies()),
      uses_(firm.periods(), firm.facilities()),
      moves_(firm.periods(), firm.routes()) {}

double OutlookTally::Add(const JointScenario& scenario,
                         const subproblem::RecourseSolution& solution) {
  const double weight = scenario.weight;
  const Schedule<Technology>& demand = view_.demands[scenario.demand];
  double bought = 0;
  for (Period t : firm_.periods()) {
    By<Facility> load(firm_.facilities());
    for (Route r : firm_.routes()) {
      const RouteTerms& route = firm_.route[r];
      const double made = solution.made(t, r);
      const double wanted = view_.product->share[r] * demand(t, route.technology);
      Moves& moves = moves_(t, r);
      moves.more += weight * Excess(made, plan_.starts(t, r));
      moves.less += weight * Excess(plan_.starts(t, r), made);
      moves.missed += weight * Excess(wanted, route.yield * made);
      supplies_(t, route.technology).made += weight * route.yield * made;
      load[route.facility] += route.capacity_use * made;
    }
    AddUse(t, scenario, load);
    bought += firm_.weeks[t] * AddSupply(t, scenario, solution);
  }
  return bought;
}

double OutlookTally::AddSupply(Period t, const JointScenario& scenario,
                               const subproblem::RecourseSolution& solution) {
  const double weight = scenario.weight;
  double all_bought = 0;
  for (Technology i : firm_.technologies()) {
    const double demand = view_.demands[scenario.demand](t, i);
    const double bought = solution.bought(t, i);
    const bool buys = bought > kNegligibleShare * demand;
    const bool falls_short = solution.unmet(t, i) > kNegligibleShare * demand;
    Supply& supply = supplies_(t, i);
    supply.demand += weight * demand;
    supply.bought += weight * bought;
    supply.stock += weight * solution.stock(t, i);
    supply.unmet += weight * solution.unmet(t, i);
    supply.paid_for += weight * std::max(bought, view_.product->outsourcing_minimum(t, i));
    if (buys) supply.buying += weight;
    if (falls_short) supply.falling_short += weight;
    if (buys || falls_short) supply.either += weight;
    all_bought += bought;
  }
  return all_bought;
}

void OutlookTally::AddUse(Period t, const JointScenario& scenario, const By<Facility>& load) {
  for (Facility j : firm_.facilities()) {
    const double capacity = view_.capacities[scenario.capacity](t, j) + invested_.expanded(t, j);
    const double target = view_.manufacturing->target[j] * capacity;
    Use& use = uses_(t, j);
    use.capacity += scenario.weight * capacity;
    use.use += scenario.weight * load[j];
    use.idle += scenario.weight * Excess(target, load[j]);
    use.low = std::min(use.low, load[j]);
    use.high = std::max(use.high, load[j]);
    if (capacity == 0) continue;
    const bool full = load[j] >= (1 - kNegligibleShare) * capacity;
    if (full) use.full += scenario.weight;
    use.low_share = std::min(use.low_share, full ? 1 : load[j] / capacity);
    use.high_share = std::max(use.high_share, full ? 1 : load[j] / capacity);
  }
}

void OutlookTally::Merge(const OutlookTally& other) {
  const auto add = [](auto& table, const auto& more, auto... members) {
    for (size_t k = 0; k < table.values().size(); ++k) {
      ((table.values()[k].*members += more.values()[k].*members), ...);
    }
  };
  add(supplies_, other.supplies_, &Supply::demand, &Supply::made, &Supply::bought, &Supply::stock,
      &Supply::unmet, &Supply::buying, &Supply::falling_short, &Supply::either, &Supply::paid_for);
  add(uses_, other.uses_, &Use::capacity, &Use::use, &Use::idle, &Use::full);
  add(moves_, other.moves_, &Moves::more, &Moves::less, &Moves::missed);
  for (size_t k = 0; k < uses_.values().size(); ++k) {
    Use& use = uses_.values()[k];
    const Use& more = other.uses_.values()[k];
    use.low = std::min(use.low, more.low);
    use.high = std::max(use.high, more.high);
    use.low_share = std::min(use.low_share, more.low_share);
    use.high_share = std::max(use.high_share, more.high_share);
  }
}

// The costs of (3), (8), (9) and (10). Each is linear in an amount, so its expectation is the price
// of the expected amount.
void OutlookTally::RecordCosts(proto::Evaluation::Parts& parts) const {
  const ProductTerms& product = *view_.product;
  double reconfiguration = 0, missed = 0, idle = 0, inventory = 0, outsourcing = 0, shortage = 0;
  for (Period t : firm_.periods()) {
    const double running = firm_.RunningWeight(t);
    for (Route r : firm_.routes()) {
      const Moves& moves = moves_(t, r);
      reconfiguration +=
          running * (firm_.MoreCost(t, r) * moves.more + firm_.LessCost(t, r) * moves.less);
      missed += running * product.violation_cost[r] * moves.missed;
    }
    for (Facility j : firm_.facilities()) {
      idle += running * view_.manufacturing->idle_cost[j] * uses_(t, j).idle;
    }
    for (Technology i : firm_.technologies()) {
      const Supply& supply = supplies_(t, i);
      inventory += firm_.discount_factor[t] * product.inventory_cost(t, i) * supply.stock;
      outsourcing += running * product.outsourcing_cost(t, i) * supply.paid_for;
      shortage += running * product.shortage_cost(t, i) * supply.unmet;
    }
  }
  parts.set_reconfiguration(reconfiguration);
  parts.set_missed_preferences(missed);
  parts.set_idle_capacity(idle);
  parts.set_inventory(inventory);
  parts.set_outsourcing(outsourcing);
  parts.set_shortage(shortage);
}

void OutlookTally::Record(proto::Evaluation& evaluation) const {
  RecordCosts(*evaluation.mutable_parts());
  for (Technology i : firm_.technologies()) {
    for (Period t : firm_.periods()) {
      const Supply& supply = supplies_(t, i);
      proto::Evaluation::Supply& row = *evaluation.add_outlook();
      row.set_technology(firm_.technology_name[i]);
      row.set_period(firm_.period_name[t]);
      row.set_demand(firm_.weeks[t] * supply.demand);
      row.set_made(firm_.weeks[t] * supply.made);
      row.set_bought(firm_.weeks[t] * supply.bought);
      row.set_stock(supply.stock);
      row.set_shortage(firm_.weeks[t] * supply.unmet);
      row.set_chance_of_buying(AsChance(supply.buying));
      row.set_chance_of_shortage(AsChance(supply.falling_short));
      row.set_chance_of_buying_or_shortage(AsChance(supply.either));
      evaluation.set_expected_demand(evaluation.expected_demand() + row.demand());
      evaluation.set_expected_outsourcing(evaluation.expected_outsourcing() + row.bought());
      evaluation.set_expected_shortage(evaluation.expected_shortage() + row.shortage());
    }
  }
  for (Facility j : firm_.facilities()) {
    for (Period t : firm_.periods()) {
      const Use& use = uses_(t, j);
      proto::Evaluation::Use& row = *evaluation.add_fab_use();
      row.set_facility(firm_.facility_name[j]);
      row.set_period(firm_.period_name[t]);
      row.set_capacity(use.capacity);
      row.set_use(std::clamp(use.use, use.low, use.high));
      row.set_use_low(use.low);
      row.set_use_high(use.high);
      if (use.capacity == 0) continue;
      row.set_utilization(std::clamp(use.use / use.capacity, use.low_share, use.high_share));
      row.set_utilization_low(use.low_share);
      row.set_utilization_high(use.high_share);
      row.set_chance_full(AsChance(use.full));
    }
  }
}

}  // namespace fabplan
