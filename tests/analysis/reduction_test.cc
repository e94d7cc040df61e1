#include <algorithm>
#include <cmath>
#include <set>

#include "gmock/gmock.h"

#include "agents/app/private_tables.h"
#include "agents/reduction/forward_selection.h"
#include "agents/reduction/reduce_scenarios.h"
#include "analysis/case/case.h"
#include "analysis/evaluation/evaluation.h"
#include "common/base/random.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/result_file.h"
#include "tests/planning/small_case.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

TEST(ForwardSelection, ByHand) {
  const std::vector<double> cells = {0, 10, 11, 30};
  std::vector<WeightedPoint> points;
  for (const double probability : {0.1, 0.5, 0.2, 0.2}) {
    points.push_back({probability, std::span(cells).subspan(points.size(), 1)});
  }
  const SelectedPoints two = SelectForward(points, std::vector{1.0}, 2);
  EXPECT_THAT(two.probabilities, testing::Pointwise(testing::DoubleEq(), {0.0, 0.8, 0.0, 0.2}));
  EXPECT_DOUBLE_EQ(two.distance, 0.1 * 10 + 0.2 * 1);
  EXPECT_DOUBLE_EQ(two.distance_of_one, 0.1 * 10 + 0.2 * 1 + 0.2 * 20);
}

// The second cell weighs four times the first.
double DistanceTo(const std::set<int>& kept, const std::vector<WeightedPoint>& points) {
  double distance = 0;
  for (const auto& [probability, at] : points) {
    double nearest = INFINITY;
    for (const int k : kept) {
      const std::span<const double> other = points[k].cells;
      nearest =
          std::min(nearest, std::hypot(at[0] - other[0], 2 * (at[1] - other[1])) / std::sqrt(5));
    }
    distance += probability * nearest;
  }
  return distance;
}

TEST(ForwardSelection, TakesTheBestPointAtEachStep) {
  Random random(1);
  std::vector<double> cells(80);
  for (double& cell : cells) cell = random.Uniform(0, 100);
  std::vector<WeightedPoint> points;
  for (int k = 0; k < 40; ++k) {
    points.push_back({random.Uniform(0.01, 0.04), std::span(cells).subspan(2 * points.size(), 2)});
  }
  std::set<int> kept;
  for (int count = 1; count <= 15; ++count) {
    std::vector<std::set<int>> choices(points.size(), kept);
    for (int k = 0; k < 40; ++k) choices[k].insert(k);
    kept = std::ranges::min(choices, {}, [&](const auto& set) { return DistanceTo(set, points); });
    const SelectedPoints selected = SelectForward(points, std::vector{1.0, 4.0}, count);
    EXPECT_NEAR(selected.distance, DistanceTo(kept, points), 1e-9);
    for (int k = 0; k < 40; ++k) EXPECT_EQ(selected.probabilities[k] > 0, kept.contains(k));
  }
}

// The scenarios are 80 apart for 4 weeks and 60 apart for 48.
std::string WriteUnevenYear(const std::string& folder) {
  return WriteSmallCase(
      folder, {{"firm/periods", "period,weeks\nJan,4\nRest,48\n"},
               {"product/scenarios", "scenario,probability\ns1,0.25\ns2,0.25\ns3,0.25\ns4,0.25\n"},
               {"product/demand",
                "scenario,technology,Jan,Rest\n"
                "s1,A,20,100\ns2,A,20,160\ns3,A,100,100\ns4,A,100,160\n"},
               {"product/costs", "technology,inventory_cost,outsourcing_cost\nA,100,50\n"},
               {"headquarters/expansions", kOffersHeader + std::string("N,Rest,60,60,20000,0\n")}});
}

// Two scenarios that are told apart by the long period give the plan that all four do.
TEST(ReducedRun, WeighsPeriodsByTheirLength) {
  const ScratchFolder scratch;
  const std::string folder = WriteUnevenYear(scratch / "case");
  RunToEnd({"fabplan", "run", folder, "--policy", "full", "--reduce-scenarios", "2", "--out",
            scratch / "run"});
  const Case whole = Must(ReadCase(folder));
  const Plan plan = Must(ReadPlan(scratch / "run", whole.firm));
  EXPECT_NEAR(Must(Evaluate(whole, plan)).expected_cost(), 92800, 0.002 * 92800);
}

TEST(ReducedRun, KeepsTheScenariosOfTheReleaseThatBeganIt) {
  const ScratchFolder scratch;
  const Case whole = Must(ReadCase(WriteUnevenYear(scratch / "case")));
  const PrivateData data = PrivateDataOf(whole.firm, whole.product, {}, {.reduce_to = 2});
  proto::Proposal proposal;
  const auto kept = [&] {
    std::vector<std::vector<double>> tables;
    const Side side = data.SideUnder(proposal);
    for (const FlatScenario& scenario : side.own().scenarios) tables.push_back(scenario.cells);
    return tables;
  };
  EXPECT_EQ(kept()[0][1], kept()[1][1]);  // They differ in January alone.
  proposal.set_own_part(true);
  EXPECT_NE(kept()[0][1], kept()[1][1]);
}

// `tiny` has three scenarios on one side and five on the other.
TEST(ReducedRun, ProvesTheReducedProblemAndSaysSo) {
  const ScratchFolder scratch;
  const std::string tiny = ExampleCase("tiny");
  Case reduced = Must(ReadCase(tiny));
  ReduceScenarios(reduced.firm, 3, "", reduced.manufacturing.scenarios, nullptr);
  ReduceScenarios(reduced.firm, 3, "", reduced.product.scenarios, nullptr);
  ASSERT_OK(WriteCase(reduced, scratch / "case"));
  RunToEnd({"fabplan", "run", scratch / "case", "--out", scratch / "by-hand"});

  const std::string out = scratch / "run";
  const Finished run = RunToEnd({"fabplan", "run", tiny, "--reduce-scenarios", "3", "--out", out});
  EXPECT_THAT(run.errors, HasSubstr("keeps 3 of its 5 scenarios, at a Kantorovich distance of"));
  EXPECT_THAT(run.output, HasSubstr("for the reduced problem"));
  const proto::Result result = Must(ReadResult(out));
  ASSERT_EQ(result.reductions_size(), 1);
  EXPECT_EQ(result.reductions(0).scenarios(), 3);
  const proto::Result by_hand = Must(ReadResult(scratch / "by-hand"));
  EXPECT_EQ(by_hand.reductions_size(), 0);
  EXPECT_NEAR(result.objective(), by_hand.objective(), 1e-3 * by_hand.objective());

  EXPECT_THAT(RunToEnd({"fabplan", "replay", out, "--audit", tiny}).output,
              HasSubstr("follow from its tables"));
  EXPECT_THAT(RunToEnd({"fabplan", "run", tiny, "--out", out, "--resume"}).errors,
              HasSubstr("--reduce-scenarios 3"));
  EXPECT_EQ(RunToEnd({"fabplan", "run", tiny, "--reduce-scenarios", "0", "--out", out}).exit_status,
            2);
}

}  // namespace
}  // namespace fabplan::test
