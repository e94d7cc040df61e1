// A log as labelled tables. docs/wire.md lists their columns.
#pragma once

#include "analysis/replay/history.h"
#include "common/sheets/table.h"

namespace fabplan {

// Tables with a few rows in all.
Table RoundsTable(const History& history);
Table PlanChangesTable(const History& history);
Table DisclosuresTable(const History& history);

// Tables with many rows for each round, which are written a round at a time. With a null `round`
// they give their columns alone.
Table BidPricesTable(const RunState* state, const Round* round);
Table AnnouncementsTable(const RunState* state, const Round* round);
Table BidsTable(const RunState* state, const Round* round);

}  // namespace fabplan
