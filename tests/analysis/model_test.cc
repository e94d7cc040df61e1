// The true cost, the extensive form and its export, against pencil answers and other solvers.
#include <fstream>

#include "absl/strings/str_split.h"
#include "gmock/gmock.h"

#include "analysis/case/generator.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/extensive_form/extensive_form.h"
#include "analysis/extensive_form/mps.h"
#include "common/base/files.h"
#include "common/policy/policy_settings.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/result_file.h"
#include "tests/support/paths.h"
#include "tests/support/pencil_case.h"
#include "tests/support/process.h"
#include "tests/support/status.h"

namespace fabplan {
namespace {

using test::Must;
using testing::HasSubstr;

Plan PencilPlan(const Case& whole) {
  return {{whole.firm.periods(), whole.firm.routes(), 90}, {}, {}};
}

TEST(Evaluation, ByHand) {
  const Case whole = test::PencilCase();
  const proto::Evaluation result = Must(Evaluate(whole, PencilPlan(whole)));
  std::vector<double> costs;
  for (const auto& pair : result.pairs()) costs.push_back(pair.cost());
  // 900, plus: 40 less; 10 less and 20 bought; 40 less and 10 idle; 10 more.
  EXPECT_THAT(costs, testing::ElementsAre(980, 1520, 1000, 1040));
  EXPECT_EQ(result.pairs(1).capacity_scenario(), "poor");
  EXPECT_EQ(result.pairs(1).demand_scenario(), "rush");
  EXPECT_EQ(result.expected_cost(), 1207.5);
  EXPECT_EQ(result.parts().production(), 900);
  EXPECT_EQ(result.parts().reconfiguration(), 80);
  EXPECT_EQ(result.parts().idle_capacity(), 2.5);
  EXPECT_EQ(result.parts().outsourcing(), 225);
  EXPECT_EQ(result.expected_outsourcing(), 7.5);
  EXPECT_DOUBLE_EQ(result.t_a(), 0.8);
  EXPECT_EQ(result.spread().min(), 980);
  EXPECT_EQ(result.spread().median(), 1040);
  EXPECT_EQ(result.spread().p95(), 1520);
  EXPECT_NEAR(result.spread().standard_deviation(), 242.886, 1e-3);
}

TEST(Evaluation, CountsAnExpansionInTheRatios) {
  const Case whole = test::PencilCase();
  Plan plan = PencilPlan(whole);
  plan.expansions = {{Facility(0), Period(0), 20}};
  const proto::Evaluation result = Must(Evaluate(whole, plan));
  EXPECT_EQ(result.parts().expansion(), 120);
  EXPECT_DOUBLE_EQ(result.t_a(), 87.5 / 120);
  EXPECT_DOUBLE_EQ(result.t_e(), 20.0 / 120);
}

// The simplex method's tolerances are relative to the largest cost.
TEST(Evaluation, IsNotBlurredByAHugeCostThatIsNeverPaid) {
  Case whole = Must(ReadCase(test::ExampleCase("life-cycles")));
  for (Scenario<Technology>& scenario : whole.product.scenarios) {
    for (double& demand : scenario.table.values()) demand *= 0.2;
  }
  for (RouteTerms& route : whole.firm.route.values()) route.certified = true;
  const auto cost_with = [&whole](double outsourcing_cost) {
    std::ranges::fill(whole.product.terms.outsourcing_cost.values(), outsourcing_cost);
    const proto::Evaluation result = Must(Evaluate(whole, PencilPlan(whole)));
    EXPECT_LT(result.expected_outsourcing(), 1e-9);
    return result.expected_cost();
  };
  const double ordinary = cost_with(1e4);
  EXPECT_NEAR(cost_with(1e9), ordinary, 1e-7 * ordinary);
  EXPECT_NEAR(cost_with(1e12), ordinary, 1e-7 * ordinary);
}

TEST(EvaluateCommand, CostsAnEditedPlanAndRefusesABrokenOne) {
  const test::ScratchFolder scratch;
  const Case whole = test::PencilCase();
  ASSERT_OK(WriteCase(whole, scratch / "case"));
  ASSERT_OK(WritePlan(whole.firm, PencilPlan(whole), scratch / "plan"));
  const std::vector<std::string> command = {"fabplan", "evaluate", scratch / "case",
                                            scratch / "plan", "--json"};
  EXPECT_THAT(test::RunToEnd(command).output, HasSubstr("\"expected_cost\": 1207.5,"));

  std::ofstream(scratch / "plan/expansions.csv") << "facility,period,size\nnorth,2027,0\n";
  const test::Finished cancelled = test::RunToEnd(command);
  EXPECT_THAT(cancelled.output, HasSubstr("\"expected_cost\": 1207.5,"));
  EXPECT_THAT(cancelled.errors, HasSubstr("size 0 count as not built"));

  std::ofstream(scratch / "plan/expansions.csv") << "facility,period,size\nnorth,2027,41\n";
  const test::Finished refused = test::RunToEnd(command);
  EXPECT_EQ(refused.exit_status, 2);
  EXPECT_EQ(refused.output, "");
  EXPECT_THAT(refused.errors, HasSubstr("max_size 40"));
}

TEST(ExtensiveForm, MatchesTheIndependentOptima) {
  std::ifstream expected(test::SourcePath("tests/expected.csv"));
  int checked = 0;
  for (std::string line; std::getline(expected, line);) {
    const std::vector<std::string> cells = absl::StrSplit(line, ',');
    const bool quick = cells[1] == "none" || cells[1] == "expected";
    if (cells[0] != "tiny" && !(quick && (cells[0] == "small" || cells[0] == "life-cycles")))
      continue;
    SCOPED_TRACE(line);
    const Case whole = Must(ReadCase(test::ExampleCase(cells[0])));
    const std::vector<View> views = Must(ViewsOf(whole, Must(LoadPolicySettings(cells[1]))));
    const ExtensiveFormSolution best = Must(SolveExtensiveForm(whole.firm, whole.options, views));
    const double optimum = std::stod(cells[2]);
    EXPECT_NEAR(best.objective, optimum, 2e-6 * optimum);
    EXPECT_NEAR(Must(CostUnderViews(whole.firm, whole.options, views, best.plan)), optimum,
                2e-6 * optimum);
    if (cells[1] == "full") {
      EXPECT_NEAR(Must(Evaluate(whole, best.plan)).expected_cost(), optimum, 2e-6 * optimum);
    }
    ++checked;
  }
  EXPECT_EQ(checked, 10);
}

double NumberAfter(const std::string& text, const std::string& marker) {
  const size_t at = text.find(marker);
  if (at == std::string::npos) throw std::runtime_error("no \"" + marker + "\" in:\n" + text);
  return std::stod(text.substr(at + marker.size()));
}

// What glpsol and Cbc each find the minimum to be.
std::vector<double> PeersSolve(const std::string& mps) {
  const std::string report = mps + ".txt";
  const test::Finished glpsol = test::RunToEnd({"glpsol", mps, "-o", report});
  EXPECT_EQ(glpsol.exit_status, 0) << glpsol.output;
  const test::Finished cbc = test::RunToEnd({"cbc", mps, "solve"});
  EXPECT_THAT(cbc.output, HasSubstr("read with 0 errors"));
  return {NumberAfter(Must(ReadFile(report, 1 << 24)), "Objective:  cost ="),
          NumberAfter(cbc.output, "Objective value:")};
}

auto AllNear(double value, double relative) {
  return testing::Each(testing::DoubleNear(value, relative * std::abs(value)));
}

TEST(Mps, KeepsConstantsRangesAndEveryKindOfBound) {
  lp::Model model;
  const lp::Variable free = model.AddVariable(-lp::kInfinity, lp::kInfinity, "x");
  const lp::Variable boxed = model.AddVariable(-2, 1.0 / 3, "x");
  const lp::Variable whole = model.AddBinary("cost");
  model.AddVariable(7, 7);
  model.Require({{{free, 1}}, -5, 4}, "cost");
  model.Require(2 * whole >= 1);
  model.AddCost(free - 3 * boxed + 10 * whole + 100);
  const test::ScratchFolder scratch;
  ASSERT_OK(WriteFile(scratch / "m.mps", ToMps(model)));
  EXPECT_THAT(ToMps(model), HasSubstr(" 0.3333333333333333\n"));
  EXPECT_THAT(PeersSolve(scratch / "m.mps"), AllNear(-5 - 1 + 10 + 100, 1e-9));
}

TEST(Mps, TakesAnyNames) {
  Case whole = Must(Generate({.size = {5, 2, 2, 2, 2}}));
  whole.firm.technology_name.values() = {"a b", "a,b", "$\"*\n", std::string(300, 'x') + "1",
                                         std::string(300, 'x') + "2"};
  whole.firm.facility_name.values() = {"東京", "台北"};
  const proto::PolicySettings settings = Must(LoadPolicySettings("partial"));
  const std::string mps = Must(ExportModel(whole, settings)).mps;
  EXPECT_THAT(mps, HasSubstr("* facility facility2 is \"台北\"\n"));
  EXPECT_THAT(mps, HasSubstr(" starts[a_b_2,facility1,2027] "));
  const test::ScratchFolder scratch;
  ASSERT_OK(WriteFile(scratch / "m.mps", mps));
  EXPECT_THAT(PeersSolve(scratch / "m.mps"),
              AllNear(Must(SolveExtensiveForm(whole, settings)).objective, 1e-6));
}

TEST(ExportCommand, PeersFindTheNegotiatedObjective) {
  const std::string tiny = test::ExampleCase("tiny");
  const std::vector<std::vector<std::string>> choices = {
      {"--policy", "simple"},
      {"--policy", "extremes", "--alpha", "0"},
      {"--policy", "simple", "--alpha", "1"},
      {"--policy", test::SourcePath("configs/policies/one-sided.txtpb")},
      {"--policy", test::SourcePath("configs/policies/inflated-demand.txtpb")},
      {"--policy", test::SourcePath("configs/policies/noisy-buckets.txtpb")}};
  for (const std::vector<std::string>& flags : choices) {
    SCOPED_TRACE(testing::PrintToString(flags));
    const test::ScratchFolder scratch;
    const auto exit_of = [&flags](std::vector<std::string> words) {
      words.insert(words.end(), flags.begin(), flags.end());
      return test::RunToEnd(words).exit_status;
    };
    ASSERT_EQ(exit_of({"fabplan", "run", tiny, "--gap", "1e-4", "--out", scratch / "run"}), 0);
    ASSERT_EQ(exit_of({"fabplan", "export", tiny, "--out", scratch / "m.mps"}), 0);
    EXPECT_EQ(exit_of({"fabplan", "export", tiny, "--out", scratch / "m.mps"}), 2);
    EXPECT_THAT(PeersSolve(scratch / "m.mps"),
                AllNear(Must(ReadResult(scratch / "run")).objective(), 1e-4));
  }
}

}  // namespace
}  // namespace fabplan
