#include "analysis/reactions.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "agents/reaction_model.h"
#include "common/lp/solver.h"

namespace fabplan {
namespace {

// Back and forth through the pairs, so that each differs from the last in one table and the warm
// basis is near.
std::vector<int> SnakeOrder(const std::vector<Situation>& situations) {
  std::vector<int> order(situations.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&situations](int s) {
    const Situation& at = situations[s];
    return std::pair(at.capacity, at.capacity % 2 == 0 ? at.demand : -at.demand);
  });
  return order;
}

void CopyBounds(const lp::Model& model, lp::Solver& solver) {
  for (lp::Variable v{0}; v.index < std::ssize(model.columns()); ++v.index) {
    solver.SetBounds(v, model.columns()[v.index].lower, model.columns()[v.index].upper);
  }
  for (lp::Row row{0}; row.index < std::ssize(model.rows()); ++row.index) {
    const lp::Constraint& constraint = model.rows()[row.index].constraint;
    solver.SetBounds(row, constraint.lower, constraint.upper);
  }
}

ReactionOutcome ReadOutcome(const Reaction& reaction, const lp::Solver& solver) {
  ReactionOutcome outcome{.reconfiguration = solver.Value(reaction.reconfiguration),
                          .idleness = solver.Value(reaction.idleness),
                          .inventory = solver.Value(reaction.inventory),
                          .outsourcing = solver.Value(reaction.outsourcing),
                          .violation = solver.Value(reaction.violation),
                          .deviation = solver.Value(reaction.deviation),
                          .wafers_bought = solver.Value(reaction.wafers_bought)};
  for (lp::Variable made : reaction.made.values()) outcome.wafers_made += solver.Value(made);
  return outcome;
}

}  // namespace

absl::StatusOr<std::vector<ReactionOutcome>> React(const Firm& firm, const View& view,
                                                   const Plan& plan) {
  const Decisions decisions = FixedDecisions(firm, plan);
  std::vector<ReactionOutcome> outcomes(view.situations.size());
  std::optional<lp::Solver> solver;
  for (int s : SnakeOrder(view.situations)) {
    lp::Model model;
    const Reaction reaction = AddReaction(firm, view, view.situations[s], decisions, model);
    if (solver.has_value()) {
      CopyBounds(model, *solver);
    } else {
      model.AddCost(reaction.Cost());
      solver.emplace(model);
    }
    ASSIGN_OR_RETURN(const lp::Outcome outcome, solver->Solve());
    if (outcome != lp::Outcome::kOptimal) {
      return absl::InternalError("GLPK found no best reaction; check for extreme numbers");
    }
    outcomes[s] = ReadOutcome(reaction, *solver);
  }
  return outcomes;
}

}  // namespace fabplan
