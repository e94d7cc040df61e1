// Managers whose scenarios are spread over the ranks of a real MPI job.
#include <sched.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "common/party/party_settings.h"
#include "common/process/self.h"
#include "headquarters/app/result_file.h"
#include "tests/network/mpirun.h"
#include "tests/network/parties.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using ::testing::HasSubstr;

// The processes of a job, by rank.
std::map<int, int> RanksOf(const Child& mpirun) {
  const std::string variable = "OMPI_COMM_WORLD_RANK=";
  std::map<int, int> ranks;
  std::ifstream children(absl::StrCat("/proc/", mpirun.pid(), "/task/", mpirun.pid(), "/children"));
  for (int pid = 0; children >> pid;) {
    std::ifstream environment(absl::StrCat("/proc/", pid, "/environ"));
    for (std::string entry; std::getline(environment, entry, '\0');) {
      if (entry.starts_with(variable)) ranks[std::stoi(entry.substr(variable.size()))] = pid;
    }
  }
  return ranks;
}

class Mpi : public SplitParties {
 protected:
  void SetUp() override {
    if (!HasMpiManager()) GTEST_SKIP() << "this build leaves out " << kMpiManager;
  }
};

struct Spread {
  const char* example;
  const char* policy;
  int manufacturing_ranks;
  int product_ranks;
  int threads;
};

class MpiSpread : public Mpi, public ::testing::WithParamInterface<Spread> {};

TEST_P(MpiSpread, GivesThePlanAndTheBoundsOfALocalRun) {
  const Spread& spread = GetParam();
  Split(spread.example);
  for (const char* manager : kManagers) EditSettings(manager, "\"partial\"", "\"full\"");
  const std::unique_ptr<Child> managers[] = {
      StartProgram(OverMpi(Folder(kManufacturing), spread.manufacturing_ranks, spread.threads)),
      StartProgram(OverMpi(Folder(kProduct), spread.product_ranks, spread.threads))};
  std::vector<std::string> words = Words(kHeadquarters);
  words.insert(words.end(), {"--policy", spread.policy});
  RunOrThrow(words);
  for (const auto& manager : managers)
    EXPECT_EQ(Finish(*manager).exit_status, 0) << manager->errors();

  ExpectPlanOfLocalRun(spread.example, {"--policy", spread.policy});
  const proto::Result ours = Must(ReadResult(Out())), local = Must(ReadResult(scratch_ / "local"));
  EXPECT_EQ(ours.objective(), local.objective());
  EXPECT_EQ(ours.lower_bound(), local.lower_bound());
  EXPECT_EQ(ours.rounds(), local.rounds());
}

// `tiny` has three capacity scenarios.
INSTANTIATE_TEST_SUITE_P(Ranks, MpiSpread,
                         ::testing::Values(Spread{"small", "partial", 1, 2, 1},
                                           Spread{"tiny", "simple", 5, 3, 1},
                                           Spread{"planner", "full", 2, 3, 2}),
                         [](const auto& info) { return info.param.example; });

TEST_F(Mpi, AKilledRankEndsTheJobWhichRejoinsOnOtherRanks) {
  Split("large");
  const std::unique_ptr<Child> headquarters = Start(kHeadquarters), other = Start(kManufacturing);
  std::unique_ptr<Child> job = StartProgram(OverMpi(Folder(kProduct), 3));
  AwaitRound(out_, 3);
  other->Signal(SIGSTOP);  // So the run cannot end.
  const std::map<int, int> ranks = RanksOf(*job);
  kill(ranks.at(1), SIGKILL);
  EXPECT_EQ(Finish(*job).exit_status, 128 + SIGKILL);
  for (const auto& rank : ranks) AwaitCondition([&] { return !IsAlive(rank.second); });
  other->Signal(SIGCONT);

  job = StartProgram(OverMpi(Folder(kProduct), 2));
  EXPECT_EQ(Finish(*headquarters).exit_status, 0) << headquarters->errors();
  EXPECT_EQ(Finish(*job).exit_status, 0) << job->errors();
  ExpectPlanOfLocalRun("large");
}

TEST_F(Mpi, ARanksMemoryFallsWithItsShare) {
  const std::string many = scratch_ / "many";
  RunOrThrow({"fabplan", "generate", "--size", "large", "--scenarios", "40", "--out", many});
  RunOrThrow(
      {"fabplan", "split", many, "--headquarters", port_.address(), "--out", scratch_ / "parties"});
  for (const char* manager : kManagers) {
    EditSettings(manager, "\"partial\"", "\"full\"");
    EditSettings(manager, "withhold_usage: true", "withhold_usage: false");
  }
  // Each manager takes 800 of the pairs of scenarios, and reports the peak of its rank 0.
  const std::unique_ptr<Child> managers[] = {StartProgram(OverMpi(Folder(kManufacturing), 1)),
                                             StartProgram(OverMpi(Folder(kProduct), 4))};
  std::vector<std::string> words = Words(kHeadquarters);
  words.insert(words.end(), {"--policy", "full", "--max-rounds", "3"});
  ASSERT_EQ(RunToEnd(words).exit_status, 3);
  for (const auto& manager : managers) EXPECT_EQ(Finish(*manager).exit_status, 0);
  const proto::Usage usage = Must(ReadResult(Out())).usage();
  EXPECT_GT(usage.product().peak_memory_bytes(), 0);
  EXPECT_LT(usage.product().peak_memory_bytes(), usage.manufacturing().peak_memory_bytes() - 3e6);
}

TEST_F(Mpi, ARankIsNotBoundToFewerCoresThanThreadsAndALimitIsNoCrash) {
  Split("tiny");
  std::vector<std::string> bound = OverMpi(Folder(kProduct), 1, 2);
  std::ranges::replace(bound, std::string("none"), std::string("hwthread"));
  const std::unique_ptr<Child> job = StartProgram(bound);
  while (!absl::StrContains(job->errors(), "waiting for headquarters")) {
    ASSERT_FALSE(job->Wait(absl::Milliseconds(20))) << job->errors();
  }
  cpu_set_t cores;
  ASSERT_EQ(sched_getaffinity(RanksOf(*job).at(0), sizeof cores, &cores), 0);
  EXPECT_GE(CPU_COUNT(&cores), std::min(UsableCores(), 2));

  const std::unique_ptr<Child> other = Start(kManufacturing);
  std::vector<std::string> words = Words(kHeadquarters);
  words.insert(words.end(), {"--max-rounds", "5"});
  EXPECT_EQ(RunToEnd(words).exit_status, 3);
  const Finished finished = Finish(*job);
  EXPECT_EQ(finished.exit_status, 0) << finished.errors;
  EXPECT_THAT(finished.output, HasSubstr("round_limit"));
}

TEST_F(Mpi, AFaultAtRank0IsSaidOnceAndEndsTheJob) {
  Split("tiny");
  const Finished job = RunToEnd(OverMpi(Folder(kHeadquarters), 2));
  EXPECT_EQ(job.exit_status, 2);
  const std::string cause = "this is the folder of headquarters";
  EXPECT_THAT(job.errors, HasSubstr(cause));
  EXPECT_EQ(job.errors.find(cause), job.errors.rfind(cause));
}

TEST_F(Mpi, NoOtherProgramLinksIt) {
  for (const std::string program : {"fabplan", "fabplan-headquarters", "fabplan-manufacturing",
                                    "fabplan-product", kMpiManager}) {
    EXPECT_EQ(absl::StrContains(RunOrThrow({"ldd", Executable(program)}), "libmpi"),
              program == kMpiManager);
  }
}

}  // namespace
}  // namespace fabplan::test
