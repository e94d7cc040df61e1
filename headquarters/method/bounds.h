// How far a negotiation has come.
#pragma once

#include <optional>
#include <vector>

#include "common/model/party.h"
#include "common/model/plan.h"

namespace fabplan {

struct Bounds {
  int rounds = 0;        // Those whose bids were accepted.
  int price_rounds = 0;  // How many of them were price rounds.
  // Valid for the whole problem, and never above `objective`. No plan costs less than 0.
  double lower_bound = 0;

  // The best plan so far, from the first round on, and what it costs under the policy.
  std::optional<Plan> plan;
  int plan_round = 0;
  double objective = 0;
  std::vector<double> recourse_cost = {};  // Each manager's weighted part of `objective`.

  // Relative to the objective; 0 when that is 0, and 1 before there is a plan.
  double gap() const {
    if (!plan) return 1;
    return objective > lower_bound ? (objective - lower_bound) / objective : 0;
  }
};

}  // namespace fabplan
