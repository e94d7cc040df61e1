// Reads and writes a plan: its configuration, expansions, certifications and tools.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/model/plan.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"
#include "common/tables/firm_names.h"

namespace fabplan {

// `path` is a plan's folder or workbook, or a run's folder that holds plan/. This checks names and
// numbers; CheckPlan checks the first-stage rules.
absl::StatusOr<Plan> ReadPlan(const std::string& path, const Firm& firm, Notes* notes = nullptr);

// A plan's tables without its case, so its names go unchecked. The fourth, of tools, may be absent.
absl::StatusOr<std::vector<Table>> ReadPlanTables(const std::string& path, Notes* notes = nullptr);

// A row of one of those, which lack the optional columns that no row needs.
struct PlanRow {
  const Table& table;
  const std::vector<Cell>& cells;

  std::string Name(std::string_view column) const;  // Empty without the column.
  double Number(std::string_view column, double without_column = 0) const;
};

// Whether `path` holds a plan, and no case beside it.
bool HoldsOnlyPlan(const std::string& path);

std::vector<Table> PlanTables(const Firm& firm, const Plan& plan);

// `path` is the plan's own folder, such as DIR/plan, or a workbook. It appears whole or not at all.
absl::Status WritePlan(const Firm& firm, const Plan& plan, const std::string& path,
                       Overwrite overwrite = Overwrite::kRefuse);

// Holds a table of expansions, planned or offered, to one row for each facility, period and
// project.
class ExpansionKeys {
 public:
  ExpansionKeys(Rows& rows, const FirmNames& names) : rows_(rows), names_(names) {}

  // False, with a fault, if another row has the same three.
  bool Claim(const Row& row, const Expansion& expansion);

 private:
  Rows& rows_;
  const FirmNames& names_;
  std::map<std::pair<Facility, std::string>, size_t> series_;
};

// Holds a table of tools, planned or offered, to one row for each group and period.
bool ClaimGroupAndPeriod(Rows& rows, const Row& row, const FirmNames& names, ToolGroup g, Period t);

}  // namespace fabplan
