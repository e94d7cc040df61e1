// What a plan leaves in stock at the end of a period.
#pragma once

#include <string>

#include "analysis/case/case_parts.h"
#include "common/base/status.h"
#include "common/model/plan.h"

namespace fabplan {

struct ClosingStock {
  By<Technology> wafers;  // Expected over the scenarios.
  std::string premise;    // Such as "if the fabs start just what is configured".
};

// With the whole case it is that of the plan's outlook. Product alone knows no capacity, and so
// takes the configuration as made. `parts` must have product's tables.
absl::StatusOr<ClosingStock> StockAfter(const CaseParts& parts, const Plan& plan, Period last);

}  // namespace fabplan
