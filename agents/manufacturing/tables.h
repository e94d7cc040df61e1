// Reads and writes the manufacturing/ tables.
#pragma once

#include <string>
#include <vector>

#include "agents/manufacturing/data.h"
#include "common/model/firm.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"

namespace fabplan {

// `case_path` is a case or this party's part of it: a folder or a workbook.
absl::StatusOr<ManufacturingData> ReadManufacturing(const std::string& case_path, const Firm& firm,
                                                    Notes* notes = nullptr);

// Carries on past faults; the result means nothing if there are any.
ManufacturingData ReadManufacturing(TableSource& source, const Firm& firm,
                                    Diagnostics& diagnostics);

std::vector<Table> ManufacturingTables(const Firm& firm, const ManufacturingData& data);

}  // namespace fabplan
