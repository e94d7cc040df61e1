#include "agents/manufacturing/tables.h"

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
  data.scenarios =
      ReadScenarios(source, kCapacityTable, names.facilities, names.periods, diagnostics);
  data.terms = DefaultTerms<ManufacturingTerms>(firm);
  if (const auto rows = Rows::Read(source, kLimitsTable, diagnostics, names.known()))
    ReadShareLimits(*rows, names, data.terms);
  if (const auto rows = Rows::Read(source, kUtilizationTable, diagnostics, names.known()))
    ReadUtilization(*rows, names.facilities, data.terms);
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
      ScenarioTables(data.scenarios, kCapacityTable, firm.facility_name, firm);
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
  return tables;
}

}  // namespace fabplan
