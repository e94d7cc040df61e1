#include "headquarters/benders/explain/reversals.h"

#include <algorithm>
#include <utility>

#include "headquarters/benders/outer/branching.h"

namespace fabplan::benders {
namespace {

// Rules can pose a problem of bin packing. A reversal that this many nodes leave open is not
// called forbidden, and keeps an interval with no high end.
constexpr int kNodesToFindAPlan = 500;

bool HasExpansion(const Plan& plan, Facility j, Period t) {
  return std::ranges::any_of(plan.expansions, [&](const Expansion& expansion) {
    return expansion.facility == j && expansion.period == t;
  });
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
  return tree.Search(relaxation, lp::kInfinity, lp::kInfinity, {}).ok() &&
         tree.lower_bound() == lp::kInfinity;
}

// The deletion filter, on runs of rules that halve in length.
std::vector<std::string> RulesAgainst(const Problem& problem, const Reversal& reversal) {
  Options culprits = problem.options;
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

}  // namespace

bool Reversal::IsIn(const Plan& plan) const {
  return in_plan != (route ? CertificateDate(plan, *route).has_value()
                           : HasExpansion(plan, *rule.facility, *period));
}

Options Reversal::AddedTo(Options options) const {
  options.rules.push_back(rule);
  return options;
}

std::vector<Reversal> ReversalsOf(const Problem& problem, const Plan& plan) {
  using Kind = Rule::Kind;
  std::vector<Reversal> reversals;
  for (const ExpansionOption& option : problem.options.expansions) {
    const bool built = HasExpansion(plan, option.facility, option.period);
    const Kind kind = built ? Kind::kForbidExpansion : Kind::kForceExpansion;
    reversals.push_back(
        {{kind, std::nullopt, option.facility, option.period, 0, ""}, {}, option.period, built});
  }
  for (const CertificationOption& option : problem.options.certifications) {
    const RouteTerms& route = problem.firm.route[option.route];
    const std::optional<Period> date = CertificateDate(plan, option.route);
    const Kind kind = date ? Kind::kForbidCertification : Kind::kForceCertification;
    reversals.push_back({{kind, route.technology, route.facility, std::nullopt, 0, ""},
                         option.route,
                         date,
                         date.has_value()});
  }
  if (problem.options.rules.empty()) return reversals;
  for (Reversal& reversal : reversals) {
    reversal.forbidden = ProvenImpossible(problem, reversal.AddedTo(problem.options));
    if (reversal.forbidden) reversal.forbidden_by = RulesAgainst(problem, reversal);
  }
  return reversals;
}

}  // namespace fabplan::benders
