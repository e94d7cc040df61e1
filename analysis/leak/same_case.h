// Whether a case holds the tables that a log was negotiated on.
#pragma once

#include <optional>
#include <string>

#include "analysis/case/case.h"
#include "analysis/replay/history.h"
#include "common/base/status.h"

namespace fabplan::leak {

// InvalidArgument, saying what differs. Gives a note if only the firm could be compared.
//
// A manager with keys hides its tables' fingerprints, so there its bid in `first_plan`, the round
// that costed the first plan, is worked out again from the case.
absl::StatusOr<std::optional<std::string>> CheckSameCase(Case whole, const RunState& state,
                                                         const std::optional<Round>& first_plan);

}  // namespace fabplan::leak
