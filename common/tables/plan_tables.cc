#include "common/tables/plan_tables.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/layout/headings.h"
#include "common/sheets/source.h"
#include "common/tables/firm_names.h"

namespace fabplan {
namespace {

const Schema kConfigurationTable{
    "",
    "configuration",
    {{"technology"}, {"facility"}, {"period"}, {"wafer_starts", Column::kAmount}}};
const Schema kBuiltTable{"", "expansions", {{"facility"}, {"period"}, {"size", Column::kAmount}}};
const Schema kCertifiedTable{"", "certifications", {{"technology"}, {"facility"}, {"period"}}};

std::optional<Period> PeriodInPlan(const Row& row, const FirmNames& names) {
  const std::optional<std::string> name = row.Name("period");
  if (!name) return std::nullopt;
  const int t = FindStoredPeriod(names.periods.names, *name);
  // Any other spelling gets the note or the fault that it would in any table.
  const bool fuller_date = t >= 0 && name->starts_with(names.periods.names[t] + "-");
  return fuller_date ? Period(t) : names.periods.Of(row);
}

void ReadConfiguration(Rows& rows, const Firm& firm, const FirmNames& names,
                       Diagnostics& diagnostics, Plan& plan) {
  PeriodCoverage coverage(rows, names.periods, firm.routes().size(), [&](int r) {
    const RouteTerms& route = firm.route[Route(r)];
    return names.Describe({route.technology, route.facility, Route(r)});
  });
  size_t unlisted = plan.starts.values().size();
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.PairOf(row);
    const std::optional<Period> t = PeriodInPlan(row, names);
    const double starts = row.Number("wafer_starts").value_or(0);
    if (!pair || !t) continue;
    if (!pair->route) {
      if (starts > 0) row.Fault(names.NoRoute(*pair) + ", so it cannot start wafers");
    } else if (coverage.Claim(row, pair->route->value, *t)) {
      plan.starts(*t, *pair->route) = starts;
      --unlisted;
    }
  }
  if (unlisted > 0) {
    diagnostics.Note(
        rows.label(),
        absl::StrCat("routes start no wafers in periods that have no row (", unlisted, " in all)"));
  }
}

void ReadBuilt(Rows& rows, const Firm& firm, const FirmNames& names, Plan& plan) {
  PeriodCoverage coverage(rows, names.periods, firm.facilities().size(),
                          [&](int j) { return names.facilities.Describe(Facility(j)); });
  for (const Row& row : rows) {
    const std::optional<Facility> j = names.facilities.Of(row);
    const std::optional<Period> t = PeriodInPlan(row, names);
    const double size = row.Number("size").value_or(0);
    if (j && t && coverage.Claim(row, j->value, *t)) plan.expansions.push_back({*j, *t, size});
  }
  std::ranges::sort(plan.expansions, {},
                    [](const Expansion& e) { return std::pair(e.facility, e.period); });
}

void ReadCertified(Rows& rows, const FirmNames& names, Plan& plan) {
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.ClaimPair(rows, row);
    const std::optional<Period> t = PeriodInPlan(row, names);
    if (pair && !pair->route) row.Fault(names.NoRoute(*pair));
    if (pair && pair->route && t) plan.certifications.push_back({*pair->route, *t});
  }
  std::ranges::sort(plan.certifications, {}, &Certification::route);
}

// A run's folder stands for the plan in it.
std::string PlanPathAt(const std::string& path) {
  std::error_code ignored;
  const std::filesystem::path inner = std::filesystem::path(path) / "plan";
  return !path.empty() && std::filesystem::is_directory(inner, ignored) ? inner.string() : path;
}

Plan ReadPlanFrom(TableSource& source, const Firm& firm, Diagnostics& diagnostics) {
  const FirmNames names(firm, source);
  Plan plan{{firm.periods(), firm.routes()}, {}, {}};
  if (const auto rows = Rows::Read(source, kConfigurationTable, diagnostics, names.known())) {
    ReadConfiguration(*rows, firm, names, diagnostics, plan);
  }
  if (const auto rows = Rows::Read(source, kBuiltTable, diagnostics, names.known()))
    ReadBuilt(*rows, firm, names, plan);
  if (const auto rows = Rows::Read(source, kCertifiedTable, diagnostics, names.known()))
    ReadCertified(*rows, names, plan);
  source.NoteUnread("", diagnostics);
  return plan;
}

// Names stay as they are written, but for a year that a spreadsheet has made into "2,027".
Cell CellOfPlan(const Row& row, const Column& column) {
  if (column.kind != Column::kName) return row.Number(column.name).value_or(0);
  const std::string name = row.Name(column.name).value_or("");
  const int year = column.name == "period" ? YearWrittenAs(name) : 0;
  return year > 0 ? absl::StrCat(year) : name;
}

// With no case to declare the periods, those of a wide configuration are its other headings.
std::vector<std::string> PeriodsInHeadings(TableSource& source) {
  Diagnostics found_again;
  const std::optional<Grid> grid = source.Read(kConfigurationTable, found_again);
  if (!grid) return {};
  const Headings headings(kConfigurationTable);
  for (const Grid::Line& line : grid->lines()) {
    std::vector<std::string> others;
    for (const Grid::Cell& cell : grid->CellsOf(line)) {
      if (!headings.Match(grid->Text(cell)))
        others.push_back(CleanName(grid->Text(cell)).value_or(""));
    }
    const size_t named = grid->CellsOf(line).size() - others.size();
    std::erase_if(others, [](const std::string& name) { return LooseKey(name) == "total"; });
    if (named >= 2) return named == 2 ? others : std::vector<std::string>();
  }
  return {};
}

}  // namespace

absl::StatusOr<Plan> ReadPlan(const std::string& path, const Firm& firm, Notes* notes) {
  return ReadTablesAt<Plan>(PlanPathAt(path), notes,
                            [&](TableSource& source, Diagnostics& diagnostics) {
                              return ReadPlanFrom(source, firm, diagnostics);
                            });
}

std::vector<Table> PlanTables(const Firm& firm, const Plan& plan) {
  const auto route_row = [&](Route r, Period t) -> std::vector<Cell> {
    return {firm.technology_name[firm.route[r].technology],
            firm.facility_name[firm.route[r].facility], firm.period_name[t]};
  };
  Table configuration = kConfigurationTable.NewTable();
  for (Route r : firm.routes()) {
    for (Period t : firm.periods())
      configuration.rows.emplace_back(route_row(r, t)).emplace_back(plan.starts(t, r));
  }
  Table built = kBuiltTable.NewTable();
  for (const auto& [j, t, size] : plan.expansions) {
    built.rows.push_back({firm.facility_name[j], firm.period_name[t], size});
  }
  Table certified = kCertifiedTable.NewTable();
  for (const auto& [r, t] : plan.certifications) certified.rows.push_back(route_row(r, t));
  return {configuration, built, certified};
}

absl::Status WritePlan(const Firm& firm, const Plan& plan, const std::string& path,
                       Overwrite overwrite) {
  return WriteTables(PlanTables(firm, plan), path, overwrite);
}

absl::StatusOr<std::vector<Table>> ReadPlanTables(const std::string& path, Notes* notes) {
  return ReadTablesAt<std::vector<Table>>(
      PlanPathAt(path), notes, [](TableSource& source, Diagnostics& diagnostics) {
        std::vector<Table> tables;
        const Names periods(PeriodsInHeadings(source), "the header");
        for (const Schema* schema : {&kConfigurationTable, &kBuiltTable, &kCertifiedTable}) {
          const bool wide = schema == &kConfigurationTable && periods.size() > 0;
          const auto rows =
              Rows::Read(source, *schema, diagnostics, {.periods = wide ? &periods : nullptr});
          if (!rows) continue;
          Table& table = tables.emplace_back(schema->NewTable());
          for (const Row& row : *rows) {
            std::vector<Cell>& cells = table.rows.emplace_back();
            for (const Column& column : schema->columns) {
              cells.push_back(CellOfPlan(row, column));
            }
          }
        }
        source.NoteUnread("", diagnostics);
        return tables;
      });
}

bool HoldsOnlyPlan(const std::string& path) {
  absl::StatusOr<TableSource> outer = TableSource::Open(path);
  if (!outer.ok() || outer->HoldsAnyOf(kFirmFolder)) return false;
  absl::StatusOr<TableSource> source = TableSource::Open(PlanPathAt(path));
  return source.ok() && source->Holds("", kConfigurationTable.name);
}

}  // namespace fabplan
