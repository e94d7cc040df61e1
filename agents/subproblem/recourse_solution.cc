#include "agents/subproblem/recourse_solution.h"

namespace fabplan::subproblem {

RecourseSolution::RecourseSolution(const Firm& firm)
    : duals{{firm.periods(), firm.capacity_rows()}, {firm.periods(), firm.technologies()}},
      made(firm.periods(), firm.routes()),
      idle(duals.capacity),
      stock(duals.demand),
      supplied(firm.periods(), firm.technologies()) {}

CostByCause CostOf(const CompactRecourse& recourse, const RecourseSolution& solution, Period t) {
  const CompactModel& model = recourse.model;
  CostByCause costs = {};
  for (Route r : model.firm().routes()) {
    const RouteCost cost = recourse.Cost(t, r);
    for (const RouteCost::Kink& kink : cost.kinks()) {
      costs[kink.cause] += kink.Cost(solution.made(t, r));
    }
  }
  for (CapacityRow k : model.rows()) {
    costs[kIdleness] += model.row(t, k).idle_cost * solution.idle(t, k);
  }
  for (Technology i : model.needs()) AddCostsOfNeed(recourse, solution, t, i, costs);
  return costs;
}

void AddCostsOfNeed(const CompactRecourse& recourse, const RecourseSolution& solution, Period t,
                    Technology i, CostByCause& costs) {
  const NeedData& need = recourse.model.need(t, i);
  costs[kInventory] += need.holding * (solution.stock(t, i) + recourse.scenario.StockLeft(t, i));
  costs[kOutsourcing] += need.prepaid;
  for (int k = 0; k < need.supply_count; ++k) {
    costs[need.supplies[k].cause] += need.supplies[k].cost * solution.supplied(t, i)[k];
  }
}

// Reconfiguring is taken as  production * made + increase * more + decrease * less,  since in the
// form of (3) a huge production cost would be added and then taken off again.
double CostBeyondCeiling(const CompactRecourse& exact, const CompactRecourse& lowered,
                         const RecourseSolution& solution, Period t) {
  const Firm& firm = exact.model.firm();
  const CostByCause exact_costs = CostOf(exact, solution, t);
  const CostByCause lowered_costs = CostOf(lowered, solution, t);
  double beyond = 0;
  for (size_t cause = 0; cause < exact_costs.size(); ++cause) {
    if (cause != kReconfiguration) beyond += exact_costs[cause] - lowered_costs[cause];
  }
  const auto excess = [&](double cost) {
    return firm.RunningWeight(t) * std::max(0.0, cost - lowered.model.cost_ceiling());
  };
  for (Route r : firm.routes()) {
    const Technology i = firm.route[r].technology;
    const RouteCost::Kink moves = {kReconfiguration, exact.Given(t, r),
                                   excess(firm.decrease_cost(t, i)),
                                   excess(firm.increase_cost(t, i))};
    beyond +=
        excess(firm.ProductionCost(t, r)) * solution.made(t, r) + moves.Cost(solution.made(t, r));
  }
  return beyond;
}

}  // namespace fabplan::subproblem
