// Reads and writes a plan: its configuration, expansions and certifications.
#pragma once

#include <string>
#include <vector>

#include "common/model/plan.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"

namespace fabplan {

// `path` is a plan's folder or workbook, or a run's folder that holds plan/. This checks names and
// numbers; CheckPlan checks the first-stage rules.
absl::StatusOr<Plan> ReadPlan(const std::string& path, const Firm& firm, Notes* notes = nullptr);

// A plan's tables without its case, so its names go unchecked.
absl::StatusOr<std::vector<Table>> ReadPlanTables(const std::string& path, Notes* notes = nullptr);
// Whether `path` holds a plan, and no case beside it.
bool HoldsOnlyPlan(const std::string& path);

std::vector<Table> PlanTables(const Firm& firm, const Plan& plan);

// `path` is the plan's own folder, such as DIR/plan, or a workbook. It appears whole or not at all.
absl::Status WritePlan(const Firm& firm, const Plan& plan, const std::string& path,
                       Overwrite overwrite = Overwrite::kRefuse);

}  // namespace fabplan
