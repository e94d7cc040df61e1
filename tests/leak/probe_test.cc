// The headquarters that chooses its announcements.
#include "analysis/leak/probe.h"

#include "gmock/gmock.h"

#include "analysis/leak/kink_search.h"
#include "analysis/leak/known_values.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

std::vector<leak::Hint> KinksOfAStaircase(int count) {
  leak::KinkSearch search(count);
  while (const std::optional<double> at = search.Next()) {
    search.Take(-50 + (*at > 3 ? 10 : 0) + (*at > 700 ? 5 : 0) + (*at > 700.1 ? 35 : 0));
  }
  return search.kinks();
}

TEST(Probe, BisectionFindsTheHighestKinksAndTheirRises) {
  const auto kink = [](double at, double rise) {
    return testing::FieldsAre(testing::DoubleNear(at, 1e-8 * at), rise);
  };
  EXPECT_THAT(KinksOfAStaircase(5),
              testing::ElementsAre(kink(700.1, 35), kink(700, 5), kink(3, 10)));
  EXPECT_THAT(KinksOfAStaircase(1), testing::ElementsAre(kink(700.1, 35)));
}

// Every value is 4% off, but each cell's errors cancel, and so do each scenario's.
TEST(Probe, SharedLevelsAverageTheNoiseOutOfScaledScenarios) {
  const leak::Truth truth{{{100, 300}, {200, 600}}, {150, 450}};
  const std::vector<FlatScenario> noisy = {{0.5, {100 * 1.04, 300 / 1.04}},
                                           {0.5, {200 / 1.04, 600 * 1.04}}};
  EXPECT_EQ(leak::ReadValues(leak::ValuesIn(noisy), truth).recovered, 1);
  EXPECT_EQ(leak::ReadValues(leak::ValuesIn({noisy[0]}), truth).recovered, 0);
}

TEST(Probe, ReadsEveryCellOfAManagerWithNoStandIn) {
  const proto::Probe probe = Must(MeasureProbing(Must(ReadCase(ExampleCase("small"))), 0, 1));
  for (const proto::Probe::Manager& score : {probe.manufacturing(), probe.product()}) {
    EXPECT_EQ(score.from_probing(), 1);
    EXPECT_LT(score.mean_error(), 1e-5);
  }
}

TEST(Probe, ReadsNoMoreThanHoldingTheStandInWould) {
  const Case whole = Must(ReadCase(ExampleCase("small")));
  for (const int seed : {1, 2}) {
    const proto::Probe probe = Must(MeasureProbing(whole, 0.05, seed));
    for (const proto::Probe::Manager& score : {probe.manufacturing(), probe.product()}) {
      EXPECT_LE(score.from_probing(), score.from_stand_in());
      EXPECT_LT(score.from_stand_in(), 0.6);
      // It does read the stand-in, and so its mean.
      EXPECT_NEAR(score.mean_error(), score.mean_error_from_stand_in(), 1e-5);
      EXPECT_GT(score.mean_error(), 0.005);
    }
  }
}

}  // namespace
}  // namespace fabplan::test
