// Units may stand in a title, in the headings, or in a row of their own below those. None is
// converted, so one that may scale the numbers is a fault.
#pragma once

#include <string>

#include "common/sheets/layout/header.h"

namespace fabplan {

// Takes a row of units off `header.body`. Gives the currency that the units name, or nothing.
std::string CheckUnits(const TableContext& table, Header& header);

}  // namespace fabplan
