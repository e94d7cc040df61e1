// firm/divisions.csv, which gives each technology to one division.
#pragma once

#include <vector>

#include "common/model/firm.h"
#include "common/sheets/source.h"
#include "common/tables/firm_names.h"

namespace fabplan {

// `firm` has its routes already. False if the table is there and will not do, since then nobody
// knows which product tables to look for.
bool ReadDivisions(TableSource& source, const FirmNames& names, Firm& firm,
                   Diagnostics& diagnostics);

// Adds nothing for a firm with one product manager.
void AddDivisionTable(const Firm& firm, std::vector<Table>& tables);

}  // namespace fabplan
