// What each release stored. Tests of these files must not depend on today's method.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "gmock/gmock.h"

#include "common/base/files.h"
#include "headquarters/app/result_file.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/status.h"

namespace fabplan::test {

inline constexpr std::array kReleases = {"0.1.0", "0.2.0"};

inline std::filesystem::path Released(const std::string& name,
                                      const std::string& release = kReleases[0]) {
  return SourcePath("tests/release") / release / name;
}
inline std::filesystem::path SampleRun() { return Released("result"); }
inline std::string BytesOf(const std::string& path) { return Must(ReadFile(path, 64 << 20)); }
inline std::string SampleLog() { return BytesOf(SampleRun() / kLogFile); }

// The optimum of the sample case under `partial`, from glpsol on the release's `export`.
inline constexpr double kSampleOptimum = 460253.1613;

// That `out` holds a plan proven to the default gap, for a case with this optimum.
inline void ExpectProven(const std::string& out, double optimum) {
  const proto::Result result = Must(ReadResult(out));
  EXPECT_EQ(result.status(), "optimal");
  EXPECT_LE(result.gap(), 0.001);
  EXPECT_LE(result.lower_bound(), optimum * (1 + 1e-8));
  EXPECT_GE(result.objective(), optimum * (1 - 1e-8));
}

// That the run in `out` lost nothing of what the log `sample` had reached, and replays.
inline void ExpectCarriedOn(const std::filesystem::path& sample, const std::string& out) {
  const ScratchFolder scratch;
  ASSERT_EQ(RunToEnd({"fabplan", "replay", sample, "--out", scratch / "log"}).exit_status, 0);
  const proto::Result then = Must(ReadResult(scratch / "log"));
  const proto::Result now = Must(ReadResult(out));
  EXPECT_LE(now.objective(), then.objective());
  EXPECT_GE(now.lower_bound(), then.lower_bound());
  const Finished replay = RunToEnd({"fabplan", "replay", out});
  EXPECT_EQ(replay.exit_status, 0) << replay.errors;
}

// Gives a test the samples of the release that is its parameter.
class SampleTest : public testing::TestWithParam<const char*> {
 protected:
  static std::filesystem::path Sample(const std::string& name) {
    return Released(name, GetParam());
  }

  // For a command that writes into its input.
  std::filesystem::path CopyOf(const std::string& name) {
    std::filesystem::copy(Sample(name), scratch_ / name, std::filesystem::copy_options::recursive);
    return scratch_ / name;
  }

  // Runs a command of `fabplan` that must succeed, and gives its output.
  static std::string Fabplan(std::vector<std::string> words) {
    words.insert(words.begin(), "fabplan");
    const Finished finished = RunToEnd(words);
    EXPECT_EQ(finished.exit_status, 0) << words[1] << ": " << finished.errors;
    return finished.output;
  }

  const ScratchFolder scratch_;
};

}  // namespace fabplan::test
