// Names what a header lacks, and what it has that is not read.
#pragma once

#include <vector>

#include "common/sheets/layout/header.h"

namespace fabplan {

// In the grid, in order.
std::vector<int> ColumnsRead(const Schema& schema, const Header& header);

// Whether a table may leave out this column and mean the same for all of its names.
bool MayBeImplied(const TableContext& table, size_t c);

// A fault for each column that is needed, and a note for each that is left out.
void ReportMissingAndUnread(const TableContext& table, const Header& header);

}  // namespace fabplan
