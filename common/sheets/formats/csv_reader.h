#pragma once

#include <optional>
#include <string>

#include "common/sheets/diagnostics.h"
#include "common/sheets/grid.h"
#include "common/sheets/schema.h"

namespace fabplan {

// The separator is the one that parts the most of `schema`'s column names in some line near the
// top. `label` names the file in messages. Empty after a fault.
std::optional<Grid> ReadCsv(const std::string& path, const std::string& label, const Schema& schema,
                            Diagnostics& diagnostics);

}  // namespace fabplan
