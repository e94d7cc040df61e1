#include "common/tables/firm_facts.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/cells/text.h"
#include "common/sheets/cells/units.h"
#include "common/sheets/limits.h"
#include "common/tables/field_tables.h"

namespace fabplan {
namespace {

const Schema kUnitsTable{
    .folder = kFirmFolder,
    .name = "units",
    .columns = {{"amounts_per", Column::kName, true}, {"currency", Column::kName, true}},
    .optional = true,
    .since = Edition::kRealFirms};

const Schema kToolGroupsTable{.folder = kFirmFolder,
                              .name = "tool_groups",
                              .columns = {{"facility"}, {"tool_group"}},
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
    const double number = given ? ReadQuantity(row, curve.field).value_or(NAN) : NAN;
    if (pair && !pair->route)
      row.Fault(absl::StrCat(names.NoRoute(*pair), ", so it has no ", curve.field.name));
    if (!pair || !pair->route || !t) continue;
    const size_t key = static_cast<size_t>(pair->route->value) * firm.periods().size() + t->value;
    const auto describe = [&] { return names.Describe(*pair) + ", " + names.periods.Describe(*t); };
    RouteTerms& route = firm.route[*pair->route];
    const double own = route.*curve.field.member;
    if (!rows.Claim(row, key, describe) || std::isnan(number) || number == own) continue;
    By<Period>& numbers = route.*curve.member;
    if (numbers.values().empty()) numbers = By<Period>(firm.periods(), own);
    numbers[*t] = number;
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

void ReadToolGroups(TableSource& source, const FirmNames& names, Firm& firm,
                    Diagnostics& diagnostics) {
  const auto rows = Rows::Read(source, kToolGroupsTable, diagnostics, names.known());
  if (!rows) return;
  std::map<std::pair<Facility, std::string>, size_t> groups;
  for (const Row& row : *rows) {
    const std::optional<Facility> j = names.facilities.Of(row);
    const std::optional<std::string> name = row.Name("tool_group");
    if (!j || !name) continue;
    rows->Claim(row, groups.try_emplace({*j, *name}, groups.size()).first->second, [&] {
      return absl::StrCat("tool group ", Quoted(*name), " at ", names.facilities.Describe(*j));
    });
  }
  for (const auto& [group, key] : groups) {
    firm.tool_group.values().push_back({group.first, group.second});
  }
  size_t uses = 0;
  for (const RouteTerms& route : firm.route.values()) uses += firm.GroupsAt(route.facility).size();
  if (groups.size() <= limits::kNames && uses <= limits::kRows) return;
  rows->Fault(absl::StrCat("is over the limit of ", limits::kNames, " groups, or of ",
                           limits::kRows, " pairs of a route and a group at its facility"));
  firm.tool_group = {};
}

void AddFactTables(const Firm& firm, std::vector<Table>& tables) {
  if (firm.has_tools()) tables.push_back(kToolGroupsTable.NewTable());
  for (const auto& [j, name] : firm.tool_group.values()) {
    tables.back().rows.push_back({firm.facility_name[j], name});
  }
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
