// Diagonal step sizes under which the iteration of saddle_point.h converges.
//
// Each primal variable has its own tau: its technology's typical amount over its typical price. It
// shares out a budget of 1 among the rows in which it stands. A row with coefficients a then gets
// sigma = 1 / sum(a^2 * tau / share),  which keeps the scaled operator's norm at or under 1, as in
// Pock and Chambolle (ICCV 2011).
#pragma once

#include "agents/subproblem/ranks.h"
#include "agents/subproblem/saddle_point.h"

namespace fabplan::subproblem {

// `made_step` is as in proto/method.proto.
StepSizes ChooseStepSizes(const CompactModel& model, const ScenarioLanes& data,
                          const Announcement& announcement, const Iterate& at, double made_step,
                          Ranks& ranks);

}  // namespace fabplan::subproblem
