// A run, its report, and that report in a browser.
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "analysis/case/case.h"
#include "common/base/files.h"
#include "tests/report/browser.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace fabplan::test {

using Seen = std::map<std::string, std::string>;
using Words = std::vector<std::string>;

inline Case Example(const std::string& name) { return ReadCase(ExampleCase(name)).value(); }

inline std::string Contents(const std::string& path) { return ReadFile(path, 1 << 26).value(); }

class ReportCommand : public ::testing::Test {
 protected:
  static Finished Fabplan(Words words, int exit_status = 0) {
    words.insert(words.begin(), "fabplan");
    const Finished finished = RunToEnd(words);
    EXPECT_EQ(finished.exit_status, exit_status) << finished.errors;
    return finished;
  }

  void Negotiate(const Case& whole, Words flags = {}, int exit_status = 0) {
    ASSERT_TRUE(WriteCase(whole, case_).ok());
    flags.insert(flags.begin(), {"run", case_, "--out", out_});
    Fabplan(flags, exit_status);
  }

  ScratchFolder scratch_;
  const std::string case_ = scratch_ / "case";
  const std::string out_ = scratch_ / "out";
  const std::string page_ = out_ + "/report.html";
};

class ReportInBrowser : public ReportCommand {
 protected:
  void SetUp() override {
    if (!HasBrowser()) GTEST_SKIP() << "chromium is not on PATH; `deploy/setup test` installs it";
  }

  // With the checks that every page must pass.
  Seen Open(Words flags = {}, const std::string& edit = "") {
    flags.insert(flags.begin(), {"report", out_});
    Fabplan(flags);
    Seen seen = Probe(page_, edit);
    EXPECT_EQ(seen.at("errors"), "");
    EXPECT_EQ(seen.at("fetches"), "");
    EXPECT_EQ(seen.at("nonsense"), "");
    EXPECT_EQ(seen.at("injected"), "false");
    EXPECT_EQ(seen.at("overflows"), "false");
    EXPECT_EQ(seen.at("layout"), "");
    EXPECT_EQ(seen.at("phone-width"), "390");
    EXPECT_EQ(seen.at("phone"), "");
    return seen;
  }
};

}  // namespace fabplan::test
