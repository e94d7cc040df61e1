#include <algorithm>
#include <cmath>

#include "gmock/gmock.h"

#include "analysis/case/generator.h"
#include "analysis/evaluation/evaluation.h"
#include "common/protocol/wire.h"
#include "proto/disclosure.pb.h"
#include "tests/support/pencil_case.h"
#include "tests/support/simulation.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

Case UnrelatedCase(int scenarios) {
  return Must(Generate({.size = {3, 2, 2, scenarios, scenarios}, .unrelated = true}));
}

// All that product disclosed, stage by stage.
std::vector<proto::Disclosure> SaidByProduct(const std::string& log) {
  std::vector<proto::Disclosure> said;
  for (const proto::Record& record : RecordsOf(log)) {
    if (record.traffic().peer() != kProduct || record.traffic().outgoing()) continue;
    const std::string content = Must(Decode(record.message())).disclosure().content();
    if (!content.empty()) said.emplace_back().ParseFromString(content);
  }
  return said;
}

// A conditional mean never overstates a convex cost, and a finer partition understates it by less.
TEST(Stages, RiseFromPartialToTheTrueOptimum) {
  const Case whole = UnrelatedCase(6);
  const auto negotiate = [&](const char* policy) {
    return Simulate({.whole = &whole, .policy = policy, .gap = 1e-5});
  };
  const Outcome staged = negotiate("adaptive:stages=20");
  const double optimum = negotiate("full").result.objective();
  const auto& stages = staged.result.stages();
  ASSERT_EQ(staged.result.status(), "optimal");
  ASSERT_GE(stages.size(), 3);
  EXPECT_LT(stages.size(), 20);
  EXPECT_NEAR(stages[0].objective(), negotiate("partial").result.objective(), 2e-5 * optimum);
  EXPECT_LT(stages[0].objective(), 0.995 * optimum);
  for (int s = 1; s < stages.size(); ++s) {
    EXPECT_GE(stages[s].objective(), stages[s - 1].lower_bound());
    EXPECT_LE(stages[s].lower_bound(), optimum);
    EXPECT_GT(stages[s].numbers_disclosed(), stages[s - 1].numbers_disclosed());
  }
  EXPECT_EQ(staged.result.objective(), stages.rbegin()->objective());
  EXPECT_NEAR(Must(Evaluate(whole, *staged.plan)).expected_cost(), optimum, 1e-3 * optimum);
}

TEST(Stages, NeverDiscloseAGroupBelowTheLeastSize) {
  const Case whole = UnrelatedCase(13);
  const std::vector<proto::Disclosure> said =
      SaidByProduct(Simulate({.whole = &whole, .policy = "adaptive:3:stages=9"}).log);
  ASSERT_GE(said.size(), 3);
  for (const proto::Disclosure& disclosure : said) {
    for (const auto& table : disclosure.tables())
      EXPECT_GE(std::round(13 * table.probability()), 3);
  }
  EXPECT_THAT(Simulate({.whole = &whole, .policy = "adaptive:14"}).fault.message(),
              HasSubstr("no group of fewer than 14"));
}

// Every demand is far above capacity, so each further wafer costs the foundry's price.
TEST(Stages, KeepTogetherTheScenariosThatThePlanPricesAlike) {
  Case whole = PencilCase();
  whole.product.scenarios.clear();
  for (const double demand : {1e4, 2e4, 3e4, 4e4}) {
    whole.product.scenarios.push_back(
        {"", 0.25, {whole.firm.periods(), whole.firm.technologies(), demand}});
  }
  const Outcome outcome = Simulate({.whole = &whole, .policy = "adaptive"});
  EXPECT_EQ(outcome.result.status(), "optimal");
  EXPECT_EQ(SaidByProduct(outcome.log).size(), 1);
}

TEST(Stages, ResumeToTheSamePlanFromAnyRoundNearTheirEnds) {
  const Case whole = UnrelatedCase(4);
  const Scene scene = {.whole = &whole, .policy = "adaptive:stages=3", .sealed = true};
  const Outcome undisturbed = Simulate(scene);
  ASSERT_EQ(undisturbed.result.stages_size(), 3);
  const int first = undisturbed.result.stages(0).rounds();
  for (const int rounds :
       {first - 1, first, first + 1, first + 2, undisturbed.result.rounds() - 1}) {
    Scene again = scene;
    again.max_rounds = rounds;
    const Outcome cut = Simulate(again);
    EXPECT_EQ(cut.result.status(), "round_limit");
    EXPECT_EQ(cut.result.stages_size() > 1, rounds > first + 1);
    if (rounds >= first) {
      // A limit never gives the empty plan that a stage opens with, which costs far more.
      EXPECT_LT(Must(Evaluate(whole, *cut.plan)).expected_cost(),
                1.2 * undisturbed.result.objective());
    }
    EXPECT_LE(cut.result.lower_bound(), cut.result.objective());
    again.max_rounds.reset();
    again.log = cut.log;
    EXPECT_TRUE(Simulate(again).plan == undisturbed.plan) << rounds;
  }
}

TEST(Stages, GoOnToATighterGapAfterBothHadNoMoreToSay) {
  Scene scene = {.policy = "partial:stages=3", .gap = 0.2};
  const Outcome loose = Simulate(scene);
  scene.log = loose.log;
  scene.gap = 1e-5;
  const Outcome tight = Simulate(scene);
  EXPECT_EQ(tight.result.status(), "optimal");
  EXPECT_GT(tight.result.rounds(), loose.result.rounds());
  EXPECT_LE(tight.result.gap(), 1e-5);
  EXPECT_EQ(tight.result.stages_size(), 1);
}

TEST(Stages, AreBoundByTheProposalAndTheCap) {
  const Outcome capped = Simulate({.policy = "adaptive", .caps = {"", "adaptive:2"}});
  EXPECT_THAT(capped.fault.message(), HasSubstr("product refuses the policy adaptive"));
  EXPECT_THAT(capped.fault.message(), HasSubstr("disclosure_cap"));

  Scene scene = {.policy = "adaptive:stages=2"};
  scene.intercept = Editing(kHeadquarters, [](proto::Message& message) {
    if (message.has_next_stage()) message.mutable_next_stage()->set_stage(3);
  });
  EXPECT_THAT(Simulate(scene).fault.message(), HasSubstr("stage 3 cannot follow stage 1 of 2"));
}

}  // namespace
}  // namespace fabplan::test
