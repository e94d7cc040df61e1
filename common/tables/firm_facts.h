// The firm/ tables that a case may do without: its units, and its routes' numbers by period.
#pragma once

#include <vector>

#include "common/model/firm.h"
#include "common/sheets/source.h"
#include "common/tables/firm_names.h"

namespace fabplan {

void ReadFirmUnits(TableSource& source, Firm& firm, Diagnostics& diagnostics);

// `firm` has its routes already.
void ReadRouteCurves(TableSource& source, const FirmNames& names, Firm& firm,
                     Diagnostics& diagnostics);
void ReadToolGroups(TableSource& source, const FirmNames& names, Firm& firm,
                    Diagnostics& diagnostics);

// Only those that say anything, so a case without them keeps its fingerprints.
void AddFactTables(const Firm& firm, std::vector<Table>& tables);

}  // namespace fabplan
