// Tool groups, against figures worked out on paper.
#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "gmock/gmock.h"

#include "agents/disclosure/side.h"
#include "agents/stand_in/stand_in.h"
#include "analysis/case/case.h"
#include "common/policy/policy_settings.h"
#include "headquarters/app/result_file.h"
#include "proto/disclosure.pb.h"
#include "tests/planning/small_case.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/runs.h"

namespace fabplan::test {
namespace {

using testing::AllOf;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr char kToolUse[] = "technology,facility,tool_group,hours\n";
constexpr char kToolHours[] = "facility,tool_group,hours\n";
constexpr char kToolOffers[] = "facility,tool_group,period,hours,cost,max_tools\n";
constexpr char kToolRules[] = "rule,tool_group,value\n";

// Demand is 100 a week for a year. Litho keeps up with 50, and each tool adds 20 for 30,000. A
// wafer made costs 10 and one bought 50, so two tools save 41,600 each, and a third only half of
// that.
class Tools : public testing::Test {
 protected:
  void Write(CsvFiles changes = {}) {
    changes.insert(
        {{"firm/tool_groups", "facility,tool_group\nN,Litho\nN,Etch\n"},
         {"manufacturing/tool_use", std::string(kToolUse) + "A,N,Litho,2\nA,N,Etch,.5"},
         {"manufacturing/tool_hours", std::string(kToolHours) + "N,Litho,100\nN,Etch,90"},
         {"headquarters/tools", std::string(kToolOffers) + "N,Litho,2027,40,30000,5"}});
    WriteSmallCase(case_, changes);
  }

  static double CostWith(int tools) {
    const double made = std::min(100, 50 + 20 * tools);
    return 52 * (10 * made + 50 * (100 - made)) + 30000 * tools;
  }

  std::string Says(std::vector<std::string> words, int status = 0) {
    words.insert(words.begin(), "fabplan");
    const Finished run = RunToEnd(words);
    EXPECT_EQ(run.exit_status, status) << run.errors;
    return run.output + run.errors;
  }

  proto::Result Solve(const std::string& out = "run", const std::string& method = "fast") {
    Says({"run", case_, "--policy", "full", "--method", method, "--gap", "1e-6", "--out",
          scratch_ / out});
    return Must(ReadResult(scratch_ / out));
  }

  std::string Faults() { return std::string(ReadCase(case_).status().message()); }

  const ScratchFolder scratch_;
  const std::string case_ = scratch_ / "case";
};

TEST_F(Tools, AreBoughtWholeByBothMethods) {
  Write();
  for (const std::string method : {"fast", "paper"}) {
    const proto::Result result = Solve(method, method);
    EXPECT_NEAR(result.objective(), CostWith(2), 0.2);
    EXPECT_EQ(result.costs().tools(), 60000);
    EXPECT_EQ(TextOf(scratch_ / (method + "/plan/tools.csv")),
              "facility,tool_group,period,tools,hours\nN,Litho,2027,2,40\n");
  }
  Says({"evaluate", case_, scratch_ / "fast", "--out", scratch_ / "outlook"});
  EXPECT_THAT(TextOf(scratch_ / "outlook/bottlenecks.csv"),
              HasSubstr("chance_full\nN,Litho,2027,180,180,180,180,1,1,1,1\n"
                        "N,Etch,2027,90,45,45,45,0.5,0.5,0.5,0\n"));
}

TEST_F(Tools, KeepToThePlannersRules) {
  for (const auto& [rule, tools] : {std::pair("force_tools,Litho,4", 4),
                                    {"max_tools,,1", 1},
                                    {"forbid_tools,Litho,", 0},
                                    {"max_capital,,59999.99", 1}}) {
    Write({{"headquarters/rules", std::string(kToolRules) + rule}});
    EXPECT_NEAR(Solve(rule).objective(), CostWith(tools), 0.3) << rule;
  }
  Write(
      {{"headquarters/rules", std::string(kToolRules) + "force_tools,,2\nmax_capital,,59999.99"}});
  EXPECT_THAT(Faults(), HasSubstr("these rules contradict each other"));
}

TEST_F(Tools, OfAnEditedPlanAreCostedComparedOrRefused) {
  Write();
  Solve();
  Solve("edited");
  const auto order = [this](const std::string& row) {
    WriteCsvFiles(scratch_ / "edited",
                  {{"plan/tools", "facility,tool_group,period,tools\n" + row}});
  };
  order("N,Litho,2027,3");
  // The configuration is still 90, so 10 more cost 5 each besides.
  EXPECT_THAT(Says({"evaluate", case_, scratch_ / "edited"}), HasSubstr("144,600"));
  EXPECT_THAT(Says({"diff", scratch_ / "run", scratch_ / "edited"}),
              AllOf(HasSubstr("Litho at N in 2027"), HasSubstr("was edited")));
  for (const auto& [row, cause] :
       {std::pair("N,Litho,2027,1.5", "tools.csv:2: tools \"1.5\" (column D) is a fraction"),
        {"N,Litho,2027,6", "up to max_tools 5"},
        {"N,Etch,2027,1", "is not on offer"}}) {
    order(row);
    EXPECT_THAT(Says({"evaluate", case_, scratch_ / "edited"}, 2), HasSubstr(cause));
  }
}

TEST_F(Tools, ThatWereOrderedAreInAManagersOwnAdvancedCase) {
  Write({{"firm/periods", "period,weeks\n2027,52\n2028,52\n"}});
  Solve();
  Says({"convert", case_, "--party", "manufacturing", "--out", scratch_ / "own"});
  Says({"advance", scratch_ / "own", scratch_ / "run", "--periods", "1", "--out",
        scratch_ / "next"});
  EXPECT_THAT(TextOf(scratch_ / "next/manufacturing/tool_hours.csv"),
              HasSubstr("N,Litho,2028,220\n"));
}

TEST_F(Tools, HaveFaultsThatNameTheFileAndRow) {
  const std::string use = kToolUse;
  const std::string hours = kToolHours;
  for (const auto& [table, text, fault] : {
           std::tuple("manufacturing/tool_use", use + "A,N,Lithe,2",
                      "tool_use.csv:2: tool_group \"Lithe\" (column C) is not in firm/tool_groups"),
           {"manufacturing/tool_use", use + "A,N,Litho,2\nA,N,Litho,1", "tool_use.csv:3: a duplic"},
           {"manufacturing/tool_hours", hours + "N,Litho,1\nN,Etch,1\nN,Oven,1",
            "tool_hours.csv:4: tool_group \"Oven\""},
           {"manufacturing/tool_hours", hours + "N,Litho,100",
            "tool_use.csv:3: tool group \"Etch\" at facility \"N\" is used, but has no hours"},
           {"headquarters/tools", std::string(kToolOffers) + "N,Litho,2027,40,1,2.5",
            "tools.csv:2: max_tools \"2.5\" (column F) is a fraction of a tool"},
           {"firm/tool_groups", "facility,tool_group\nN,Litho\nN,Etch\nN,Etch",
            "groups.csv:4: a d"},
           {"manufacturing/tool_use", "technology,facility,tool_group,hours per month\nA,N,Litho,2",
            "give it as hours for each wafer start"},
           {"headquarters/rules", std::string(kToolRules) + "max_tools,Etch,1", "matches no tool"},
       }) {
    Write({{table, text}});
    EXPECT_THAT(Faults(), HasSubstr(fault));
  }
  Write({{"firm/routes", "technology,facility,production_cost,certified\nA,N,1,y\nB,S,1,y"},
         {"manufacturing/tool_use", use + "B,N,Litho,1\nB,S,Litho,1"}});
  EXPECT_THAT(Faults(),
              AllOf(HasSubstr("tool_use.csv:2: technology \"B\" at facility \"N\" is not"),
                    HasSubstr("tool_use.csv:3: tool_group \"Litho\" (column C) is not at")));
}

TEST_F(Tools, AreReadInWideTablesAndOtherUnits) {
  Write({{"manufacturing/tool_use", "Node,Fab,Litho,Etch\nA,N,2,"},
         {"manufacturing/scenarios", "scenario,probability\ndown,.5\nup,.5"},
         {"manufacturing/tool_hours",
          "Tool hours per quarter\nFab,Toolset,down,up\nN,Litho,1300,2600"},
         {"headquarters/tools",
          "Fab,Tool group,Hours (h/tool/year),Cost (k$ per tool),Max tools\nN,Litho,2080,30,5"}});
  const Case whole = Must(ReadCase(case_));
  EXPECT_THAT(whole.manufacturing.terms.hours.values(), ElementsAre(0, 2));
  EXPECT_THAT(whole.manufacturing.scenarios.at(0).table.values(), ElementsAre(100, 0, 100));
  EXPECT_THAT(whole.manufacturing.scenarios.at(1).table.values(), ElementsAre(100, 0, 200));
  EXPECT_THAT(whole.options.tools, ElementsAre(ToolOption{ToolGroup(1), Period(0), 40, 30000, 5}));
}

TEST_F(Tools, HaveHoursThatAreDisclosedAndPerturbedWithCapacity) {
  Write();
  const Case whole = Must(ReadCase(case_));
  const ManufacturingData noisy =
      Perturbed(whole.firm, whole.manufacturing, OwnStandIn(0.05, SecretKey{{1}}));
  const Side side = Side::Manufacturing(whole.firm, noisy);
  EXPECT_EQ(Must(side.Disclose(Must(LoadPolicySettings("none")))).ByteSizeLong(), 0);
  const proto::Disclosure told = Must(side.Disclose(Must(LoadPolicySettings("partial"))));
  EXPECT_THAT(told.manufacturing().hours(), ElementsAre(0.5, 2));
  const auto about = [](double hours) { return AllOf(testing::Ne(hours), DoubleNear(hours, 25)); };
  EXPECT_THAT(told.tables(0).cells(), ElementsAre(about(100), about(90), about(100)));
}

// The base is what Litho keeps up with, and a start above it is dropped again.
TEST_F(Tools, LimitTheBaseOfSimple) {
  Write({{"manufacturing/utilization", "facility,target,idle_cost\nN,1,7\n"},
         {"firm/reconfiguration", "technology,increase_cost,decrease_cost\nA,5,13\n"}});
  const Case whole = Must(ReadCase(case_));
  const proto::Disclosure told = Must(Side::Manufacturing(whole.firm, whole.manufacturing)
                                          .Disclose(Must(LoadPolicySettings("simple"))));
  EXPECT_THAT(told.deviation().base(), ElementsAre(DoubleNear(50, 1e-6)));
  EXPECT_THAT(told.deviation().above(), ElementsAre(DoubleNear(3, 1e-6)));
}

}  // namespace
}  // namespace fabplan::test
