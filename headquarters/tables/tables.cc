#include "headquarters/tables/tables.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "common/model/divisions.h"
#include "common/model/party.h"
#include "common/sheets/source.h"
#include "common/tables/field_tables.h"
#include "common/tables/plan_tables.h"
#include "headquarters/model/first_stage.h"
#include "headquarters/model/rules.h"
#include "headquarters/tables/rule_table.h"

namespace fabplan {
namespace {

const Schema kExpansionsTable{
    kHeadquarters, "expansions",
    ColumnsOf({{"facility"}, {"period"}}, kExpansionFields,
              {{.name = "project", .optional = true},
               {.name = "requires", .optional = true, .since = Edition::kRealFirms}}),
    true, "no expansion is on offer"};
const Schema kCertificationsTable{kHeadquarters, "certifications",
                                  ColumnsOf({{"technology"}, {"facility"}}, kCertificationFields),
                                  true, "no certification is on offer"};

const Schema kToolsTable{
    .folder = kHeadquarters,
    .name = "tools",
    .columns = ColumnsOf({{"facility"}, {"tool_group"}, {"period"}}, kToolFields),
    .optional = true,
    .since = Edition::kRealFirms};

// An empty cell means no project, so a project is never carried down as a facility may be.
void WarnOfProjectsNamedOnce(const std::vector<ExpansionOption>& options,
                             const std::vector<Row>& rows) {
  std::map<std::pair<Facility, std::string>, int> count;
  for (const ExpansionOption& option : options) ++count[{option.facility, option.project}];
  for (size_t k = 1; k < options.size(); ++k) {
    const ExpansionOption& above = options[k - 1];
    if (above.project.empty() || !options[k].project.empty() ||
        above.facility != options[k].facility || count[{above.facility, above.project}] > 1)
      continue;
    rows[k].Warn("project",
                 "is empty, so this row can be built as well as " + Quoted(above.project) +
                     " above it; if they are alternatives, write the project in each row");
  }
}

// A cycle is reported at the rows that would close it.
void ReadRequirements(const Names& projects, const std::vector<Row>& rows,
                      std::vector<ExpansionOption>& options) {
  for (size_t k = 0; k < options.size(); ++k) {
    if (rows[k].IsBlank("requires")) continue;
    const std::optional<int> position = rows[k].Position("requires", projects);
    if (!position) continue;
    const std::string& required = projects[*position];
    const std::string& own = options[k].project;
    if (required == own) {
      rows[k].Fault("requires", "is this row's own project, and none can require itself");
    } else if (WithRequired(options, {required}).contains(own)) {
      rows[k].Fault("requires", "makes a cycle, since that project in turn needs " + Quoted(own));
    } else {
      options[k].required_project = required;
    }
  }
}

std::vector<ExpansionOption> ReadExpansionOptions(Rows& rows, const FirmNames& names) {
  ExpansionKeys keys(rows, names);
  std::set<std::string> projects;
  std::vector<ExpansionOption> options;
  std::vector<Row> option_rows;
  for (const Row& row : rows) {
    const std::optional<Facility> j = names.facilities.Of(row);
    const std::optional<Period> t = names.periods.Of(row);
    ExpansionOption option{j.value_or(Facility()), t.value_or(Period())};
    const RowNumbers numbers(row, kExpansionFields);
    numbers.Store(option);
    if (!row.IsBlank("project")) option.project = row.Name("project").value_or("");
    projects.insert(option.project);
    if (numbers.sound() && ExceedsBeyondRounding(option.min_size, option.max_size)) {
      row.Fault("min_size", "is above max_size " + FormatNumber(option.max_size));
    }
    option.min_size = std::min(option.min_size, option.max_size);
    if (!j || !t || !keys.Claim(row, option.Order(0))) continue;
    options.push_back(std::move(option));
    option_rows.push_back(row);
  }
  WarnOfProjectsNamedOnce(options, option_rows);
  projects.erase("");
  ReadRequirements(Names({projects.begin(), projects.end()}, "the column project"), option_rows,
                   options);
  std::ranges::sort(options, {}, &ExpansionOption::key);
  return options;
}

std::vector<CertificationOption> ReadCertificationOptions(Rows& rows, const Firm& firm,
                                                          const FirmNames& names) {
  std::vector<CertificationOption> options;
  for (const Row& row : rows) {
    const std::optional<FirmNames::Pair> pair = names.ClaimPair(rows, row);
    const RowNumbers numbers(row, kCertificationFields);
    if (!pair) continue;
    if (!pair->route) {
      row.Fault(names.NoRoute(*pair) + "; list it there, with certified set to no");
    } else if (firm.route[*pair->route].certified) {
      row.Note(names.Describe(*pair) + " is certified already, so this row has no effect");
    } else {
      options.push_back({*pair->route});
      numbers.Store(options.back());
    }
  }
  std::ranges::sort(options, {}, &CertificationOption::route);
  return options;
}

std::vector<ToolOption> ReadToolOptions(Rows& rows, const FirmNames& names) {
  std::vector<ToolOption> options;
  for (const Row& row : rows) {
    const std::optional<ToolGroup> g = names.GroupOf(row);
    const std::optional<Period> t = names.periods.Of(row);
    const RowNumbers numbers(row, kToolFields);
    if (!g || !t || !ClaimGroupAndPeriod(rows, row, names, *g, *t)) continue;
    options.push_back({*g, *t});
    numbers.Store(options.back());
  }
  std::ranges::sort(options, {}, &ToolOption::key);
  return options;
}

}  // namespace

Options ReadOptions(TableSource& source, const Firm& firm, Diagnostics& diagnostics) {
  const FirmNames names(firm, source);
  Options options;
  // Each of the tables may be absent, but not all of them from what is only a division's part.
  if (!source.HoldsAnyOf(kHeadquarters) &&
      !(source.HoldsAnyOf(kManufacturing) && source.HoldsAnyOf(ManagersOf(firm).back()))) {
    diagnostics.Fault(source.path(),
                      "holds no table of headquarters: headquarters/expansions.csv is missing");
    return options;
  }
  if (const auto rows = Rows::Read(source, kExpansionsTable, diagnostics, names.known()))
    options.expansions = ReadExpansionOptions(*rows, names);
  if (const auto rows = Rows::Read(source, kCertificationsTable, diagnostics, names.known()))
    options.certifications = ReadCertificationOptions(*rows, firm, names);
  // A case that is older than tool groups may have a table of this name for its own ends.
  if (!source.Holds(kFirmFolder, "tool_groups") && source.Holds(kHeadquarters, kToolsTable.name)) {
    diagnostics.Warn(source.Label(kHeadquarters, kToolsTable.name),
                     "is not read, since there is no firm/tool_groups.csv to declare its groups");
  } else if (const auto rows = Rows::Read(source, kToolsTable, diagnostics, names.known())) {
    options.tools = ReadToolOptions(*rows, names);
  }
  options.rules = ReadRules(source, firm, names, options, diagnostics);
  source.NoteUnread(kHeadquarters, diagnostics);
  if (!options.rules.empty() && diagnostics.fault_count() == 0) {
    bool decided = true;
    const absl::Status verdict = CheckRules(firm, options, &decided);
    if (!verdict.ok()) diagnostics.Fault("", std::string(verdict.message()));
    if (!decided) {
      diagnostics.Note(source.Label(kHeadquarters, "rules"),
                       "could not decide in a few seconds whether any plan keeps all these rules; "
                       "if a run finds none, loosen a max_capital");
    }
  }
  return options;
}

absl::StatusOr<Options> ReadOptions(const std::string& case_path, const Firm& firm, Notes* notes) {
  return ReadTablesAt<Options>(case_path, notes,
                               [&](TableSource& source, Diagnostics& diagnostics) {
                                 return ReadOptions(source, firm, diagnostics);
                               });
}

std::vector<Table> HeadquartersTables(const Firm& firm, const Options& options) {
  TableBuilder expansions(kExpansionsTable);
  for (const ExpansionOption& option : options.expansions) {
    expansions.AddRow({firm.facility_name[option.facility], firm.period_name[option.period]},
                      kExpansionFields, option);
    expansions.SetText("project", option.project);
    expansions.SetText("requires", option.required_project);
  }
  TableBuilder certifications(kCertificationsTable);
  for (const CertificationOption& option : options.certifications) {
    const RouteTerms& route = firm.route[option.route];
    certifications.AddRow(
        {firm.technology_name[route.technology], firm.facility_name[route.facility]},
        kCertificationFields, option);
  }
  std::vector<Table> tables = {std::move(expansions).Finish(), std::move(certifications).Finish()};
  TableBuilder tools(kToolsTable);
  for (const ToolOption& option : options.tools) {
    const auto& [j, group] = firm.tool_group[option.group];
    tools.AddRow({firm.facility_name[j], group, firm.period_name[option.period]}, kToolFields,
                 option);
  }
  if (firm.has_tools()) tables.push_back(std::move(tools).Finish());
  if (!options.rules.empty()) tables.push_back(RuleTable(firm, options.rules));
  return tables;
}

}  // namespace fabplan
