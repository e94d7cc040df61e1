#include "analysis/case/case_template.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "agents/model/terms.h"
#include "common/model/party.h"
#include "common/sheets/formats/workbook_reader.h"
#include "common/sheets/formats/workbook_writer.h"
#include "headquarters/model/options.h"

namespace fabplan {
namespace {

constexpr char kTemplateIntroduction[] = R"(A fabplan case
The example rows make a case of eight quarters, in dollars, that runs as it is. Replace them with your own.
Start with the firm's tables: they declare the names that the others use, so spell each name the same everywhere.
Amounts are rates, in the time that the table firm units names, and costs are true costs in one currency. The weeks of each period turn the one into the other.
Each table's notes give the unit of every column. An optional column may be deleted, or left empty in any row.
Rows and columns may come in any order, except that the periods give the order of time. Columns of your own are not read.
Then save it and run these, with its name in place of CASE:
  fabplan check CASE
  fabplan run CASE --policy full --out result
  fabplan report result --case CASE --workbook plan.xlsx
and open result/report.html. Policy full gives the best plan where the managers keep no secrets from each other.)";

struct TemplateTable {
  const char* name;
  const char* notes;    // The columns that are Fields add their own.
  const char* example;  // The header, then the rows. A row with * stands for one in each period.
};

constexpr TemplateTable kTemplateTables[] = {
    {"firm/periods", "The periods of the plan, earliest first. Any names will do.",
     R"(period,weeks,discount_factor
2027Q1,13,1
2027Q2,13,0.98
2027Q3,13,0.96
2027Q4,13,0.94
2028Q1,13,0.92
2028Q2,13,0.9
2028Q3,13,0.89
2028Q4,13,0.87)"},
    {"firm/units", R"(One row.
amounts_per: week, month, quarter or year. Every rate is for that time: demand, capacity, starts and sizes, in the plan too.
currency (optional): shown beside costs.)",
     "amounts_per,currency\nweek,USD"},
    {"firm/routes", R"(Where each technology can be made. A pair with no row cannot be made there.
certified: yes, or no where the route needs a certificate first.)",
     R"(technology,facility,production_cost,certified,yield,capacity_use
Logic 28nm,North fab,1900,yes,0.93,1
Logic 28nm,South fab,2150,yes,0.9,1.2
Power 90nm,North fab,950,no,0.95,0.6
Power 90nm,South fab,850,yes,0.97,0.7)"},
    {"firm/yields", "A learning curve, if any. Without a row, the route's own yield holds.",
     R"(technology,facility,period,yield
Power 90nm,North fab,2027Q3,0.85
Power 90nm,North fab,2027Q4,0.9)"},
    {"firm/production_costs",
     "Costs that change over time, if any. Without a row, the route's own holds.",
     R"(technology,facility,period,production_cost
Logic 28nm,North fab,2027Q1,1950
Logic 28nm,North fab,2027Q2,1925)"},
    {"firm/tool_groups",
     "The groups of like tools in each facility, if you plan by them. If not, delete this table "
     "and "
     "the three others that start with tool.",
     "facility,tool_group\nNorth fab,Litho\nNorth fab,Etch"},
    {"firm/reconfiguration",
     "What it costs to leave the configured starts, once demand and capacity are known. One row "
     "for each technology and period.",
     R"(technology,period,increase_cost,decrease_cost
Logic 28nm,*,600,450
Power 90nm,*,300,220)"},
    {"headquarters/expansions",
     R"(The expansions on offer, at their full prices. period is when one is ordered and paid for.
project (optional): rows with the same name are alternatives, of which at most one is built. A facility may have several projects.
requires (optional): a project that must be ordered in the same period or before.)",
     R"(facility,period,min_size,max_size,fixed_cost,unit_cost,project,requires,lead_periods,ramp_periods,life_years
North fab,2027Q2,100,400,12000000,120000,North annex,,2,2,6
North fab,2027Q3,100,400,12000000,120000,North annex,,2,2,6
North fab,2027Q4,100,400,12000000,120000,North annex,,2,2,6
North fab,2028Q1,50,100,1000000,90000,Annex fit-out,North annex,1,,6
South fab,2027Q3,50,150,1500000,45000,,,,,)"},
    {"headquarters/certifications",
     "The certificates on offer. An uncertified route with no row is never used.",
     "technology,facility,cost,lead_periods\nPower 90nm,North fab,900000,1"},
    {"headquarters/tools", "The tools on offer. period is when they are ordered and paid for.",
     R"(facility,tool_group,period,hours,cost,max_tools,lead_periods,ramp_periods,life_years
North fab,Litho,2027Q1,140,6000000,2,2,,7
North fab,Litho,2027Q3,140,6000000,2,2,,7
North fab,Etch,2027Q3,150,1800000,3,1,,7)"},
    {"headquarters/rules",
     R"(Your own rules, if any. An empty technology, facility, period, project or tool_group stands for all of them.
force_expansion, forbid_expansion: at least one, or none, of the expansions at this facility, of this project, is ordered in this period.
force_certification (by the period, if given), forbid_certification, earliest_certification (needs a period): the period is when the route opens.
min_starts, max_starts: value, a rate of wafer starts, bounds each matching route in each matching period.
force_tools, max_tools, forbid_tools: the matching orders add up to at least value tools (1 if it is empty), at most value, or none.
max_capital: value caps the full, undiscounted prices of what is ordered in the period, or in total if it is empty.)",
     R"(rule,technology,facility,period,value,project,tool_group
earliest_certification,Power 90nm,North fab,2027Q3,,,
max_starts,Logic 28nm,South fab,,150,,
max_tools,,North fab,,3,,Litho
max_capital,,,,75000000,,)"},
    {"manufacturing/scenarios",
     "How capacity may turn out.\nprobability: from 0 to 1; together they add up to 1.",
     "scenario,probability\nTools late,0.25\nOn plan,0.75"},
    {"manufacturing/capacity",
     R"(Capacity before any expansion, as a rate of wafer starts, with a column for each period.
The long form works too, with the columns scenario, facility, period and capacity.)",
     R"(scenario,facility,2027Q1,2027Q2,2027Q3,2027Q4,2028Q1,2028Q2,2028Q3,2028Q4
Tools late,North fab,600,600,600,600,610,620,630,640
Tools late,South fab,430,430,430,430,430,440,440,450
On plan,North fab,640,660,680,700,700,700,700,700
On plan,South fab,460,470,480,480,480,480,480,480)"},
    {"manufacturing/tool_hours",
     R"(The rate of hours that each group's installed tools give, with a column for each period.
The long form works too, with the columns scenario, facility, tool_group, period and hours.)",
     R"(scenario,facility,tool_group,2027Q1,2027Q2,2027Q3,2027Q4,2028Q1,2028Q2,2028Q3,2028Q4
Tools late,North fab,Litho,800,800,800,800,840,840,840,840
Tools late,North fab,Etch,600,600,600,600,600,600,600,600
On plan,North fab,Litho,840,840,840,840,840,840,840,840
On plan,North fab,Etch,600,600,600,600,600,600,600,600)"},
    {"manufacturing/tool_use", "What a wafer takes of each tool group. Without a row, nothing.",
     R"(technology,facility,tool_group,hours
Logic 28nm,North fab,Litho,1.1
Logic 28nm,North fab,Etch,0.5
Power 90nm,North fab,Litho,0.3
Power 90nm,North fab,Etch,0.45)"},
    {"manufacturing/limits",
     "Limits on one technology's part of a facility. A route with no row has none.",
     "technology,facility,max_share\nLogic 28nm,South fab,0.5\nPower 90nm,North fab,0.4"},
    {"manufacturing/utilization", "How busy each facility should be. One row for each.",
     "facility,target,idle_cost\nNorth fab,0.85,400\nSouth fab,0.8,300"},
    {"product/scenarios",
     "How demand may turn out.\nprobability: from 0 to 1; together they add up to 1.",
     "scenario,probability\nSlump,0.2\nBase,0.5\nBoom,0.3"},
    {"product/demand",
     R"(Demand, as a rate of good wafers, with a column for each period. Write 0 where there is none.
The long form works too, with the columns scenario, technology, period and demand.)",
     R"(scenario,technology,2027Q1,2027Q2,2027Q3,2027Q4,2028Q1,2028Q2,2028Q3,2028Q4
Slump,Logic 28nm,560,570,580,600,610,630,650,660
Slump,Power 90nm,400,410,420,440,460,480,500,520
Base,Logic 28nm,600,640,690,750,800,850,890,920
Base,Power 90nm,430,460,500,550,600,650,690,720
Boom,Logic 28nm,640,710,790,880,970,1050,1110,1160
Boom,Power 90nm,460,520,590,660,740,810,870,920)"},
    {"product/costs",
     "What holding stock and buying from a foundry cost, and what a wafer sells for. One row for "
     "each technology and period.",
     R"(technology,period,inventory_cost,outsourcing_cost,outsourcing_minimum,outsourcing_limit,shortage_cost,price
Logic 28nm,*,150,3400,20,200,2000,5000
Power 90nm,*,70,1700,,,,2400)"},
    {"product/preferences", "Where customers want their wafers made, if they care.",
     "technology,facility,share,violation_cost\nPower 90nm,North fab,0.2,250"},
    {"product/stock", "Finished wafers in stock, if any. A technology with no row has none.",
     "technology,opening_stock\nLogic 28nm,1200"},
};

std::vector<std::string> TemplateLines(const char* text) { return absl::StrSplit(text, '\n'); }

std::vector<std::string> ExampleLines(const TemplateTable& entry) {
  std::vector<std::string> lines;
  for (const std::string& line : TemplateLines(entry.example)) {
    if (!absl::StrContains(line, '*')) {
      lines.push_back(line);
      continue;
    }
    const std::vector<std::string> periods = TemplateLines(kTemplateTables[0].example);
    for (size_t t = 1; t < periods.size(); ++t) {
      const std::string name = periods[t].substr(0, periods[t].find(','));
      lines.push_back(absl::StrReplaceAll(line, {{"*", name}}));
    }
  }
  return lines;
}

Table ExampleTable(const TemplateTable& entry) {
  const std::vector<std::string> lines = ExampleLines(entry);
  Table table{entry.name, absl::StrSplit(lines[0], ','), {}};
  for (size_t line = 1; line < lines.size(); ++line) {
    std::vector<Cell>& row = table.rows.emplace_back();
    for (absl::string_view field : absl::StrSplit(lines[line], ',')) {
      double number = 0;
      row.push_back(absl::SimpleAtod(field, &number) ? Cell(number) : Cell(std::string(field)));
    }
  }
  return table;
}

// A line for each of the table's columns that one of the owners describes.
template <typename... Owners>
void DescribeColumns(const Table& table, std::vector<std::string>& notes) {
  const auto describe = [&](const Quantity& field) {
    if (std::ranges::count(table.columns, field.name) == 0) return;
    const bool optional = field.need == Quantity::kOptional && table.name != "firm/yields";
    notes.push_back(
        absl::StrCat(field.name, optional ? " (optional)" : "", ": ", field.meaning, "."));
  };
  (ForEachField<Owners>(describe), ...);
}

// An offer of tools shares the names of its columns with others.
void DescribeFields(const Table& table, std::vector<std::string>& notes) {
  if (table.name == "headquarters/tools") return DescribeColumns<ToolOption>(table, notes);
  DescribeColumns<Firm, RouteTerms, ExpansionOption, CertificationOption, ManufacturingTerms,
                  ProductTerms>(table, notes);
}

// The example's two technologies, each in a division of its own. The first may be given a name.
Table ExampleDivisions(const std::string& name) {
  return {
      "firm/divisions",
      {"technology", "division"},
      {{"Logic 28nm", name.empty() || name == "power" ? "logic" : name}, {"Power 90nm", "power"}}};
}

// Gives each division a copy of a product table, with the rows of its own technology.
std::vector<Table> ByDivision(const Table& table, const Table& divisions) {
  const size_t slash = table.name.find('/');
  if (table.name.substr(0, slash) != kProduct) return {table};
  std::vector<Table> tables;
  for (const std::vector<Cell>& division : divisions.rows) {
    Table& own = tables.emplace_back(table);
    own.name.replace(0, slash, ProductManager(std::get<std::string>(division[1])));
    if (std::ranges::count(table.columns, "technology") == 0) continue;
    std::erase_if(own.rows,
                  [&](const auto& row) { return std::ranges::count(row, division[0]) == 0; });
  }
  return tables;
}

}  // namespace

absl::Status WriteTemplate(const std::string& path, const std::optional<std::string>& party,
                           bool divided) {
  if (divided && party == kProduct) {
    return absl::InvalidArgumentError(
        "with --divisions, a product manager is --party product-NAME");
  }
  const std::string own_division = DivisionOfParty(party.value_or(""));
  divided = divided || !own_division.empty();
  const Table divisions = ExampleDivisions(own_division);
  std::vector<Table> tables;
  Captions notes;
  if (divided) {
    tables.push_back(divisions);
    notes[divisions.name] = {
        "The one division of each technology. Division NAME keeps the product tables of its own "
        "technologies under product-NAME."};
  }
  for (const TemplateTable& entry : kTemplateTables) {
    const Table example = ExampleTable(entry);
    for (const Table& table : divided ? ByDivision(example, divisions) : std::vector{example}) {
      const std::string& name = table.name;
      if (party && !name.starts_with("firm") && !name.starts_with(*party + "/")) continue;
      tables.push_back(table);
      notes[name] = TemplateLines(entry.notes);
      DescribeFields(table, notes[name]);
    }
  }
  if (IsWorkbookName(path)) {
    tables.insert(tables.begin(), {"read me", {}, {}});
    notes["read me"] = TemplateLines(kTemplateIntroduction);
    return WriteWorkbook(tables, notes, path, Overwrite::kRefuse);
  }
  std::string readme = absl::StrCat(kTemplateIntroduction, "\n");
  for (const Table& table : tables) {
    absl::StrAppend(&readme, "\n", table.name, ".csv\n  ", absl::StrJoin(notes[table.name], "\n  "),
                    "\n");
  }
  ASSIGN_OR_RETURN(StagedFolder folder, StagedFolder::Create(path));
  RETURN_IF_ERROR(WriteCsvFiles(tables, folder.path()));
  RETURN_IF_ERROR(folder.Write("README.txt", readme));
  return folder.Publish();
}

}  // namespace fabplan
