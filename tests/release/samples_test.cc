// Each sample opens and does its job. Those that need a network are in tests/network, and
// tests/log reads the finished log in more ways.
#include "tests/release/samples.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

#include "common/base/json.h"
#include "common/protocol/wire.h"
#include "proto/analysis.pb.h"
#include "proto/experiment.pb.h"
#include "tests/support/simulation.h"

namespace fabplan::test {
namespace {

namespace fs = std::filesystem;
using testing::ContainsRegex;
using testing::HasSubstr;

class ReleasedSample : public SampleTest {
 protected:
  // The figure that belongs to the release at hand.
  template <typename T>
  static T ByRelease(const std::array<T, kReleases.size()>& figures) {
    return figures[std::ranges::find(kReleases, std::string_view(GetParam())) - kReleases.begin()];
  }

  // The case that the sample `result` negotiated.
  fs::path CaseWithoutRules() {
    const fs::path folder = CopyOf("case");
    fs::remove(folder / "headquarters/rules.csv");
    return folder;
  }
};
INSTANTIATE_TEST_SUITE_P(Each, ReleasedSample, testing::ValuesIn(kReleases));

TEST_P(ReleasedSample, TheCaseGivesItsOptimumAsCsvAndAsAWorkbook) {
  for (const std::string form : {"case", "case.xlsx"}) {
    Fabplan({"check", Sample(form)});
    Fabplan({"run", Sample(form), "--out", scratch_ / form});
    ExpectProven(scratch_ / form, kSampleOptimum);
  }
  EXPECT_EQ(BytesOf(scratch_ / "case/plan/configuration.csv"),
            BytesOf(scratch_ / "case.xlsx/plan/configuration.csv"));
}

TEST_P(ReleasedSample, ThePolicyFileGivesItsOptimum) {
  Fabplan({"run", Sample("case"), "--policy", Sample("policy.txtpb"), "--out", scratch_ / "r"});
  // From a solver on each release's `export`, with the noise that the seeds draw.
  ExpectProven(scratch_ / "r", ByRelease<double>({489776.3061, 495792.9942}));
  EXPECT_EQ(Must(ReadResult(scratch_ / "r")).policy(), "kept");
}

TEST_P(ReleasedSample, ALogCutShortIsCarriedOnToAProvenPlan) {
  for (const std::string log : {"cut-early", "cut-late"}) {
    SCOPED_TRACE(log);
    const fs::path out = CopyOf(log);
    Fabplan({"run", Sample("case"), "--out", out, "--resume"});
    ExpectProven(out, kSampleOptimum);
    ExpectCarriedOn(Sample(log), out);
  }
}

TEST_P(ReleasedSample, ReplayAndAuditSayWhichRoundsTheyCouldNotWorkOutAgain) {
  const fs::path out = CopyOf("cut-late");
  EXPECT_THAT(Fabplan({"replay", out}), HasSubstr("Read the record only: it has method version " +
                                                  ByRelease<std::string>({"1", "2"})));
  EXPECT_THAT(
      Fabplan({"replay", out, "--audit", Sample("case"), "--party", "product"}),
      ContainsRegex("its disclosure follows from its tables. Not audited: [1-9][0-9]* bids"));

  Fabplan({"run", Sample("case"), "--out", out, "--resume", "--gap", "1e-5"});
  EXPECT_THAT(Fabplan({"replay", out}),
              ContainsRegex("only up to round [1-9].* of [1-9][0-9]* rounds matches the record"));
  EXPECT_THAT(Fabplan({"replay", out, "--audit", Sample("case"), "--party", "product"}),
              ContainsRegex("its disclosure and [1-9][0-9]* bids follow .* Not audited: [1-9]"));
}

// Whatever round the earlier method left open, and whatever befalls the one that takes over.
TEST_P(ReleasedSample, ALogIsCarriedOnFromAnyRecordAndThroughCrashes) {
  const std::vector<proto::Record> records = RecordsOf(BytesOf(Sample("cut-early") / kLogFile));
  int crashes = 0;
  for (size_t count = 1; count <= std::min<size_t>(24, records.size()); ++count) {
    SCOPED_TRACE(count);
    const Outcome outcome = Simulate({.case_name = Sample("case"),
                                      .gap = 0.02,
                                      .log = LogOf({records.begin(), records.begin() + count}),
                                      .seed = count,
                                      .faults = {.crash = 0.005}});
    crashes += outcome.faults.crashes;
    ASSERT_OK(outcome.fault);
    EXPECT_EQ(outcome.result.status(), "optimal");
    EXPECT_LE(outcome.result.lower_bound(), kSampleOptimum * (1 + 1e-8));
    EXPECT_GE(outcome.result.objective(), kSampleOptimum * (1 - 1e-8));
  }
  EXPECT_GT(crashes, 0);
}

TEST_P(ReleasedSample, ItsManagerIsToldAtOnceWhyItCannotJoin) {
  std::string hello;
  for (const proto::Record& record : RecordsOf(BytesOf(Sample("result") / kLogFile))) {
    if (hello.empty() && record.traffic().peer() == kProduct) hello = record.message();
  }
  const auto as_released = [&](const std::string& sender, const std::string&, std::string& bytes) {
    if (sender == kProduct && Must(Decode(bytes)).has_hello()) bytes = hello;
    return Fate::kDelivered;
  };
  const Outcome outcome = Simulate({.intercept = as_released});
  EXPECT_THAT(std::string(outcome.managers[1].status().message()),
              HasSubstr(absl::StrCat("product has method version ", ByRelease<int>({1, 2}),
                                     " (fabplan ", GetParam(), ") and headquarters has version")));
  EXPECT_EQ(outcome.log, "");
}

TEST_P(ReleasedSample, AFinishedRunIsCarriedOnToATighterGap) {
  const fs::path out = CopyOf("result");
  Fabplan({"run", CaseWithoutRules(), "--out", out, "--resume", "--gap", "0.001"});
  ExpectProven(out, 456125.354);  // From tests/expected.csv.
  ExpectCarriedOn(Sample("result"), out);
}

TEST_P(ReleasedSample, TheResultIsEvaluatedConvertedAndReported) {
  const fs::path whole = CaseWithoutRules();
  Fabplan({"convert", Sample("result"), "--out", scratch_ / "plan.xlsx"});
  for (const fs::path& plan : {Sample("result"), scratch_ / "plan.xlsx"}) {
    proto::Evaluation evaluation;
    ASSERT_TRUE(FromJson(Fabplan({"evaluate", whole, plan, "--json"}), evaluation));
    EXPECT_NEAR(evaluation.expected_cost(), ByRelease<double>({488158.5069, 484620.3402}), 0.001);
  }
  Fabplan({"report", Sample("result"), "--case", whole, "--out", scratch_ / "page.html"});
  EXPECT_THAT(BytesOf(scratch_ / "page.html"),
              HasSubstr(ByRelease<std::string>({"463,418", "457,571"})));
}

TEST_P(ReleasedSample, AManagersOwnLogAgreesWithHeadquarters) {
  EXPECT_THAT(
      Fabplan({"replay", Sample("cut-keyed"), "--against", Sample("parties/product/product.log")}),
      HasSubstr("The logs agree on all 12 messages"));
}

// A record's name is a digest of its case and settings, so neither may come to read differently.
TEST_P(ReleasedSample, TheExperimentFindsEveryRecordAndRepeatsNoRun) {
  const fs::path out = CopyOf("experiment");
  Fabplan({"report", out});
  EXPECT_THAT(BytesOf(out / "report.html"),
              HasSubstr(ByRelease<std::string>({"10 of 10", "12 of 12"}) + " runs have a plan"));

  Fabplan({"experiment", Sample("experiment.txtpb"), "--out", out});
  for (const fs::path& record : fs::directory_iterator(out / "runs")) {
    if (record.extension() != ".json") continue;
    EXPECT_EQ(BytesOf(record), BytesOf(Sample("experiment/runs") / record.filename()));
  }
  proto::ExperimentSummary summary;
  ASSERT_TRUE(FromJson(BytesOf(out / "summary.json"), summary));
  EXPECT_EQ(summary.finished(), ByRelease<int>({10, 12}));
}

TEST_P(ReleasedSample, TheComparisonIsReported) {
  Fabplan({"report", Sample("comparison"), "--out", scratch_ / "page.html"});
  EXPECT_THAT(BytesOf(scratch_ / "page.html"),
              HasSubstr(ByRelease<std::string>({"481,350", "481,220"})));
}

TEST_P(ReleasedSample, NoFlagFileFieldOrColumnHasGone) {
  const Finished listed = RunToEnd(
      {SourcePath("tests/release/list-names"), Executable("fabplan").parent_path(), Sample("")});
  ASSERT_EQ(listed.exit_status, 0) << listed.errors;
  const std::set<std::string> today = absl::StrSplit(listed.output, '\n');
  const std::vector<std::string> released = absl::StrSplit(BytesOf(Sample("names.txt")), '\n');
  ASSERT_GT(released.size(), 500);
  for (const std::string& name : released) EXPECT_TRUE(today.contains(name)) << name << " is gone";
}

}  // namespace
}  // namespace fabplan::test
