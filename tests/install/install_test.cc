// What a user gets from `cmake --install`, and from the command line's own help.
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "gmock/gmock.h"

#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace fabplan::test {
namespace {

using ::testing::HasSubstr;

std::vector<std::string> SubcommandsInHelp() {
  const std::string help = RunToEnd({"fabplan", "--help"}).output;
  std::vector<std::string> names;
  for (const absl::string_view line : absl::StrSplit(help.substr(0, help.find("Example:")), '\n')) {
    if (line.size() > 2 && line[0] == ' ' && absl::ascii_islower(line[2])) {
      names.emplace_back(line.substr(2, line.find(' ', 2) - 2));
    }
  }
  return names;
}

TEST(Install, GivesAProgramThatRunsAnywhereWithItsCasesPagesAndCompletion) {
  const ScratchFolder scratch;
  const std::filesystem::path prefix = scratch / "a prefix", share = prefix / "share";
  const Finished install =
      RunToEnd({"cmake", "--install", Executable("fabplan").parent_path().parent_path(), "--prefix",
                prefix});
  ASSERT_EQ(install.exit_status, 0) << install.errors;

  const Finished run =
      RunToEnd({prefix / "bin/fabplan", "run", share / "fabplan/configs/cases/tiny", "--out",
                scratch / "result"});
  EXPECT_EQ(run.exit_status, 0) << run.errors;

  std::vector<std::string> pages = SubcommandsInHelp();
  pages.insert(pages.end(), {"headquarters", "manufacturing", "product"});
  for (const std::string& name : pages) {
    EXPECT_THAT(RunToEnd({"zcat", share / "man/man1" / ("fabplan-" + name + ".1.gz")}).output,
                HasSubstr(".SH EXAMPLE\n\\&fabplan"))
        << name;
  }

  const auto complete = [&](const std::string& typed) {
    const std::string script = absl::StrCat(
        R"(source "$0"; COMP_WORDS=()", typed,
        R"(); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _fabplan; echo "${COMPREPLY[*]}")");
    return RunToEnd({"bash", "-c", script, share / "bash-completion/completions/fabplan"}).output;
  };
  EXPECT_EQ(complete("fabplan spl"), "split\n");
  EXPECT_EQ(complete("fabplan run tiny --ma"), "--max-rounds\n");
}

TEST(CommandLine, EveryCommandHasHelpWithAnExample) {
  const std::vector<std::string> names = SubcommandsInHelp();
  EXPECT_THAT(names, ::testing::IsSupersetOf({"run", "split", "launch"}));
  for (const std::string& name : names) {
    const Finished help = RunToEnd({"fabplan", name, "--help"});
    EXPECT_EQ(help.exit_status, 0);
    EXPECT_THAT(help.output, HasSubstr("Example:\n  fabplan " + name));
  }
  for (const std::string program :
       {"fabplan", "fabplan-headquarters", "fabplan-manufacturing", "fabplan-product"}) {
    EXPECT_THAT(RunToEnd({program, "--help"}).output, HasSubstr("Example:\n  " + program));
    EXPECT_THAT(RunToEnd({program, "--version"}).output, ::testing::StartsWith(program + " "));
  }
}

TEST(CommandLine, HelpIsACommandAndGroupsTheOthersByUse) {
  const Finished help = RunToEnd({"fabplan", "help"});
  EXPECT_EQ(help.exit_status, 0);
  EXPECT_THAT(help.output,
              ::testing::ContainsRegex("Plan:\n  run .* evaluate .*machines:\n  split .* launch "
                                       ".*Replay[^\n]*:\n  replay .*experiments:\n  compare "));
  EXPECT_EQ(RunToEnd({"fabplan", "help", "run"}).output, RunToEnd({"fabplan", "run", "-h"}).output);
  const Finished unknown = RunToEnd({"fabplan", "help", "walk"});
  EXPECT_EQ(unknown.exit_status, 2);
  EXPECT_THAT(unknown.errors, HasSubstr("did not expect walk"));
}

TEST(CommandLine, LaunchTakesEveryFlagOfRun) {
  const std::string run = RunToEnd({"fabplan", "run", "--help"}).output;
  const std::string launch = RunToEnd({"fabplan", "launch", "--help"}).output;
  ASSERT_THAT(run, HasSubstr("\n  --method "));
  for (const absl::string_view line : absl::StrSplit(run, '\n')) {
    if (line.substr(0, 4) != "  --") continue;
    EXPECT_THAT(launch, HasSubstr(std::string(line.substr(0, line.find(' ', 2)))));
  }
}

TEST(CommandLine, AMistakeIsNamedAndExitsWith2) {
  const ScratchFolder scratch;
  for (const auto& [flag, value, cause] :
       {std::array{"--gap", "1%%", "--gap is \"1%%\"; it must be a share or a percentage"},
        {"--gap", "100%", "below 1"},
        {"--time-limit", "5%", "a finite number"},
        {"--alpha", "nan", "a finite number"},
        {"--time-limit", "", "a finite number"},
        {"--max-rounds", "1.5", "a whole number"},
        {"--max-rounds", "\x1b[2J", "is \"\\x1b[2J\""},
        {"--polcy", "full", "did not expect --polcy; see `fabplan run --help`"}}) {
    const Finished run =
        RunToEnd({"fabplan", "run", ExampleCase("tiny"), "--out", scratch / "out", flag, value});
    EXPECT_EQ(run.exit_status, 2) << flag;
    EXPECT_THAT(run.errors, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace fabplan::test
