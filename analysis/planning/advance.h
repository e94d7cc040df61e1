// A case as it stands once the first periods of a plan have been carried out.
#pragma once

#include <string>
#include <vector>

#include "analysis/case/case_parts.h"
#include "common/model/plan.h"

namespace fabplan {

struct AdvancedCase {
  CaseParts parts;
  Plan remaining_plan;                  // Fits the new case.
  std::vector<std::string> changes;     // What was done, a sentence each.
  std::vector<std::string> to_refresh;  // What only the user can know.
};

// Each party's new tables follow from its own, the firm's and the plan, so parties that advance
// alone arrive at one case. `plan` must fit the case. InvalidArgument unless `periods` is at least
// 1 and leaves a period. The stock that the plan expects is stated; `carry_stock` also writes it,
// though product alone may then arrive at another.
absl::StatusOr<AdvancedCase> Advance(const CaseParts& parts, const Plan& plan, int periods,
                                     bool carry_stock = false);

}  // namespace fabplan
