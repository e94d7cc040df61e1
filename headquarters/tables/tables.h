// Reads and writes the headquarters/ tables.
#pragma once

#include <string>
#include <vector>

#include "common/model/firm.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"
#include "headquarters/model/options.h"

namespace fabplan {

// `case_path` is a case or this party's part of it: a folder or a workbook. Rules that contradict
// each other are a fault too.
absl::StatusOr<Options> ReadOptions(const std::string& case_path, const Firm& firm,
                                    Notes* notes = nullptr);

// Carries on past faults; the result means nothing if there are any.
Options ReadOptions(TableSource& source, const Firm& firm, Diagnostics& diagnostics);

std::vector<Table> HeadquartersTables(const Firm& firm, const Options& options);

}  // namespace fabplan
