// The choices of a plan, each turned the other way. A reversal is one more planner's rule, so the
// first stage needs nothing new to hold a plan to it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "headquarters/benders/problem.h"

namespace fabplan::benders {

// The kinds of row in alternatives.csv.
inline constexpr char kExpansionKind[] = "expansion";
inline constexpr char kCertificationKind[] = "certification";
inline constexpr char kProjectKind[] = "project";
inline constexpr char kSoonerKind[] = "sooner";
inline constexpr char kLaterKind[] = "later";
inline constexpr char kToolKind[] = "tool";

struct Reversal {
  std::string kind;
  Rule rule;                     // Forces what the plan lacks, or forbids what it has.
  std::optional<Route> route;    // Of a certificate.
  std::optional<Period> period;  // Empty for a project or certificate that the plan lacks.
  bool in_plan = false;

  bool forbidden = false;                      // No plan keeps it and the planner's rules.
  std::vector<std::string> forbidden_by = {};  // Places of rules that are enough for that.
  std::optional<ToolGroup> group = {};         // Of tools. Its rule has the number of them.

  // One date of a project, for which the project's own rows speak.
  bool IsMereDate() const { return kind == kExpansionKind && !rule.project->empty(); }
  bool IsIn(const Plan& plan) const;
  // If so, every plan with this reversal has the other too, and so this one costs no less.
  bool Implies(const Reversal& other) const;
  Options AddedTo(Options options) const;
};

Options Without(Options options, int rule);

// One for each offered expansion, then for each offered certificate, and then for each project. A
// project of the plan also has one for the period before and the period after, if it is offered
// then. Last comes one for each group with tools on offer.
std::vector<Reversal> ReversalsOf(const Problem& problem, const Plan& plan);

}  // namespace fabplan::benders
