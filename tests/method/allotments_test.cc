// Firms with divisions, against an independent model's optima and against the extensive form.
#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"

#include "analysis/case/divide.h"
#include "analysis/case/generator.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/extensive_form/extensive_form.h"
#include "common/policy/policy_settings.h"
#include "common/tables/plan_tables.h"
#include "tests/method/negotiate.h"
#include "tests/method/random_case.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

class Allotments : public testing::Test {
 protected:
  // HiGHS found these on a model that shares no code with ours.
  static constexpr std::array<std::pair<const char*, double>, 6> kOptima = {
      {{"expected", 1165639.8},
       {"none", 1100340.47},
       {"partial", 1560269.13},
       {"extremes", 1877351.94},
       {"buckets:2", 1714803.69},
       {"full", 1703790.9}}};

  static std::string Refusal(const Case& whole, const std::string& policy) {
    return std::string(ViewsOf(whole, Must(LoadPolicySettings(policy))).status().message());
  }

  // With two or three divisions, if it has the technologies for that.
  static Case RandomDivided(Random& random, const Draws& draws) {
    const Case pooled = RandomCase(random, draws);
    for (int count = 2 + random.Below(2);; --count) {
      absl::StatusOr<Case> divided = Divide(pooled, count);
      if (divided.ok() || count == 1) return Must(std::move(divided));
    }
  }

  const Case three_ = Must(ReadAnyCase(SourcePath("tests/method/cases/divisions")));
};

TEST_F(Allotments, TheKnownOptimaAreProvenUnderEachPolicy) {
  for (const auto& [policy, optimum] : kOptima) {
    SCOPED_TRACE(policy);
    ExpectProof(three_, Views(three_, policy), 1e-3, optimum);
  }
}

TEST_F(Allotments, TheExtensiveFormHasTheKnownOptima) {
  for (const auto& [policy, optimum] : std::span(kOptima).first(3)) {
    EXPECT_NEAR(Must(SolveExtensiveForm(three_, Must(LoadPolicySettings(policy)))).objective,
                optimum, 1e-6 * optimum)
        << policy;
  }
}

TEST_F(Allotments, RandomCasesAreProvenAtTheExtensiveFormsOptimum) {
  constexpr std::array kPolicies = {"none",
                                    "partial",
                                    "partial",
                                    "extremes",
                                    "buckets:2",
                                    "full",
                                    "full:product.table_factor=1.2"};
  for (const std::uint64_t seed : Seeds(60)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 27);
    const Case whole = RandomDivided(
        random, {.units = seed % 3 == 0, .timing = seed % 4 == 0, .tools = seed % 5 == 0});
    const char* policy = kPolicies[random.Below(kPolicies.size())];
    ExpectAgreement(whole, Views(whole, policy, random.Below(2) == 0 ? 0.5 : random.Uniform(0, 1)),
                    1e-3);
  }
}

TEST_F(Allotments, ThePapersMethodProvesRandomCasesToo) {
  proto::MethodSettings settings = DefaultMethodSettings();
  settings.set_name(kPaperMethod);
  for (const std::uint64_t seed : Seeds(12)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 28);
    const Case whole = RandomDivided(random, {.tools = seed % 4 == 0});
    const std::vector<View> views = Views(whole, seed % 3 == 0 ? "none" : "extremes");
    ExpectProof(whole, views, 1e-3,
                Must(SolveExtensiveForm(whole.firm, whole.options, views)).objective, 0, settings);
  }
}

TEST_F(Allotments, AddUpAndComeBackFromTheirTable) {
  Talks talks(three_, Views(three_, "partial"), 0.01);
  ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
  const Plan& plan = *talks.bounds().plan;
  ASSERT_EQ(plan.allotments.size(), 3u);
  const Schedule<CapacityRow> expanded = Accumulate(three_.firm, plan).expanded;
  for (Period t : three_.firm.periods()) {
    for (CapacityRow k : three_.firm.capacity_rows()) {
      double allotted = 0;
      for (const Allotment& own : plan.allotments) allotted += own.Of(t, k, 1000);
      EXPECT_NEAR(allotted, 1000 + expanded(t, k), 1e-8);
    }
  }
  const ScratchFolder scratch;
  ASSERT_OK(WritePlan(three_.firm, plan, scratch / "plan"));
  EXPECT_EQ(Must(ReadPlan(scratch / "plan", three_.firm)).allotments, plan.allotments);
}

TEST_F(Allotments, TheTrueCostIsOverEveryCombinationAndEachDivisionBearsItsPart) {
  Talks talks(three_, Views(three_, "full"), 0.01);
  talks.PlayOut();
  const proto::Evaluation exact = Must(Evaluate(three_, *talks.bounds().plan));
  EXPECT_EQ(exact.pairs_size(), 81);
  EXPECT_NEAR(exact.expected_cost(), talks.bounds().objective, 1);
  double borne = 0;
  for (const auto& division : exact.payoffs().divisions().each()) borne += division.cost();
  EXPECT_NEAR(borne, exact.payoffs().product(), 1e-3);
  const auto sample = Must(Evaluate(three_, *talks.bounds().plan, {.sample = 2000})).sample();
  EXPECT_LT(sample.expected_cost_low(), exact.expected_cost());
  EXPECT_GT(sample.expected_cost_high(), exact.expected_cost());
}

TEST_F(Allotments, TooManyCombinationsAreRefusedWithThePoliciesThatFit) {
  const Case many = Must(Divide(Must(Generate({.size = {18, 3, 5, 6, 6}})), 9));
  EXPECT_THAT(Refusal(many, "full"),
              testing::HasSubstr("partial, extremes, and buckets:K or clusters:K with K up to 3"));
  EXPECT_EQ(Refusal(many, "buckets:2"), "");
}

TEST_F(Allotments, APolicyWithNoReadingIsRefusedWithTheReason) {
  EXPECT_THAT(Refusal(three_, "simple"), testing::HasSubstr("with no allotments"));
  EXPECT_THAT(Refusal(three_, "adaptive"), testing::HasSubstr("against whole fabs"));
}

}  // namespace
}  // namespace fabplan::test
