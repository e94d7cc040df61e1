// A plan's allotments.csv: what each division may use of each facility and tool group.
#pragma once

#include <vector>

#include "common/model/plan.h"
#include "common/sheets/source.h"
#include "common/sheets/table.h"
#include "common/tables/firm_names.h"

namespace fabplan {

// It has no rows if there are no allotments.
Table AllotmentTable(const Firm& firm, const std::vector<Allotment>& allotments);

// Empty if the table is absent or has no rows. A division gets nothing where it has no row.
std::vector<Allotment> ReadAllotments(TableSource& source, const Firm& firm, const FirmNames& names,
                                      Diagnostics& diagnostics);

}  // namespace fabplan
