#include "agents/manufacturing/tables.h"

#include <algorithm>
#include <set>
#include <utility>

#include "agents/tables/scenario_tables.h"
#include "common/model/party.h"
#include "common/sheets/source.h"
#include "common/tables/field_tables.h"

namespace fabplan {
namespace {

const Schema kCapacityTable{
    kManufacturing,
    "capacity",
    {{"scenario"}, {"facility"}, {"period"}, {"capacity", Column::kAmount}}};
const Schema kLimitsTable{kManufacturing, "limits",
                          ColumnsOf({{"technology"}, {"facility"}}, kLimitFields), true,
                          "no technology's share of a facility is limited"};
const Schema kUtilizationTable{kManufacturing, "utilization",
                               ColumnsOf({{"facility"}}, kUtilizationFields)};
const Schema kToolUseTable{
    .folder = kManufacturing,
    .name = "tool_use",
    .columns = {{"technology"},
                {"facility"},
                {"tool_group"},
                {.name = "hours", .kind = Column::kAmount, .per_wafer = true}},
    .optional = true,
    .since = Edition::kRealFirms};
const Schema kToolHoursTable{
    .folder = kManufacturing,
    .name = "tool_hours",
    .columns = {{"scenario"}, {"facility"}, {"tool_group"}, {"period"}, {"hours", Column::kAmount}},
    .optional = true,
    .since = Edition::kRealFirms};

// A group that nothing uses needs no hours, but one that has any needs them all.
AmountSeries<CapacityRow> GroupsWithHours(Rows* rows, const Firm& firm, const FirmNames& names) {
  const auto named_by = [&](const Row& row) {
    const std::optional<ToolGroup> g = names.GroupOf(row);
    return g ? std::optional(firm.RowOf(*g)) : std::nullopt;
  };
  std::set<CapacityRow> named;
  if (rows != nullptr) {
    for (const Row& row : *rows) {
      if (const std::optional<CapacityRow> k = named_by(row)) named.insert(*k);
    }
  }
  return {{named.begin(), named.end()}, named_by, [&](CapacityRow k) {
            return names.Describe(firm.GroupOf(k).value_or(ToolGroup()));
          }};
}

// `installed` is null if it is not known which groups have hours.
void ReadToolUse(Rows& rows, const Firm& firm, const FirmNames& names,
                 const std::vector<CapacityRow>* installed, ManufacturingTerms& terms) {
  const std::vector<RouteAndGroup> uses = firm.ToolUses().values();
  const auto key = [](const RouteAndGroup& use) { return std::pair(use.route, use.group); };
  std::set<ToolGroup> used;
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.PairOf(row);
    const std::optional<ToolGroup> g = names.GroupOf(row);
    const double hours = ReadQuantity(row, kToolUseFields[0]).value_or(0);
    // A matrix of technologies by groups may well have a 0 where there is no route.
    if (pair && !pair->route && hours > 0)
      row.Fault(names.NoRoute(*pair) + ", so it takes no hours");
    if (!pair || !pair->route || !g) continue;
    const auto found = std::ranges::lower_bound(uses, std::pair(*pair->route, *g), {}, key);
    const ToolUse u(static_cast<int>(found - uses.begin()));
    const auto describe = [&] {
      return names.technologies.Describe(pair->technology) + " on " + names.Describe(*g);
    };
    if (!rows.Claim(row, u.value, describe)) continue;
    terms.hours[u] = hours;
    if (hours > 0 && used.insert(*g).second && installed != nullptr &&
        !std::ranges::binary_search(*installed, firm.RowOf(*g))) {
      row.Fault(names.Describe(*g) + " is used, but has no hours in " +
                rows.source().Label(kManufacturing, kToolHoursTable.name) +
                "; give them there, as 0 if it has no tools yet");
    }
  }
}

void AddToolTables(const Firm& firm, const ManufacturingData& data, std::vector<Table>& tables) {
  TableBuilder use(kToolUseTable);
  const By<ToolUse, RouteAndGroup> uses = firm.ToolUses();
  for (ToolUse u : uses.indices()) {
    if (data.terms.hours[u] == 0) continue;
    const auto& [j, group] = firm.tool_group[uses[u].group];
    use.AddRow(
        {firm.technology_name[firm.route[uses[u].route].technology], firm.facility_name[j], group},
        kToolUseFields, data.terms, u);
  }
  tables.push_back(std::move(use).Finish());
  Table& hours = tables.emplace_back(kToolHoursTable.NewTable());
  for (const Scenario<CapacityRow>& scenario : data.scenarios) {
    for (ToolGroup g : firm.tool_groups()) {
      const auto& [j, group] = firm.tool_group[g];
      for (Period t : firm.periods()) {
        hours.rows.push_back({scenario.name, firm.facility_name[j], group, firm.period_name[t],
                              scenario.table(t, firm.RowOf(g))});
      }
    }
  }
}

void ReadShareLimits(Rows& rows, const FirmNames& names, ManufacturingTerms& terms) {
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.ClaimPair(rows, row);
    const RowNumbers numbers(row, kLimitFields);
    if (pair && pair->route) numbers.Store(terms, *pair->route);
    if (pair && !pair->route) row.Note(names.NoRoute(*pair) + ", so this limit has no effect");
  }
}

void ReadUtilization(Rows& rows, const Axis<Facility>& facilities, ManufacturingTerms& terms) {
  for (const Row& row : rows) {
    const std::optional<Facility> j = facilities.Of(row);
    const RowNumbers numbers(row, kUtilizationFields);
    if (j && rows.Claim(row, j->value, [&] { return facilities.Describe(*j); })) {
      numbers.Store(terms, *j);
    }
  }
  for (Facility j : facilities.all()) {
    if (!rows.IsClaimed(j.value) && !rows.has_stray_rows())
      rows.Fault("the row for " + facilities.Describe(j) + " is missing");
  }
}

}  // namespace

ManufacturingData ReadManufacturing(TableSource& source, const Firm& firm,
                                    Diagnostics& diagnostics) {
  const FirmNames names(firm, source);
  ManufacturingData data;
  ScenarioReader reader(source, kManufacturing, names.periods, diagnostics);
  Rows* capacity = reader.Open(kCapacityTable, names.known());
  Rows* tool_hours = reader.Open(kToolHoursTable, names.known());
  data.scenarios = reader.Settle(firm.capacity_rows());
  if (capacity != nullptr)
    reader.Fill(*capacity, "capacity", SeriesOf<CapacityRow>(names.facilities), data.scenarios);
  const int faults_before = diagnostics.fault_count();
  const AmountSeries<CapacityRow> installed = GroupsWithHours(tool_hours, firm, names);
  // A table that cannot be read may well hold the rows that seem to be missing.
  const bool all_known = tool_hours != nullptr
                             ? diagnostics.fault_count() == faults_before
                             : !source.Holds(kManufacturing, kToolHoursTable.name);
  if (tool_hours != nullptr) reader.Fill(*tool_hours, "hours", installed, data.scenarios);
  data.terms = DefaultTerms<ManufacturingTerms>(firm);
  if (const auto rows = Rows::Read(source, kLimitsTable, diagnostics, names.known()))
    ReadShareLimits(*rows, names, data.terms);
  if (const auto rows = Rows::Read(source, kUtilizationTable, diagnostics, names.known()))
    ReadUtilization(*rows, names.facilities, data.terms);
  if (const auto rows = Rows::Read(source, kToolUseTable, diagnostics, names.known()))
    ReadToolUse(*rows, firm, names, all_known ? &installed.all : nullptr, data.terms);
  source.NoteUnread(kManufacturing, diagnostics);
  return data;
}

absl::StatusOr<ManufacturingData> ReadManufacturing(const std::string& case_path, const Firm& firm,
                                                    Notes* notes) {
  return ReadTablesAt<ManufacturingData>(case_path, notes,
                                         [&](TableSource& source, Diagnostics& diagnostics) {
                                           return ReadManufacturing(source, firm, diagnostics);
                                         });
}

std::vector<Table> ManufacturingTables(const Firm& firm, const ManufacturingData& data) {
  std::vector<Table> tables =
      ScenarioTables(data.scenarios, kCapacityTable, firm.facility_name.values(), firm);
  TableBuilder limits(kLimitsTable);
  for (Route r : firm.routes()) {
    limits.AddRow({firm.technology_name[firm.route[r].technology],
                   firm.facility_name[firm.route[r].facility]},
                  kLimitFields, data.terms, r);
  }
  tables.push_back(std::move(limits).Finish());
  TableBuilder utilization(kUtilizationTable);
  for (Facility j : firm.facilities()) {
    utilization.AddRow({firm.facility_name[j]}, kUtilizationFields, data.terms, j);
  }
  tables.push_back(std::move(utilization).Finish());
  if (firm.has_tools()) AddToolTables(firm, data, tables);
  return tables;
}

}  // namespace fabplan
