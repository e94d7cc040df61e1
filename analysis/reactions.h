// The best reaction to a fixed plan in each situation of a view.
#pragma once

#include <vector>

#include "agents/view.h"
#include "common/plan.h"
#include "common/status.h"

namespace fabplan {

// Unweighted, over the whole horizon.
struct ReactionOutcome {
  double reconfiguration = 0;  // Includes production above or below the configuration.
  double idleness = 0;
  double inventory = 0;
  double outsourcing = 0;
  double violation = 0;
  double deviation = 0;

  double wafers_made = 0;
  double wafers_bought = 0;

  double Cost() const {
    return reconfiguration + idleness + inventory + outsourcing + violation + deviation;
  }
};

// One outcome for each of `view.situations`, in their order.
absl::StatusOr<std::vector<ReactionOutcome>> React(const Firm& firm, const View& view,
                                                   const Plan& plan);

}  // namespace fabplan
