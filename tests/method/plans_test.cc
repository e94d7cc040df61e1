// The plan as a planner reads it, and how soon it comes.
#include <algorithm>

#include "analysis/evaluation/evaluation.h"
#include "tests/method/negotiate.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

Case SmallCase(const std::string& name) {
  return Must(ReadCase(SourcePath("tests/numbers/cases/" + name)));
}

struct Ceiling {
  const char* example;
  const char* policy;
  int rounds;
};
void PrintTo(const Ceiling& ceiling, std::ostream* out) {
  *out << ceiling.example << " under " << ceiling.policy;
}
using ShippedCase = testing::TestWithParam<Ceiling>;

// A fault in the steering cannot prove a wrong plan, so only the rounds show it. Each ceiling is
// about half as much again as the rounds that the case takes.
INSTANTIATE_TEST_SUITE_P(
    Each, ShippedCase,
    testing::Values(Ceiling{"tiny", "partial", 60}, Ceiling{"yearly", "partial", 60},
                    Ceiling{"small", "partial", 70}, Ceiling{"small", "none", 150},
                    Ceiling{"planner", "partial", 90}, Ceiling{"life-cycles", "partial", 170},
                    Ceiling{"large", "partial", 130}, Ceiling{"large", "full", 80},
                    Ceiling{"large-cheap-foundry", "partial", 200},
                    Ceiling{"industrial", "partial", 400}));

TEST_P(ShippedCase, HasAFairPlanAfter20RoundsAndACleanOneInTime) {
  const Case whole = Must(ReadCase(ExampleCase(GetParam().example)));
  Talks talks(whole, Views(whole, GetParam().policy), 1e-3, 2);
  while (talks.bounds().rounds < 20 && talks.Play() == Move::Kind::kAnnounce) {
  }
  const double early = talks.bounds().objective;
  ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
  EXPECT_LE(talks.bounds().rounds, GetParam().rounds);
  EXPECT_LE(early, 1.1 * talks.bounds().objective);
  const std::vector<double>& starts = talks.bounds().plan->starts.values();
  EXPECT_EQ(std::ranges::count_if(starts, [](double x) { return x > 0 && x < 0.5; }), 0);
}

TEST(Plan, BuildsARoundSizeAndHasNoChanceOfAResidue) {
  const Case whole = SmallCase("chance-from-residue");
  Talks talks(whole, Views(whole, "full"), 1e-3);
  ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
  Plan plan = *talks.bounds().plan;
  ASSERT_EQ(plan.expansions.size(), 1U);
  EXPECT_EQ(plan.expansions[0].size, 180);

  const auto chance_with = [&](double size) {
    plan.expansions[0].size = size;
    return Must(Evaluate(whole, plan)).outlook(0).chance_of_shortage();
  };
  EXPECT_EQ(chance_with(179.998), 0);
  EXPECT_EQ(chance_with(179), 0.6);
}

TEST(Plan, IsNotSpoiltByAHugeStart) {
  const Case whole = SmallCase("huge-start-stalls");
  for (const double start : {1e6, 1e12, 1e15}) {
    const Plan plan{{whole.firm.periods(), whole.firm.routes(), start}, {}, {}};
    Talks talks(whole, Views(whole, "full"), 1e-3, 1, {plan, {}});
    ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
    EXPECT_NEAR(talks.bounds().objective, 325'000, 325);
    EXPECT_LT(talks.bounds().rounds, 50);
  }
}

// The plan builds just what is needed. One start fewer would be bought at 400, not made at 50, for
// 13 weeks.
TEST(CapacityValue, HasTwoSidesAtAKink) {
  const Case whole = SmallCase("capacity-value-at-kink");
  Talks talks(whole, Views(whole, "full"), 1e-3);
  ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
  talks.method().Explain();
  ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
  const auto value = talks.method().TakeExplanation().value().capacity_values(0);
  EXPECT_EQ(value.value(), 0);
  EXPECT_NEAR(value.cost_of_one_fewer(), 4550, 1e-6);
}

}  // namespace
}  // namespace fabplan::test
