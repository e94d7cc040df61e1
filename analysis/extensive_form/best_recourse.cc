#include "analysis/extensive_form/best_recourse.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "agents/model/joint_scenarios.h"
#include "agents/model/recourse_model.h"
#include "common/lp/wide_costs.h"

namespace fabplan {
namespace {

void CopyBounds(const lp::Model& model, lp::Solver& solver) {
  for (lp::Variable v{0}; v.index < std::ssize(model.columns()); ++v.index) {
    solver.SetBounds(v, model.columns()[v.index].lower, model.columns()[v.index].upper);
  }
  for (lp::Row row{0}; row.index < std::ssize(model.rows()); ++row.index) {
    const lp::Constraint& constraint = model.rows()[row.index].constraint;
    solver.SetBounds(row, constraint.lower, constraint.upper);
  }
}

// The recourse cost plus the configuration's own, which is fixed. Unlike the first alone, this has
// no negative term.
lp::Expression CostWithProduction(const Firm& firm, Recourse recourse) {
  recourse.reconfiguration = 0;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const RouteTerms& route = firm.route[r];
      recourse.reconfiguration +=
          firm.RunningWeight(t) * (route.production_cost * recourse.made(t, r) +
                                   firm.increase_cost(t, route.technology) * recourse.more(t, r) +
                                   firm.decrease_cost(t, route.technology) * recourse.less(t, r));
    }
  }
  return recourse.Cost();
}

RecourseOutcome ReadOutcome(const Firm& firm, const Recourse& recourse, const lp::Solver& solver) {
  const auto value = [&](const lp::Expression& expression) {
    return expression.Evaluate([&](lp::Variable v) {
      return solver.Value(v) < lp::kNegligibleValue ? 0 : solver.Value(v);
    });
  };
  RecourseOutcome outcome{.reconfiguration = value(recourse.reconfiguration),
                          .idleness = value(recourse.idleness),
                          .inventory = value(recourse.inventory),
                          .outsourcing = value(recourse.outsourcing),
                          .shortage = value(recourse.shortage),
                          .violation = value(recourse.violation),
                          .deviation = value(recourse.deviation),
                          .wafers_bought = value(recourse.wafers_bought),
                          .wafers_short = value(recourse.wafers_short)};
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      outcome.capacity_used += firm.route[r].capacity_use * value(recourse.made(t, r));
    }
  }
  return outcome;
}

template <typename Owner>
bool HoldsHugeCost(const Owner& owner) {
  bool huge = false;
  ForEachField<Owner>([&](const auto& field) {
    if (field.kind != Quantity::kCost) return;
    for (const double cost : NumbersOf(owner.*field.member)) huge |= cost > 1e9;
  });
  return huge;
}

}  // namespace

absl::StatusOr<std::vector<RecourseOutcome>> SolveRecourse(const Firm& firm, const View& view,
                                                           const Plan& plan,
                                                           const StopRequested& stop) {
  const Decisions decisions = FixedDecisions(firm, plan);
  std::vector<RecourseOutcome> outcomes(view.joint_scenarios.size());
  std::optional<lp::Solver> solver;
  lp::Model first;
  for (int s : NeighbourlyOrder(view)) {
    if (stop && stop()) return absl::CancelledError("interrupted");
    lp::Model model;
    const Recourse recourse = AddRecourse(firm, view, view.joint_scenarios[s], decisions, model);
    if (solver.has_value()) {
      CopyBounds(model, *solver);
    } else {
      model.AddCost(CostWithProduction(firm, recourse));
      solver.emplace(first = model);
    }
    ASSIGN_OR_RETURN(const lp::Outcome outcome, lp::SolveWithWideCosts(first, *solver));
    if (outcome != lp::Outcome::kOptimal) {
      return absl::InternalError("GLPK found no best recourse; check for extreme numbers");
    }
    outcomes[s] = ReadOutcome(firm, recourse, *solver);
  }
  return outcomes;
}

bool HasHugeCost(const Firm& firm, const View& view) {
  return HoldsHugeCost(firm) ||
         std::ranges::any_of(firm.route.values(), HoldsHugeCost<RouteTerms>) ||
         (view.manufacturing && HoldsHugeCost(*view.manufacturing)) ||
         (view.product && HoldsHugeCost(*view.product));
}

}  // namespace fabplan
