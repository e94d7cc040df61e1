#include "common/tables/firm_tables.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/limits.h"
#include "common/sheets/source.h"
#include "common/tables/division_table.h"
#include "common/tables/field_tables.h"
#include "common/tables/firm_facts.h"
#include "common/tables/firm_names.h"

namespace fabplan {
namespace {

const Schema kPeriodsTable{kFirmFolder, "periods", ColumnsOf({{"period"}}, kPeriodFields)};
const Schema kRoutesTable{kFirmFolder, "routes",
                          ColumnsOf({{"technology"}, {"facility"}}, kRouteFields, {{"certified"}})};
const Schema kReconfigurationTable{kFirmFolder, "reconfiguration",
                                   ColumnsOf({{"technology"}, {"period"}}, kReconfigurationFields)};

// Gives the row of each period.
std::vector<Row> ReadPeriodNames(Rows& rows, Firm& firm) {
  if (rows.size() == 0 || rows.size() > limits::kPeriods) {
    rows.Fault(absl::StrCat("has ", rows.size(), " rows; a case needs from 1 to the limit of ",
                            limits::kPeriods, " periods"));
    return {};
  }
  std::vector<std::pair<Row, std::string>> named;
  for (const Row& row : rows) {
    if (std::optional<std::string> name = row.Name("period")) named.emplace_back(row, *name);
  }
  const bool years =
      std::ranges::all_of(named, [](const auto& entry) { return YearWrittenAs(entry.second) > 0; });
  std::vector<std::string> names;
  std::vector<Row> period_rows;
  for (const auto& [row, written] : named) {
    const std::string name = years ? absl::StrCat(YearWrittenAs(written)) : written;
    const size_t position = std::ranges::find(names, name) - names.begin();
    if (!rows.Claim(row, position, [&] { return "period " + Quoted(name); })) continue;
    names.push_back(name);
    period_rows.push_back(row);
  }
  firm.SetPeriods(std::move(names));
  return period_rows;
}

// Among longer or discounted periods, or with amounts by the month, an empty cell is likely one
// that was forgotten. Only the first periods may well be undiscounted.
void WarnOfEmptyPeriodCells(const std::vector<Row>& rows, const Firm& firm) {
  const bool any_length = firm.amounts_per != TimeUnit::kWeek ||
                          std::ranges::count(firm.weeks.values(), 1.0) < std::ssize(rows);
  bool discounted = false;
  for (Period t : firm.periods()) {
    const Row& row = rows[t.value];
    if (any_length && row.IsBlank("weeks"))
      row.Warn("weeks", "is empty, so this period counts as one week; give its length");
    if (discounted && row.IsBlank("discount_factor"))
      row.Warn("discount_factor",
               "is empty, so it counts as 1 after a period that is discounted; give the factor");
    discounted |= firm.discount_factor[t] != 1;
  }
}

// A technology may have no route, and is then known from its reconfiguration rows alone. One that
// lacks most of those too is taken for a slip, so that its row is reported, and not a gap in every
// other table.
void AddTechnologiesWithoutRoutes(Rows& reconfiguration, size_t periods,
                                  std::vector<std::string>& names) {
  const Names routed(names, "");
  std::map<std::string, size_t> row_count;
  for (const Row& row : reconfiguration) {
    if (const std::optional<std::string> name = row.Name("technology")) ++row_count[*name];
  }
  // As "7" stands for "007", unless that has rows of its own.
  const auto stands_in = [&](int position) { return !row_count.contains(routed[position]); };
  for (const auto& [name, count] : row_count) {
    if (routed.Find(name) >= 0 || std::ranges::any_of(routed.Respelt(name), stands_in)) continue;
    if (2 * count > periods) names.push_back(name);
  }
  std::ranges::sort(names);
}

bool CheckFirmSize(const Firm& firm, Rows& routes) {
  const size_t widest = std::max<size_t>(routes.size(), firm.technologies().size());
  if (firm.technology_name.values().size() > limits::kNames) {
    routes.Fault(absl::StrCat("the case is over the limit of ", limits::kNames, " technologies"));
  } else if (widest * firm.periods().size() > limits::kRows) {
    routes.Fault(absl::StrCat("routes or technologies, times periods, are over the limit of ",
                              limits::kRows));
  } else {
    return true;
  }
  return false;
}

void ReadRoutes(Rows& rows, const FirmNames& names, Firm& firm) {
  std::vector<RouteTerms> routes;
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.ClaimPair(rows, row);
    const RowNumbers numbers(row, kRouteFields);
    const bool certified = row.YesOrNo("certified").value_or(false);
    if (!pair) continue;
    routes.push_back(
        {.technology = pair->technology, .facility = pair->facility, .certified = certified});
    numbers.Store(routes.back());
  }
  std::ranges::sort(routes, {},
                    [](const RouteTerms& r) { return std::pair(r.technology, r.facility); });
  firm.route.values() = std::move(routes);
}

// A technology that is misspelt in a route declares itself, so only its line leads to the slip.
void ReportRoutesOfUnknownTechnologies(Rows& routes, const Names& reconfigured) {
  constexpr size_t kSlipsKept = 20;
  std::vector<std::string>& slips = routes.source().slips();
  for (const Row& row : routes) {
    const std::optional<std::string> name = row.Name("technology");
    if (name && !row.Position("technology", reconfigured) && slips.size() < kSlipsKept)
      slips.push_back("technology " + Quoted(*name));
  }
}

void ReadReconfiguration(Rows& rows, Rows& routes, const FirmNames& names, Firm& firm) {
  PeriodCoverage coverage(rows, names.periods, firm.technologies().size(),
                          [&](int i) { return names.technologies.Describe(Technology(i)); });
  std::set<std::string> mentioned;
  for (const Row& row : rows) {
    const std::optional<Technology> i = names.technologies.Of(row);
    const std::optional<Period> t = names.periods.Of(row);
    const RowNumbers numbers(row, kReconfigurationFields);
    if (i) mentioned.insert(firm.technology_name[*i]);
    if (i && t && coverage.Claim(row, i->value, *t)) numbers.Store(firm, *t, *i);
  }
  if (!mentioned.empty() && !rows.has_stray_rows())
    ReportRoutesOfUnknownTechnologies(routes,
                                      Names({mentioned.begin(), mentioned.end()}, rows.label()));
  coverage.ReportMissing();
}

std::optional<Firm> ReadFirmTables(TableSource& source, Diagnostics& diagnostics) {
  Firm firm;
  firm.edition = source.conventions().edition;
  ReadFirmUnits(source, firm, diagnostics);
  if (const auto listed = Rows::Read(source, kPeriodsTable, diagnostics)) {
    const std::vector<Row> rows = ReadPeriodNames(*listed, firm);
    for (Period t : firm.periods()) RowNumbers(rows[t.value], kPeriodFields).Store(firm, t);
    WarnOfEmptyPeriodCells(rows, firm);
  }
  AdoptConventions(firm, source);
  const auto routes = Rows::Read(source, kRoutesTable, diagnostics);
  const Names periods(firm.period_name.values(), source.Label(kFirmFolder, "periods"),
                      Names::kPeriods);
  if (!routes) return std::nullopt;
  firm.technology_name.values() = DeclaredNames(*routes, "technology");
  if (firm.technologies().size() == 0) return std::nullopt;
  firm.facility_name.values() = DeclaredNames(*routes, "facility");
  if (firm.facilities().size() == 0) return std::nullopt;
  if (periods.size() == 0) {
    ReadRoutes(*routes, FirmNames(firm, source), firm);
    return std::nullopt;
  }
  const Names routed(firm.technology_name.values(), routes->label());
  const auto reconfiguration = Rows::Read(source, kReconfigurationTable, diagnostics,
                                          {.technologies = &routed, .periods = &periods});
  if (reconfiguration) {
    AddTechnologiesWithoutRoutes(*reconfiguration, firm.periods().size(),
                                 firm.technology_name.values());
  }
  if (!CheckFirmSize(firm, *routes)) return std::nullopt;

  const FirmNames names(firm, source);
  ReadRoutes(*routes, names, firm);
  for (const auto& field : kReconfigurationFields) Fill(firm, field.fallback, firm.*field.member);
  if (!ReadDivisions(source, names, firm, diagnostics)) return std::nullopt;
  if (reconfiguration) ReadReconfiguration(*reconfiguration, *routes, names, firm);
  ReadRouteCurves(source, names, firm, diagnostics);
  ReadToolGroups(source, names, firm, diagnostics);
  return firm;
}

}  // namespace

std::optional<Firm> ReadFirm(TableSource& source, Diagnostics& diagnostics) {
  if (!source.HoldsAnyOf(kFirmFolder)) {
    diagnostics.Fault(
        source.path(),
        "is not a case: it holds no firm/ folder, firm.xlsx or sheet \"firm periods\"");
    return std::nullopt;
  }
  std::optional<Firm> firm = ReadFirmTables(source, diagnostics);
  source.NoteUnread(kFirmFolder, diagnostics);
  return firm;
}

absl::StatusOr<Firm> ReadFirm(const std::string& case_path, Notes* notes, Edition edition) {
  const auto read = [](TableSource& source, Diagnostics& diagnostics) {
    return ReadFirm(source, diagnostics);
  };
  return ReadTablesAt<Firm>(case_path, notes, read, edition);
}

std::vector<std::string> PeriodsWithoutWeeks(TableSource& source) {
  Diagnostics reported_before;
  const auto listed = Rows::Read(source, kPeriodsTable, reported_before);
  if (!listed) return {};
  Firm firm;
  const std::vector<Row> rows = ReadPeriodNames(*listed, firm);
  std::vector<std::string> names;
  for (Period t : firm.periods()) {
    if (rows[t.value].IsBlank("weeks")) names.push_back(firm.period_name[t]);
  }
  return names;
}

std::vector<Table> FirmTables(const Firm& firm) {
  TableBuilder periods(kPeriodsTable);
  for (Period t : firm.periods()) periods.AddRow({firm.period_name[t]}, kPeriodFields, firm, t);
  TableBuilder routes(kRoutesTable);
  for (const RouteTerms& route : firm.route.values()) {
    routes.AddRow({firm.technology_name[route.technology], firm.facility_name[route.facility]},
                  kRouteFields, route);
    routes.SetText("certified", route.certified ? "yes" : "no");
  }
  TableBuilder reconfiguration(kReconfigurationTable);
  for (Technology i : firm.technologies()) {
    for (Period t : firm.periods()) {
      reconfiguration.AddRow({firm.technology_name[i], firm.period_name[t]}, kReconfigurationFields,
                             firm, t, i);
    }
  }
  std::vector<Table> tables = {std::move(periods).Finish(), std::move(routes).Finish(),
                               std::move(reconfiguration).Finish()};
  AddFactTables(firm, tables);
  AddDivisionTable(firm, tables);
  return tables;
}

}  // namespace fabplan
