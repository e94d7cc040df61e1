// Reads and writes the firm/ tables.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/model/firm.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"

namespace fabplan {

// `case_path` is a case or one party's part of it: a folder or a workbook.
absl::StatusOr<Firm> ReadFirm(const std::string& case_path, Notes* notes = nullptr,
                              Edition edition = Edition::kLatest);

// Carries on past faults. Empty if they leave no names to check the other tables against.
std::optional<Firm> ReadFirm(TableSource& source, Diagnostics& diagnostics);

// Those that last a week only because their length is left out.
std::vector<std::string> PeriodsWithoutWeeks(TableSource& source);

std::vector<Table> FirmTables(const Firm& firm);

}  // namespace fabplan
