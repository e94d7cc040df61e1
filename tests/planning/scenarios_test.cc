// Scenarios from a forecast, and whether there were enough of them.
#include <cmath>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"

#include "analysis/planning/confidence.h"
#include "analysis/planning/period_order.h"
#include "analysis/planning/scenario_draws.h"
#include "analysis/statistics/mean.h"
#include "common/base/json.h"
#include "common/tables/plan_tables.h"
#include "proto/planning.pb.h"
#include "tests/planning/small_case.h"
#include "tests/support/paths.h"
#include "tests/support/pencil_case.h"
#include "tests/support/process.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using ::fabplan::Draws;  // Not the Draws of random cases.
using ::testing::HasSubstr;

absl::StatusOr<Forecast> ForecastOf(const std::string& text) {
  const ScratchFolder scratch;
  RETURN_IF_ERROR(WriteFile(scratch / "f.csv", text));
  return ReadForecast(scratch / "f.csv", nullptr);
}

Forecast EvenForecast(int series, int periods, double cv) {
  std::string text = "technology,period,mean,cv\n";
  for (int k = 0; k < series; ++k) {
    for (int t = 0; t < periods; ++t)
      absl::StrAppend(&text, "t", 10 + k, ",P", t, ",100,", cv, "\n");
  }
  return Must(ForecastOf(text));
}

Draws Matched(const Forecast& forecast, int count, Correlations correlations = {}, int seed = 1) {
  Random random(seed);
  return Must(DrawMatched(forecast, correlations, count, random));
}

double CellMean(const Draws& draws, size_t c) {
  double sum = 0;
  for (const std::vector<double>& draw : draws) sum += draw[c];
  return sum / static_cast<double>(draws.size());
}

double Covariance(const Draws& draws, size_t a, size_t b) {
  double sum = 0;
  for (const std::vector<double>& draw : draws) sum += draw[a] * draw[b];
  return sum / static_cast<double>(draws.size()) - CellMean(draws, a) * CellMean(draws, b);
}

// The mean correlation of the cells that lie `offset` apart, starting from every `stride`th.
double MeanCorrelation(const Draws& draws, size_t offset, size_t stride) {
  double sum = 0;
  int pairs = 0;
  for (size_t c = 0; c + offset < draws[0].size(); c += stride, ++pairs) {
    sum += Covariance(draws, c, c + offset) /
           std::sqrt(Covariance(draws, c, c) * Covariance(draws, c + offset, c + offset));
  }
  return sum / pairs;
}

TEST(Scenarios, HaveEachCellsMeanAndDeviationAndAreNeverNegative) {
  const Forecast forecast = Must(
      ForecastOf("technology,period,mean,cv,low,likely,high\n"
                 "a,1,1000,0.3,,,\nb,1,0.002,150%,,,\nc,1,5e9,4,,,\nd,1,0,0.5,,,\ne,1,70,0,,,\n"
                 "f,1,,,0,0,18\ng,1,,,10,40,70\nh,1,,,5,5,5\n"));
  const std::vector<std::pair<double, double>> moments = {
      {1000, 300}, {0.002, 0.003},     {5e9, 2e10},          {0, 0},
      {70, 0},     {6, std::sqrt(18)}, {40, std::sqrt(150)}, {5, 0}};
  for (const int count : {20, 40, 333}) {
    const Draws draws = Matched(forecast, count);
    for (size_t c = 0; c < moments.size(); ++c) {
      SCOPED_TRACE(absl::StrCat(count, " scenarios of ", forecast.series[c]));
      EXPECT_NEAR(CellMean(draws, c), moments[c].first, 1e-4 * moments[c].first);
      EXPECT_NEAR(std::sqrt(Covariance(draws, c, c)), moments[c].second, 1e-3 * moments[c].second);
    }
    for (const std::vector<double>& draw : draws) {
      EXPECT_THAT(draw, testing::Each(testing::Ge(0)));
      EXPECT_LE(draw[5], 18);
    }
  }
}

TEST(Scenarios, HaveTheCorrelationsAskedFor) {
  for (const Correlations asked : {Correlations{}, {0, 0}, {1, 1}, {-0.5, -0.04}, {0.3, 0.9}}) {
    for (const size_t series : {3, 20}) {
      SCOPED_TRACE(absl::StrCat(asked.time, " and ", asked.cross, " among ", series));
      const Draws draws = Matched(EvenForecast(static_cast<int>(series), 6, 0.1), 40, asked);
      EXPECT_NEAR(MeanCorrelation(draws, series, 1), asked.time, 0.05);
      EXPECT_NEAR(MeanCorrelation(draws, 2 * series, 1), asked.time * asked.time, 0.05);
      EXPECT_NEAR(MeanCorrelation(draws, 1, series), asked.cross, series == 3 ? 0.05 : 0.2);
    }
  }
}

TEST(Scenarios, FollowTheSeedAndNotTheOrderOfRows) {
  const std::string header = "facility,period,mean,cv\n";
  const Forecast forecast =
      Must(ForecastOf(header + "a,P9,1,.1\na,P10,2,.1\nb,P9,3,.1\nb,P10,4,.1"));
  const Forecast shuffled =
      Must(ForecastOf(header + "b,P10,4,.1\na,P10,2,.1\nb,P9,3,.1\na,P9,1,.1"));
  EXPECT_EQ(Matched(forecast, 9), Matched(shuffled, 9));
  EXPECT_NE(Matched(forecast, 9), Matched(forecast, 9, {}, 2));
  EXPECT_EQ(Matched(forecast, 1), (Draws{{1, 3, 2, 4}}));
}

TEST(Scenarios, UnbiasedDrawsHaveTheForecastsMoments) {
  Random random(1);
  const Draws draws = DrawUnbiased(EvenForecast(2, 2, 0.3), {}, 5000, random);
  EXPECT_NEAR(CellMean(draws, 3), 100, 0.5);
  EXPECT_NEAR(std::sqrt(Covariance(draws, 3, 3)), 30, 1);
  EXPECT_NEAR(MeanCorrelation(draws, 2, 1), 0.8, 0.03);
}

TEST(Scenarios, ReadTheOrderOfTimeFromNames) {
  for (const std::vector<std::string>& order :
       std::vector<std::vector<std::string>>{{"9", "10", "11"},
                                             {"Q3 2027", "Q4 2027", "Q1 2028"},
                                             {"2H27", "1H28", "2H28"},
                                             {"Nov-27", "Dec-27", "Jan-28"},
                                             {"1/11/2027", "1/12/2027", "1/1/2028"}}) {
    std::vector<std::string> names = {order[2], order[0], order[1]};
    EXPECT_TRUE(SortByTime(names));
    EXPECT_EQ(names, order);
  }
  std::vector<std::string> seasons = {"spring", "autumn"};
  EXPECT_FALSE(SortByTime(seasons));
  EXPECT_EQ(seasons[0], "spring");
}

TEST(Scenarios, BadInputNamesItsPlaceAndWritesNothing) {
  const std::string moments = "technology,period,mean,cv\na,1,5,0.1\n";
  const std::string ranges = "facility,period,low,likely,high\n";
  for (const auto& [text, fault] : std::vector<std::pair<std::string, std::string>>{
           {moments + "a,2,-5,0.1\n", "f.csv:3: mean \"-5\" (column C) is negative"},
           {moments + "a,2,5,30\n", "f.csv:3: cv 30 needs at least 901 scenarios"},
           {moments + "a,1,6,0.1\n", "f.csv:3: a duplicate row"},
           {moments + "b,2,6,0.1\n", "the row for technology \"a\", period \"2\" is missing"},
           {ranges + "a,1,9,8,7\n", "f.csv:2: low \"9\" (column C) is above high 7"},
           {ranges + "a,1,1,8,7\n", "f.csv:2: likely \"8\" (column D) is not between"},
           {"technology,period,mean\na,1,5\n", "f.csv:1: the header has no column for \"cv\""},
           {"technology,facility,period,mean,cv\na,b,1,5,0\n", "names both"},
           {"", "f.csv: is empty"}}) {
    const ScratchFolder scratch;
    ASSERT_OK(WriteFile(scratch / "f.csv", text));
    const Finished run = RunToEnd(
        {"fabplan", "scenarios", scratch / "f.csv", "--count", "40", "--out", scratch / "out"});
    EXPECT_EQ(run.exit_status, 2);
    EXPECT_THAT(run.errors, HasSubstr(fault));
    EXPECT_FALSE(std::filesystem::exists(scratch / "out"));
  }
}

TEST(Scenarios, JoinAPartysFolderAndReplaceOnlyByForce) {
  const ScratchFolder scratch;
  ASSERT_OK(WriteCase(PencilCase(), scratch / "case"));
  ASSERT_OK(WriteFile(scratch / "f.csv", "facility;period;low;likely;high\nnorth;2027;1;2;3,5\n"));
  std::vector<std::string> words = {"fabplan",
                                    "scenarios",
                                    scratch / "f.csv",
                                    "--count",
                                    "7",
                                    "--out",
                                    scratch / "case/manufacturing"};
  EXPECT_EQ(RunToEnd(words).exit_status, 2);
  EXPECT_EQ(CaseTables(Must(ReadCase(scratch / "case"))), CaseTables(PencilCase()));
  words.emplace_back("--force");
  EXPECT_EQ(RunToEnd(words).exit_status, 0);
  EXPECT_EQ(Must(ReadCase(scratch / "case")).manufacturing.scenarios.size(), 7U);
}

// A newsvendor. Capacity is ample and free, a wafer costs 10, and each one above or below the
// configuration x costs 4 or 12 more. With d triangular on [0, 100] and most likely 0, x costs
//   10 E[d] + 4 E[(d - x)+] + 12 E[(x - d)+],   E[(d - x)+] = (100 - x)^3 / 30000
// and the best x has P(d < x) = 4 / 16.
TEST(Confidence, HoldsANewsvendorsTrueCostAndGap) {
  const auto cost = [](double x) {
    const double above = std::pow(100 - x, 3) / 30000;
    return 1000.0 / 3 + 4 * above + 12 * (x - 100.0 / 3 + above);
  };
  const double best = 100 - 100 * std::sqrt(0.75);
  Case vendor = PencilCase();
  vendor.manufacturing.terms.idle_cost.values() = {0};
  for (Scenario<CapacityRow>& scenario : vendor.manufacturing.scenarios)
    scenario.table.values() = {500};
  const ScratchFolder scratch;
  ASSERT_OK(WriteCase(vendor, scratch / "case"));
  ASSERT_OK(
      WriteFile(scratch / "f.csv", "technology,period,low,likely,high\nlogic,2027,0,0,100\n"));
  for (const double x : {best, 40.0}) {
    const Plan plan{{vendor.firm.periods(), vendor.firm.routes(), x}, {}, {}};
    ASSERT_OK(WritePlan(vendor.firm, plan, scratch / "plan", Overwrite::kReplace));
    const Finished run =
        RunToEnd({"fabplan", "confidence", scratch / "case", scratch / "plan", "--demand",
                  scratch / "f.csv", "--count", "30", "--replications", "8", "--json"});
    proto::Confidence confidence;
    ASSERT_TRUE(FromJson(run.output, confidence)) << run.errors;
    EXPECT_LE(confidence.true_cost().low(), cost(x));
    EXPECT_GE(confidence.true_cost().high(), cost(x));
    EXPECT_LT(confidence.true_cost().high() - confidence.true_cost().low(), 0.03 * cost(x));
    EXPECT_GE(confidence.optimality_gap().high(), cost(x) - cost(best));
    EXPECT_LT(confidence.optimality_gap().high(), cost(x) - cost(best) + 0.01 * cost(x));
  }
}

// Demand is lognormal, and passes capacity one year in eighteen, when a wafer costs 500 and not 15.
// The closed form of the expected cost gives 92,455.
TEST(Confidence, HoldsASkewedCostWhenTheCaseHasOneScenario) {
  const ScratchFolder scratch;
  WriteSmallCase(scratch / "case",
                 {{"product/costs", "technology,inventory_cost,outsourcing_cost\nA,1,500\n"},
                  {"manufacturing/capacity", "facility,capacity\nN,150\n"}});
  ASSERT_OK(WriteFile(scratch / "f.csv", "technology,period,mean,cv\nA,2027,100,30%\n"));
  const Case whole = Must(ReadCase(scratch / "case"));
  const Plan plan{{whole.firm.periods(), whole.firm.routes(), 100}, {}, {}};
  ConfidenceRequest request;
  request.demand.forecast = Must(ReadForecast(scratch / "f.csv", &whole.firm, nullptr));
  request.run.quiet = true;
  int misses = 0;
  for (request.seed = 1; request.seed <= 100; ++request.seed) {
    const auto [mean, half_width] = EstimateMean(Must(CostOnFreshSets(whole, plan, request, {})));
    misses += std::abs(mean - 92455) > half_width.value();
    EXPECT_LT(half_width.value(), 0.15 * mean);
  }
  EXPECT_LE(misses, 10);  // Five are expected, and more than ten once in ninety times.
}

}  // namespace
}  // namespace fabplan::test
