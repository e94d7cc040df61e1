// Tables as people lay them out give the case that they mean, and nothing goes unread in silence.
#include <algorithm>
#include <functional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "gmock/gmock.h"

#include "common/sheets/cells/periods.h"
#include "tests/support/process.h"
#include "tests/support/status.h"
#include "tests/tables/case_copy.h"

namespace fabplan::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

// Two of everything, and no two numbers alike, so that a cell in the wrong place shows.
class QuarterlyCase : public CaseCopy {
 public:
  QuarterlyCase() {
    for (const char* folder : {"firm", "headquarters", "manufacturing", "product"}) Remove(folder);
    Put("firm/periods.csv", "period\nFY27-Q1\nFY27-Q2\n");
    Put("firm/routes.csv",
        "technology,facility,production_cost,certified\nN5,East,1,yes\nN5,West,2,no\nN7,West,3,"
        "yes\n");
    Put("firm/reconfiguration.csv",
        "technology,period,increase_cost,decrease_cost\nN5,FY27-Q1,4,5\nN5,FY27-Q2,4,5\nN7,FY27-Q1,"
        "6,7\nN7,FY27-Q2,6,7\n");
    Put("headquarters/expansions.csv", "facility,period,min_size,max_size,fixed_cost,unit_cost\n");
    Put("headquarters/certifications.csv", "technology,facility,cost\nN5,West,8\n");
    Put("manufacturing/scenarios.csv", "scenario,probability\nsure,1\n");
    Put("manufacturing/capacity.csv",
        "scenario,facility,period,capacity\nsure,East,FY27-Q1,90\nsure,East,FY27-Q2,90\nsure,West,"
        "FY27-Q1,95\nsure,West,FY27-Q2,95\n");
    Put("manufacturing/limits.csv", "technology,facility,max_share\nN5,East,0.5\nN7,West,0.25\n");
    Put("manufacturing/utilization.csv", "facility,target,idle_cost\nEast,0.8,9\nWest,0.9,0\n");
    Put("product/scenarios.csv", "scenario,probability\nLow,0.4\nHigh,0.6\n");
    Put("product/demand.csv",
        "scenario,technology,period,demand\nLow,N5,FY27-Q1,11\nLow,N5,FY27-Q2,12\nLow,N7,FY27-Q1,"
        "13\nLow,N7,FY27-Q2,14\nHigh,N5,FY27-Q1,21\nHigh,N5,FY27-Q2,22\nHigh,N7,FY27-Q1,23\nHigh,"
        "N7,FY27-Q2,24\n");
    Put("product/costs.csv",
        "technology,period,inventory_cost,outsourcing_cost\nN5,FY27-Q1,31,41\nN5,FY27-Q2,32,42\nN7,"
        "FY27-Q1,33,43\nN7,FY27-Q2,34,44\n");
    Put("product/preferences.csv", "technology,facility,share,violation_cost\n");
  }
};

struct LaidOut {
  const char* file;
  const char* text;  // Null removes the file.
  const char* message;
};

constexpr char kDemandFile[] = "product/demand.csv";
constexpr char kCapacityFile[] = "manufacturing/capacity.csv";

const LaidOut kLayouts[] = {
    {"firm/reconfiguration.csv", "Node,Increase cost,Decrease cost\nN5,4,5\nN7,6,7\nTotal,10,12",
     "no period column, so each row holds for every period"},
    {kCapacityFile, "Fab,Q1 FY27,fy27 q2\nEast,90,90\nWest,95,95",
     "no scenario column, so this is one sure scenario"},
    {kCapacityFile, "Capacity\nSite;Capacity\nEast;90\nWest;95",
     "\"Site\" (column A) is read as \"facility\""},
    {kCapacityFile, ";1Q27;2Q27\nEast;90;90\nWest;95;95",
     "column A is read as \"facility\", since it holds names"},
    {kCapacityFile, "Quarter,East,West\n2027 Q1,90,95\n2027q2,90,95\n", "is read as \"FY27-Q1\""},
    {kDemandFile,
     "Tech,Quarter,LOW,High "
     "demand\nN5,FY27-Q1,11,21\n,FY27-Q2,12,22\nN7,FY27-Q1,13,23\n,FY27-Q2,14,24",
     "\"LOW\" (column C) is read as scenario \"Low\""},
    {kDemandFile,
     "Year,Quarter,Product,Low,High\nFY27,Q1,N5,11,21\n,,N7,13,23\n,Q2,N5,12,22\n,,N7,14,24",
     "\"Quarter\" (column B) with \"Year\" (column A) is read as \"period\""},
    {kDemandFile,
     ",Q1 FY27,,Q2 FY27,\nTechnology,Low,High,Low,High\nN5,11,21,12,22\nN7,13,23,14,24",
     "is read as period \"FY27-Q1\""},
    {kDemandFile,
     "Technology,Low,,,High,\n,FY27-Q1,FY27-Q2,Total,FY27-Q1,FY27-Q2\nN5,11,12,23,21,22\nN7,13,14,"
     "27,23,24",
     "\"Total\" (column D) is no period"},
    {kDemandFile,
     "Scenario,Technology,FY27,\n,,Q1,Q2\nLow,N5,11,12\nLow,N7,13,14\nHigh,N5,21,22\nHigh,N7,23,24",
     "\"FY27 Q1\" (column C) is read as period"},
    {kDemandFile,
     "scenario,technology,FY27-Q1,FY27-Q2\nLow\n,N5,11,12\n,N7,13,14\nLow "
     "total,,24,26\nHigh\n,N5,21,22\n,N7,23,24\n,Subtotal,44,46\nGrand total,,68,72",
     ":5: this row of totals is left out, as are lines 9, 10"},
    {kDemandFile,
     "scenario,technology,FY27-Q1,FY27-Q2\nLow,N5,11,12\n,N7,13,14\n,,24,26\nHigh,N5,21,22\n,N7,23,"
     "24\n\nSource: sales",
     "scenario \"Low\" is written once"},
    {kDemandFile,
     "Scenario: Low\ntechnology,FY27-Q1,FY27-Q2\nN5,11,12\nN7,13,14\n\nScenario: "
     "High\ntechnology,FY27-Q1,FY27-Q2\nN5,21,22\nN7,23,24",
     ":7: this repeat of the header is left out"},
    {"product/costs.csv",
     "technology,inventory_cost,,outsourcing_cost,\n,FY27-Q1,FY27-Q2,FY27-Q1,FY27-Q2\nN5,31,32,41,"
     "42\nN7,33,34,43,44",
     ""},
    {"product/costs.csv",
     ",FY27-Q1,,FY27-Q2,\ntechnology,inventory_cost,outsourcing_cost,inventory_cost,outsourcing_"
     "cost\nN5,31,41,32,42\nN7,33,43,34,44",
     ""},
    {kDemandFile,
     "technology,scenario,FY27-Q1,FY27-Q2\nN5,Low,11,12\nN7,,13,14\n# from the "
     "survey\nN5,High,21,22\nN7,,23,24",
     ":4: this remark is left out"},
    {kDemandFile,
     "scenario,technology,FY27-Q1,FY27-Q2\nLow,,24,26\n,N5,11,12\n,N7,13,14\nHigh,N5,21,22\n,N7,23,"
     "24\n,All nodes,68,72",
     ":2: this row of totals is left out, as is line 7"},
    {kDemandFile,
     "technology,Low FY27-Q1,Low FY27-Q2,High FY27-Q1,High FY27-Q2\nN5,11,12,21,22\nN7,13,14,23,24",
     ""},
    // As pandas writes a frame with levels of headings.
    {kDemandFile,
     ",,demand,demand\nperiod,,FY27-Q1,FY27-Q2\nscenario,technology,,\nLow,N5,11,12\nLow,N7,13,"
     "14\nHigh,N5,21,22\nHigh,N7,23,24",
     ""},
    {kDemandFile,
     ",,demand,\n,period,FY27-Q1,FY27-Q2\nscenario,technology,,\nLow,N5,11,12\n,N7,13,14\nHigh,N5,"
     "21,22\n,N7,23,24",
     ""},
    {kDemandFile,
     "scenario,Low,,High,\nperiod,FY27-Q1,FY27-Q2,FY27-Q1,FY27-Q2\ntechnology,,,,\nN5,11,12,21,"
     "22\nN7,13,14,23,24",
     ""},
    {kDemandFile,
     ",demand,demand,demand,demand\nperiod,FY27-Q1,FY27-Q1,FY27-Q2,FY27-Q2\nscenario,Low,High,Low,"
     "High\ntechnology,,,,\nN5,11,21,12,22\nN7,13,23,14,24",
     ""},
    {"product/costs.csv",
     ",inventory_cost,,outsourcing_cost,\ntechnology,N5,N7,N5,N7\nperiod,,,,\nFY27-Q1,31,33,41,"
     "43\nFY27-Q2,32,34,42,44",
     ""},
    // With measures down the rows.
    {"product/costs.csv",
     "Node,Measure,FY27-Q1,FY27-Q2\nN5,Inventory cost,31,32\n,Outsourcing cost "
     "($),41,42\nN7,Inventory cost,33,34\n,Outsourcing cost ($),43,44",
     ""},
    {"product/costs.csv",
     "Item,technology,FY27-Q1,FY27-Q2\ninventory_cost,N5,31,32\n,N7,33,34\noutsourcing_cost,N5,41,"
     "42\n,N7,43,44",
     ""},
    {"firm/reconfiguration.csv",
     "technology,variable,value\nN5,increase_cost,4\nN7,increase_cost,6\nN5,decrease_cost,5\nN7,"
     "decrease_cost,7",
     ""},
    {"manufacturing/utilization.csv", ",East,West\nTarget (%),80,90\nIdle cost,9,0", ""},
    {"manufacturing/limits.csv", "technology,East,West\nN5,50%,\nN7,,25%", ""},
    {"manufacturing/utilization.csv", "Fab,Target (%),Idle cost\nEast,80, $9.00 \nWest,90, $-   ",
     "is read as a percentage"},
    {"manufacturing/utilization.csv",
     "facility,target,idle_cost\nEast,0.8,USD 9\nWest,0.9,4.9e-324", ""},
    {"firm/routes.csv",
     "Node,Fab,Cost,Qualified\nN5,East,1,yes\n,West,2,no\n,Total,3,\nN7,West,3,yes",
     ":4: this row of totals"},
    {"product/preferences.csv", nullptr, "so customers prefer no facility"},
    {"headquarters/expansions.csv", nullptr, "so no expansion is on offer"},
    {"manufacturing/scenarios.csv", nullptr, "its one scenario, \"sure\", is taken to be sure"},
};

TEST(Layouts, GiveTheSameCaseAndNameEachGuess) {
  const QuarterlyCase copy;
  const std::string expected = Dump(copy.Read());
  ASSERT_EQ(copy.NotesText(), "");
  for (const auto& [file, text, note] : kLayouts) {
    SCOPED_TRACE(text == nullptr ? file : text);
    const std::string clean = copy.Text(file);
    text == nullptr ? copy.Remove(file) : copy.Put(file, text);
    const std::string faults = copy.Faults();
    EXPECT_EQ(faults, "");
    if (faults.empty()) {
      EXPECT_EQ(Dump(copy.Read()), expected);
      EXPECT_THAT(copy.NotesText(), HasSubstr(note));
    }
    copy.Put(file, clean);
  }
}

const LaidOut kSlipsOfLayout[] = {
    {kCapacityFile, "Fab,Site,capacity\nEast,West,90\nWest,East,95",
     "\"Fab\" (column A) and \"Site\" (column B) could each be \"facility\""},
    {kCapacityFile, "Fab,capacity\nEast,90\nWest,-", "could mean zero, or that there is no figure"},
    {kCapacityFile, "Fab,capacity\nEast,90\nWest,95\nWest,96",
     "is a column for scenario or period missing?"},
    {kCapacityFile, "Fab,period,capacity\nEast,FY27-Q1,90\nWest,FY27-Q1,95",
     "the rows for period \"FY27-Q2\" are all missing"},
    {kCapacityFile,
     "Fab,period,capacity\nEast,FY27-Q1,90\nEast,FY27-Q2,90\nWset,FY27-Q1,95\nWset,FY27-Q2,95",
     "did you mean \"West\"? (and 1 more like it, in line 5)"},
    {kCapacityFile,
     "Fab,period,capacity\nEast,FY27-Q1,90\nEast,FY27-Q2,90\nWest,FY27-Q1,95\n,FY27-Q2,95",
     ":5: facility (column A) is empty"},
    {kCapacityFile, "Fab,FY27-Q1,CY27-Q2\nEast,90,90\nWest,95,95",
     "no column for period \"FY27-Q2\""},
    {kDemandFile, "technology,Low,Hihg\nN5,1,2\nN7,3,4",
     "no column for scenario \"High\"; is \"Hihg\" (column C) meant to be it?"},
    {kDemandFile,
     "scenario,technology,FY27-Q1,FY27-Q2\nLow,N5,1k,2k\nLow,N7,3k,4k\nHigh,N5,5k,6k\nHigh,N7,7k,"
     "8k",
     "is not a number (and 7 more like it, in lines 3, 4, 5)"},
    {kDemandFile, "scenario,technology,FY27-Q1,FY27-Q2\nLow,N5,1,2\nLow,N7,3,4",
     "scenario \"High\", technology \"N5\" are missing in every period, as are those for 1 more"},
    {kDemandFile, "technology,FY27-Q1,FY27-Q2\nN5,1,2\nN7,3,4\nN5,5,6\nN7,7,8",
     ":4: a duplicate row"},
    {kCapacityFile, "Fab,FY27-Q1 (lots),FY27-Q2 (lots)\nEast,9,9\nWest,9,9",
     "may scale the numbers"},
    {"headquarters/expansions.csv",
     "Fab,Start,min_size,max_size,fixed_cost,unit_cost\nEast,2029,1,2,3,4",
     "period \"2029\" (column B) is not in"},
    {"firm/routes.csv",
     "technology,facility,production_cost,certified\nN5,East,1,yes\nN5,West,2,no\nN7,West,3,yes\nN "
     "7,East,3,yes",
     ":5: technology \"N 7\""},
    {"product/scenarios.csv", nullptr, "product/scenarios.csv: is missing"},
};

TEST(Layouts, OneCauseGivesOneFault) {
  const QuarterlyCase copy;
  for (const auto& [file, text, fault] : kSlipsOfLayout) {
    const std::string clean = copy.Text(file);
    text == nullptr ? copy.Remove(file) : copy.Put(file, text);
    EXPECT_THAT(copy.Faults(), AllOf(HasSubstr(fault), Not(HasSubstr("\n"))));
    copy.Put(file, clean);
  }
}

TEST(Layouts, HeadingsThatFitScenariosAndPeriodsAlikeAreRefused) {
  const QuarterlyCase copy;
  copy.Put("product/scenarios.csv", "scenario,probability\nFY27-Q1,0.5\nFY27-Q2,0.5\n");
  copy.Put(kDemandFile, "technology,FY27-Q1,FY27-Q2\nN5,1,2\nN7,3,4");
  EXPECT_THAT(copy.Faults(), HasSubstr("could be a scenario or a period"));
}

TEST(Layouts, ListedScenariosThatNoRowUsesGetAWarning) {
  const QuarterlyCase copy;
  copy.Put(kDemandFile, "technology,FY27-Q1,FY27-Q2\nN5,1,2\nN7,3,4");
  EXPECT_EQ(copy.Read().product.scenarios.size(), 1);
  EXPECT_THAT(copy.NotesText(),
              HasSubstr("warning: product/scenarios.csv: its 2 scenarios are not used"));
}

TEST(Layouts, ARulesEmptyCellStillMeansAll) {
  const QuarterlyCase copy;
  copy.Put("headquarters/rules.csv",
           "Rule,Node,Fab,Value\nmax_starts,N5,East,50\nmin_starts,,West,0\n");
  const std::vector<Rule> rules = copy.Read().options.rules;
  ASSERT_EQ(rules.size(), 2);
  EXPECT_EQ(std::ranges::count(rules, std::optional<Technology>(), &Rule::technology), 1);
}

TEST(Unread, EachPartyNamesItsOwnAndRunNamesThemAll) {
  const QuarterlyCase copy;
  copy.Put("manufacturing/capacity old.csv", "");
  copy.Put("product/launch secrets.csv", "");
  copy.Put("demand.csv", "");
  copy.Replace("firm/routes.csv", "certified", "certified,yeild");
  const auto everything = AllOf(
      HasSubstr("capacity old.csv: is not read; the nearest known name is "
                "\"manufacturing/capacity.csv\""),
      HasSubstr("product/launch secrets.csv: is not read"),
      HasSubstr("note: demand.csv: is not read"),
      HasSubstr(
          "warning: firm/routes.csv:1: \"yeild\" (column E) is not read; did you mean \"yield\"?"));
  EXPECT_THAT(RunToEnd({"fabplan", "check", copy.path()}).output, everything);
  EXPECT_THAT(RunToEnd({"fabplan", "run", copy.path(), "--out", copy.Beside("out")}).errors,
              everything);
  EXPECT_THAT(
      RunToEnd({"fabplan", "check", copy.path(), "--party", "manufacturing"}).output,
      AllOf(HasSubstr("capacity old"), Not(HasSubstr("secrets")), Not(HasSubstr("demand.csv"))));

  std::vector<Table> tables = CaseTables(copy.Read());
  for (const char* sheet : {"product launches", "Layoffs", "mfg tools"})
    tables.push_back({sheet, {"x"}, {}});
  ASSERT_OK(WriteTables(tables, copy.Beside("all.xlsx")));
  EXPECT_THAT(RunToEnd({"fabplan", "check", copy.Beside("all.xlsx")}).output,
              AllOf(HasSubstr("launches"), HasSubstr("Layoffs"), HasSubstr("tools")));
  EXPECT_THAT(
      RunToEnd({"fabplan", "check", copy.Beside("all.xlsx"), "--party", "manufacturing"}).output,
      AllOf(Not(HasSubstr("launches")), Not(HasSubstr("Layoffs")), HasSubstr("tools")));
}

TEST(TimeSpans, AreFoundInAnySpelling) {
  for (const char* text :
       {"2027Q3", "Q3 2027", "3Q27", "27Q3", "q3'27", "2027 Qtr 3", "3rd quarter of 2027"})
    EXPECT_EQ(ReadTimeSpan(text), (TimeSpan{2027, TimeSpan::kQuarter, 3})) << text;
  for (const char* text : {"FY27-Q3", "Q3 FY2027", "3QFY27", "FQ3 27"})
    EXPECT_EQ(ReadTimeSpan(text), (TimeSpan{2027, TimeSpan::kQuarter, 3, TimeSpan::kFiscal}))
        << text;
  EXPECT_EQ(ReadTimeSpan("WW05 2027"), ReadTimeSpan("2027-W5"));
  EXPECT_EQ(ReadTimeSpan("2027M03"), ReadTimeSpan("Mar-27"));
  for (const char* text : {"Q3", "Q5 2027", "27", "Year 12", "2027 Q1 actual", ""})
    EXPECT_EQ(ReadTimeSpan(text), std::nullopt) << text;
}

std::string SampleWorkbook(const std::string& name) {
  return SourcePath("tests/tables/samples/" + name + ".xlsx");
}

Case SampleCase(const std::string& name) { return Must(ReadCase(SampleWorkbook(name))); }

struct SampleVerdict {
  const char* name;
  int faults;
  std::vector<const char*> says;
};

TEST(SampleWorkbooks, GetTheirFaultsWarningsAndNotes) {
  for (const auto& [name, faults, says] : std::vector<SampleVerdict>{
           {"formula-never-computed", 1, {"E6", "hard recalculation"}},
           {"formula-placeholder", 1, {"E6", "hard recalculation"}},
           {"stale-formulas",
            0,
            {"warning: stale-formulas.xlsx[firm routes]:3", "C3", "hard recalculation"}},
           {"never-calculated", 0, {"warning: never-calculated.xlsx[product demand]:2"}},
           {"true-zero", 0, {"no warnings"}},
           {"two-currencies", 2, {"\"$85\" (column C) is in another currency"}},
           {"own-sheets", 0, {"[Demand]: is not read"}},
           {"chart-sheet", 0, {"[Demand]: is a chart"}},
           {"hidden-old-sheet",
            1,
            {"[product demand]: is hidden, and the visible \"product demand (2)\""}},
           {"mixed-currency-formats",
            2,
            {"\"¥11900\" (column C) is in another currency", "\"25%\" (column C) is a percentage"}},
           {"misnamed-rules-sheet",
            0,
            {"has no sheet \"headquarters rules\"; is \"HQ rules\" meant"}},
           {"unread-columns",
            0,
            {"\"discount_rate\" (column B) is not read; did you mean \"discount_factor\"",
             "\"lead_time\"", "\"opening_stock\"", "did you mean \"outsourcing_minimum\"",
             "did you mean \"outsourcing_limit\"", "\"product opening stock\""}},
           {"natural-layout",
            0,
            {"every period", "one sure scenario", "written once",
             "no sheet \"product preferences\""}},
           {"quarterly", 0, {"warning: quarterly.xlsx[firm periods]", "weeks"}},
           {"quarters-reversed", 0, {"warning: ", "out of order"}},
           {"subtotals", 0, {"row of totals is left out, as are lines"}},
           {"quarter-first", 0, {"\"Q1 2027\" (column C) is read as period \"2027Q1\""}}}) {
    const Finished check = RunToEnd({"fabplan", "check", SampleWorkbook(name)});
    EXPECT_EQ(check.exit_status, faults == 0 ? 0 : 2) << name;
    EXPECT_THAT(check.errors, HasSubstr(faults == 0 ? "" : absl::StrCat(" ", faults, " fault")))
        << name;
    for (const char* words : says) EXPECT_THAT(check.output, HasSubstr(words)) << name;
  }
}

TEST(SampleWorkbooks, OneWhoseShortageCostsNothingRuns) {
  const ScratchFolder folder;
  const Finished run = RunToEnd({"fabplan", "run", SampleWorkbook("zero-shortage-cost"), "--policy",
                                 "full", "--gap", "1e-6", "--out", folder / "out"});
  EXPECT_EQ(run.exit_status, 0) << run.errors;
  EXPECT_THAT(run.output, HasSubstr("52,000"));
}

TEST(SampleWorkbooks, GiveTheCaseThatTheyMean) {
  const Case yearly = SampleCase("chart-sheet");
  EXPECT_EQ(yearly.product.scenarios.at(1).table(Period(2), Technology(0)), 1050);
  EXPECT_EQ(Dump(SampleCase("dates-shown-as-years")), Dump(yearly));
  EXPECT_THAT(SampleCase("escaped-surrogates").firm.facility_name.values(),
              testing::Contains("\U00020BB7 fab"));

  Case months = SampleCase("month-ends");
  EXPECT_THAT(months.firm.period_name.values(), testing::ElementsAre("Jan-27", "Feb-27", "Mar-27"));
  months.firm.period_name.values() = {"2027", "2028", "2029"};
  EXPECT_EQ(Dump(months), Dump(Must(ReadCase(ExampleCase("small")))));

  for (const char* name : {"almost-new-year", "era-dates"}) {
    EXPECT_THAT(SampleCase(name).firm.period_name.values(),
                testing::ElementsAre("2027-01", "2028-01", "2029-01"));
  }
  EXPECT_EQ(SampleCase("milliseconds").firm.period_name[Period(0)], "2027-01-01");

  // Its sheet "Demand" is by the month, and "product costs" has its measures down the rows.
  const Case own = SampleCase("own-sheets");
  const std::vector<std::string>& nodes = own.firm.technology_name.values();
  const auto node = [&](const char* name) {
    return Technology(static_cast<int>(std::ranges::find(nodes, name) - nodes.begin()));
  };
  EXPECT_NEAR(own.product.scenarios.at(0).table(Period(0), node("N5 Logic")), 6000 * 12 / 52.0,
              1e-6);
  EXPECT_EQ(own.product.terms.shortage_cost(Period(1), node("N3 Logic")), 16830);

  // This one has the same case in the layout of the template.
  const Case plain = SampleCase("misnamed-rules-sheet");
  const auto table = [](const Case& whole, const std::string& name) {
    const std::vector<Table> tables = CaseTables(whole);
    return ToCsv(*std::ranges::find(tables, name, &Table::name));
  };
  for (const char* name : {"scenario-columns", "subtotals", "quarter-first", "natural-layout"}) {
    for (const char* part : {"product/demand", "product/costs", "firm/reconfiguration"})
      EXPECT_EQ(table(SampleCase(name), part), table(plain, part)) << name;
  }
  const Case natural = SampleCase("natural-layout");
  ASSERT_EQ(natural.manufacturing.scenarios.size(), 1);
  EXPECT_EQ(natural.manufacturing.scenarios[0].table(Period(7), Facility(2)), 4800);
}

}  // namespace
}  // namespace fabplan::test
