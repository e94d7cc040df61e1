// The best recourse to a fixed plan in each joint scenario of a view.
#pragma once

#include <vector>

#include "agents/model/view.h"
#include "common/base/status.h"
#include "common/base/stop.h"
#include "common/model/plan.h"

namespace fabplan {

// Over the whole horizon, and not weighted by the scenario's probability. Costs are discounted.
struct RecourseOutcome {
  double reconfiguration = 0;  // Includes production above or below the configuration.
  double idleness = 0;
  double inventory = 0;
  double outsourcing = 0;
  double shortage = 0;
  double violation = 0;
  double deviation = 0;

  double Cost() const {
    return reconfiguration + idleness + inventory + outsourcing + shortage + violation + deviation;
  }
};

// One outcome for each of `view.joint_scenarios`, in their order.
absl::StatusOr<std::vector<RecourseOutcome>> SolveRecourse(const Firm& firm, const View& view,
                                                           const Plan& plan,
                                                           const StopRequested& stop = {});

}  // namespace fabplan
