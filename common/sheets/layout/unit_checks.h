// Units may stand in a title, in the headings, in a row below those or in a column of their own.
#pragma once

#include "common/sheets/layout.h"
#include "common/sheets/layout/header.h"

namespace fabplan {

// Takes a row of units off `header.body`, and gives it. Null if there is none.
const Grid::Line* TakeRowOfUnits(const TableContext& table, Header& header);

// Gives each number of the layout the unit that is stated for it, and the layout its currency. A
// unit that does not fit its column is a fault.
void AttachUnits(const TableContext& table, const Header& header, const Grid::Line* row_of_units,
                 Layout& layout);

}  // namespace fabplan
