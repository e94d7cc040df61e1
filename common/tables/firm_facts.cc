#include "common/tables/firm_facts.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/cells/units.h"
#include "common/tables/field_tables.h"

namespace fabplan {
namespace {

const Schema kUnitsTable{
    .folder = kFirmFolder,
    .name = "units",
    .columns = {{"amounts_per", Column::kName, true}, {"currency", Column::kName, true}},
    .optional = true,
    .since = Edition::kRealFirms};

Schema TableOfCurve(const RouteCurve& curve) {
  Column number = ColumnOf(curve.field);
  number.optional = false;
  return {.folder = kFirmFolder,
          .name = curve.name,
          .columns = {{"technology"}, {"facility"}, {"period"}, number},
          .optional = true,
          .since = Edition::kRealFirms};
}

// "month" may also be "Months", "monthly" or "WSPM".
void ReadUnitOfRates(const Row& row, Firm& firm) {
  const std::optional<std::string> text = row.Name("amounts_per");
  if (!text) return;
  const Unit unit = ReadUnit(*text).value_or(Unit());
  const std::optional<TimeUnit> time = unit.per ? unit.per : unit.span;
  if (!time || unit.scale != 1 || !unit.currency.empty()) {
    return row.Fault("amounts_per", "is none of week, month, quarter and year");
  }
  firm.amounts_per = *time;
}

void ReadCurrency(const Row& row, Firm& firm) {
  firm.currency = row.Name("currency").value_or("");
  const auto scales = [](const Unit& unit) { return unit.scale != 1; };
  if (std::ranges::any_of(UnitsIn(firm.currency), scales))
    row.Fault("currency", "has a scale; give that in the heading of each column that has it");
}

void ReadCurve(const RouteCurve& curve, Rows& rows, const FirmNames& names, Firm& firm) {
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.PairOf(row);
    const std::optional<Period> t = names.periods.Of(row);
    const bool given = !row.IsBlank(curve.field.name);
    const std::optional<double> number = given ? ReadQuantity(row, curve.field) : std::nullopt;
    if (pair && !pair->route)
      row.Fault(absl::StrCat(names.NoRoute(*pair), ", so it has no ", curve.field.name));
    if (!pair || !pair->route || !t) continue;
    const size_t key = static_cast<size_t>(pair->route->value) * firm.periods().size() + t->value;
    const auto describe = [&] { return names.Describe(*pair) + ", " + names.periods.Describe(*t); };
    RouteTerms& route = firm.route[*pair->route];
    const double own = route.*curve.field.member;
    if (!rows.Claim(row, key, describe) || number.value_or(own) == own) continue;
    By<Period>& numbers = route.*curve.member;
    if (numbers.values().empty()) numbers = By<Period>(firm.periods(), own);
    numbers[*t] = number.value_or(own);
  }
}

}  // namespace

void ReadFirmUnits(TableSource& source, Firm& firm, Diagnostics& diagnostics) {
  const auto rows = Rows::Read(source, kUnitsTable, diagnostics);
  if (!rows) return;
  for (const Row& row : *rows) {
    if (!rows->Claim(row, 0, [] { return "the units"; })) continue;
    if (!row.IsBlank("amounts_per")) ReadUnitOfRates(row, firm);
    if (!row.IsBlank("currency")) ReadCurrency(row, firm);
  }
}

void ReadRouteCurves(TableSource& source, const FirmNames& names, Firm& firm,
                     Diagnostics& diagnostics) {
  for (const RouteCurve& curve : kRouteCurves) {
    const Schema schema = TableOfCurve(curve);
    if (const auto rows = Rows::Read(source, schema, diagnostics, names.known()))
      ReadCurve(curve, *rows, names, firm);
  }
}

void AddFactTables(const Firm& firm, std::vector<Table>& tables) {
  if (firm.amounts_per != TimeUnit::kWeek || !firm.currency.empty()) {
    tables.push_back(kUnitsTable.NewTable());
    tables.back().rows.push_back({std::string(NameOf(firm.amounts_per)), firm.currency});
  }
  for (const RouteCurve& curve : kRouteCurves) {
    Table table = TableOfCurve(curve).NewTable();
    for (const RouteTerms& route : firm.route.values()) {
      for (Period t : firm.periods()) {
        if (curve.At(route, t) == route.*curve.field.member) continue;
        table.rows.push_back({firm.technology_name[route.technology],
                              firm.facility_name[route.facility], firm.period_name[t],
                              curve.At(route, t)});
      }
    }
    if (!table.rows.empty()) tables.push_back(std::move(table));
  }
}

}  // namespace fabplan
