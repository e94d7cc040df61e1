#include "analysis/evaluation/outlook.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "common/model/residue.h"

namespace fabplan {
namespace {

// An amount below this share of demand or capacity is no event: a plan is no more exact than that.
constexpr double kShareThatMatters = 1e-3;

// Probabilities add up to 1 only to within rounding.
double AsChance(double sum) { return sum > 1 - 1e-12 ? 1 : sum; }

// Stock, outsourcing, shortage and missed preferences.
double CostOfTechnology(const subproblem::CompactRecourse& recourse,
                        const subproblem::RecourseSolution& solution, Period t, Technology i) {
  subproblem::CostByCause costs = {};
  AddCostsOfNeed(recourse, solution, t, i, costs);
  double cost = costs.total();
  for (Route r : recourse.model.firm().RoutesOf(i)) {
    cost += subproblem::RouteCost(recourse.model.route(t, r), recourse.scenario.Demand(t, i))
                .At(solution.made(t, r));
  }
  return cost;
}

}  // namespace

OutlookTally::OutlookTally(const Firm& firm)
    : firm_(firm),
      supplies_(firm.periods(), firm.technologies()),
      uses_(firm.periods(), firm.capacity_rows()) {}

OutlookTally::Totals OutlookTally::Add(double weight, const subproblem::CompactRecourse& recourse,
                                       const subproblem::RecourseSolution& solution) {
  Totals totals;
  for (Period t : firm_.periods()) {
    const subproblem::CostByCause costs = CostOf(recourse, solution, t);
    for (size_t cause = 0; cause < costs.size(); ++cause) costs_[cause] += weight * costs[cause];
    totals.recourse_cost += costs.total();
    By<CapacityRow> load(firm_.capacity_rows());
    for (Route r : firm_.routes()) {
      const subproblem::RouteData& route = recourse.model.route(t, r);
      supplies_(t, route.technology).made += weight * route.yield * solution.made(t, r);
      for (const subproblem::Use& use : route.uses) {
        load[use.row] += use.per_start * solution.made(t, r);
      }
    }
    AddUse(t, weight, recourse, load);
    totals.bought += firm_.Length(t) * AddSupply(t, weight, recourse, solution);
  }
  return totals;
}

double OutlookTally::AddSupply(Period t, double weight, const subproblem::CompactRecourse& recourse,
                               const subproblem::RecourseSolution& solution) {
  double all_bought = 0;
  for (Technology i : firm_.technologies()) {
    const subproblem::NeedData& need = recourse.model.need(t, i);
    double bought = 0;
    double unmet = 0;
    for (int k = 0; k < need.supply_count; ++k) {
      const bool is_shortage = need.supplies[k].cause == subproblem::kShortage;
      (is_shortage ? unmet : bought) += solution.supplied(t, i)[k];
    }
    const double demand = recourse.scenario.Demand(t, i);
    const bool buys = bought > kShareThatMatters * demand;
    const bool falls_short = unmet > kShareThatMatters * demand;
    Supply& supply = supplies_(t, i);
    supply.demand += weight * demand;
    supply.bought += weight * bought;
    supply.stock += weight * (solution.stock(t, i) + recourse.scenario.StockLeft(t, i));
    supply.unmet += weight * unmet;
    if (buys) supply.buying += weight;
    if (falls_short) supply.falling_short += weight;
    if (buys || falls_short) supply.either += weight;
    if (firm_.divided()) supply.cost += weight * CostOfTechnology(recourse, solution, t, i);
    all_bought += bought;
  }
  return all_bought;
}

void OutlookTally::AddUse(Period t, double weight, const subproblem::CompactRecourse& recourse,
                          const By<CapacityRow>& load) {
  for (CapacityRow j : firm_.capacity_rows()) {
    const double capacity = recourse.Capacity(t, j);
    Use& use = uses_(t, j);
    use.capacity += weight * capacity;
    use.use += weight * load[j];
    use.low = std::min(use.low, load[j]);
    use.high = std::max(use.high, load[j]);
    if (capacity == 0) continue;
    const bool full = load[j] >= (1 - kShareThatMatters) * capacity;
    if (full) use.full += weight;
    const double share = UnlessResidue(1 - load[j] / capacity) == 0 ? 1 : load[j] / capacity;
    use.low_share = std::min(use.low_share, share);
    use.high_share = std::max(use.high_share, share);
  }
}

void OutlookTally::Merge(const OutlookTally& other) {
  const auto add = [](auto& table, const auto& more, auto... members) {
    for (size_t k = 0; k < table.values().size(); ++k) {
      ((table.values()[k].*members += more.values()[k].*members), ...);
    }
  };
  add(supplies_, other.supplies_, &Supply::demand, &Supply::made, &Supply::bought, &Supply::stock,
      &Supply::unmet, &Supply::buying, &Supply::falling_short, &Supply::either, &Supply::cost);
  add(uses_, other.uses_, &Use::capacity, &Use::use, &Use::full);
  std::ranges::transform(costs_, other.costs_, costs_.begin(), std::plus());
  for (size_t k = 0; k < uses_.values().size(); ++k) {
    Use& use = uses_.values()[k];
    const Use& more = other.uses_.values()[k];
    use.low = std::min(use.low, more.low);
    use.high = std::max(use.high, more.high);
    use.low_share = std::min(use.low_share, more.low_share);
    use.high_share = std::max(use.high_share, more.high_share);
  }
}

void OutlookTally::RecordDivisions(proto::Evaluation& evaluation) const {
  std::vector<double> costs(firm_.division_name.size());
  for (Period t : firm_.periods()) {
    for (Technology i : firm_.technologies()) costs[firm_.division_of[i]] += supplies_(t, i).cost;
  }
  for (size_t d = 0; d < costs.size(); ++d) {
    auto& payoff = *evaluation.mutable_payoffs()->mutable_divisions()->add_each();
    payoff.set_name(firm_.division_name[d]);
    payoff.set_cost(costs[d]);
  }
}

void OutlookTally::Record(proto::Evaluation& evaluation) const {
  if (firm_.divided()) RecordDivisions(evaluation);
  proto::Evaluation::Parts& parts = *evaluation.mutable_parts();
  parts.set_reconfiguration(costs_[subproblem::kReconfiguration]);
  parts.set_missed_preferences(costs_[subproblem::kPreference]);
  parts.set_idle_capacity(costs_[subproblem::kIdleness]);
  parts.set_inventory(costs_[subproblem::kInventory]);
  parts.set_outsourcing(costs_[subproblem::kOutsourcing]);
  parts.set_shortage(costs_[subproblem::kShortage]);
  for (Technology i : firm_.technologies()) {
    for (Period t : firm_.periods()) {
      const Supply& supply = supplies_(t, i);
      proto::Evaluation::Supply& row = *evaluation.add_outlook();
      row.set_technology(firm_.technology_name[i]);
      row.set_period(firm_.period_name[t]);
      row.set_demand(firm_.Length(t) * supply.demand);
      row.set_made(firm_.Length(t) * supply.made);
      row.set_bought(firm_.Length(t) * supply.bought);
      row.set_stock(firm_.Length(t) * supply.stock);
      row.set_shortage(firm_.Length(t) * supply.unmet);
      row.set_chance_of_buying(AsChance(supply.buying));
      row.set_chance_of_shortage(AsChance(supply.falling_short));
      row.set_chance_of_buying_or_shortage(AsChance(supply.either));
      evaluation.set_expected_demand(evaluation.expected_demand() + row.demand());
      evaluation.set_expected_outsourcing(evaluation.expected_outsourcing() + row.bought());
      evaluation.set_expected_shortage(evaluation.expected_shortage() + row.shortage());
    }
  }
  for (Facility j : firm_.facilities()) {
    for (Period t : firm_.periods()) *evaluation.add_fab_use() = UseOf(t, j);
  }
  for (ToolGroup g : FullestFirst()) {
    for (Period t : firm_.periods()) *evaluation.add_bottlenecks() = UseOf(t, firm_.RowOf(g));
  }
}

proto::Evaluation::Use OutlookTally::UseOf(Period t, CapacityRow k) const {
  const Use& use = uses_(t, k);
  proto::Evaluation::Use row;
  row.set_facility(firm_.facility_name[firm_.FacilityOf(k)]);
  if (const std::optional<ToolGroup> g = firm_.GroupOf(k)) {
    row.set_tool_group(firm_.tool_group[*g].name);
  }
  row.set_period(firm_.period_name[t]);
  row.set_capacity(use.capacity);
  row.set_use(std::clamp(use.use, use.low, use.high));
  row.set_use_low(use.low);
  row.set_use_high(use.high);
  if (use.capacity == 0) return row;
  row.set_utilization(std::clamp(use.use / use.capacity, use.low_share, use.high_share));
  row.set_utilization_low(use.low_share);
  row.set_utilization_high(use.high_share);
  row.set_chance_full(AsChance(use.full));
  return row;
}

// By the chance of being full, over all periods, and then by utilization.
std::vector<ToolGroup> OutlookTally::FullestFirst() const {
  By<ToolGroup, std::pair<double, double>> fullness(firm_.tool_groups());
  std::vector<ToolGroup> groups;
  for (ToolGroup g : firm_.tool_groups()) {
    groups.push_back(g);
    for (Period t : firm_.periods()) {
      const proto::Evaluation::Use use = UseOf(t, firm_.RowOf(g));
      fullness[g].first += use.chance_full();
      fullness[g].second += use.utilization();
    }
  }
  std::ranges::stable_sort(groups, std::greater(), [&](ToolGroup g) { return fullness[g]; });
  return groups;
}

}  // namespace fabplan
