#include "headquarters/tables/start.h"

#include <algorithm>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"
#include "common/tables/firm_names.h"
#include "common/tables/plan_tables.h"

namespace fabplan {
namespace {

using RowNames = std::vector<std::string>;

// Those up to the period, which is spelt as in `periods` if it is one of them.
RowNames NamesInRow(const Table& table, const std::vector<Cell>& row, const Names& periods) {
  RowNames names;
  for (size_t c = 0; c == 0 || table.columns[c - 1] != "period"; ++c) {
    names.push_back(std::get<std::string>(row[c]));
  }
  if (const int t = FindStoredPeriod(periods, names.back()); t >= 0) names.back() = periods[t];
  return names;
}

}  // namespace

absl::StatusOr<Plan> ReadStart(const std::string& path, const Firm& firm, Notes& notes) {
  Notes own_notes;
  absl::StatusOr<Plan> whole = ReadPlan(path, firm, &own_notes);
  if (whole.ok()) {
    notes.insert(notes.end(), own_notes.begin(), own_notes.end());
    return whole;
  }
  ASSIGN_OR_RETURN(const std::vector<Table> tables, ReadPlanTables(path, &notes));
  std::map<RowNames, std::pair<Route, Period>> routes;
  std::map<RowNames, std::pair<Facility, Period>> facilities;
  std::map<RowNames, std::pair<ToolGroup, Period>> groups;
  for (Period t : firm.periods()) {
    for (ToolGroup g : firm.tool_groups()) {
      const auto& [j, name] = firm.tool_group[g];
      groups[{firm.facility_name[j], name, firm.period_name[t]}] = {g, t};
    }
    for (Route r : firm.routes()) {
      routes[{firm.technology_name[firm.route[r].technology],
              firm.facility_name[firm.route[r].facility], firm.period_name[t]}] = {r, t};
    }
    for (Facility j : firm.facilities()) {
      facilities[{firm.facility_name[j], firm.period_name[t]}] = {j, t};
    }
  }

  Plan plan{{firm.periods(), firm.routes()}, {}, {}};
  const Names periods(firm.period_name.values(), "", Names::kPeriods);
  std::vector<RowNames> left_out;
  int kept = 0;
  const auto take = [&](const Table& table, const auto& places, const auto& add) {
    for (const std::vector<Cell>& row : table.rows) {
      const auto place = places.find(NamesInRow(table, row, periods));
      if (place == places.end()) {
        left_out.push_back(NamesInRow(table, row, periods));
      } else {
        add(place->second.first, place->second.second, PlanRow{table, row});
        ++kept;
      }
    }
  };
  take(tables[0], routes, [&](Route r, Period t, const PlanRow& row) {
    plan.starts(t, r) = row.Number("wafer_starts");
  });
  take(tables[1], facilities, [&](Facility j, Period t, const PlanRow& row) {
    plan.expansions.push_back({j, t, row.Number("size"), row.Name("project")});
  });
  take(tables[2], routes, [&](Route r, Period t, const PlanRow&) {
    plan.certifications.push_back({r, t});
  });
  if (tables.size() > 3) {
    take(tables[3], groups, [&](ToolGroup g, Period t, const PlanRow& row) {
      plan.tools.push_back({g, t, row.Number("tools")});
    });
  }
  // Either this is another firm's plan, or its fault is of another kind.
  if (kept == 0 || left_out.empty()) return whole;

  notes.push_back(ShowText(
      absl::StrCat(path, ": the start leaves out rows that this case has no place for (",
                   left_out.size(), " in all), such as ", absl::StrJoin(left_out.front(), ", "))));
  std::ranges::sort(plan.expansions, {}, &Expansion::key);
  std::ranges::sort(plan.certifications, {}, &Certification::route);
  std::ranges::sort(plan.tools, {}, &ToolOrder::key);
  return plan;
}

}  // namespace fabplan
