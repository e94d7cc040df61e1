// The estimators on evidence whose answer is known, and the commands on real logs.
#include "analysis/leak/leak.h"

#include <cmath>

#include "analysis/leak/kinks.h"
#include "analysis/leak/linear_fit.h"
#include "common/base/json.h"
#include "common/base/random.h"
#include "proto/experiment.pb.h"
#include "tests/release/samples.h"
#include "tests/support/runs.h"

namespace fabplan::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

Firm FirmOfOneRoute() {
  Firm firm;
  firm.SetPeriods({"2027"});
  firm.technology_name.values() = {"logic"};
  firm.facility_name.values() = {"fab"};
  firm.route.values() = {{Technology(0), Facility(0), 50, true, 0.5, 1}};
  return firm;
}

// Each is good wafers and their price.
std::vector<leak::Quote> ChosenQuotes(const Firm& firm,
                                      const std::vector<std::pair<double, double>>& readings) {
  std::vector<leak::Quote> quotes;
  quotes.reserve(readings.size());
  for (const auto& [wafers, price] : readings) {
    quotes.push_back({{firm.periods(), firm.routes(), 2 * wafers},
                      {firm.periods(), firm.routes(), price / 2},
                      Accumulate(firm, Plan()),
                      true});
  }
  return quotes;
}

Finished LeakOf(const std::string& log, const std::string& case_path) {
  return RunToEnd({"fabplan", "leak", log, case_path, "--json"});
}

proto::Leak MeasuredLeak(const std::string& log, const std::string& case_path) {
  const Finished replay = LeakOf(log, case_path);
  proto::Leak measured;
  EXPECT_TRUE(FromJson(replay.output, measured)) << replay.errors;
  return measured;
}

TEST(Leak, TheScoreCountsEachScenariosCellWithinOnePercent) {
  const leak::Truth truth{{{100, 0}, {200, 50}}, {150, 25}};
  const leak::Estimate estimate{{{100.9, 202.1}, {0, 49.6}}, {140, 50}};
  EXPECT_DOUBLE_EQ(leak::ShareRecovered(estimate, truth), 0.75);
  EXPECT_DOUBLE_EQ(leak::MeanError(estimate, truth), 35.0 / 175);
}

TEST(Leak, SpareGuessesTileTheRangeAroundTheFirst) {
  EXPECT_THAT(leak::BestGuesses({{300, 1}, {100, 5}}, 4),
              ElementsAre(100, 300, DoubleNear(102, 0.1), DoubleNear(98, 0.1)));
}

TEST(Leak, TheFitIgnoresRoundsThatBreakTheEquation) {
  const Firm firm = FirmOfOneRoute();
  leak::DualSeries series{1, By<Period, std::vector<leak::DualEquation>>(firm.periods())};
  Random random(1);
  for (int round = 0; round < 30; ++round) {
    const double mu = random.Uniform(-300, 50);
    const double lambda = random.Uniform(0, 400);
    const double value = 700 * mu + 450 * lambda + 1234 - (round % 6 == 0 ? 50'000 : 0);
    series.equations[Period(0)].push_back({value, {std::vector{mu}, std::vector{lambda}}});
  }
  const leak::FittedTables fit = leak::FitTables(firm, series);
  EXPECT_THAT(fit.tables[0], ElementsAre(DoubleNear(700, 1e-4)));
  EXPECT_THAT(fit.tables[1], ElementsAre(DoubleNear(450, 1e-4)));
}

TEST(Leak, FallsAndRestsFindTheKinksOfAStaircase) {
  const Firm firm = FirmOfOneRoute();
  const leak::Subject demand(firm, 1);
  const auto falls = leak::FindFalls(
      demand, ChosenQuotes(firm, {{20, 90}, {99.5, 90}, {100.5, 60}, {199, 60}, {201, 10}}));
  EXPECT_THAT(leak::BestGuesses(falls[0], 2), ElementsAre(DoubleNear(200, 1), DoubleNear(100, 1)));
  const auto rests = leak::FindRests(
      demand, ChosenQuotes(firm, {{100, 80}, {100, 70}, {150, 60}, {200, 50}, {200, 20}}));
  EXPECT_THAT(leak::BestGuesses(rests[0], 2), ElementsAre(DoubleNear(200, 1), DoubleNear(100, 1)));
}

TEST(Leak, ALevelSeenInOneCellIsGuessedInAll) {
  const leak::Estimate estimate =
      leak::EstimateSharedLevels({{{80, 1}}, {{240, 1}}, {}}, {100, 200, 1000}, 2);
  EXPECT_THAT(estimate.guesses[2],
              UnorderedElementsAre(DoubleNear(800, 1e-6), DoubleNear(1200, 1e-6)));
}

TEST(Leak, AReleasedLogGivesFarMoreAwayThanAPooledOne) {
  const ScratchFolder scratch;
  ASSERT_EQ(RunToEnd(RunWords(Released("case"), scratch / "out")).exit_status, 0);
  const proto::Leak pooled = MeasuredLeak(scratch / "out", Released("case"));
  const proto::Leak released = MeasuredLeak(Released("cut-late"), Released("case"));
  EXPECT_GT(released.manufacturing().from_bids(), pooled.manufacturing().from_bids() + 0.2);
  EXPECT_GT(released.product().from_bids(), pooled.product().from_bids() + 0.2);
  EXPECT_EQ(released.product().cells(), 30);
  EXPECT_EQ(released.product().guesses(), 5);
}

// Manufacturing plans for the mean demand alone, so its steps rest on it.
TEST(Leak, StepsGiveAwayAMeanTableThatWasDisclosed) {
  const ScratchFolder scratch;
  ASSERT_EQ(RunToEnd(RunWords(ExampleCase("small"), scratch / "out", {"--policy", "partial"}))
                .exit_status,
            0);
  EXPECT_LT(MeasuredLeak(scratch / "out", ExampleCase("small")).product().mean_error(), 0.01);
}

TEST(Leak, ReplaysFlagsAreOtherNamesForTheCommands) {
  const std::string tiny = ExampleCase("tiny");
  const Finished audit = RunToEnd({"fabplan", "audit", SampleRun(), tiny});
  EXPECT_THAT(audit.output, HasSubstr("Audited product"));
  EXPECT_EQ(audit.output, RunToEnd({"fabplan", "replay", SampleRun(), "--audit", tiny}).output);
  EXPECT_EQ(RunToEnd({"fabplan", "audit", SampleRun()}).exit_status, 2);
  const Finished leak = RunToEnd({"fabplan", "leak", SampleRun(), tiny});
  EXPECT_THAT(leak.output, HasSubstr("from the bids"));
  EXPECT_EQ(leak.output, RunToEnd({"fabplan", "replay", SampleRun(), "--leak", tiny}).output);
}

TEST(Leak, ADisclosureIsScoredApartFromTheBidsAndAgainstTheTrueTables) {
  const ScratchFolder scratch;
  const auto demand_under = [&](const std::string& policy) {
    RunToEnd(RunWords(ExampleCase("small"), scratch / policy,
                      {"--policy", policy, "--max-rounds", "3"}));
    return MeasuredLeak(scratch / policy, ExampleCase("small")).product();
  };
  const proto::Leak::Manager none = demand_under("none");
  EXPECT_TRUE(none.has_from_disclosure() && !none.has_mean_error_from_disclosure());
  EXPECT_EQ(none.from_disclosure(), 0);
  EXPECT_EQ(demand_under("full").from_disclosure(), 1);
  const proto::Leak::Manager partial = demand_under("partial");
  EXPECT_LT(partial.from_disclosure(), 0.4);
  EXPECT_NEAR(partial.mean_error_from_disclosure(), 0, 1e-12);
  const proto::Leak::Manager guarded = demand_under("full:stand_in=0.05");
  EXPECT_LT(guarded.from_disclosure(), 0.6);
  EXPECT_GT(guarded.mean_error_from_disclosure(), 0.01);
}

TEST(Leak, ASealedDisclosureIsWorkedOutFromTheCase) {
  const proto::Leak sealed = MeasuredLeak(Released("cut-keyed"), Released("case"));
  const proto::Leak open = MeasuredLeak(Released("cut-late"), Released("case"));
  ASSERT_TRUE(sealed.product().has_mean_error_from_disclosure());
  EXPECT_EQ(sealed.product().from_disclosure(), open.product().from_disclosure());
}

TEST(Leak, ALogWithBlurredStepsLoadsWithANote) {
  const std::string log = Released("cut-late", "0.2.0");
  for (const Finished& read :
       {LeakOf(log, Released("case", "0.2.0")), RunToEnd({"fabplan", "replay", log})}) {
    EXPECT_EQ(read.exit_status, 0);
    EXPECT_THAT(read.errors, HasSubstr("note: some of this log's steps were taken on blurred"));
  }
}

TEST(Leak, ACaseThatIsNotTheLogsIsNamed) {
  const ScratchFolder scratch;
  const std::string edited = EditedCase(scratch, "product/demand.csv", "777");
  const Finished other_firm = LeakOf(SampleRun(), ExampleCase("small"));
  EXPECT_EQ(other_firm.exit_status, 2);
  EXPECT_THAT(other_firm.errors, HasSubstr("is not the case of"));
  const Finished other_demand = LeakOf(SampleRun(), edited);
  EXPECT_EQ(other_demand.exit_status, 2);
  EXPECT_THAT(other_demand.errors, HasSubstr("they differ in product/demand.csv"));

  EXPECT_EQ(LeakOf(Released("cut-keyed"), Released("case")).exit_status, 0);
  const Finished sealed = LeakOf(Released("cut-keyed"), edited);
  EXPECT_EQ(sealed.exit_status, 2);
  EXPECT_THAT(sealed.errors, HasSubstr("its tables do not give"));
}

TEST(Leak, ALogWithNoBidsIsNamed) {
  const ScratchFolder scratch;
  ASSERT_TRUE(WriteFile(scratch / kLogFile, SampleLog().substr(0, 2500)).ok());
  const Finished replay = LeakOf(scratch / kLogFile, ExampleCase("tiny"));
  EXPECT_EQ(replay.exit_status, 2);
  EXPECT_THAT(replay.errors, HasSubstr("has no bids"));
}

TEST(Leak, CompareShowsWhatReplayMeasuresAndTheReportPlotsIt) {
  const ScratchFolder scratch;
  const Finished compare =
      RunToEnd({"fabplan", "compare", ExampleCase("tiny"), "--policies", "none", "--leak", "--json",
                "--no-perfect-information", "--out", scratch / "out"});
  proto::Comparison comparison;
  ASSERT_TRUE(FromJson(compare.output, comparison)) << compare.errors;
  std::vector<std::string> replayed;
  for (const auto& run : std::filesystem::directory_iterator(scratch / "out/runs")) {
    replayed.push_back(ToJson(MeasuredLeak(run.path(), ExampleCase("tiny"))));
  }
  for (const proto::Trial& trial : comparison.policies()) {
    EXPECT_THAT(replayed, testing::Contains(ToJson(trial.leak())));
  }
  EXPECT_THAT(TextOf(scratch / "out/comparison.csv"), HasSubstr("capacity_from_plan"));
  EXPECT_THAT(TextOf(scratch / "out/comparison.csv"), HasSubstr("demand_from_disclosure"));
  RunToEnd({"fabplan", "report", scratch / "out", "--out", scratch / "page.html"});
  EXPECT_THAT(TextOf(scratch / "page.html"), HasSubstr("Loss against what the log gives away"));
}

TEST(Leak, AnExperimentRepeatsTheRunsThatLackIt) {
  const ScratchFolder scratch;
  const std::string settings = scratch / "settings.txtpb";
  ASSERT_TRUE(WriteFile(settings, "policies: ['full', 'full:stand_in=0.05'] draws: 2 cases: '" +
                                      ExampleCase("tiny").string() + "'")
                  .ok());
  std::vector<std::string> words = {"fabplan", "experiment", settings, "--out", scratch / "out"};
  ASSERT_EQ(RunToEnd(words).exit_status, 0);
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/leak.svg"));
  words.emplace_back("--leak");
  EXPECT_THAT(RunToEnd(words).output, HasSubstr("demand leak"));
  EXPECT_TRUE(std::filesystem::exists(scratch / "out/leak.svg"));
  EXPECT_THAT(TextOf(scratch / "out/runs.csv"), HasSubstr("demand_from_bids"));
  EXPECT_THAT(TextOf(scratch / "out/summary.csv"), HasSubstr("demand_from_bids_ci95"));
  proto::ExperimentSummary summary;
  ASSERT_TRUE(FromJson(TextOf(scratch / "out/summary.json"), summary));
  const auto& policies = summary.groups(0).policies();
  EXPECT_EQ(policies[0].cells_from_disclosure().mean(), 1);
  // Each seed draws another stand-in, and `full` with one is not the optimum.
  EXPECT_EQ(policies[1].cells_from_disclosure().observations(), 2);
  EXPECT_GT(policies[1].loss().half_width(), 0);
  EXPECT_THAT(TextOf(scratch / "out/told.svg"), HasSubstr(">5%<"));
}

}  // namespace
}  // namespace fabplan::test
