#include "analysis/extensive_form/extensive_form.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "agents/disclosure/side.h"
#include "agents/model/recourse_model.h"
#include "agents/script/script_runner.h"
#include "agents/stand_in/stand_in.h"
#include "analysis/extensive_form/best_recourse.h"
#include "analysis/extensive_form/conditioning.h"
#include "common/policy/policy_settings.h"

namespace fabplan {
namespace {

// A wafer configured above what any joint scenario can make is always taken off again, at
// decrease_cost, so some optimal plan stays below this.
Schedule<Route> UsefulStarts(const Firm& firm, const PerManager<View>& views,
                             const Schedule<CapacityRow>& expansion_ceiling) {
  Schedule<Route> useful(firm.periods(), firm.routes());
  for (const View& view : views) {
    for (const JointScenario& joint : view.joint_scenarios) {
      const Schedule<Route> most = MostMade(firm, view, joint, expansion_ceiling);
      std::ranges::transform(useful.values(), most.values(), useful.values().begin(),
                             [](double a, double b) { return std::max(a, b); });
    }
  }
  return useful;
}

// x with its production cost, the planner's limits, and (6).
void AddConfiguration(const Firm& firm, const StartLimits& limits, const Schedule<Route>& useful,
                      ExtensiveForm& whole) {
  whole.starts = {firm.periods(), firm.routes()};
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const RouteTerms& route = firm.route[r];
      const std::string place =
          absl::StrCat("[", firm.technology_name[route.technology], ",",
                       firm.facility_name[route.facility], ",", firm.period_name[t], "]");
      const lp::Variable starts = whole.starts(t, r) =
          whole.model.AddVariable(limits.least(t, r), limits.most(t, r), "starts" + place);
      whole.model.AddCost(firm.RunningWeight(t) * firm.ProductionCost(t, r) * starts);
      if (route.certified) continue;
      const double most = std::min(std::max(useful(t, r), limits.least(t, r)), limits.most(t, r));
      whole.model.Require(starts <= most * whole.investments.certified(t, r),
                          "certified_starts" + place);
    }
  }
}

// Such as "m.c2.d1": whose view it is, and which of its capacity and demand tables.
std::string JointScenarioTag(const char* manager, const View& view, const JointScenario& joint) {
  std::string tag(manager, 1);
  if (view.manufacturing) absl::StrAppend(&tag, ".c", joint.capacity + 1);
  if (view.product) absl::StrAppend(&tag, ".d", joint.demand + 1);
  return tag;
}

}  // namespace

absl::StatusOr<PerManager<View>> ViewsOf(const Case& whole, const proto::PolicySettings& settings) {
  const PerManager<Side> sides = {
      Side::Manufacturing(whole.firm, Perturbed(whole.firm, whole.manufacturing,
                                                OrderedStandIn(settings.manufacturing()))),
      Side::Product(whole.firm,
                    Perturbed(whole.firm, whole.product, OrderedStandIn(settings.product())))};
  PerManager<View> views;
  for (size_t m = 0; m < views.size(); ++m) {
    ASSIGN_OR_RETURN(const std::vector<Script> scripts,
                     LoadScripts(ScriptsOf(settings, kManagers[1 - m])));
    ASSIGN_OR_RETURN(const proto::Disclosure heard, sides[1 - m].Disclose(settings, scripts));
    ASSIGN_OR_RETURN(views[m], sides[m].MakeView(settings, heard));
  }
  return views;
}

View TrueView(const Case& whole) {
  return PairUp(whole.firm, InformationOf(whole.manufacturing), InformationOf(whole.product), 1);
}

ExtensiveForm BuildExtensiveForm(const Firm& firm, const Options& options,
                                 const PerManager<View>& views) {
  ExtensiveForm whole;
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
    for (const JointScenario& joint : views[m].joint_scenarios) {
      const Recourse recourse = AddRecourse(firm, views[m], joint, decisions, whole.model,
                                            JointScenarioTag(kManagers[m], views[m], joint));
      whole.model.AddCost(joint.weight * recourse.Cost());
      whole.made.emplace_back(joint.weight, recourse.made);
    }
  }
  return whole;
}

Plan PlanOf(const Firm& firm, const Options& options, const ExtensiveForm& form,
            const lp::Solver& solver) {
  Plan plan = ReadInvestments(firm, options, form.investments,
                              [&solver](lp::Variable v) { return solver.Value(v); });
  const CumulativeInvestments invested = Accumulate(firm, plan);
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      plan.starts(t, r) = invested.certified(t, r) * solver.Value(form.starts(t, r));
    }
  }
  return plan;
}

absl::StatusOr<ExtensiveFormSolution> SolveExtensiveForm(const Firm& firm, const Options& options,
                                                         const PerManager<View>& views,
                                                         double relative_gap) {
  const ExtensiveForm whole = BuildConditionedForm(firm, options, views).form;
  lp::Solver solver(whole.model);
  ASSIGN_OR_RETURN(const lp::Outcome outcome, solver.SolveInteger(relative_gap));
  if (outcome != lp::Outcome::kOptimal) {
    RETURN_IF_ERROR(CheckRules(firm, options));
    return absl::InternalError("GLPK found no optimum of the extensive form");
  }
  return ExtensiveFormSolution{solver.Objective(), solver.Bound(),
                               PlanOf(firm, options, whole, solver)};
}

absl::StatusOr<ExtensiveFormSolution> SolveExtensiveForm(const Case& whole,
                                                         const proto::PolicySettings& settings,
                                                         double relative_gap) {
  ASSIGN_OR_RETURN(const PerManager<View> views, ViewsOf(whole, settings));
  return SolveExtensiveForm(whole.firm, whole.options, views, relative_gap);
}

absl::StatusOr<double> CostUnderViews(const Firm& firm, const Options& options,
                                      const PerManager<View>& views, const Plan& plan) {
  RETURN_IF_ERROR(CheckPlan(firm, options, plan));
  double cost = CostOf(firm, options, plan).total();
  for (const View& view : views) {
    ASSIGN_OR_RETURN(const std::vector<RecourseOutcome> outcomes, SolveRecourse(firm, view, plan));
    for (size_t s = 0; s < outcomes.size(); ++s) {
      cost += view.joint_scenarios[s].weight * outcomes[s].Cost();
    }
  }
  return cost;
}

}  // namespace fabplan
