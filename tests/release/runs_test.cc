// The kinds of run, settings and script that releases have stored from 0.2.0 on.
#include "tests/release/samples.h"

namespace fabplan::test {
namespace {

namespace fs = std::filesystem;

class ReleasedRuns : public SampleTest {
 protected:
  // Carries the run on from its cut log, and expects bounds that agree with the finished sample's.
  proto::Result Resume(const std::string& run, std::vector<std::string> words) {
    const fs::path out = CopyOf(run + "-cut");
    words.insert(words.begin(), "run");
    words.insert(words.end(), {"--out", out, "--resume"});
    Fabplan(words);
    Fabplan({"replay", out});
    const proto::Result then = Must(ReadResult(Sample(run)));
    const proto::Result now = Must(ReadResult(out));
    EXPECT_EQ(now.status(), "optimal");
    EXPECT_EQ(now.policy(), then.policy());
    EXPECT_LE(now.lower_bound(), then.objective());
    EXPECT_GE(now.objective(), then.lower_bound());
    return now;
  }
};
INSTANTIATE_TEST_SUITE_P(Each, ReleasedRuns, testing::Values("0.2.0"));

TEST_P(ReleasedRuns, AreReplayedToTheirOwnPlansAndReported) {
  for (const std::string run : {"staged", "explained", "scripted", "reduced", "started"}) {
    SCOPED_TRACE(run);
    Fabplan({"replay", Sample(run), "--out", scratch_ / run});
    const proto::Result then = Must(ReadResult(Sample(run)));
    const proto::Result now = Must(ReadResult(scratch_ / run));
    EXPECT_EQ(now.objective(), then.objective());
    EXPECT_EQ(now.lower_bound(), then.lower_bound());
    EXPECT_EQ(now.stages_size(), then.stages_size());
    EXPECT_EQ(now.explanation().alternatives_size(), then.explanation().alternatives_size());
    EXPECT_EQ(BytesOf(scratch_ / run / "plan/configuration.csv"),
              BytesOf(Sample(run) / "plan/configuration.csv"));
    Fabplan({"report", Sample(run), "--case", Sample(run == "reduced" ? "planner" : "case"),
             "--out", scratch_ / (run + ".html")});
  }
}

TEST_P(ReleasedRuns, AStagedOneIsCarriedOnInItsStage) {
  EXPECT_GE(Resume("staged", {Sample("case")}).stages_size(), 2);
}

TEST_P(ReleasedRuns, AnExplanationIsFinished) {
  EXPECT_TRUE(Resume("explained", {Sample("case")}).explanation().complete());
}

TEST_P(ReleasedRuns, AScriptedOneIsCarriedOn) {
  Resume("scripted", {Sample("case"), "--policy", Sample("policy.txtpb")});
}

TEST_P(ReleasedRuns, AReducedOneIsCarriedOn) {
  EXPECT_EQ(Resume("reduced", {Sample("planner"), "--reduce-scenarios", "2"}).reductions_size(), 2);
}

TEST_P(ReleasedRuns, AStartedOneIsCarriedOn) { Resume("started", {Sample("case")}); }

TEST_P(ReleasedRuns, TheMethodSettingsAndTheScriptStillRun) {
  EXPECT_THAT(RunToEnd({"fabplan", "run", Sample("case"), "--method", Sample("method.txtpb"),
                        "--out", scratch_ / "set"})
                  .errors,
              testing::HasSubstr("blur no longer has an effect"));
  ExpectProven(scratch_ / "set", kSampleOptimum);
  Fabplan({"run", Sample("case"), "--policy", Sample("halves.py"), "--stages", "2", "--out",
           scratch_ / "script"});
  EXPECT_EQ(Must(ReadResult(scratch_ / "script")).status(), "optimal");
}

TEST_P(ReleasedRuns, TheForecastDrawsTheSameScenarios) {
  Fabplan({"scenarios", Sample("forecast.csv"), "--count", "8", "--seed", "5", "--out",
           scratch_ / "drawn"});
  EXPECT_EQ(BytesOf(scratch_ / "drawn/demand.csv"), BytesOf(Sample("drawn/demand.csv")));
}

// Debian's Python is the one with pandas.
TEST_P(ReleasedRuns, EveryNameOfThePythonPackageWorks) {
  fs::copy(Sample(""), scratch_ / "samples", fs::copy_options::recursive);
  const Finished script = RunToEnd(
      {"env", "--chdir", scratch_ / "samples", "PYTHONPATH=" + SourcePath("python/src").string(),
       "PATH=" + Executable("fabplan").parent_path().string() + ":/usr/bin:/bin",
       "/usr/bin/python3", "-B", "use_package.py"});
  EXPECT_EQ(script.output, "Every name works.\n") << script.errors;
}

}  // namespace
}  // namespace fabplan::test
