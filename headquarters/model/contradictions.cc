// CheckRules of first_stage.h. Fitting forced investments under caps on capital is bin packing,
// so the search has a time limit and may end without a verdict.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/lp/solver.h"
#include "headquarters/model/first_stage.h"
#include "headquarters/model/rules.h"

namespace fabplan {
namespace {

constexpr std::chrono::seconds kTimeForRules(3);
constexpr size_t kMostRulesNamed = 30;

// No rule is helped by an investment that none asks for, even through `requires`, or by a size
// above the least. So this keeps the others, each with one cost.
Options ForcedInvestments(const Firm& firm, const Options& options) {
  const auto is_forced = [&](const ExpansionOption& option) {
    return AnyRuleOn(options, Rule::Kind::kForceExpansion, option);
  };
  std::set<std::string> required;
  for (const ExpansionOption& option : options.expansions) {
    if (is_forced(option)) required.insert(option.required_project);
  }
  required = WithRequired(options.expansions, std::move(required));
  Options forced{{}, {}, options.rules};
  for (const ExpansionOption& option : options.expansions) {
    if (!is_forced(option) && !required.contains(option.project)) continue;
    forced.expansions.push_back({.facility = option.facility,
                                 .period = option.period,
                                 .fixed_cost = option.Price(option.min_size),
                                 .project = option.project,
                                 .required_project = option.required_project});
  }
  for (const CertificationOption& option : options.certifications) {
    const auto asks = [&](const Rule& rule) {
      return CertificateDeadline(firm, rule) && Covers(rule, firm.route[option.route]);
    };
    if (std::ranges::any_of(options.rules, asks)) forced.certifications.push_back(option);
  }
  for (const ToolOption& option : options.tools) {
    if (AnyRuleOn(firm, options, Rule::Kind::kForceTools, option)) forced.tools.push_back(option);
  }
  return forced;
}

// Every column is a count, so dividing each row by its largest coefficient is all the
// scaling that the model needs.
lp::Model WithUnitRows(const lp::Model& model) {
  lp::Model scaled;
  for (const lp::Model::Column& column : model.columns()) {
    scaled.column(scaled.AddVariable()) = column;
  }
  for (const lp::Model::NamedConstraint& named : model.rows()) {
    lp::Constraint row = named.constraint;
    double largest = row.terms.empty() ? 1 : 0;
    for (const lp::Term& term : row.terms) largest = std::max(largest, std::abs(term.coefficient));
    for (lp::Term& term : row.terms) term.coefficient /= largest;
    row.lower /= largest;
    row.upper /= largest;
    scaled.Require(std::move(row));
  }
  return scaled;
}

// The solver's tolerance is wider than a cap's. This rules out each set of investments that passed
// only for that reason, and says whether there was one. Forced tools are left to the tolerance.
bool CutOffOverspending(const Options& options, const Investments& all, lp::Solver& solver) {
  std::vector<lp::Constraint> cuts;
  for (const Rule& cap : options.rules) {
    if (cap.kind != Rule::Kind::kMaxCapital) continue;
    double spent = 0;
    lp::Expression dropped;
    const auto count = [&](Period t, lp::Variable chosen, double cost) {
      if (!Covers(cap, t) || solver.Value(chosen) < 0.5) return;
      spent += cost;
      dropped += 1 - chosen;
    };
    for (const auto& [option, open, size] : all.expansions) {
      count(option.period, open, option.fixed_cost);
    }
    for (const auto& [option, period, chosen] : all.certifications) {
      count(period, chosen, option.cost);
    }
    if (Exceeds(spent, cap.value)) cuts.push_back(dropped >= 1);
  }
  for (const lp::Constraint& cut : cuts) solver.Require(cut);
  return !cuts.empty();
}

// Not OK if it was stopped, or if GLPK failed.
absl::StatusOr<bool> SomePlanExists(const Firm& firm, const Options& options,
                                    const StopRequested& stop) {
  if (stop()) return absl::CancelledError();
  const StartLimits limits = LimitsOnStarts(firm, options);
  if (!std::ranges::equal(limits.least.values(), limits.most.values(), std::less_equal())) {
    return false;
  }
  const Options forced = ForcedInvestments(firm, options);
  lp::Model model;
  const Investments investments = AddInvestments(firm, forced, model);
  lp::Solver solver(WithUnitRows(model));
  do {
    ASSIGN_OR_RETURN(const lp::Outcome outcome, solver.SolveInteger(0, stop));
    if (outcome != lp::Outcome::kOptimal) return false;
  } while (CutOffOverspending(forced, investments, solver));
  return true;
}

// The deletion filter: drops every rule without which the rest still contradict each other. Trying
// runs of rules first, and halving their length, makes it quick where few of many are to blame.
// False if it could not finish.
bool DropInnocentRules(const Firm& firm, Options& culprits, const StopRequested& stop) {
  auto length = std::ssize(culprits.rules);
  do {
    length = (length + 1) / 2;
    for (auto end = std::ssize(culprits.rules); end > 0; end -= length) {
      Options others = culprits;
      const auto last = others.rules.begin() + end;
      others.rules.erase(last - std::min(length, end), last);
      const absl::StatusOr<bool> needed = SomePlanExists(firm, others, stop);
      if (!needed.ok()) return false;
      if (!*needed) culprits = std::move(others);
    }
  } while (length > 1);
  return true;
}

absl::Status Blame(const std::vector<Rule>& culprits, bool all_needed) {
  std::vector<std::string> places;
  for (const Rule& rule : culprits) {
    if (places.size() < kMostRulesNamed) places.push_back(rule.place);
  }
  if (culprits.size() > places.size()) {
    places.push_back(absl::StrCat(culprits.size() - places.size(), " more"));
  }
  const char* verdict = "these rules contradict each other; drop or loosen one of them";
  if (!all_needed) verdict = "some of these rules contradict each other; drop or loosen some";
  if (culprits.size() == 1) {
    verdict = "no plan can keep this rule with the investments on offer";
  }
  return absl::InvalidArgumentError(absl::StrCat(absl::StrJoin(places, " and "), ": ", verdict));
}

}  // namespace

absl::Status CheckRules(const Firm& firm, const Options& options, bool* decided) {
  const auto deadline = std::chrono::steady_clock::now() + kTimeForRules;
  const StopRequested stop = [deadline] { return std::chrono::steady_clock::now() >= deadline; };
  const absl::StatusOr<bool> possible =
      options.rules.empty() ? true : SomePlanExists(firm, options, stop);
  if (decided != nullptr) *decided = possible.ok();
  if (possible.value_or(true)) return absl::OkStatus();

  Options culprits = options;
  const bool all_needed = DropInnocentRules(firm, culprits, stop);
  return Blame(culprits.rules, all_needed);
}

}  // namespace fabplan
