// A manager may negotiate on a few of its scenarios, which then stand for all of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agents/model/scenario.h"
#include "common/base/status.h"
#include "common/model/firm.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {

absl::Status CheckReduceFlag(std::optional<int> count);

// What a period counts for in the distance between two scenarios.
enum class PeriodWeights {
  kAsInCosts,  // Its weeks times its discount factor.
  kEqual,      // As in release 0.2.0, whose negotiations must go on with the scenarios it kept.
};

// Keeps at most `count` of the scenarios, and notes how far they are from the whole set. False,
// with nothing changed, if there is no `count` or no more than that are possible.
template <typename I>
bool ReduceScenarios(const Firm& firm, std::optional<int> count, const std::string& manager,
                     std::vector<Scenario<I>>& scenarios, Notes* notes,
                     PeriodWeights weights = PeriodWeights::kAsInCosts);

}  // namespace fabplan
