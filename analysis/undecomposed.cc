#include "analysis/undecomposed.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "agents/division.h"
#include "agents/reaction_model.h"
#include "analysis/reactions.h"
#include "common/lp/solver.h"

namespace fabplan {
namespace {

// A wafer configured above what any situation can make is always taken off again, at
// decrease_cost, so some optimal plan stays below this.
Schedule<Route> UsefulStarts(const Firm& firm, const PerManager<View>& views,
                             const Schedule<Facility>& expansion_ceiling) {
  Schedule<Route> useful(firm.periods(), firm.routes());
  for (const View& view : views) {
    for (const Situation& situation : view.situations) {
      const Schedule<Route> most = MostMade(firm, view, situation, expansion_ceiling);
      std::ranges::transform(useful.values(), most.values(), useful.values().begin(),
                             [](double a, double b) { return std::max(a, b); });
    }
  }
  return useful;
}

// x with its production cost, the planner's limits, and (6).
void AddConfiguration(const Firm& firm, const StartLimits& limits, const Schedule<Route>& useful,
                      UndecomposedModel& whole) {
  whole.starts = {firm.periods(), firm.routes()};
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const RouteTerms& route = firm.route[r];
      const std::string place =
          absl::StrCat("[", firm.technology_name[route.technology], ",",
                       firm.facility_name[route.facility], ",", firm.period_name[t], "]");
      const lp::Variable starts = whole.starts(t, r) =
          whole.model.AddVariable(limits.least(t, r), limits.most(t, r), "starts" + place);
      whole.model.AddCost(route.production_cost * starts);
      if (route.certified) continue;
      const double most = std::min(std::max(useful(t, r), limits.least(t, r)), limits.most(t, r));
      whole.model.Require(starts <= most * whole.investments.certified(t, r),
                          "certified_starts" + place);
    }
  }
}

// Such as "m.c2.d1": whose view it is, and which of its capacity and demand tables.
std::string SituationTag(const char* manager, const View& view, const Situation& situation) {
  std::string tag(manager, 1);
  if (view.manufacturing) absl::StrAppend(&tag, ".c", situation.capacity + 1);
  if (view.product) absl::StrAppend(&tag, ".d", situation.demand + 1);
  return tag;
}

}  // namespace

absl::StatusOr<PerManager<View>> ViewsOf(const Case& whole, const proto::PolicySettings& settings) {
  const PerManager<Division> divisions = {Division::Manufacturing(whole.firm, whole.manufacturing),
                                          Division::Product(whole.firm, whole.product)};
  PerManager<View> views;
  for (size_t m = 0; m < views.size(); ++m) {
    ASSIGN_OR_RETURN(const proto::Disclosure heard, divisions[1 - m].Disclose(settings));
    ASSIGN_OR_RETURN(views[m], divisions[m].MakeView(settings, heard));
  }
  return views;
}

View TrueView(const Case& whole) {
  return PairUp(whole.firm, KnowledgeOf(whole.manufacturing), KnowledgeOf(whole.product), 1);
}

UndecomposedModel BuildUndecomposed(const Firm& firm, const Options& options,
                                    const PerManager<View>& views) {
  UndecomposedModel whole;
  whole.investments = AddInvestments(firm, options, whole.model);
  whole.model.AddCost(whole.investments.cost);
  Decisions decisions{{firm.periods(), firm.routes()},
                      whole.investments.expanded,
                      whole.investments.certified,
                      ExpansionCeiling(firm, options)};
  AddConfiguration(firm, LimitsOnStarts(firm, options),
                   UsefulStarts(firm, views, decisions.expansion_ceiling), whole);
  std::ranges::copy(whole.starts.values(), decisions.starts.values().begin());

  for (size_t m = 0; m < views.size(); ++m) {
    for (const Situation& situation : views[m].situations) {
      const Reaction reaction = AddReaction(firm, views[m], situation, decisions, whole.model,
                                            SituationTag(kManagers[m], views[m], situation));
      whole.model.AddCost(situation.weight * reaction.Cost());
    }
  }
  return whole;
}

absl::StatusOr<UndecomposedSolution> SolveUndecomposed(const Firm& firm, const Options& options,
                                                       const PerManager<View>& views,
                                                       double relative_gap) {
  const UndecomposedModel whole = BuildUndecomposed(firm, options, views);
  lp::Solver solver(whole.model);
  ASSIGN_OR_RETURN(const lp::Outcome outcome, solver.SolveInteger(relative_gap));
  if (outcome != lp::Outcome::kOptimal) {
    RETURN_IF_ERROR(CheckRules(firm, options));
    return absl::InternalError("GLPK found no optimum of the undecomposed model");
  }
  Plan plan = ReadInvestments(firm, options, whole.investments,
                              [&solver](lp::Variable v) { return solver.Value(v); });
  const Footprint footprint = FootprintOf(firm, plan);
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      plan.starts(t, r) = footprint.certified(t, r) * solver.Value(whole.starts(t, r));
    }
  }
  return UndecomposedSolution{solver.Objective(), solver.Bound(), std::move(plan)};
}

absl::StatusOr<UndecomposedSolution> SolveUndecomposed(const Case& whole,
                                                       const proto::PolicySettings& settings,
                                                       double relative_gap) {
  ASSIGN_OR_RETURN(const PerManager<View> views, ViewsOf(whole, settings));
  return SolveUndecomposed(whole.firm, whole.options, views, relative_gap);
}

absl::StatusOr<double> CostUnderViews(const Firm& firm, const Options& options,
                                      const PerManager<View>& views, const Plan& plan) {
  RETURN_IF_ERROR(CheckPlan(firm, options, plan));
  double cost = CostOf(firm, options, plan).total();
  for (const View& view : views) {
    ASSIGN_OR_RETURN(const std::vector<ReactionOutcome> outcomes, React(firm, view, plan));
    for (size_t s = 0; s < outcomes.size(); ++s) {
      cost += view.situations[s].weight * outcomes[s].Cost();
    }
  }
  return cost;
}

}  // namespace fabplan
