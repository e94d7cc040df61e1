#include "agents/product/tables.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "agents/tables/scenario_tables.h"
#include "common/model/party.h"
#include "common/sheets/source.h"
#include "common/tables/field_tables.h"

namespace fabplan {
namespace {

const Schema kDemandTable{
    kProduct, "demand", {{"scenario"}, {"technology"}, {"period"}, {"demand", Column::kAmount}}};
const Schema kCostsTable = [] {
  Schema schema{kProduct, "costs", ColumnsOf({{"technology"}, {"period"}}, kProductCostFields)};
  std::ranges::find(schema.columns, "outsourcing_cost", &Column::name)->excused_by =
      "outsourcing_limit";
  return schema;
}();
const Schema kPreferencesTable{kProduct, "preferences",
                               ColumnsOf({{"technology"}, {"facility"}}, kPreferenceFields), true,
                               "customers prefer no facility"};
const Schema kStockTable{kProduct, "stock", ColumnsOf({{"technology"}}, kStockFields), true};

// A division keeps the same tables in a folder of its own.
Schema InFolder(Schema schema, const std::string& folder) {
  schema.folder = folder;
  return schema;
}

bool ForbidsOutsourcing(const Row& row) {
  return !row.IsBlank("outsourcing_limit") && row.Number("outsourcing_limit") == 0.0;
}

void CheckFoundryTerms(const Row& row, ProductTerms& terms, Period t, Technology i) {
  const double limit = terms.outsourcing_limit(t, i);
  double& minimum = terms.outsourcing_minimum(t, i);
  if (ExceedsBeyondRounding(minimum, limit)) {
    row.Fault("outsourcing_minimum", "is above outsourcing_limit " + FormatNumber(limit));
  }
  minimum = std::min(minimum, limit);
  if (!row.IsBlank("outsourcing_limit") && row.IsBlank("shortage_cost") && terms.price(t, i) == 0) {
    row.Fault(
        "outsourcing_limit",
        "needs a shortage_cost in its row: what each wafer of unmet demand costs; or a price");
  }
}

void ReadProductCosts(Rows& rows, const FirmNames& names, ProductTerms& terms) {
  PeriodCoverage coverage(rows, names.periods, names.technologies.all().size(),
                          [&](int i) { return names.technologies.Describe(Technology(i)); });
  bool noted_shortage = false;
  for (const Row& row : rows) {
    const std::optional<Technology> i = names.technologies.Of(row);
    const std::optional<Period> t = names.periods.Of(row);
    const RowNumbers numbers(row, kProductCostFields,
                             ForbidsOutsourcing(row) ? "outsourcing_cost" : "");
    if (!i || !t || !coverage.Claim(row, i->value, *t)) continue;
    numbers.Store(terms, *t, *i);
    if (!numbers.sound()) continue;
    CheckFoundryTerms(row, terms, *t, *i);
    if (terms.shortage_cost(*t, *i) > 0 && !terms.MayFallShort(*t, *i) &&
        !std::exchange(noted_shortage, true)) {
      row.Note(
          "shortage_cost has no effect in a row with no outsourcing_limit or price, such as this");
    }
  }
  coverage.ReportMissing();
}

void ReadPreferences(Rows& rows, const FirmNames& names, ProductTerms& terms) {
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.ClaimPair(rows, row);
    const RowNumbers numbers(row, kPreferenceFields);
    if (pair && !pair->route) row.Fault(names.NoRoute(*pair) + ", so it cannot be preferred");
    if (pair && pair->route) numbers.Store(terms, *pair->route);
  }
}

void ReadStock(Rows& rows, const Axis<Technology>& technologies, ProductTerms& terms) {
  for (const Row& row : rows) {
    const std::optional<Technology> i = technologies.Of(row);
    const RowNumbers numbers(row, kStockFields);
    if (i && rows.Claim(row, i->value, [&] { return technologies.Describe(*i); })) {
      numbers.Store(terms, *i);
    }
  }
}

}  // namespace

ProductData ReadProduct(TableSource& source, const Firm& firm, Diagnostics& diagnostics) {
  const FirmNames names(firm, source);
  const std::string folder = ProductManager(firm.own_division);
  const Schema demand_table = InFolder(kDemandTable, folder);
  const Schema costs_table = InFolder(kCostsTable, folder);
  const Schema preferences_table = InFolder(kPreferencesTable, folder);
  const Schema stock_table = InFolder(kStockTable, folder);
  ProductData data;
  ScenarioReader reader(source, folder, names.periods, diagnostics);
  Rows* demand = reader.Open(demand_table, names.known());
  data.scenarios = reader.Settle(firm.technologies());
  if (demand != nullptr)
    reader.Fill(*demand, "demand", SeriesOf<Technology>(names.technologies), data.scenarios);
  data.terms = DefaultTerms<ProductTerms>(firm);
  if (const auto rows = Rows::Read(source, costs_table, diagnostics, names.known()))
    ReadProductCosts(*rows, names, data.terms);
  if (const auto rows = Rows::Read(source, preferences_table, diagnostics, names.known()))
    ReadPreferences(*rows, names, data.terms);
  if (const auto rows = Rows::Read(source, stock_table, diagnostics, names.known()))
    ReadStock(*rows, names.technologies, data.terms);
  source.NoteUnread(folder, diagnostics);
  return data;
}

absl::StatusOr<ProductData> ReadProduct(const std::string& case_path, const Firm& firm,
                                        Notes* notes) {
  return ReadTablesAt<ProductData>(case_path, notes,
                                   [&](TableSource& source, Diagnostics& diagnostics) {
                                     return ReadProduct(source, firm, diagnostics);
                                   });
}

std::vector<Table> ProductTables(const Firm& firm, const ProductData& data) {
  const ProductTerms& terms = data.terms;
  std::vector<Table> tables =
      ScenarioTables(data.scenarios, kDemandTable, firm.technology_name.values(), firm);
  TableBuilder costs(kCostsTable);
  TableBuilder stock(kStockTable);
  for (Technology i : firm.technologies()) {
    const std::string& name = firm.technology_name[i];
    for (Period t : firm.periods()) {
      costs.AddRow({name, firm.period_name[t]}, kProductCostFields, terms, t, i);
      if (std::isfinite(terms.outsourcing_limit(t, i))) costs.Keep("shortage_cost");
    }
    if (DiffersFromFallbacks(kStockFields, terms, i)) stock.AddRow({name}, kStockFields, terms, i);
  }
  TableBuilder preferences(kPreferencesTable);
  for (Route r : firm.routes()) {
    if (!DiffersFromFallbacks(kPreferenceFields, terms, r)) continue;
    preferences.AddRow({firm.technology_name[firm.route[r].technology],
                        firm.facility_name[firm.route[r].facility]},
                       kPreferenceFields, terms, r);
  }
  tables.push_back(std::move(costs).Finish());
  tables.push_back(std::move(preferences).Finish());
  if (Table table = std::move(stock).Finish(); !table.rows.empty())
    tables.push_back(std::move(table));
  for (Table& table : tables) {
    table.name.replace(0, table.name.find('/'), ProductManager(firm.own_division));
  }
  return tables;
}

}  // namespace fabplan
