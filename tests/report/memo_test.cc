// The decision on one sheet.
#include "analysis/report/memo.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "common/base/json.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/alternatives.h"
#include "headquarters/app/result_file.h"
#include "tests/report/fixtures.h"

namespace fabplan::test {
namespace {

using ::testing::HasSubstr;

TEST(Memo, SaysMoneyAsPeopleDo) {
  proto::Result result;
  EXPECT_EQ(SayMoney(0, result), "0");
  EXPECT_EQ(SayMoney(999'600, result), "1M");
  result.set_currency("CHF");
  EXPECT_EQ(SayMoney(420'400, result), "420K CHF");
  result.set_currency("USD");
  EXPECT_EQ(SayMoney(-1'254e6, result), "−$1.25B");
}

TEST(Memo, AddsUpTheCapitalByYearAndGivesAProjectsOwnCost) {
  proto::RunReport run;
  ASSERT_TRUE(FromJson(R"({
    "firm": {"periods": ["H1", "H2", "H3", "H4"], "weeks": [26, 26, 26, 26]},
    "result": {"status": "optimal", "currency": "EUR", "objective": 1e9, "lower_bound": 999.2e6,
      "costs": {"expansion": 40e6, "certification": 5e6},
      "expansions": [{"facility": "A", "project": "Annex", "period": "H3", "opens": "H4",
                      "size": 3000, "price": 85e6},
                     {"facility": "B", "period": "H2", "size": 500, "price": 10e6}],
      "certifications": [{"technology": "T", "facility": "A", "period": "H1", "price": 5e6}],
      "explanation": {"optimum_low": 999.2e6, "optimum_high": 999.5e6, "cheaper": {"extra_cost": -5e5},
        "alternatives": [
          {"kind": "expansion", "facility": "A", "project": "Annex", "period": "H3", "in_plan": true,
           "extra_cost_high": 2e6, "best_found": {"extra_cost": 1.2e6}},
          {"kind": "project", "facility": "A", "project": "Annex", "period": "H3", "in_plan": true,
           "extra_cost_low": 80.5e6, "extra_cost_high": 97.8e6, "best_found": {"extra_cost": 97e6}},
          {"kind": "later", "facility": "A", "project": "Annex", "period": "H4",
           "extra_cost_high": 2e6, "best_found": {"extra_cost": 1.2e6}}]}}})",
                       run));
  const std::string sheet = ToCsv(report::MemoSheet(report::MemoOf(run)));
  for (const char* words :
       {"Approve €100M for 2 expansions and 1 certification. The first €5M must be ordered in H1.",
        "Annex: 3,000 wafer starts a week\",H3,H4,€85M,€80M to €97M", "Year 1: €15M; Year 2: €85M.",
        "bear €45M of the capital", "Annex, until H3", "Annex to H4, at most €1.2M",
        "cheaper by €500K"}) {
    EXPECT_THAT(sheet, HasSubstr(words));
  }
}

TEST(Memo, CountsTools) {
  proto::RunReport run;
  ASSERT_TRUE(FromJson(R"({"result": {"tools": [
      {"facility": "A", "tool_group": "Etch", "period": "2027", "opens": "2028", "tools": 3, "price": 9e6},
      {"facility": "A", "tool_group": "Litho", "period": "2028", "tools": 1, "price": 50e6}]}})",
                       run));
  const std::string sheet = ToCsv(report::MemoSheet(report::MemoOf(run)));
  for (const char* words :
       {"Approve 59M for 4 tools", "Etch at A: 3 tools,2027,2028,9M", "2027: 9M; 2028: 50M"}) {
    EXPECT_THAT(sheet, HasSubstr(words));
  }
}

TEST_F(ReportInBrowser, PrintsMeridiansMemoOnTheFirstSheet) {
  if (!CanPrint()) GTEST_SKIP() << "pdftotext is not on PATH; `deploy/setup test` installs it";
  const Case whole = Example("meridian");
  Negotiate(whole, {"--policy", "full", "--explain"});
  const proto::Result result = ReadResult(out_).value();
  Seen seen = Open({"--case", case_});
  EXPECT_THAT(seen["why"], ::testing::Not(HasSubstr("ndecided")));

  const std::string printed = PrintedText(page_);
  const std::string sheet = printed.substr(0, printed.find('\f'));
  for (const char* words :
       {"Approve $", "Dresden debottleneck", "Expected profit", "Capital by year", "Main risks",
        "What can wait", "no plan is better"}) {
    EXPECT_THAT(sheet, HasSubstr(words));
  }
  EXPECT_THAT(sheet, ::testing::Not(HasSubstr("The investments")));
  EXPECT_EQ(ReadPlan(out_ + "/" + kCheaperPlanFolder, whole.firm).ok(),
            result.explanation().has_cheaper());
}

}  // namespace
}  // namespace fabplan::test
