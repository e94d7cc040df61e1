// What a run leaves of the one that was in its folder before.
#include <fstream>

#include "gmock/gmock.h"

#include "common/base/files.h"
#include "common/base/version.h"
#include "headquarters/app/result_file.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

class RunFolderTest : public testing::Test {
 protected:
  Finished Run(const std::vector<std::string>& flags = {}) {
    return RunToEnd(RunWords(case_, out_, flags));
  }

  // The log, the result and the plan.
  std::string Bytes() const {
    return TextOf(out_ / kLogFile) + TextOf(out_ / kResultFile) + PlanBytes(out_);
  }

  // Copies a release's sample run to the folder.
  void BeginWith(const std::string& release, const std::string& run) {
    case_ = SourcePath("tests/release") / release / "case";
    fs::remove_all(out_);
    fs::copy(case_.parent_path() / run, out_, fs::copy_options::recursive);
  }

  const ScratchFolder scratch_;
  const fs::path out_ = scratch_ / "out";
  fs::path case_ = ExampleCase("tiny");
};

TEST_F(RunFolderTest, AFinishedRunStaysAsItIsButIsStillHeldAgainstTheTables) {
  ASSERT_EQ(Run({"--gap", "0.7%"}).exit_status, 0);
  const std::string before = Bytes();
  const Finished again = Run({"--resume", "--gap", "0.007"});
  EXPECT_EQ(again.exit_status, 0);
  EXPECT_THAT(again.output, HasSubstr("Status optimal"));
  EXPECT_TRUE(Bytes() == before);

  fs::remove_all(out_ / kPlanFolder);
  EXPECT_EQ(Run({"--resume"}).exit_status, 0);
  EXPECT_TRUE(Bytes() == before) << "a missing plan is written again";

  case_ = EditedCase(scratch_, "product/demand.csv", "77");
  EXPECT_THAT(Run({"--resume"}).errors, HasSubstr("product/demand.csv changed"));
}

TEST_F(RunFolderTest, AnEarlierReleasesFinishedRunStaysAsItIs) {
  BeginWith("0.2.0", "explained");
  std::string before = Bytes();
  EXPECT_EQ(Run({"--resume"}).exit_status, 0);
  EXPECT_TRUE(Bytes() == before);

  BeginWith("0.1.0", "dates/d_yyyy_01-01.fin");
  case_ = case_.parent_path() / "dates/d_yyyy_01-01.xlsx";
  before = Bytes();
  EXPECT_EQ(Run({"--resume"}).exit_status, 0);
  EXPECT_TRUE(Bytes() == before);
}

TEST_F(RunFolderTest, AResumedRunShowsProgressAtOnceAndNamesEachRelease) {
  BeginWith("0.1.0", "cut-late");
  const Finished run = Run({"--resume"});
  ASSERT_EQ(run.exit_status, 0) << run.errors;
  EXPECT_THAT(run.errors, testing::ContainsRegex("round 0 [^\n]*catching up.*resuming after"));
  const proto::Result result = Must(ReadResult(out_));
  EXPECT_EQ(result.version(), Version());
  EXPECT_THAT(result.releases(), ElementsAre("0.1.0", Version()));
  EXPECT_THAT(run.output, HasSubstr("fabplan 0.1.0, and then by"));
}

TEST_F(RunFolderTest, ForceKeepsTheOldRunUntilThereIsANewPlan) {
  ASSERT_EQ(Run({"--gap", "0.05"}).exit_status, 0);
  ASSERT_EQ(RunToEnd({"fabplan", "report", out_}).exit_status, 0);
  const std::string before = Bytes();
  std::vector<std::string> words = RunWords(case_, out_, {"--force", "--policy", "full"});
  words[0] = Executable("fabplan");
  words.insert(words.begin(), {"prlimit", "--fsize=8192"});
  EXPECT_EQ(RunToEnd(words).exit_status, 1);
  EXPECT_TRUE(Bytes() == before);
  EXPECT_TRUE(HoldsFile(out_, kReportFile));

  const Finished resumed = Run({"--resume"});
  ASSERT_EQ(resumed.exit_status, 0) << resumed.errors;
  EXPECT_EQ(Must(ReadResult(out_)).policy(), "full");
  EXPECT_THAT(RunToEnd({"fabplan", "replay", out_}).output, HasSubstr("policy full"));
  EXPECT_FALSE(HoldsFile(out_, kNewLogFile));
  EXPECT_FALSE(HoldsFile(out_, kReportFile));
}

TEST_F(RunFolderTest, ANewResultRemovesDraftsAndTheOldReportButNothingOfTheUsers) {
  ASSERT_EQ(Run({"--max-rounds", "2"}).exit_status, 3);
  ASSERT_EQ(RunToEnd({"fabplan", "report", out_}).exit_status, 0);
  // As a process leaves it that is killed while it writes the plan.
  const StagedFolder draft = Must(StageResult(out_));
  ASSERT_OK(draft.Write("plan/configuration.csv", "technology,"));
  std::ofstream(out_ / ".fabplan-notes") << "ours";
  ASSERT_EQ(Run({"--resume", "--max-rounds", "3"}).exit_status, 3);
  EXPECT_FALSE(fs::exists(draft.path()));
  EXPECT_FALSE(HoldsFile(out_, kReportFile));

  std::ofstream(out_ / kReportFile) << "ours";
  ASSERT_EQ(Run({"--force", "--max-rounds", "2"}).exit_status, 3);
  EXPECT_EQ(TextOf(out_ / kReportFile), "ours");
  EXPECT_EQ(TextOf(out_ / ".fabplan-notes"), "ours");
}

TEST_F(RunFolderTest, ExplainHoldsThoughTheRunIsKilledBeforeItsFirstRound) {
  const fs::path script = scratch_ / "slow.py", gate = scratch_ / "gate";
  std::ofstream(script) << "import os, time\n"
                           "def disclose(scenarios, context):\n"
                           "    while not os.path.exists("
                        << gate
                        << "):\n"
                           "        time.sleep(0.05)\n"
                           "    return [(1.0, sum(p * t for p, t in scenarios))]\n";
  auto run = StartProgram(RunWords(case_, out_, {"--policy", script, "--explain"}));
  AwaitCondition([&] { return HoldsFile(out_, kLogFile) && file_size(out_ / kLogFile) > 0; });
  run.reset();
  ASSERT_EQ(LastRound(out_), 0);
  ASSERT_OK(WriteFile(gate, ""));
  const Finished resumed = Run({"--resume"});
  ASSERT_EQ(resumed.exit_status, 0) << resumed.errors;
  EXPECT_THAT(TextOf(out_ / kAlternativesFile), StartsWith("kind,"));
}

}  // namespace
}  // namespace fabplan::test
