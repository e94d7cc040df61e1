// The prices of capacity in a division's cut.
//
// Headquarters must charge each row at the most that it is worth to any division, so the bound is
// tight only where the divisions agree. An LP's duals would not: they jump at the very allotment
// that a division has asked for. Any duals give a valid cut, so a division takes those of its last
// step, and moves them until its allotment is worth what it costs at the announced prices:
//
//   E[h * (share * p + added)] = price of a share * share + price of an added unit * added,
//
// where h is what more capacity is worth in a scenario.
#pragma once

#include "agents/subproblem/announcement.h"
#include "agents/subproblem/ranks.h"
#include "agents/subproblem/scenario_lanes.h"

namespace fabplan::subproblem {

// -E[h * p] and -E[h].
Allotment AllotmentSlopes(const CompactModel& model, const ScenarioLanes& data,
                          const Lanes<CapacityRow>& mu, Ranks& ranks);

Lanes<CapacityRow> SpreadCapacityPrices(const CompactModel& model, const ScenarioLanes& data,
                                        const Announcement& announcement, Lanes<CapacityRow> mu,
                                        Ranks& ranks);

}  // namespace fabplan::subproblem
