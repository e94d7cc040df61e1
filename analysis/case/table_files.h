// Writes a few tables into a folder that may hold others, such as a party's folder or a run's.
#pragma once

#include <string>
#include <vector>

#include "common/sheets/table.h"

namespace fabplan {

// InvalidArgument if AddTables would refuse tables of these names: for use before long work.
absl::Status CheckRoomForTables(const std::vector<std::string>& names, const std::string& path,
                                Overwrite overwrite);

// As WriteTables where `path` is new or a workbook. In a folder, no table takes its name until all
// are written, and no other file is touched.
absl::Status AddTables(const std::vector<Table>& tables, const std::string& path,
                       Overwrite overwrite);

}  // namespace fabplan
