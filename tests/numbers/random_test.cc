// Random cases with a planner's own units, or with huge numbers and residues. FABPLAN_SEEDS=N tries
// more of them.
#include <array>
#include <cmath>

#include "absl/strings/str_cat.h"

#include "analysis/evaluation/evaluation.h"
#include "analysis/extensive_form/extensive_form.h"
#include "tests/method/negotiate.h"
#include "tests/method/random_case.h"
#include "tests/numbers/exact_optimum.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

struct DrawnProblem {
  Case whole;
  std::string label;
  std::vector<View> views;
};

// Every other one has rules, which may contradict each other.
DrawnProblem DrawProblem(std::uint64_t seed, const Draws& draws) {
  constexpr std::array kPolicies = {"none",     "simple",    "partial", "extremes",
                                    "expected", "buckets:2", "full"};
  Random random(seed, 7);
  Case whole = RandomCase(random, draws);
  if (seed % 2 == 0) whole.options.rules = RandomRules(whole, random);
  const char* policy = kPolicies[random.Below(kPolicies.size())];
  const std::vector<View> views = Views(whole, policy);
  return {whole, absl::StrCat("seed ", seed, " under ", policy), views};
}

DrawnProblem DrawHardProblem(std::uint64_t seed) {
  return DrawProblem(seed, {.units = seed % 3 == 0, .hard_numbers = true, .timing = seed % 5 == 0});
}

double Leeway(double optimum) { return 1e-6 * std::abs(optimum) + 1e-3; }

TEST(RandomHardNumbers, LeaveTheVerdictOnRulesAndTheExportedOptimumRight) {
  int solved = 0;
  for (const std::uint64_t seed : Seeds(200)) {
    const auto [whole, label, views] = DrawHardProblem(seed);
    SCOPED_TRACE(label);
    const std::optional<double> optimum = ExactOptimum(whole, views);
    EXPECT_EQ(CheckRules(whole.firm, whole.options).ok(), optimum.has_value());
    if (!optimum) continue;
    const auto best = SolveExtensiveForm(whole.firm, whole.options, views);
    EXPECT_TRUE(best.ok()) << best.status();
    if (!best.ok()) continue;
    EXPECT_NEAR(best->objective, *optimum, Leeway(*optimum));
    // Starts that are configured at a huge cost and then taken off leave that sum's rounding.
    EXPECT_NEAR(
        CostUnderViews(whole.firm, whole.options, views, best->plan).value_or(-1), *optimum,
        Leeway(*optimum) + 1e-14 * CostOf(whole.firm, whole.options, best->plan).production);
    ++solved;
  }
  EXPECT_GT(solved, 30);
}

TEST(RandomHardNumbers, LeaveTheTrueCostOfTheBestPlanRight) {
  for (const std::uint64_t seed : Seeds(120)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    const Case whole = DrawHardProblem(seed).whole;
    const std::vector<View> views = Views(whole, "full");
    const std::optional<double> optimum = ExactOptimum(whole, views);
    if (!optimum) continue;
    const Plan plan = Must(SolveExtensiveForm(whole.firm, whole.options, views)).plan;
    EXPECT_NEAR(Must(Evaluate(whole, plan)).expected_cost(), *optimum,
                Leeway(*optimum) + 1e-14 * CostOf(whole.firm, whole.options, plan).production);
  }
}

TEST(RandomHardNumbers, AreProvenAtTheExactOptimum) {
  std::vector<std::uint64_t> seeds = Seeds(60);
  // A size without limit or unit cost, costs of 1e15 that cancel, and scales that are far off.
  seeds.insert(seeds.end(), {193, 221, 234, 263, 295, 359, 455, 595, 613, 693});
  for (const std::uint64_t seed : seeds) {
    const auto [whole, label, views] = DrawHardProblem(seed);
    SCOPED_TRACE(label);
    const std::optional<double> optimum = ExactOptimum(whole, views);
    if (optimum) {
      EXPECT_NO_THROW(ExpectProof(whole, views, 1e-3, *optimum));
    }
  }
}

TEST(RandomHardNumbers, WithToolsAreExportedAndProvenAtTheExactOptimum) {
  int proven = 0;
  for (const std::uint64_t seed : Seeds(40)) {
    const auto [whole, label, views] =
        DrawProblem(seed, {.units = seed % 3 == 0, .hard_numbers = true, .tools = true});
    SCOPED_TRACE(label);
    const std::optional<double> optimum = ExactOptimum(whole, views);
    if (!optimum) continue;
    EXPECT_NEAR(Must(SolveExtensiveForm(whole.firm, whole.options, views)).objective, *optimum,
                Leeway(*optimum));
    EXPECT_NO_THROW(ExpectProof(whole, views, 1e-3, *optimum));
    ++proven;
  }
  EXPECT_GT(proven, 15);
}

TEST(RandomHardNumbers, AllCloseATenthOfTheUsualGap) {
  for (const std::uint64_t seed : Seeds(600)) {
    const auto [whole, label, views] = DrawHardProblem(seed);
    if (!CheckRules(whole.firm, whole.options).ok()) continue;
    Talks talks(whole, views, 1e-4);
    while (talks.bounds().rounds < 1500 && talks.Play() == Move::Kind::kAnnounce) {
    }
    EXPECT_EQ(talks.last_move().kind, Move::Kind::kProven) << label;
  }
}

// Either the certificate is bought, or the cost is paid.
TEST(HugeViolationCost, OnARouteThatNeedsACertificateIsProven) {
  for (const char* example : {"tiny", "small"}) {
    SCOPED_TRACE(example);
    Case whole = Must(ReadCase(ExampleCase(example)));
    for (Route r : whole.firm.UncertifiedRoutes()) {
      whole.product.terms.violation_cost[r] = 1e15;
      Talks talks(whole, Views(whole, "partial"), 1e-3);
      while (talks.bounds().rounds < 600 && talks.Play() == Move::Kind::kAnnounce) {
      }
      EXPECT_EQ(talks.last_move().kind, Move::Kind::kProven) << talks.bounds().gap();
    }
  }
}

TEST(RandomUnits, AreProvenAtTheExtensiveFormsOptimum) {
  int proven = 0;
  for (const std::uint64_t seed : Seeds(40)) {
    const auto [whole, label, views] = DrawProblem(seed, {.units = true, .facts = seed % 2 == 0});
    SCOPED_TRACE(label);
    if (!CheckRules(whole.firm, whole.options).ok()) continue;
    EXPECT_NO_THROW(ExpectAgreement(whole, views, 1e-3));
    ++proven;
  }
  EXPECT_GT(proven, 20);
}

}  // namespace
}  // namespace fabplan::test
