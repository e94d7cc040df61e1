#pragma once

#include <optional>
#include <string>

#include "common/base/status.h"

namespace fabplan {

// Writes a small case that runs as it is, with notes on each table: above its header in a workbook,
// and in README.txt in a folder. With `party`, only firm/ and that party's tables.
// If `divided`, or `party` is a division, each of the two technologies has a division.
absl::Status WriteTemplate(const std::string& path, const std::optional<std::string>& party,
                           bool divided = false);

}  // namespace fabplan
