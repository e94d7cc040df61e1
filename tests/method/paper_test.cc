// The paper's method, against known optima and against the fast method.
#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"

#include "headquarters/app/progress.h"
#include "tests/method/negotiate.h"
#include "tests/method/random_case.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

proto::MethodSettings AsInPaper() {
  proto::MethodSettings settings = DefaultMethodSettings();
  settings.set_name(kPaperMethod);
  return settings;
}

// Each method's bound must hold for the other's plan.
void ExpectMethodsToAgree(const Case& whole, const std::vector<View>& views) {
  Talks fast(whole, views, 1e-6);
  fast.PlayOut();
  ASSERT_LT(fast.bounds().gap(), 2e-6);
  ExpectProof(whole, views, 1e-3, fast.bounds().objective, 0, AsInPaper());
}

class PaperMethod : public testing::Test {
 protected:
  Case tiny_ = Must(ReadCase(ExampleCase("tiny")));
};

// The optima are those of tests/expected.csv.
TEST_F(PaperMethod, ProvesTinyUnderEachPolicy) {
  const std::pair<const char*, double> optima[] = {
      {"expected", 426879.248}, {"none", 241580.622},      {"partial", 456125.354},
      {"extremes", 492328.448}, {"buckets:2", 463160.237}, {"full", 480153.317}};
  for (const auto& [policy, optimum] : optima) {
    SCOPED_TRACE(policy);
    ExpectProof(tiny_, Views(tiny_, policy), 1e-4, optimum, 0, AsInPaper());
  }
}

TEST_F(PaperMethod, ProvesSmall) {
  const Case small = Must(ReadCase(ExampleCase("small")));
  ExpectProof(small, Views(small, "partial"), 1e-3, 2347605.14, 0, AsInPaper());
}

TEST_F(PaperMethod, AndTheFastOneBoundEachOthersPlansOnRandomCases) {
  const std::array policies = {"none",     "simple",    "partial", "extremes",
                               "expected", "buckets:2", "full"};
  for (const std::uint64_t seed : Seeds(30)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 23);
    Case whole = RandomCase(random, {.tools = seed % 3 == 0});
    if (seed % 2 == 0) whole.options.rules = RandomRules(whole, random);
    if (!CheckRules(whole.firm, whole.options).ok()) continue;
    ExpectMethodsToAgree(whole,
                         Views(whole, policies[seed % policies.size()], random.Uniform(0, 1)));
  }
}

TEST_F(PaperMethod, HasRoundsThatAreAllAlikeWithCutsThatTouch) {
  for (Talks talks(tiny_, Views(tiny_, "partial"), 1e-3, 1, {}, AsInPaper());
       talks.Play() == Move::Kind::kAnnounce;) {
    const std::vector<proto::Announcement>& said = talks.last_move().announcements;
    EXPECT_EQ(said[0].SerializeAsString(), said[1].SerializeAsString());
    EXPECT_TRUE(said[0].kind() == proto::Announcement::CONFIGURATION && said[0].wants_cut());
    for (const proto::Bid& bid : talks.last_bids()) {
      const proto::ScenarioBid& part = bid.scenarios(0);
      EXPECT_NEAR(part.cut_value(), std::accumulate(part.costs().begin(), part.costs().end(), 0.0),
                  1e-4);
    }
  }
}

TEST_F(PaperMethod, TakesMoreRoundsWithoutStabilisation) {
  proto::MethodSettings plain = AsInPaper();
  plain.set_stabilisation(0);
  EXPECT_EQ(Talks(tiny_, Views(tiny_, "full"), 1e-3, 1, {}, plain).PlayOut(), Move::Kind::kProven);

  const Case small = Must(ReadCase(ExampleCase("small")));
  Talks steady(small, Views(small, "partial"), 0.01, 1, {}, AsInPaper());
  ASSERT_EQ(steady.PlayOut(), Move::Kind::kProven);
  Talks unsteady(small, Views(small, "partial"), 0.01, 1, {}, plain);
  while (unsteady.bounds().rounds < steady.bounds().rounds) unsteady.Play();
  EXPECT_GT(unsteady.bounds().gap(), 0.02);
}

TEST_F(PaperMethod, CopesWithCostsThatAreZeroOrProhibitive) {
  const std::pair<Schedule<Technology>*, double> changes[] = {
      {&tiny_.firm.decrease_cost, 0},
      {&tiny_.firm.increase_cost, 0},
      {&tiny_.firm.decrease_cost, 1e9},
      {&tiny_.firm.increase_cost, 1e9},
      {&tiny_.product.terms.inventory_cost, 1e9},
      {&tiny_.product.terms.outsourcing_cost, 1e9}};
  for (int k = 0; const auto& [table, cost] : changes) {
    const Schedule<Technology> before = *table;
    std::ranges::fill(table->values(), cost);
    for (const char* policy : {"none", "partial"}) {
      SCOPED_TRACE(absl::StrCat("change ", k, " under ", policy));
      ExpectMethodsToAgree(tiny_, Views(tiny_, policy));
    }
    *table = before;
    ++k;
  }
}

TEST_F(PaperMethod, CopesWithExpansionsWithoutALimit) {
  for (ExpansionOption& option : tiny_.options.expansions) option.max_size = 1e12;
  for (const char* policy : {"none", "full"}) ExpectMethodsToAgree(tiny_, Views(tiny_, policy));
}

TEST_F(PaperMethod, NoticesSlopesThatContradictTheCosts) {
  Talks talks(tiny_, Views(tiny_, "none"), 1e-3, 1, {}, AsInPaper());
  absl::StatusOr<Move::Kind> move = Move::Kind::kAnnounce;
  while (move.ok() && *move == Move::Kind::kAnnounce) {
    move = talks.TryToPlay([](std::vector<proto::Bid>& bids) {
      for (double& slope : *bids[1].mutable_scenarios(0)->mutable_start_slopes()) slope *= 0.5;
    });
  }
  EXPECT_THAT(move.status().ToString(), testing::HasSubstr("a manager's bids are false"));
}

TEST_F(PaperMethod, SaysWhenItIsSlow) {
  const auto line_after = [](int rounds) {
    Bounds bounds;
    bounds.rounds = rounds;
    bounds.plan.emplace();
    testing::internal::CaptureStderr();
    Progress(Progress::Style::kPlain).Show(bounds, 1, Progress::Activity::kNegotiatingAsInPaper);
    return testing::internal::GetCapturedStderr();
  };
  EXPECT_THAT(line_after(50), testing::Not(testing::HasSubstr("slow")));
  EXPECT_THAT(line_after(500), testing::HasSubstr("slow: try --method fast"));
}

}  // namespace
}  // namespace fabplan::test
