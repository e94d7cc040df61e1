// Bounds on what an optimal plan builds, for someone who holds all the data. Both functions leave
// the optimum as it is.
#pragma once

#include "agents/model/view.h"
#include "common/model/party.h"
#include "headquarters/model/options.h"

namespace fabplan {

// Cuts each max_size, and each capacity that is free to leave idle, to what all demand could use.
void CutToDemand(const Firm& firm, Options& options, std::vector<View>& views);

// No part of a plan's cost is negative. So if some plan costs less than `budget`, this can cut each
// max_size to what the budget would buy, and drop the investments that cost more even at their
// smallest.
void CutToBudget(const Firm& firm, const std::vector<View>& views, double budget, Options& options);

}  // namespace fabplan
