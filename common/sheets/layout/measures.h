// Measures down the rows: a column whose cells say which number each line holds.
#pragma once

#include "common/sheets/layout/header.h"

namespace fabplan {

// Looks for such a column only where no heading names a number.
void FindMeasures(const TableContext& table, Header& header);

// Gives every measure the columns that are headed by names, or else the one headed "value". With
// neither, the table has no measures after all.
void PlaceMeasures(const TableContext& table, Header& header);

}  // namespace fabplan
