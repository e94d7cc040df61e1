// What a manager's disclosures tell the other manager, scored like what its bids tell headquarters.
#pragma once

#include <optional>
#include <vector>

#include "agents/disclosure/information.h"
#include "analysis/case/case.h"
#include "analysis/leak/evidence.h"
#include "analysis/leak/guesses.h"
#include "analysis/replay/history.h"
#include "proto/leak.pb.h"

namespace fabplan::leak {

// What the manager said in each stage. A sealed disclosure is worked out again from the case, and
// there is no answer if that cannot be done.
std::optional<std::vector<Information>> DisclosuresOf(const Case& whole, const History& history,
                                                      int manager);

// Sets the score's figures for the disclosure, to the best that any one stage gives.
void ScoreDisclosures(const Subject& side, const std::vector<Information>& stages,
                      const Truth& truth, proto::Leak::Manager& score);

}  // namespace fabplan::leak
