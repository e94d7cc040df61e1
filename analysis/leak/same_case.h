// Whether a case holds the tables that a log was negotiated on.
#pragma once

#include <optional>
#include <string>

#include "agents/disclosure/side.h"
#include "analysis/case/case.h"
#include "analysis/replay/history.h"
#include "common/base/status.h"

namespace fabplan::leak {

// Whether the case is enough to work out what the manager sent. A script needs its file, and a
// manager's own stand-in its secret key.
bool FollowsFromCase(const RunState& state, int manager);

// The manager's side with the log's reduction, and with the stand-in that its policy ordered.
// `state` must outlive it.
Side SideInLog(const Case& whole, const RunState& state, int manager);

// InvalidArgument, saying what differs. Gives a note if only the firm could be compared.
//
// A manager with keys hides its tables' fingerprints, so there its bid in `first_plan`, the round
// that costed the first plan, is worked out again from the case.
absl::StatusOr<std::optional<std::string>> CheckSameCase(Case whole, const RunState& state,
                                                         const std::optional<Round>& first_plan);

}  // namespace fabplan::leak
