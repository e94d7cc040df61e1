// Random cases against the extensive form. FABPLAN_SEEDS=N tries more of them.
#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"

#include "analysis/extensive_form/extensive_form.h"
#include "headquarters/model/rules.h"
#include "tests/method/negotiate.h"
#include "tests/method/random_case.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

std::vector<View> RandomViews(const Case& whole, Random& random) {
  const std::array policies = {"none",     "simple",    "partial", "extremes",
                               "expected", "buckets:2", "full"};
  const char* policy = policies[random.Below(policies.size())];
  return Views(whole, policy, random.Below(2) == 0 ? 0.5 : random.Uniform(0, 1));
}

TEST(RandomCases, AreProvenAtTheExtensiveFormsOptimum) {
  std::vector<std::uint64_t> seeds = Seeds(150);
  seeds.push_back(251);   // Short steps circle around its optimum.
  seeds.push_back(1421);  // Its optimum is 0, but for rounding.
  for (const std::uint64_t seed : seeds) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed);
    const Case whole = RandomCase(random);
    ExpectAgreement(whole, RandomViews(whole, random));
  }
}

TEST(RandomCases, WithAFirmsFactsAreProvenAtTheExtensiveFormsOptimum) {
  for (const std::uint64_t seed : Seeds(100)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 24);
    const Case whole =
        RandomCase(random, {.units = seed % 3 > 0, .timing = seed % 2 == 0, .facts = true});
    ExpectAgreement(whole, RandomViews(whole, random));
  }
}

TEST(RandomCases, WithRulesAreProvenOrRefused) {
  int proven = 0;
  int refused = 0;
  for (const std::uint64_t seed : Seeds(150)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 1);
    Case whole = RandomCase(random);
    whole.options.rules = RandomRules(whole, random);
    const std::vector<View> views = RandomViews(whole, random);
    if (const absl::Status possible = CheckRules(whole.firm, whole.options); possible.ok()) {
      ExpectAgreement(whole, views);
      ++proven;
    } else {
      EXPECT_TRUE(absl::IsInvalidArgument(possible)) << possible;
      EXPECT_FALSE(SolveExtensiveForm(whole.firm, whole.options, views).ok());
      ++refused;
    }
  }
  EXPECT_GT(proven, refused);
  EXPECT_GT(refused, 0);
}

TEST(RandomCases, WithTimingAreProvenOrRefused) {
  int late = 0;
  int dependent = 0;
  for (const std::uint64_t seed : Seeds(120)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 9);
    Case whole = RandomCase(random, {.units = seed % 3 > 0, .timing = true});
    if (seed % 2 == 0) whole.options.rules = RandomRules(whole, random);
    const std::vector<View> views = RandomViews(whole, random);
    const auto solved = SolveExtensiveForm(whole.firm, whole.options, views);
    ASSERT_EQ(solved.ok(), CheckRules(whole.firm, whole.options).ok());
    if (!solved.ok()) continue;
    // Without the bounds on sizes that `export` works out, the optimum is the same.
    lp::Solver plain(BuildExtensiveForm(whole.firm, whole.options, views).model);
    ASSERT_EQ(Must(plain.SolveInteger(1e-7)), lp::Outcome::kOptimal);
    EXPECT_NEAR(plain.Objective(), solved->objective, 1e-5 * solved->objective + 1e-6);
    ExpectProof(whole, views, 1e-4, solved->objective);
    for (const Expansion& built : solved->plan.expansions) {
      late += built.lead_periods > 0;
      dependent += !FindOption(whole.options, built)->required_project.empty();
    }
  }
  EXPECT_GT(late, 0);
  EXPECT_GT(dependent, 0);
}

TEST(RandomCases, WithToolsAreProvenOrRefused) {
  int bought = 0;
  int refused = 0;
  for (const std::uint64_t seed : Seeds(100)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 26);
    Case whole = RandomCase(
        random,
        {.units = seed % 3 > 0, .timing = seed % 4 < 2, .facts = seed % 5 == 0, .tools = true});
    if (seed % 2 == 0) whole.options.rules = RandomRules(whole, random);
    // The last is on tools. Alone it is seldom refused.
    if (seed % 2 == 0 && seed % 6 != 0) whole.options.rules = {whole.options.rules.back()};
    const std::vector<View> views = RandomViews(whole, random);
    const auto solved = SolveExtensiveForm(whole.firm, whole.options, views);
    ASSERT_EQ(solved.ok(), CheckRules(whole.firm, whole.options).ok());
    refused += !solved.ok();
    if (!solved.ok()) continue;
    lp::Solver plain(BuildExtensiveForm(whole.firm, whole.options, views).model);
    ASSERT_EQ(Must(plain.SolveInteger(1e-7)), lp::Outcome::kOptimal);
    EXPECT_NEAR(plain.Objective(), solved->objective, 1e-5 * solved->objective + 1e-6);
    ExpectProof(whole, views, 1e-4, solved->objective);
    bought += !solved->plan.tools.empty();
  }
  EXPECT_GT(bought, refused);
  EXPECT_GT(refused, 0);
}

// The solve of the extensive form is a poor judge at this range, so it judges the same case with a
// cost that is high enough to be avoided just as well.
TEST(RandomCases, WithAProhibitiveCostOfStockAreProven) {
  for (const std::uint64_t seed : Seeds(30)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 3);
    Case whole = RandomCase(random);
    std::vector<double>& costs = whole.product.terms.inventory_cost.values();
    std::ranges::fill(costs, 1e4);
    const double optimum =
        Must(SolveExtensiveForm(whole.firm, whole.options, Views(whole, "full"))).objective;
    std::ranges::fill(costs, 1e9);
    ExpectProof(whole, Views(whole, "full"), 1e-4, optimum);
  }
}

// The best configuration is then to start nothing, which tells headquarters nothing of the sizes.
TEST(RandomCases, WhereRaisingStartsIsFreeAreProven) {
  for (const std::uint64_t seed : Seeds(80)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 6);
    Case whole = RandomCase(random);
    std::ranges::fill(whole.firm.increase_cost.values(), 0);
    ExpectAgreement(whole, RandomViews(whole, random));
  }
}

Plan RandomPlan(const Case& whole, Random& random) {
  const Firm& firm = whole.firm;
  Plan plan{{firm.periods(), firm.routes()}, {}, {}};
  for (const ExpansionOption& option : whole.options.expansions) {
    if (random.Below(2) == 0) continue;
    plan.expansions.push_back(
        {option.facility, option.period, random.Uniform(option.min_size, option.max_size)});
  }
  for (const CertificationOption& option : whole.options.certifications) {
    if (random.Below(2) == 0) plan.certifications.push_back({option.route, Period(0)});
  }
  const CumulativeInvestments invested = Accumulate(firm, plan);
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      plan.starts(t, r) = invested.certified(t, r) * random.Below(2) * random.Uniform(0, 400);
    }
  }
  return plan;
}

// What a bid in a price round says of the recourse cost at `plan`.
double Extrapolate(const Firm& firm, const proto::Announcement& asked,
                   const proto::ScenarioBid& bid, const Plan& plan) {
  const CumulativeInvestments invested = Accumulate(firm, plan);
  double cost = std::accumulate(bid.costs().begin(), bid.costs().end(), 0.0);
  for (int k = 0; k < bid.start_slopes_size(); ++k) {
    cost += bid.start_slopes(k) * plan.starts.values()[k];
  }
  for (int k = 0; k < asked.expanded_size(); ++k) {
    cost += bid.expansion_slopes(k) * (invested.expanded.values()[k] - asked.expanded(k));
  }
  int k = 0;
  for (Period t : firm.periods()) {
    for (Route r : firm.UncertifiedRoutes()) {
      cost += bid.certification_slopes(k) * (invested.certified(t, r) - asked.certified(k));
      ++k;
    }
  }
  return cost;
}

double RecourseByBids(const Firm& firm, const Talks& talks, const Plan& plan) {
  double cost = 0;
  for (size_t m = 0; m < kManagers.size(); ++m) {
    for (const proto::ScenarioBid& bid : talks.last_bids()[m].scenarios()) {
      cost += bid.weight() * Extrapolate(firm, talks.last_move().announcements[m], bid, plan);
    }
  }
  return cost;
}

// A cut holds for the sizes up to the announced ceiling; larger ones cost more than a known plan.
bool IsUnderCeiling(const Firm& firm, const proto::Announcement& asked, const Plan& plan) {
  return std::ranges::equal(Accumulate(firm, plan).expanded.values(), asked.expansion_ceiling(),
                            std::less_equal());
}

TEST(RandomCases, NoBidOverstatesTheCostOfAnotherPlan) {
  int checked = 0;
  for (const std::uint64_t seed : Seeds(40)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 2);
    const Case whole = RandomCase(random);
    const std::vector<View> views = RandomViews(whole, random);
    Talks solved(whole, views, 1e-4);
    solved.PlayOut();
    std::vector<std::pair<Plan, double>> others;
    for (const Plan& plan :
         {*solved.bounds().plan, RandomPlan(whole, random), RandomPlan(whole, random)}) {
      others.emplace_back(plan, Must(CostUnderViews(whole.firm, whole.options, views, plan)) -
                                    CostOf(whole.firm, whole.options, plan).total());
    }
    for (Talks talks(whole, views, 1e-4); talks.Play() == Move::Kind::kAnnounce;) {
      const proto::Announcement& asked = talks.last_move().announcements[0];
      if (asked.kind() != proto::Announcement::PRICES) continue;
      for (const auto& [plan, cost] : others) {
        if (!IsUnderCeiling(whole.firm, asked, plan)) continue;
        EXPECT_LE(RecourseByBids(whole.firm, talks, plan), cost + 1e-8 * std::abs(cost) + 1e-5);
        ++checked;
      }
    }
  }
  EXPECT_GT(checked, 200);
}

}  // namespace
}  // namespace fabplan::test
