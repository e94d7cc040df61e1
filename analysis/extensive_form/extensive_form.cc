#include "analysis/extensive_form/extensive_form.h"

#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"

#include "agents/disclosure/divisions.h"
#include "agents/disclosure/side.h"
#include "agents/model/recourse_model.h"
#include "agents/script/script_runner.h"
#include "agents/stand_in/stand_in.h"
#include "analysis/extensive_form/best_recourse.h"
#include "analysis/extensive_form/conditioning.h"
#include "common/policy/division_policies.h"
#include "common/policy/policy_settings.h"

namespace fabplan {
namespace {

// A wafer configured above what any joint scenario can make is always taken off again, at
// decrease_cost, so some optimal plan stays below this.
Schedule<Route> UsefulStarts(const Firm& firm, const std::vector<View>& views,
                             const Schedule<CapacityRow>& expansion_ceiling) {
  Schedule<Route> useful(firm.periods(), firm.routes());
  for (int m = 0; m < std::ssize(views); ++m) {
    const SubFirm part = SubFirmOf(firm, m);
    Schedule<Route> own = part.Cut(useful);
    for (const JointScenario& joint : views[m].joint_scenarios) {
      const Schedule<Route> most = MostMade(part.firm, views[m], joint, expansion_ceiling);
      std::ranges::transform(own.values(), most.values(), own.values().begin(),
                             [](double a, double b) { return std::max(a, b); });
    }
    part.Paste(own, useful);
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

bool HasAllotments(const std::vector<View>& views) { return views.back().allotted; }

// The shares of each row add up to 1, and the added amounts to Y.
void AddAllotments(const Firm& firm, ExtensiveForm& whole) {
  const Schedule<CapacityRow, lp::Expression> none(firm.periods(), firm.capacity_rows());
  whole.allotments.assign(firm.division_name.size(), {none, none});
  for (Period t : firm.periods()) {
    for (CapacityRow k : firm.capacity_rows()) {
      const std::optional<ToolGroup> g = firm.GroupOf(k);
      const std::string place =
          absl::StrCat(firm.facility_name[firm.FacilityOf(k)],
                       g ? "," + firm.tool_group[*g].name : "", ",", firm.period_name[t], "]");
      lp::Expression shares;
      lp::Expression added;
      for (size_t d = 0; d < whole.allotments.size(); ++d) {
        const std::string own = absl::StrCat("[", firm.division_name[d], ",", place);
        shares += whole.allotments[d].share(t, k) =
            whole.model.AddVariable(0, 1, "allotted_share" + own);
        added += whole.allotments[d].added(t, k) =
            whole.model.AddVariable(0, lp::kInfinity, "allotted_added" + own);
      }
      whole.model.Require(shares == 1, "allot_shares[" + place);
      whole.model.Require(added == whole.investments.expanded(t, k), "allot_added[" + place);
    }
  }
}

// Such as "m.c2.d1": whose view it is, and which of its capacity and demand tables.
std::string JointScenarioTag(int manager, const View& view, const JointScenario& joint) {
  std::string tag = manager == 0 ? "m" : manager == 1 ? "p" : absl::StrCat("p", manager);
  if (view.manufacturing) absl::StrAppend(&tag, ".c", joint.capacity + 1);
  if (view.product) absl::StrAppend(&tag, ".d", joint.demand + 1);
  return tag;
}

}  // namespace

absl::StatusOr<std::vector<View>> ViewsOf(const Case& whole, const proto::PolicySettings& asked) {
  const Firm& firm = whole.firm;
  RETURN_IF_ERROR(CheckPoliciesFor(firm, asked));
  proto::PolicySettings settings = asked;
  settings.set_alpha(AlphaFor(firm, asked));
  const auto disclose = [&settings](const Side& side) -> absl::StatusOr<proto::Disclosure> {
    ASSIGN_OR_RETURN(const std::vector<Script> scripts,
                     LoadScripts(ScriptsOf(settings, side.name())));
    return side.Disclose(settings, scripts);
  };
  const Side manufacturing = Side::Manufacturing(
      firm, Perturbed(firm, whole.manufacturing, OrderedStandIn(settings.manufacturing())));
  ASSIGN_OR_RETURN(const proto::Disclosure of_manufacturing, disclose(manufacturing));
  const std::vector<std::string> managers = ManagersOf(firm);
  std::vector<View> views(managers.size());
  std::vector<proto::Disclosure> of_products(managers.size() - 1);
  for (int m = 1; m < std::ssize(managers); ++m) {
    const Firm own = SubFirmOf(firm, m).firm;
    const Side side = Side::Product(
        own,
        Perturbed(own, whole.products()[m - 1], OrderedStandIn(PolicyOf(settings, managers[m]))));
    ASSIGN_OR_RETURN(of_products[m - 1], disclose(side));
    ASSIGN_OR_RETURN(const proto::Disclosure heard, DisclosureFor(firm, m, of_manufacturing));
    ASSIGN_OR_RETURN(views[m], side.MakeView(settings, heard));
  }
  ASSIGN_OR_RETURN(views[0], manufacturing.MakeView(settings, of_products));
  return views;
}

View TrueView(const Case& whole) {
  std::vector<Information> products;
  for (const ProductData& data : whole.products()) products.push_back(InformationOf(data));
  return PairUp(whole.firm, InformationOf(whole.manufacturing),
                whole.firm.divided() ? Combine(whole.firm, products) : products[0], 1);
}

ExtensiveForm BuildExtensiveForm(const Firm& firm, const Options& options,
                                 const std::vector<View>& views) {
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

  if (HasAllotments(views)) AddAllotments(firm, whole);

  for (int m = 0; m < std::ssize(views); ++m) {
    const SubFirm part = SubFirmOf(firm, m);
    Decisions own{part.Cut(decisions.starts), decisions.expanded, part.Cut(decisions.certified),
                  decisions.expansion_ceiling};
    if (m > 0 && HasAllotments(views)) own.allotment = whole.allotments[m - 1];
    for (const JointScenario& joint : views[m].joint_scenarios) {
      const Recourse recourse = AddRecourse(part.firm, views[m], joint, own, whole.model,
                                            JointScenarioTag(m, views[m], joint));
      whole.model.AddCost(joint.weight * recourse.Cost());
      whole.made.push_back({joint.weight, part.route, recourse.made});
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
  const auto value = [&solver](const lp::Expression& amount) {
    return std::max(0.0, amount.Evaluate([&solver](lp::Variable v) { return solver.Value(v); }));
  };
  for (const auto& [share, added] : form.allotments) {
    Allotment& allotment = plan.allotments.emplace_back(NoAllotment(firm));
    std::ranges::transform(share.values(), allotment.share.values().begin(), value);
    std::ranges::transform(added.values(), allotment.added.values().begin(), value);
  }
  return plan;
}

absl::StatusOr<ExtensiveFormSolution> SolveExtensiveForm(const Firm& firm, const Options& options,
                                                         const std::vector<View>& views,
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
  ASSIGN_OR_RETURN(const std::vector<View> views, ViewsOf(whole, settings));
  return SolveExtensiveForm(whole.firm, whole.options, views, relative_gap);
}

absl::StatusOr<double> CostUnderViews(const Firm& firm, const Options& options,
                                      const std::vector<View>& views, const Plan& plan) {
  RETURN_IF_ERROR(CheckPlan(firm, options, plan));
  double cost = CostOf(firm, options, plan).total();
  const std::vector<Allotment> allotments =
      plan.allotments.empty() ? EqualAllotments(firm, Accumulate(firm, plan).expanded)
                              : plan.allotments;
  for (int m = 0; m < std::ssize(views); ++m) {
    const View& view = views[m];
    const SubFirm part = SubFirmOf(firm, m);
    Plan own = part.Cut(plan);
    if (view.allotted) own.allotments = {allotments[m - 1]};
    ASSIGN_OR_RETURN(const std::vector<RecourseOutcome> outcomes,
                     SolveRecourse(part.firm, view, own));
    for (size_t s = 0; s < outcomes.size(); ++s) {
      cost += view.joint_scenarios[s].weight * outcomes[s].Cost();
    }
  }
  return cost;
}

}  // namespace fabplan
