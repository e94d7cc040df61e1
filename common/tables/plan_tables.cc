#include "common/tables/plan_tables.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/sheets/layout/headings.h"
#include "common/sheets/source.h"
#include "common/tables/allotment_table.h"
#include "common/tables/field_tables.h"

namespace fabplan {
namespace {

const Schema kConfigurationTable{
    "",
    "configuration",
    {{"technology"}, {"facility"}, {"period"}, {"wafer_starts", Column::kAmount}}};
const Schema kBuiltTable{
    "", "expansions",
    ColumnsOf({{"facility"}, {"period"}}, kFieldsOf<Expansion>,
              {{.name = "project", .optional = true, .since = Edition::kRealFirms}})};
const Schema kCertifiedTable{
    "", "certifications",
    ColumnsOf({{"technology"}, {"facility"}, {"period"}}, kFieldsOf<Certification>)};

const Schema kToolOrdersTable{
    .folder = "",
    .name = "tools",
    .columns = ColumnsOf({{"facility"}, {"tool_group"}, {"period"}}, kFieldsOf<ToolOrder>),
    .optional = true,
    .main_number = "tools",
    .since = Edition::kRealFirms};

template <typename Investment>
Investment NumbersInRow(const Row& row) {
  Investment investment;
  RowNumbers(row, kFieldsOf<Investment>).Store(investment);
  return investment;
}

std::string ProjectInRow(const Row& row) {
  return row.IsBlank("project") ? "" : row.Name("project").value_or("");
}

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

void ReadBuilt(Rows& rows, const FirmNames& names, Plan& plan) {
  ExpansionKeys keys(rows, names);
  for (const Row& row : rows) {
    const std::optional<Facility> j = names.facilities.Of(row);
    const std::optional<Period> t = PeriodInPlan(row, names);
    auto expansion = NumbersInRow<Expansion>(row);
    expansion.project = ProjectInRow(row);
    if (!j || !t) continue;
    expansion.facility = *j;
    expansion.period = *t;
    if (keys.Claim(row, expansion)) plan.expansions.push_back(std::move(expansion));
  }
  std::ranges::sort(plan.expansions, {}, &Expansion::key);
}

void ReadCertified(Rows& rows, const FirmNames& names, Plan& plan) {
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.ClaimPair(rows, row);
    const std::optional<Period> t = PeriodInPlan(row, names);
    if (pair && !pair->route) row.Fault(names.NoRoute(*pair));
    const double lead_periods = NumbersInRow<Certification>(row).lead_periods;
    if (pair && pair->route && t) plan.certifications.push_back({*pair->route, *t, lead_periods});
  }
  std::ranges::sort(plan.certifications, {}, &Certification::route);
}

// A row of 0 tools orders nothing.
void ReadToolOrders(Rows& rows, const FirmNames& names, Plan& plan) {
  for (const Row& row : rows) {
    const std::optional<ToolGroup> g = names.GroupOf(row);
    const std::optional<Period> t = PeriodInPlan(row, names);
    auto order = NumbersInRow<ToolOrder>(row);
    if (!g || !t || !ClaimGroupAndPeriod(rows, row, names, *g, *t) || order.tools == 0) continue;
    order.group = *g;
    order.period = *t;
    plan.tools.push_back(order);
  }
  std::ranges::sort(plan.tools, {}, &ToolOrder::key);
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
    ReadBuilt(*rows, names, plan);
  if (const auto rows = Rows::Read(source, kCertifiedTable, diagnostics, names.known()))
    ReadCertified(*rows, names, plan);
  if (const auto rows = Rows::Read(source, kToolOrdersTable, diagnostics, names.known()))
    ReadToolOrders(*rows, names, plan);
  if (firm.divided()) plan.allotments = ReadAllotments(source, firm, names, diagnostics);
  source.NoteUnread("", diagnostics);
  return plan;
}

// Names stay as they are written, but for a year that a spreadsheet has made into "2,027".
std::vector<Cell> KeysOfPlan(const Row& row, const Schema& schema) {
  std::vector<Cell> keys;
  for (const Column& column : schema.columns) {
    if (!IsKey(column)) break;
    const std::string name = row.Name(column.name).value_or("");
    const int year = column.name == "period" ? YearWrittenAs(name) : 0;
    keys.emplace_back(year > 0 ? absl::StrCat(year) : name);
  }
  return keys;
}

Table PlanTableAsWritten(Rows& rows, const Schema& schema) {
  if (&schema == &kConfigurationTable) {
    Table table = schema.NewTable();
    for (const Row& row : rows) {
      table.rows.push_back(KeysOfPlan(row, schema));
      table.rows.back().emplace_back(row.Number("wafer_starts").value_or(0));
    }
    return table;
  }
  TableBuilder table(schema);
  for (const Row& row : rows) {
    const std::vector<Cell> keys = KeysOfPlan(row, schema);
    if (&schema == &kBuiltTable) {
      table.AddRow(keys, kFieldsOf<Expansion>, NumbersInRow<Expansion>(row));
      table.SetText("project", ProjectInRow(row));
    } else if (&schema == &kToolOrdersTable) {
      table.AddRow(keys, kFieldsOf<ToolOrder>, NumbersInRow<ToolOrder>(row));
    } else {
      table.AddRow(keys, kFieldsOf<Certification>, NumbersInRow<Certification>(row));
    }
  }
  return std::move(table).Finish();
}

template <typename Value>
Value CellUnder(const PlanRow& row, std::string_view column, const Value& otherwise) {
  const size_t c = std::ranges::find(row.table.columns, column) - row.table.columns.begin();
  return c < row.cells.size() ? std::get<Value>(row.cells[c]) : otherwise;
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
  TableBuilder built(kBuiltTable);
  for (const Expansion& expansion : plan.expansions) {
    built.AddRow({firm.facility_name[expansion.facility], firm.period_name[expansion.period]},
                 kFieldsOf<Expansion>, expansion);
    built.SetText("project", expansion.project);
  }
  TableBuilder certified(kCertifiedTable);
  for (const Certification& bought : plan.certifications) {
    certified.AddRow(route_row(bought.route, bought.period), kFieldsOf<Certification>, bought);
  }
  std::vector<Table> tables = {configuration, std::move(built).Finish(),
                               std::move(certified).Finish()};
  TableBuilder tools(kToolOrdersTable);
  for (const ToolOrder& order : plan.tools) {
    const auto& [j, group] = firm.tool_group[order.group];
    tools.AddRow({firm.facility_name[j], group, firm.period_name[order.period]},
                 kFieldsOf<ToolOrder>, order);
  }
  if (firm.has_tools()) tables.push_back(std::move(tools).Finish());
  if (firm.divided()) tables.push_back(AllotmentTable(firm, plan.allotments));
  return tables;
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
        for (const Schema* schema :
             {&kConfigurationTable, &kBuiltTable, &kCertifiedTable, &kToolOrdersTable}) {
          const bool wide = schema == &kConfigurationTable && periods.size() > 0;
          const auto rows =
              Rows::Read(source, *schema, diagnostics, {.periods = wide ? &periods : nullptr});
          if (rows) tables.push_back(PlanTableAsWritten(*rows, *schema));
        }
        source.NoteUnread("", diagnostics);
        return tables;
      });
}

std::string PlanRow::Name(std::string_view column) const {
  return CellUnder(*this, column, std::string());
}

double PlanRow::Number(std::string_view column, double without_column) const {
  return CellUnder(*this, column, without_column);
}

bool ExpansionKeys::Claim(const Row& row, const Expansion& expansion) {
  const auto& [j, t, project] = expansion.key();
  const size_t series = series_.try_emplace({j, project}, series_.size()).first->second;
  return rows_.Claim(row, series * names_.periods.names.size() + t.value, [&] {
    return absl::StrCat(names_.facilities.Describe(expansion.facility), ", ",
                        names_.periods.Describe(expansion.period),
                        expansion.project.empty() ? "" : ", project " + Quoted(expansion.project));
  });
}

bool ClaimGroupAndPeriod(Rows& rows, const Row& row, const FirmNames& names, ToolGroup g,
                         Period t) {
  return rows.Claim(row, static_cast<size_t>(g.value) * names.periods.names.size() + t.value,
                    [&] { return names.Describe(g) + ", " + names.periods.Describe(t); });
}

bool HoldsOnlyPlan(const std::string& path) {
  absl::StatusOr<TableSource> outer = TableSource::Open(path);
  if (!outer.ok() || outer->HoldsAnyOf(kFirmFolder)) return false;
  absl::StatusOr<TableSource> source = TableSource::Open(PlanPathAt(path));
  return source.ok() && source->Holds("", kConfigurationTable.name);
}

}  // namespace fabplan
