// The plan of `--start`, which may have been made for another version of the case.
#pragma once

#include <string>

#include "common/base/status.h"
#include "common/model/plan.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {

// As ReadPlan, but rows on a route, facility or period that the firm lacks are left out, with a
// note. A start only steers the search, so nothing rests on them. InvalidArgument if no row is
// left.
absl::StatusOr<Plan> ReadStart(const std::string& path, const Firm& firm, Notes& notes);

}  // namespace fabplan
