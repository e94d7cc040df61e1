// A manager may negotiate on a few of its scenarios, which then stand for all of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agents/model/scenario.h"
#include "common/base/status.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {

absl::Status CheckReduceFlag(std::optional<int> count);

// Keeps at most `count` of the scenarios, and notes how far they are from the whole set. False,
// with nothing changed, if there is no `count` or no more than that are possible.
template <typename I>
bool ReduceScenarios(std::optional<int> count, const std::string& manager,
                     std::vector<Scenario<I>>& scenarios, Notes* notes);

}  // namespace fabplan
