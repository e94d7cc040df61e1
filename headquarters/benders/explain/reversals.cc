#include "headquarters/benders/explain/reversals.h"

#include <algorithm>
#include <set>
#include <utility>

#include "headquarters/benders/outer/tree.h"
#include "headquarters/model/rules.h"

namespace fabplan::benders {
namespace {

// Rules can pose a problem of bin packing. A reversal that this many nodes leave open is not
// called forbidden, and keeps an interval with no high end.
constexpr int kNodesToFindAPlan = 500;

bool HasExpansion(const Plan& plan, const Rule& rule) {
  return std::ranges::any_of(plan.expansions,
                             [&](const Expansion& expansion) { return Covers(rule, expansion); });
}

std::optional<Period> CertificateDate(const Plan& plan, Route r) {
  const auto found = std::ranges::find(plan.certifications, r, &Certification::route);
  return found == plan.certifications.end() ? std::nullopt : std::optional(found->period);
}

// Unlike CheckRules, this reads no clock, so a replay gives the same verdict.
bool ProvenImpossible(const Problem& problem, const Options& options) {
  lp::Model model;
  model.AddVariable(0, 1);  // GLPK needs a column.
  AddInvestments(problem.firm, options, model);
  Relaxation relaxation(model, 1, 0);
  Tree tree(problem.settings);
  tree.LimitNodes(kNodesToFindAPlan);
  return tree.Search(relaxation, lp::kInfinity, 0, {}).ok() && tree.lower_bound() == lp::kInfinity;
}

// Otherwise every offer can be taken up or left, whatever becomes of the others.
bool CanBeImpossible(const Problem& problem) {
  const auto depends = [](const ExpansionOption& o) { return !o.required_project.empty(); };
  const auto too_late = [&](const CertificationOption& option) {
    return !option.Order(Period(0)).timing().OpensWithin(problem.firm);
  };
  return !problem.options.rules.empty() ||
         std::ranges::any_of(problem.options.expansions, depends) ||
         std::ranges::any_of(problem.options.certifications, too_late);
}

// The deletion filter, on runs of rules that halve in length.
std::vector<std::string> RulesAgainst(const Problem& problem, const Reversal& reversal) {
  Options culprits = problem.options;
  if (ProvenImpossible(
          problem,
          reversal.AddedTo({culprits.expansions, culprits.certifications, {}, culprits.tools}))) {
    return {};
  }
  for (auto length = std::ssize(culprits.rules); length > 1;) {
    length = (length + 1) / 2;
    for (auto end = std::ssize(culprits.rules); end > 0; end -= length) {
      Options others = culprits;
      const auto last = others.rules.begin() + end;
      others.rules.erase(last - std::min(length, end), last);
      if (ProvenImpossible(problem, reversal.AddedTo(others))) culprits = std::move(others);
    }
  }
  std::vector<std::string> places;
  places.reserve(culprits.rules.size());
  for (const Rule& rule : culprits.rules) places.push_back(rule.place);
  return places;
}

// Whether `wide` covers every expansion that `narrow` does.
bool Spans(const Rule& wide, const Rule& narrow) {
  return wide.project == narrow.project && (!wide.facility || wide.facility == narrow.facility) &&
         (!wide.period || wide.period == narrow.period);
}

void AddProject(const std::vector<ExpansionOption>& all_offers, const std::string& project,
                const Plan& plan, std::vector<Reversal>& reversals) {
  Rule rule{Rule::Kind::kForceExpansion, {}, {}, {}, 0, "", project};
  std::set<Facility> sites;
  std::set<Period> dates;
  for (const ExpansionOption& offer : all_offers) {
    if (offer.project != project) continue;
    sites.insert(offer.facility);
    dates.insert(offer.period);
  }
  if (sites.size() == 1) rule.facility = *sites.begin();
  const auto built = std::ranges::find(plan.expansions, project, &Expansion::project);
  if (built == plan.expansions.end()) return reversals.push_back({kProjectKind, rule, {}, {}});
  reversals.push_back({kProjectKind, rule, {}, built->period, true});
  reversals.back().rule.kind = Rule::Kind::kForbidExpansion;
  for (const auto& [kind, shift] : {std::pair(+kSoonerKind, -1), std::pair(+kLaterKind, 1)}) {
    rule.period = built->period + shift;
    if (dates.contains(*rule.period)) reversals.push_back({kind, rule, {}, rule.period});
  }
}

double ToolsOrdered(const Plan& plan, ToolGroup g) {
  double tools = 0;
  for (const ToolOrder& order : plan.tools) tools += order.group == g ? order.tools : 0;
  return tools;
}

// Any one order could just move to the next date, so it is a group's total that is reversed.
void AddToolGroups(const Problem& problem, const Plan& plan, std::vector<Reversal>& reversals) {
  std::set<ToolGroup> offered;
  for (const ToolOption& option : problem.options.tools) {
    if (option.max_tools > 0) offered.insert(option.group);
  }
  for (ToolGroup g : offered) {
    const double tools = ToolsOrdered(plan, g);
    const auto& [j, name] = problem.firm.tool_group[g];
    const Rule::Kind kind = tools > 0 ? Rule::Kind::kMaxTools : Rule::Kind::kForceTools;
    const Rule rule{kind, {}, j, {}, tools > 0 ? tools - 1 : 1, "", {}, name};
    reversals.push_back({kToolKind, rule, {}, {}, tools > 0, false, {}, g});
  }
}

}  // namespace

bool Reversal::Implies(const Reversal& other) const {
  if (route || other.route || group || other.group) return false;
  if (in_plan) return other.in_plan && Spans(rule, other.rule);
  if (!other.in_plan) return Spans(other.rule, rule);
  // A project is built once, so to order it at one date is to give up another.
  return other.IsMereDate() && rule.project == other.rule.project && rule.period &&
         rule.period != other.rule.period;
}

bool Reversal::IsIn(const Plan& plan) const {
  if (group) {
    const double tools = ToolsOrdered(plan, *group);
    return in_plan ? tools <= rule.value : tools >= rule.value;
  }
  return in_plan != (route ? CertificateDate(plan, *route).has_value() : HasExpansion(plan, rule));
}

Options Reversal::AddedTo(Options options) const {
  options.rules.push_back(rule);
  return options;
}

Options Without(Options options, int rule) {
  options.rules.erase(options.rules.begin() + rule);
  return options;
}

std::vector<Reversal> ReversalsOf(const Problem& problem, const Plan& plan) {
  using Kind = Rule::Kind;
  std::vector<Reversal> reversals;
  for (const ExpansionOption& option : problem.options.expansions) {
    Rule rule{Kind::kForceExpansion, {}, option.facility, option.period, 0, "", option.project};
    const bool built = HasExpansion(plan, rule);
    if (built) rule.kind = Kind::kForbidExpansion;
    reversals.push_back({kExpansionKind, rule, {}, option.period, built});
  }
  for (const CertificationOption& option : problem.options.certifications) {
    const RouteTerms& route = problem.firm.route[option.route];
    const std::optional<Period> date = CertificateDate(plan, option.route);
    const Kind kind = date ? Kind::kForbidCertification : Kind::kForceCertification;
    reversals.push_back({kCertificationKind,
                         {kind, route.technology, route.facility, std::nullopt, 0, ""},
                         option.route,
                         date,
                         date.has_value()});
  }
  std::set<std::string> named = {""};
  for (const ExpansionOption& option : problem.options.expansions) {
    if (named.insert(option.project).second) {
      AddProject(problem.options.expansions, option.project, plan, reversals);
    }
  }
  AddToolGroups(problem, plan, reversals);
  if (!CanBeImpossible(problem)) return reversals;
  for (Reversal& reversal : reversals) {
    reversal.forbidden = ProvenImpossible(problem, reversal.AddedTo(problem.options));
    if (reversal.forbidden) reversal.forbidden_by = RulesAgainst(problem, reversal);
  }
  return reversals;
}

}  // namespace fabplan::benders
