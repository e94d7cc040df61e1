#include "analysis/extensive_form/best_recourse.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "agents/model/joint_scenarios.h"
#include "agents/model/recourse_model.h"
#include "common/lp/wide_costs.h"
#include "common/model/cost_ceiling.h"

namespace fabplan {
namespace {

// The recourse cost plus the configuration's own, which is fixed. Unlike the first alone, this has
// no negative term.
lp::Expression CostWithProduction(const Firm& firm, Recourse recourse) {
  recourse.reconfiguration = 0;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const RouteTerms& route = firm.route[r];
      recourse.reconfiguration +=
          firm.RunningWeight(t) * (firm.ProductionCost(t, r) * recourse.made(t, r) +
                                   firm.increase_cost(t, route.technology) * recourse.more(t, r) +
                                   firm.decrease_cost(t, route.technology) * recourse.less(t, r));
    }
  }
  return recourse.Cost();
}

RecourseOutcome ReadOutcome(const Recourse& recourse, const lp::Solver& solver) {
  const auto value = [&](const lp::Expression& expression) {
    return expression.Evaluate([&](lp::Variable v) {
      return solver.Value(v) < lp::kNegligibleValue ? 0 : solver.Value(v);
    });
  };
  return {.reconfiguration = value(recourse.reconfiguration),
          .idleness = value(recourse.idleness),
          .inventory = value(recourse.inventory),
          .outsourcing = value(recourse.outsourcing),
          .shortage = value(recourse.shortage),
          .violation = value(recourse.violation),
          .deviation = value(recourse.deviation)};
}

}  // namespace

absl::StatusOr<std::vector<RecourseOutcome>> SolveRecourse(const Firm& firm, const View& view,
                                                           const Plan& plan,
                                                           const StopRequested& stop) {
  const Decisions decisions = FixedDecisions(firm, plan);
  std::vector<RecourseOutcome> outcomes(view.joint_scenarios.size());
  std::optional<lp::Solver> solver;
  std::vector<double> costs;
  for (int s : NeighbourlyOrder(view)) {
    if (stop && stop()) return absl::CancelledError("interrupted");
    lp::Model model;
    const Recourse recourse = AddRecourse(firm, view, view.joint_scenarios[s], decisions, model);
    if (solver.has_value()) {
      solver->TakeBounds(model);
    } else {
      model.AddCost(CostWithProduction(firm, recourse));
      solver.emplace(model);
      for (const lp::Model::Column& column : model.columns()) costs.push_back(column.cost);
    }
    ASSIGN_OR_RETURN(const lp::Outcome outcome,
                     lp::SolveWithWideCosts(costs, FirstCostCeiling(firm), *solver));
    if (outcome != lp::Outcome::kOptimal) {
      return absl::InternalError("GLPK found no best recourse; check for extreme numbers");
    }
    outcomes[s] = ReadOutcome(recourse, *solver);
  }
  return outcomes;
}

}  // namespace fabplan
