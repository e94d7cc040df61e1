// FABPLAN_SEEDS=1000 runs more seeds, and FABPLAN_FIRST_SEED=N FABPLAN_SEEDS=1 repeats one.
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"

#include "analysis/case/divide.h"
#include "common/base/random.h"
#include "common/model/divisions.h"
#include "common/protocol/proto_conversion.h"
#include "headquarters/log/reading.h"
#include "headquarters/model/first_stage.h"
#include "tests/method/random_case.h"
#include "tests/support/paths.h"
#include "tests/support/simulation.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

Case DrawCase(Random& random) {
  Case whole = RandomCase(random);
  if (random.Below(3) == 0) return whole;
  whole.options.rules = RandomRules(whole, random);
  while (!CheckRules(whole.firm, whole.options).ok()) whole.options.rules.pop_back();
  return whole;
}

// The text of a policy file.
std::string DrawPolicy(Random& random) {
  constexpr const char* kNames[] = {"none",      "simple", "expected",   "partial",  "extremes",
                                    "buckets:2", "full",   "clusters:2", "adaptive", "adaptive"};
  constexpr double kAlphas[] = {0.5, 0.5, 0.5, 0.2, 0, 1};
  const auto draw_name = [&] {
    return absl::StrCat("policy: '", kNames[random.Below(std::size(kNames))], "' ");
  };
  std::string text = draw_name();
  const bool discloses = text != "policy: 'none' ";
  absl::StrAppend(&text, "alpha: ", kAlphas[random.Below(std::size(kAlphas))]);
  if (random.Below(5) == 0) text += " stages: 2";
  if (random.Below(5) == 0) absl::StrAppend(&text, " product { ", draw_name(), "}");
  if (random.Below(5) == 0 && discloses)
    text += " manufacturing { misreport { table_noise: 0.2 } }";
  return text;
}

// Some kinds are left out, so that rare faults meet a calm network too. Outages are spread over
// the whole negotiation, however many rounds it has.
Faults DrawFaults(int rounds, Random& random) {
  const auto up_to = [&](double most) {
    return random.Below(4) == 0 ? 0 : random.Uniform(0, most);
  };
  const double once = 1.0 / (4 * rounds + 12);
  return {.loss = up_to(std::min(0.2, 20 * once)),
          .duplicate = up_to(0.3),
          .long_delay = up_to(std::min(0.2, 20 * once)),
          .long_work = up_to(0.5 * once),
          .crash = up_to(2 * once),
          .partition = up_to(2 * once),
          .crash_after_close = up_to(0.3),
          .pause = up_to(2 * once)};
}

struct Runs {
  Outcome calm;
  Outcome stormy;
};

Runs RunSeed(std::uint64_t seed) {
  Random random(seed, 1);
  const Case whole = DrawCase(random);
  const ScratchFolder scratch;
  Scene scene = {.whole = &whole, .policy = scratch / "policy.txtpb"};
  std::ofstream(scene.policy) << DrawPolicy(random);
  scene.gap = random.Below(8) == 0 ? 0.001 : 0.05;  // Short runs meet as many faults for less.
  scene.sealed = random.Below(3) == 0;
  Outcome calm = Simulate(scene);
  scene.seed = seed;
  scene.faults = DrawFaults(calm.result.rounds(), random);
  return {std::move(calm), Simulate(scene)};
}

proto::Result ResultInLog(const std::string& bytes) {
  LogReader log = LogReader::FromBytes(bytes);
  const std::unique_ptr<RunState> run = Must(OpenRunState(log));
  EXPECT_OK(ReadRecords(log, *run, [](const auto&, auto&) { return absl::OkStatus(); }));
  return run->Result();
}

void ExpectUndisturbed(Outcome calm, Outcome stormy, const Firm* divided = nullptr) {
  ASSERT_OK(calm.fault);
  ASSERT_EQ(calm.result.status(), "optimal");
  ASSERT_OK(stormy.fault);
  EXPECT_EQ(ResultInLog(stormy.log).DebugString(), stormy.result.DebugString());
  EXPECT_TRUE(stormy.plan == calm.plan);
  calm.result.clear_usage();
  stormy.result.clear_usage();
  EXPECT_EQ(stormy.result.DebugString(), calm.result.DebugString());
  for (int m = 0; m < std::ssize(stormy.managers); ++m) {
    const absl::StatusOr<proto::Close>& close = stormy.managers[m];
    const Plan plan =
        divided != nullptr && m > 0 ? SubFirmOf(*divided, m).Cut(*calm.plan) : *calm.plan;
    if (close.ok()) {
      EXPECT_EQ(close->plan().SerializeAsString(), ToProto(plan).SerializeAsString());
    } else {  // It was away while headquarters closed.
      EXPECT_EQ(close.status().message(), "gave up waiting for headquarters after 3m");
    }
  }
}

TEST(Faults, NeverChangeTheResult) {
  const char* first = std::getenv("FABPLAN_FIRST_SEED");
  const std::vector<std::uint64_t> seeds = Seeds(60);
  FaultCounts all;
  int staged = 0;
  for (std::uint64_t seed : seeds) {
    if (first != nullptr) seed += std::atoi(first) - 1;
    SCOPED_TRACE("FABPLAN_FIRST_SEED=" + std::to_string(seed));
    Runs runs;
    ASSERT_NO_THROW(runs = RunSeed(seed));
    all.crashes += runs.stormy.faults.crashes;
    all.crashes_after_close += runs.stormy.faults.crashes_after_close;
    all.partitions += runs.stormy.faults.partitions;
    all.long_works += runs.stormy.faults.long_works;
    staged += runs.calm.result.stages_size() > 1;
    ExpectUndisturbed(std::move(runs.calm), std::move(runs.stormy));
  }
  std::cout << seeds.size() << " seeds: " << all.crashes << " crashes before the close and "
            << all.crashes_after_close << " after it, " << all.partitions << " partitions, "
            << all.long_works << " spells of work past all patience\n";
  if (seeds.size() >= 40) {
    EXPECT_GT(std::min({all.crashes, all.crashes_after_close, all.partitions, all.long_works}), 0);
    EXPECT_GT(staged, 0);
  }
}

TEST(Faults, RepeatExactlyFromTheirSeed) {
  const Outcome once = RunSeed(2).stormy;
  const Outcome again = RunSeed(2).stormy;
  EXPECT_TRUE(once.log == again.log);
  EXPECT_EQ(once.said, again.said);
  EXPECT_EQ(once.elapsed, again.elapsed);
}

Runs RunSeedWithDivisions(std::uint64_t seed, Case& whole) {
  constexpr const char* kNames[] = {"none", "expected", "partial", "extremes", "buckets:2", "full"};
  Random random(seed, 2);
  absl::StatusOr<Case> divided = Divide(DrawCase(random), 3);
  while (!divided.ok()) divided = Divide(DrawCase(random), 3);
  whole = *std::move(divided);
  Scene scene = {.whole = &whole, .policy = kNames[random.Below(std::size(kNames))], .gap = 0.05};
  scene.sealed = random.Below(3) == 0;
  Outcome calm = Simulate(scene);
  scene.seed = seed;
  scene.faults = DrawFaults(2 * calm.result.rounds(), random);
  return Runs{std::move(calm), Simulate(scene)};
}

TEST(Faults, NeverChangeTheResultWithThreeDivisions) {
  const char* first = std::getenv("FABPLAN_FIRST_SEED");
  int crashes = 0;
  const std::vector<std::uint64_t> seeds = Seeds(12);
  for (std::uint64_t seed : seeds) {
    if (first != nullptr) seed += std::atoi(first) - 1;
    SCOPED_TRACE("FABPLAN_FIRST_SEED=" + std::to_string(seed));
    Case whole;
    Runs runs;
    ASSERT_NO_THROW(runs = RunSeedWithDivisions(seed, whole));
    ASSERT_EQ(runs.stormy.managers.size(), 4);
    crashes += runs.stormy.faults.crashes;
    ExpectUndisturbed(std::move(runs.calm), std::move(runs.stormy), &whole.firm);
  }
  if (seeds.size() >= 12) {
    EXPECT_GT(crashes, 0);
  }
}

// With many rounds to catch up on, and stock between periods.
TEST(Faults, LeaveALongNegotiationUnchanged) {
  Scene scene = {.case_name = "life-cycles", .gap = 0.01};
  const Outcome calm = Simulate(scene);
  scene.seed = 1;
  scene.faults = {.loss = 0.05, .duplicate = 0.05, .crash = 0.5 / calm.result.rounds()};
  const Outcome stormy = Simulate(scene);
  EXPECT_GT(stormy.faults.crashes, 0);
  ExpectUndisturbed(calm, stormy);
}

}  // namespace
}  // namespace fabplan::test
