#include "agents/disclosure/side.h"

#include <cmath>
#include <functional>
#include <set>

#include "gmock/gmock.h"

#include "agents/disclosure/discloser.h"
#include "analysis/case/generator.h"
#include "analysis/extensive_form/best_recourse.h"
#include "analysis/extensive_form/extensive_form.h"
#include "common/policy/policy_settings.h"
#include "tests/support/pencil_case.h"
#include "tests/support/status.h"

namespace fabplan {
namespace {

using test::Must;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

proto::PolicySettings Named(const std::string& policy, std::optional<double> alpha = {}) {
  return Must(LoadPolicySettings(policy, alpha));
}

proto::Disclosure FromProduct(const Case& whole, const proto::PolicySettings& settings) {
  return Must(Side::Product(whole.firm, whole.product).Disclose(settings));
}

proto::Disclosure FromManufacturing(const Case& whole, const proto::PolicySettings& settings) {
  return Must(Side::Manufacturing(whole.firm, whole.manufacturing).Disclose(settings));
}

// The probability and the first cell of each table.
std::vector<std::pair<double, double>> FirstCells(const proto::Disclosure& disclosure) {
  std::vector<std::pair<double, double>> tables;
  for (const auto& table : disclosure.tables()) {
    tables.emplace_back(table.probability(), table.cells(0));
  }
  return tables;
}

Case WithDemands(const std::vector<std::pair<double, double>>& probability_and_demand) {
  Case whole = test::PencilCase();
  whole.product.scenarios.clear();
  for (const auto& [probability, demand] : probability_and_demand) {
    whole.product.scenarios.push_back(
        {"", probability, {whole.firm.periods(), whole.firm.technologies(), demand}});
  }
  return whole;
}

TEST(Disclosure, OfEachPolicyByHand) {
  const Case whole = WithDemands({{0.25, 40}, {0.125, 0}, {0.25, 20}, {0.25, 100}, {0.125, 8}});
  const auto tables = [&](const char* name) { return FirstCells(FromProduct(whole, Named(name))); };
  EXPECT_EQ(FromProduct(whole, Named("none")).ByteSizeLong(), 0);
  EXPECT_THAT(tables("partial"), ElementsAre(Pair(1, 41)));
  EXPECT_EQ(tables("expected"), tables("partial"));
  EXPECT_THAT(tables("extremes"),
              ElementsAre(Pair(DoubleNear(0.59, 1e-12), 0), Pair(DoubleNear(0.41, 1e-12), 100)));
  // Sorted, and the longer run first: {0, 8, 20} and {40, 100}.
  EXPECT_THAT(tables("buckets:2"), ElementsAre(Pair(0.5, 12), Pair(0.5, 70)));
  EXPECT_EQ(tables("full").size(), 5);
}

TEST(Disclosure, OfClustersWeighsEachScenarioByItsProbability) {
  const auto clusters = [](const Case& whole) {
    return FirstCells(FromProduct(whole, Named("clusters:2")));
  };
  // Buckets would cut in the middle. Here the sum of squares is least with the outlier alone,
  const Case even = WithDemands({{0.25, 0}, {0.25, 100}, {0.25, 10}, {0.25, 20}});
  EXPECT_THAT(clusters(even), ElementsAre(Pair(0.75, DoubleNear(10, 1e-12)), Pair(0.25, 100)));
  // and here, where it is unlikely, with the two likely ones apart.
  const Case uneven = WithDemands({{0.5, 0}, {0.001, 100}, {0.499, 20}});
  EXPECT_THAT(clusters(uneven), ElementsAre(Pair(0.5, 0), Pair(0.5, DoubleNear(20.16, 1e-12))));
  EXPECT_EQ(FromProduct(even, Named("clusters:1")).SerializeAsString(),
            FromProduct(even, Named("partial")).SerializeAsString());
  EXPECT_EQ(clusters(WithDemands({{0.25, 7}, {0.25, 7}, {0.5, 7}})).size(), 2);
}

TEST(Disclosure, LeavesOutWhatCannotHappen) {
  const Case whole = WithDemands({{0, 1}, {0, 2}, {1, 3}});
  for (const char* name : {"partial", "extremes", "buckets:2", "full"}) {
    EXPECT_THAT(FirstCells(FromProduct(whole, Named(name))), ElementsAre(Pair(1, 3))) << name;
  }
  EXPECT_THAT(FirstCells(FromProduct(WithDemands({{1, 7}}), Named("extremes"))),
              ElementsAre(Pair(1, 7)));
}

TEST(Disclosure, BucketsRunFromPartialToFull) {
  const Case whole = Must(Generate({}));
  const auto bytes = [&](const char* name) {
    return FromProduct(whole, Named(name)).SerializeAsString();
  };
  EXPECT_EQ(bytes("buckets:1"), bytes("partial"));
  EXPECT_EQ(bytes("buckets:6"), bytes("full"));
  EXPECT_EQ(bytes("buckets:1000000"), bytes("full"));
}

TEST(Disclosure, IsCountedAndDescribed) {
  const proto::Disclosure told = FromManufacturing(test::PencilCase(), Named("full"));
  EXPECT_EQ(CountNumbers(told), 3 + 2 * 2);
  EXPECT_EQ(DescribeDisclosure(told), "costs, rules and 2 capacity tables");
}

std::vector<double> BaseAndPrices(const proto::Disclosure& told) {
  return {told.deviation().base(0), told.deviation().above(0), told.deviation().below(0)};
}

auto Near(const std::vector<double>& values) {
  return testing::Pointwise(DoubleNear(1e-9), values);
}

TEST(Simple, ByHand) {
  Case whole = test::PencilCase();
  // From 60 to 80 nothing is idle or taken off, and 60 is the cheapest to make. At 59, one wafer
  // is idle in the rich scenario.
  EXPECT_THAT(BaseAndPrices(FromManufacturing(whole, Named("simple"))), Near({60, 0, 0.5 * 2}));
  // Unable to reconfigure, product takes what the quiet scenario can sell. One more would save
  // money, and one less must be added back in both scenarios.
  EXPECT_THAT(BaseAndPrices(FromProduct(whole, Named("simple"))), Near({50, 0, 14}));

  // Now each wafer taken off earns 6, so only the largest capacity limits the base.
  whole.firm.decrease_cost.values() = {4};
  EXPECT_THAT(BaseAndPrices(FromManufacturing(whole, Named("simple"))), Near({120, 0, 6}));
}

// The policy solves slices of its problem; this moves x in the whole of it.
TEST(Simple, PricesAreRisesInTheWholeRecourseCost) {
  Case whole = Must(Generate({.size = {3, 2, 3, 2, 3}, .seed = 5}));
  for (RouteTerms& route : whole.firm.route.values()) route.certified = true;
  const std::vector<View> alone = Must(ViewsOf(whole, Named("none")));
  const std::vector<View> told = Must(ViewsOf(whole, Named("simple")));
  for (int m = 0; m < 2; ++m) {
    const DeviationPrices& prices = *told[1 - m].deviation;
    const auto cost = [&](size_t cell, double step) {
      Plan plan{prices.base, {}, {}};
      plan.starts.values()[cell] += step;
      const std::vector<RecourseOutcome> outcomes = Must(SolveRecourse(whole.firm, alone[m], plan));
      double sum = 0;
      for (size_t s = 0; s < outcomes.size(); ++s) {
        sum += 2 * alone[m].joint_scenarios[s].weight * outcomes[s].Cost();
      }
      return sum;
    };
    const double at_base = cost(0, 0);
    for (size_t cell = 0; cell < prices.base.values().size(); ++cell) {
      EXPECT_NEAR(prices.above.values()[cell], std::max(0.0, cost(cell, 1) - at_base), 1e-6);
      if (prices.base.values()[cell] < 1) continue;
      EXPECT_NEAR(prices.below.values()[cell], std::max(0.0, cost(cell, -1) - at_base), 1e-6);
    }
  }
}

TEST(Simple, StopsWhenAsked) {
  const Case whole = test::PencilCase();
  const Side product = Side::Product(whole.firm, whole.product);
  const auto discloser = Must(Discloser::Open(product, Named("simple"), {}));
  EXPECT_TRUE(absl::IsCancelled(discloser->First([] { return true; }).status()));
}

TEST(Misreport, DistortsWhatIsToldAndNotTheOwnView) {
  const Case whole = test::PencilCase();
  proto::PolicySettings settings = Named("full");
  settings.mutable_product()->mutable_misreport()->set_table_factor(2);
  settings.mutable_product()->mutable_misreport()->set_cost_factor(0.5);
  const std::vector<View> views = Must(ViewsOf(whole, settings));
  const View& manufacturing = views[0];
  const View& product = views[1];
  EXPECT_EQ(manufacturing.demands[1].values()[0], 200);
  EXPECT_EQ(manufacturing.product->outsourcing_cost.values()[0], 15);
  EXPECT_EQ(product.demands[1].values()[0], 100);
  EXPECT_EQ(product.product->outsourcing_cost.values()[0], 30);
  // The views differ, so neither may leave pairs to the other.
  EXPECT_EQ(manufacturing.joint_scenarios.size(), 4);
  EXPECT_EQ(product.joint_scenarios.size(), 4);
}

TEST(Misreport, NoiseFollowsItsSeedAndStaysInItsBand) {
  const Case whole = Must(Generate({}));
  const auto cells = [&](double noise, int seed) {
    proto::PolicySettings settings = Named("partial");
    settings.mutable_product()->mutable_misreport()->set_table_noise(noise);
    settings.mutable_product()->mutable_misreport()->set_seed(seed);
    const proto::Disclosure told = FromProduct(whole, settings);
    return std::vector<double>(told.tables(0).cells().begin(), told.tables(0).cells().end());
  };
  const std::vector<double> truth = cells(0, 1);
  const std::vector<double> noisy = cells(0.1, 1);
  EXPECT_EQ(noisy, cells(0.1, 1));
  EXPECT_NE(noisy, cells(0.1, 2));
  std::set<double> ratios;
  for (size_t c = 0; c < truth.size(); ++c) ratios.insert(noisy[c] / truth[c]);
  EXPECT_EQ(ratios.size(), truth.size());
  EXPECT_THAT(ratios, testing::Each(DoubleNear(1, 0.1)));
}

double WeightOf(const View& view) {
  double sum = 0;
  for (const JointScenario& joint : view.joint_scenarios) sum += joint.weight;
  return sum;
}

TEST(View, WeightsAreAlphaAndTheRest) {
  const Case whole = Must(Generate({.size = {3, 2, 2, 3, 4}}));
  for (const char* name : {"none", "simple", "expected", "partial", "extremes", "buckets:3"}) {
    for (double alpha : {0.0, 0.3, 1.0}) {
      const std::vector<View> views = Must(ViewsOf(whole, Named(name, alpha)));
      const View& manufacturing = views[0];
      const View& product = views[1];
      EXPECT_NEAR(WeightOf(manufacturing), alpha, 1e-12) << name;
      EXPECT_NEAR(WeightOf(product), 1 - alpha, 1e-12) << name;
      EXPECT_EQ(manufacturing.joint_scenarios.empty(), alpha == 0) << name;
      EXPECT_EQ(product.joint_scenarios.empty(), alpha == 1) << name;
    }
  }
}

TEST(View, UnderFullTheManagersShareOutThePairs) {
  const Case whole = Must(Generate({.size = {3, 2, 2, 3, 4}}));
  std::set<std::pair<int, int>> pairs;
  for (const View& view : Must(ViewsOf(whole, Named("full", 0.9)))) {
    EXPECT_EQ(view.joint_scenarios.size(), 6);
    for (const auto& [weight, capacity, demand] : view.joint_scenarios) {
      EXPECT_DOUBLE_EQ(weight, whole.manufacturing.scenarios[capacity].probability *
                                   whole.product.scenarios[demand].probability);
      pairs.emplace(capacity, demand);
    }
  }
  EXPECT_EQ(pairs.size(), 12);
}

TEST(View, RefusesADamagedDisclosure) {
  const Case whole = test::PencilCase();
  const Side manufacturing = Side::Manufacturing(whole.firm, whole.manufacturing);
  using Told = proto::Disclosure;
  const struct {
    const char* policy;
    std::function<void(Told&)> damage;
    const char* cause;
  } faults[] = {
      {"full", [](Told& d) { d.mutable_tables(0)->add_cells(1); }, "has 2 numbers"},
      {"full", [](Told& d) { d.mutable_tables(1)->set_cells(0, NAN); }, "holds nan"},
      {"full", [](Told& d) { d.mutable_tables(1)->set_cells(0, INFINITY); }, "holds inf"},
      {"full", [](Told& d) { d.mutable_tables(0)->set_probability(0.5); }, "add up to 1.25"},
      {"full", [](Told& d) { d.mutable_tables(0)->set_probability(NAN); }, "probability holds nan"},
      {"full", [](Told& d) { d.mutable_product()->set_share(0, 1.5); }, "share holds 1.5"},
      {"full", [](Told& d) { d.mutable_product()->clear_inventory_cost(); }, "has 0 numbers"},
      {"full", [](Told& d) { d.clear_tables(); }, "add up to 0"},
      {"full", [](Told& d) { d.clear_product(); }, "lacks the costs"},
      {"full", [](Told& d) { d.Clear(); }, "holds nothing, but the policy is full"},
      {"full", [&](Told& d) { d = FromManufacturing(whole, Named("full")); }, "other division's"},
      {"simple", [](Told& d) { d.mutable_deviation()->set_above(0, -1); }, "holds -1"},
      {"simple", [](Told& d) { d.set_complete(true); }, "lacks the costs"}};
  for (const auto& [policy, damage, cause] : faults) {
    Told told = FromProduct(whole, Named(policy));
    ASSERT_OK(manufacturing.MakeView(Named(policy), told).status());
    damage(told);
    const absl::Status refusal = manufacturing.MakeView(Named(policy), told).status();
    EXPECT_TRUE(absl::IsFailedPrecondition(refusal));
    EXPECT_THAT(refusal.ToString(), HasSubstr(cause));
  }
}

TEST(View, OneBeyondTheLimitIsRefusedBeforeItIsBuilt) {
  Case whole = Must(Generate({}));
  const auto repeat = [](auto& scenarios) {
    scenarios.assign(3200, scenarios.front());
    for (auto& scenario : scenarios) scenario.probability = 1.0 / 3200;
  };
  repeat(whole.manufacturing.scenarios);
  repeat(whole.product.scenarios);
  const Side side = Side::Manufacturing(whole.firm, whole.manufacturing);
  const absl::Status refusal =
      side.MakeView(Named("full"), FromProduct(whole, Named("full"))).status();
  EXPECT_TRUE(absl::IsInvalidArgument(refusal));
  EXPECT_THAT(std::string(refusal.message()),
              testing::AllOf(HasSubstr("5,120,000 pairs"), HasSubstr("the limit is 100,000,000"),
                             HasSubstr("--reduce-scenarios")));
  EXPECT_OK(side.MakeView(Named("partial"), FromProduct(whole, Named("partial"))).status());
}

}  // namespace
}  // namespace fabplan
