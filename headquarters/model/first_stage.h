// Headquarters' part of the model, with the planner's rules: shared by the master problem, the
// extensive form and the check of a finished plan.
#pragma once

#include <functional>
#include <vector>

#include "common/base/status.h"
#include "common/lp/model.h"
#include "common/model/plan.h"
#include "headquarters/model/options.h"

namespace fabplan {

// The range of x that the rules leave. `most` is infinite where no rule applies, and 0 on a route
// that cannot be certified by then.
struct StartLimits {
  Schedule<Route> least;
  Schedule<Route> most;
};
StartLimits LimitsOnStarts(const Firm& firm, const Options& options);

// The largest Y that the options and rules allow.
Schedule<CapacityRow> ExpansionCeiling(const Firm& firm, const Options& options);

// Expansions, certifications and tools as variables of a model.
struct Investments {
  struct ExpansionChoice {
    ExpansionOption option;
    lp::Variable open;
    lp::Variable size;
  };
  struct CertificationChoice {
    CertificationOption option;
    Period period;  // Of the order.
    lp::Variable chosen;

    Period opening() const { return option.Order(period).timing().opening(); }  // In the horizon.
  };
  struct ToolChoice {
    ToolOption option;
    lp::Variable tools;  // A whole number.
  };

  std::vector<ExpansionChoice> expansions;
  std::vector<ToolChoice> tools;
  // One for each route, dated as early as the rules allow, or one for each route and period where
  // discounting or a cap on one period's capital makes the date a decision.
  std::vector<CertificationChoice> certifications;
  Schedule<CapacityRow, lp::Expression> expanded;  // Y
  Schedule<Route, lp::Expression> certified;       // Z; a constant where there is no choice.
  lp::Expression cost;  // Discounted, less what is left of each life at the horizon.
};

// Adds (4), (5), the projects, what they require and every rule on investments and
// capital, including the certificates that a minimum on starts implies. The caller adds `cost` to
// the objective.
Investments AddInvestments(const Firm& firm, const Options& options, lp::Model& model);

// The investments of an integer solution, with `starts` all zero. Sizes are moved
// into their ranges and under the caps on capital, so a solver's tolerance never reaches a plan.
// An expansion that adds nothing within the horizon is left out, unless it is forced or required.
Plan ReadInvestments(const Firm& firm, const Options& options, const Investments& investments,
                     const std::function<double(lp::Variable)>& value);

// As the objective counts them.
struct FirstStageCost {
  double production = 0;
  double expansion = 0;
  double certification = 0;
  double tools = 0;

  double total() const { return production + expansion + certification + tools; }
};

// `plan` must pass CheckPlan.
FirstStageCost CostOf(const Firm& firm, const Options& options, const Plan& plan);

// InvalidArgument, naming the rule, if the plan breaks (4), (5), (6), a project or a planner's
// rule, or has another timing than its offers.
absl::Status CheckPlan(const Firm& firm, const Options& options, const Plan& plan);

// InvalidArgument, naming a minimal set of rules that contradict each other, if no plan exists.
// It gives up after a few seconds, and then returns OK with `decided` false.
absl::Status CheckRules(const Firm& firm, const Options& options, bool* decided = nullptr);

}  // namespace fabplan
