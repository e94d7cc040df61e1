#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/sheets/table.h"

namespace fabplan {

// Lines of guidance to stand above a table's header, by the table's name.
using Captions = std::map<std::string, std::vector<std::string>>;

// One sheet a table: "firm/routes" becomes "firm routes". Text is never written as a formula,
// and numbers read back exactly.
absl::Status WriteWorkbook(const std::vector<Table>& tables, const Captions& captions,
                           const std::string& path, Overwrite overwrite);

}  // namespace fabplan
