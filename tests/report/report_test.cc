#include "analysis/report/report.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

#include "analysis/case/generator.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/report/frames.h"
#include "common/base/display.h"
#include "common/base/json.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/result_file.h"
#include "tests/report/fixtures.h"

namespace fabplan::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kEverySection[] =
    "memo,decisions,configuration,cost,capacity,outlook,risk,proof,bid-prices,disclosures,replay";

TEST_F(ReportInBrowser, NamesTheBottlenecksAndTheToolsToOrder) {
  Case whole = Generate({.size = {3, 2, 2, 2, 2}, .tool_groups = 2}).value();
  whole.options.rules = {{Rule::Kind::kMaxTools, {}, {}, {}, 9, "", {}, "group-1"}};
  Negotiate(whole, {"--gap", "0.01", "--explain"});
  Seen seen = Open({"--case", case_});
  const proto::Result result = ReadResult(out_).value();
  ASSERT_FALSE(result.tools().empty());
  EXPECT_THAT(seen["decisions"], AllOf(HasSubstr(ShowAmount(result.tools(0).price())),
                                       HasSubstr("Order at most so many tools")));
  EXPECT_THAT(seen["why"], HasSubstr("The last tool of " + result.tools(0).tool_group()));
  const auto fullest = Evaluate(whole, ReadPlan(out_, whole.firm).value()).value().bottlenecks(0);
  EXPECT_THAT(seen["bottlenecks"], HasSubstr(absl::StrCat("The fullest is ", fullest.tool_group(),
                                                          " at ", fullest.facility())));
}

TEST_F(ReportInBrowser, ShowsARunAndStepsThroughIt) {
  const Case whole = Example("small");
  Negotiate(whole, {"--gap", "0.01"});
  Seen seen = Open({"--case", case_});
  const proto::Result result = ReadResult(out_).value();
  const Plan plan = ReadPlan(out_, whole.firm).value();

  EXPECT_EQ(seen["sections"], kEverySection);
  EXPECT_THAT(seen["text"], HasSubstr("Proven within 1%"));
  ASSERT_FALSE(result.expansions().empty());
  for (const proto::Result::Expansion& expansion : result.expansions()) {
    EXPECT_THAT(seen["decisions"], HasSubstr("+" + ShowAmount(std::round(expansion.size()))));
  }
  for (Facility j : whole.firm.facilities()) {
    double starts = 0;
    for (Route r : whole.firm.routes()) {
      if (whole.firm.route[r].facility == j) starts += plan.starts(Period(1), r);
    }
    EXPECT_THAT(seen["configuration"], HasSubstr(ShowAmount(std::round(starts))));
  }
  const proto::Evaluation truth = Evaluate(whole, plan).value();
  EXPECT_THAT(seen["cost"], AllOf(HasSubstr(ShowAmount(result.objective())),
                                  HasSubstr(ShowAmount(truth.expected_cost()))));
  EXPECT_THAT(seen["outlook"], HasSubstr("buy " + ShowAmount(truth.expected_outsourcing())));
  EXPECT_THAT(seen["measure-demand"], HasSubstr("Demand, by period\nTechnology"));
  EXPECT_THAT(seen["capacity"],
              HasSubstr(absl::StrCat(std::lround(100 * truth.fab_use(0).utilization_low()), "–")));
  EXPECT_THAT(seen["risk"], HasSubstr(ShowAmount(truth.spread().max())));
  EXPECT_THAT(seen["proof"], HasSubstr(ShowAmount(result.lower_bound())));
  EXPECT_THAT(seen["disclosures"], HasSubstr(result.sent().product().disclosure()));
  EXPECT_THAT(seen["bid-prices"], HasSubstr(absl::StrCat("round ", result.plan_round(), ", when")));
  EXPECT_THAT(seen["bid-prices"], HasSubstr("of capacity would save"));
  EXPECT_THAT(seen["product-prices"], HasSubstr("would save product alone"));

  EXPECT_THAT(seen["replay"], AllOf(HasSubstr(absl::StrCat("announced in round ", result.rounds())),
                                    HasSubstr(ShowAmount(result.objective()))));
  EXPECT_THAT(seen["first-round"], AllOf(HasSubstr("announced in round 1\n"),
                                         Not(HasSubstr(ShowAmount(result.objective())))));
  EXPECT_EQ(seen["stepped"], "2");
  EXPECT_EQ(seen["cursor-moved"], "true");
  EXPECT_EQ(seen["figures"], "7");
  EXPECT_GT(std::stoi(seen["played"]), 2);
}

TEST_F(ReportInBrowser, PutsAnExplanationInWords) {
  Negotiate(Example("tiny"));
  proto::Result result = ReadResult(out_).value();
  result.set_objective(1e6);
  ASSERT_TRUE(FromJson(R"({
    "optimum_low": 999000, "optimum_high": 999800, "cheaper": {"extra_cost": -200},
    "alternatives": [
      {"kind": "expansion", "facility": "A", "period": "1", "in_plan": true, "extra_cost_high": 1900,
       "best_found": {"extra_cost": 900, "changes": [
         {"kind": "expansion", "facility": "A", "period": "1"},
         {"kind": "expansion", "facility": "A", "period": "2", "added": true, "size": 250}]}},
      {"kind": "expansion", "facility": "B", "period": "1", "extra_cost_low": 5200},
      {"kind": "expansion", "facility": "B", "period": "2", "extra_cost_low": 7200,
       "extra_cost_high": 8500, "best_found": {"extra_cost": 7500},
       "size": 300, "price": 20000, "charge": 12000},
      {"kind": "expansion", "facility": "C", "period": "1", "forbidden": true,
       "forbidden_by": ["rules.csv:2"]},
      {"kind": "expansion", "facility": "D", "period": "1", "project": "Annex", "in_plan": true},
      {"kind": "certification", "technology": "T", "facility": "A", "extra_cost_high": 5000,
       "best_found": {"extra_cost": 4000}},
      {"kind": "project", "project": "Annex", "period": "1", "in_plan": true, "extra_cost_low": 80200},
      {"kind": "later", "project": "Annex", "period": "2", "extra_cost_high": 800,
       "best_found": {"extra_cost": -200}}],
    "near_optimal_plans": [{"extra_cost": 800, "changes": [
      {"kind": "certification", "technology": "U", "facility": "A", "period": "1"},
      {"kind": "certification", "technology": "U", "facility": "A", "period": "2", "added": true}]}],
    "capacity_values": [{"facility": "A", "period": "1", "value": 321, "cost_of_one_fewer": 4550},
                        {"facility": "B", "period": "1", "value": 123, "cost_of_one_fewer": 123}],
    "rule_costs": [{"place": "rules.csv:2", "rule": "forbid_expansion", "facility": "C",
                    "cost_low": 1200, "cost_high": 1300}]})",
                       *result.mutable_explanation()));
  std::filesystem::remove(out_ + "/" + kLogFile);
  ASSERT_TRUE(WriteFile(out_ + "/" + kResultFile, ToJson(result), Overwrite::kReplace).ok());
  const std::string why = Open()["why"];
  for (const char* words :
       {"stopped early",
        "B is not expanded: the best plan that expands it costs 5,000 to 7,500 more",
        "C is not expanded, because your rules", "A plan that costs 200 less came up",
        "Expand A in 1\tat most 900\tClose call\tIt would also expand A in 2 by 250",
        "Expand B in 1\tat least 5,000\tClear",
        "300 starts a week for 20,000, of which the plan would bear 12,000. That plan would save "
        "4,500",
        "By rule\tYour rules decide it: “Must not expand C”", "Certify T at A\t–\tUndecided",
        "Annex\tat least 80,000\tClear",
        "Annex in 2, a period later\tsaves 200 or more\tClose call",
        "+800\t0.08%\tcertify U at A from 2", "321\n↓4,550", "B\t123",
        "Must not expand C\t1,200 to 1,300\tCostly"}) {
    EXPECT_THAT(why, HasSubstr(words));
  }
  EXPECT_THAT(why, Not(HasSubstr("Annex in 1")));
  EXPECT_THAT(why, Not(HasSubstr("A is not expanded")));
  EXPECT_THAT(why, Not(HasSubstr("↓123")));
}

TEST_F(ReportInBrowser, KeepsHostileNamesAsText) {
  const Words names = {"</script><script>window.injected=1</script>",
                       "<img id=injected src=x onerror=\"window.injected=1\">",
                       "=1+1",
                       "<!--<script>{{script}} &amp; '\"\\",
                       "晶圆厂 مصنع " + std::string(120, 'W'),
                       "__proto__"};
  Case whole = Example("small");
  Firm& firm = whole.firm;
  ASSERT_GE(firm.technologies().size(), names.size());
  for (size_t k = 0; k < names.size(); ++k) firm.technology_name.values()[k] = names[k];
  firm.facility_name.values()[0] = names[0];
  firm.facility_name.values()[1] = names[4];
  firm.period_name.values()[0] = names[1];
  firm.period_name.values()[1] = names[2];
  whole.product.scenarios[0].name = names[3];
  whole.manufacturing.scenarios[0].name = names[5];
  Negotiate(whole, {"--gap", "0.05", "--explain"});
  Seen seen = Open({"--case", case_});
  EXPECT_EQ(seen["sections"], std::string(kEverySection).insert(sizeof "memo,decisions", "why,"));
  EXPECT_THAT(seen["why-unfolded"], HasSubstr("Expand " + names[0]));
  for (const std::string& name : names) EXPECT_THAT(seen["text"], HasSubstr(name));

  std::string workbook;
  ASSERT_TRUE(absl::Base64Unescape(seen["workbook"], &workbook));
  ASSERT_TRUE(WriteFile(scratch_ / "saved.xlsx", workbook).ok());
  firm = ReadCase(case_).value().firm;
  EXPECT_EQ(ReadPlan(scratch_ / "saved.xlsx", firm).value(), ReadPlan(out_, firm).value());
}

TEST_F(ReportInBrowser, SaysThatAStoppedRunIsNotProvenAndThatNothingIsBuilt) {
  Case whole = Example("small");
  whole.options = {};
  Negotiate(whole, {"--max-rounds", "2"}, 3);
  Seen seen = Open();
  EXPECT_THAT(seen["text"], AllOf(HasSubstr("Not proven."), Not(HasSubstr("Proven within"))));
  EXPECT_THAT(seen["decisions"], HasSubstr("No expansion."));
  EXPECT_THAT(seen["cost"], HasSubstr("--case"));
}

TEST_F(ReportInBrowser, ShowsAFirmWithNothingToMake) {
  Case whole = Example("tiny");
  for (auto& scenario : whole.product.scenarios) std::ranges::fill(scenario.table.values(), 0);
  for (auto& scenario : whole.manufacturing.scenarios)
    std::ranges::fill(scenario.table.values(), 0);
  Negotiate(whole, {"--policy", "none"});
  EXPECT_EQ(Open({"--case", case_})["sections"], kEverySection);
}

TEST_F(ReportInBrowser, ShowsARunThatWasKilledBeforeItHadAPlan) {
  Negotiate(Example("tiny"));
  ASSERT_TRUE(RemoveResult(out_).ok());
  const std::string log = out_ + "/" + kLogFile;
  while (ReadHistory(log).value().state->bounds().plan) {
    std::filesystem::resize_file(log, std::filesystem::file_size(log) * 9 / 10);
  }
  Seen seen = Open({"--case", case_});
  EXPECT_THAT(seen["text"], AllOf(HasSubstr("No plan yet"), HasSubstr("Not proven.")));
  EXPECT_THAT(seen["sections"], Not(HasSubstr("decisions")));
  Fabplan({"report", out_, "--workbook", scratch_ / "plan.xlsx"}, 2);
}

TEST_F(ReportInBrowser, ShowsTheDecisionsWithoutALog) {
  Negotiate(Example("tiny"));
  std::filesystem::remove(out_ + "/" + kLogFile);
  Seen seen = Open();
  EXPECT_EQ(seen["sections"], "memo,decisions,cost,disclosures");
  EXPECT_THAT(seen["text"], HasSubstr("has no negotiation.log"));
}

TEST_F(ReportInBrowser, DrawsAComparison) {
  const std::string policy = scratch_ / "policy.txtpb";
  std::ofstream(policy) << R"(name: "<b id=injected>" policy: "partial")";
  Fabplan({"compare", ExampleCase("tiny"), "--policies", policy, "--no-perfect-information",
           "--out", out_});
  proto::Comparison comparison;
  ASSERT_TRUE(FromJson(Contents(out_ + "/comparison.json"), comparison));
  Seen seen = Open();
  EXPECT_EQ(seen["sections"], "policies,decisions");
  EXPECT_EQ(seen["figures"], "1");
  EXPECT_THAT(seen["policies"],
              HasSubstr("expected\tcosts, rules and the mean table, and plans for"));
  ASSERT_EQ(comparison.policies_size(), 3);
  for (const proto::Trial& trial : comparison.policies()) {
    EXPECT_THAT(seen["policies"],
                AllOf(HasSubstr(trial.policy()), HasSubstr(ShowAmount(trial.true_cost()))));
  }
}

TEST_F(ReportInBrowser, DrawsAnExperiment) {
  const std::string settings = scratch_ / "study.txtpb";
  std::ofstream(settings) << "cases: " << ExampleCase("tiny") << R"( policies: ["none", "full"])";
  Fabplan({"experiment", settings, "--out", out_});
  Seen seen = Open();
  EXPECT_THAT(seen["text"], AllOf(HasSubstr("2 of 2 runs"), HasSubstr("Loss by cell")));
  EXPECT_EQ(seen["figures"], "3");
}

TEST_F(ReportInBrowser, TheProbeNoticesWhatItLooksFor) {
  Negotiate(Example("tiny"));
  Fabplan({"report", out_});
  Seen seen = Probe(page_, R"(<img id=injected src=logo.png><script>missing()</script><style>
      table { table-layout: fixed; min-width: 0 !important; width: 90px !important; }
      .heat { width: 900px !important; }
      .card strong { white-space: normal !important; width: 30px; }
      tr > * { position: static !important; }
      svg { min-width: 0 !important; width: 200px; }</style>)");
  for (const char* fault : {"broken", "spills", "covered", "small", "scrolls away"}) {
    EXPECT_THAT(seen["phone"], HasSubstr(fault));
  }
  EXPECT_THAT(seen["errors"], HasSubstr("missing is not defined"));
  EXPECT_NE(seen["fetches"], "");
  EXPECT_EQ(seen["injected"], "true");
}

TEST_F(ReportCommand, ReplacesItsOwnPageAndNoOtherFile) {
  Negotiate(Example("tiny"));
  Fabplan({"report", out_});
  Fabplan({"report", out_, "--case", case_});
  EXPECT_THAT(Contents(page_), HasSubstr("\"expected_cost\":"));

  const std::string result = out_ + "/" + kResultFile;
  const std::string before = Contents(result);
  Fabplan({"report", out_, "--out", result}, 2);
  EXPECT_EQ(Contents(result), before);
}

TEST_F(ReportCommand, WritesThePlanAsANewWorkbook) {
  const Case whole = Example("tiny");
  Negotiate(whole);
  const std::string workbook = scratch_ / "plan.xlsx";
  Fabplan({"report", out_, "--workbook", workbook});
  EXPECT_EQ(ReadPlan(workbook, whole.firm).value(), ReadPlan(out_, whole.firm).value());
  Fabplan({"report", out_, "--workbook", workbook}, 2);
  Fabplan({"report", out_, "--workbook", scratch_ / "plan.csv"}, 2);
}

TEST_F(ReportCommand, RefusesAnotherFirmAndNotesChangedDemand) {
  Case whole = Example("tiny");
  Negotiate(whole);
  EXPECT_THAT(Fabplan({"report", out_, "--case", ExampleCase("small")}, 2).errors,
              HasSubstr("firm/routes.csv"));
  EXPECT_FALSE(std::filesystem::exists(page_));

  EXPECT_TRUE(report::ReadReport(out_, &whole).value().notes().empty());
  whole.product.scenarios[0].table.values()[0] += 1;
  EXPECT_THAT(report::ReadReport(out_, &whole).value().notes(),
              ::testing::ElementsAre(HasSubstr("product/demand.csv")));
}

TEST_F(ReportCommand, RefusesAFolderThatHoldsNoResult) {
  EXPECT_THAT(Fabplan({"report", ExampleCase("tiny")}, 2).errors, HasSubstr("--out folder"));
  ASSERT_TRUE(WriteFile(out_ + "/summary.json", R"({"author": "someone else"})").ok());
  EXPECT_THAT(Fabplan({"report", out_}, 2).errors, HasSubstr("summary.json"));
}

TEST_F(ReportCommand, ThinsFramesToItsBudgetAndKeepsThePlansOwn) {
  const Case whole = Example("small");
  Negotiate(whole, {"--gap", "0.01"});
  constexpr size_t kBudget = 20'000;
  report::FrameSampler sampler(kBudget);
  HistoryListeners listeners;
  listeners.on_round = [&sampler](const RunState& state, const Round& round) {
    sampler.Take(state.firm(), round);
    return absl::OkStatus();
  };
  const History history = ReadHistory(out_, listeners).value();
  const std::vector<proto::RunReport::Frame> frames = sampler.Frames();
  EXPECT_THAT(frames.size(), AllOf(::testing::Ge(3), ::testing::Lt(history.rounds.size())));
  EXPECT_EQ(frames.back().round(), history.rounds.back().round);

  const Bounds& bounds = history.state->bounds();
  const auto best = std::ranges::find(frames, bounds.plan_round, &proto::RunReport::Frame::round);
  ASSERT_NE(best, frames.end());
  size_t bytes = 0;
  for (const auto& frame : frames) bytes += frame.ByteSizeLong();
  EXPECT_LE(bytes, kBudget + best->ByteSizeLong() + frames.back().ByteSizeLong());
  EXPECT_THAT(best->starts().announced(),
              ::testing::Pointwise(::testing::DoubleNear(0.1), bounds.plan->starts.values()));
}

}  // namespace
}  // namespace fabplan::test
