// The whole problem as one model, for someone who holds all the data. It shares no code with the
// negotiation's method, so each checks the other.
#pragma once

#include <utility>
#include <vector>

#include "agents/model/view.h"
#include "analysis/case/case.h"
#include "common/base/status.h"
#include "common/lp/model.h"
#include "common/lp/solver.h"
#include "common/model/party.h"
#include "common/model/plan.h"
#include "headquarters/model/first_stage.h"
#include "proto/policy.pb.h"

namespace fabplan {

// The views that the managers would hold after their disclosures, each in its sub-firm.
absl::StatusOr<std::vector<View>> ViewsOf(const Case& whole, const proto::PolicySettings& asked);

// Every pair of scenarios with every rule: what a plan's true cost is taken over.
View TrueView(const Case& whole);

struct ExtensiveForm {
  lp::Model model;
  Investments investments;
  Schedule<Route, lp::Variable> starts;
  std::vector<AllotmentOf<lp::Expression>> allotments;  // As in a plan.

  struct Made {
    double weight;
    By<Route, Route> route;  // For each of its own, the whole firm's.
    Schedule<Route, lp::Variable> wafers;
  };
  std::vector<Made> made;  // In each joint scenario.
};

// Tightened: (6) has the least big-M that is valid, and (10) its implied row.
ExtensiveForm BuildExtensiveForm(const Firm& firm, const Options& options,
                                 const std::vector<View>& views);

// The plan in the solver's integer solution.
Plan PlanOf(const Firm& firm, const Options& options, const ExtensiveForm& form,
            const lp::Solver& solver);

struct ExtensiveFormSolution {
  double objective = 0;
  double lower_bound = 0;
  Plan plan;
};

// Solves the conditioned form with GLPK, in this process.
absl::StatusOr<ExtensiveFormSolution> SolveExtensiveForm(const Firm& firm, const Options& options,
                                                         const std::vector<View>& views,
                                                         double relative_gap = 1e-7);
absl::StatusOr<ExtensiveFormSolution> SolveExtensiveForm(const Case& whole,
                                                         const proto::PolicySettings& settings,
                                                         double relative_gap = 1e-7);

// The plan's first-stage cost plus the weighted cost of reacting to it in every view. If the
// plan has no allotments, the divisions have equal ones.
absl::StatusOr<double> CostUnderViews(const Firm& firm, const Options& options,
                                      const std::vector<View>& views, const Plan& plan);

}  // namespace fabplan
