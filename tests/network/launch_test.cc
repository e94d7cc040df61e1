// `fabplan launch`, with a stand-in for ssh that greets and hands its command to a shell.
#include <csignal>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"
#include "absl/time/clock.h"

#include "common/base/files.h"
#include "common/party/party_settings.h"
#include "common/process/self.h"
#include "tests/network/parties.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using ::testing::HasSubstr;

class Launch : public SplitParties {
 protected:
  Launch() {
    Split("tiny");
    // A name that any lapse in quoting would break.
    std::filesystem::create_directory_symlink(scratch_ / "parties", scratch_ / kOddName);
    EXPECT_OK(WriteFile(scratch_ / "ssh", R"(for command; do :; done
case "$*" in *" unreachable "*) echo "no route to host" >&2; exit 255 ;; esac
printf 'Welcome!'
cd "${0%/*}" && setsid --wait sh -c "$command")"));
  }

  // Has the hosts run `script` in place of the party's program, whose path is in $real.
  void ReplaceProgram(const std::string& role, const std::string& script) {
    const std::string program = "fabplan-" + role;
    ASSERT_OK(
        WriteFile(scratch_ / "bin" / program,
                  absl::StrCat("#!/bin/sh\nreal='", Executable(program).string(), "'\n", script),
                  Overwrite::kReplace, 0755));
  }

  // `product` is that party's entry in the file of hosts.
  std::vector<std::string> LaunchWords(std::vector<std::string> flags, std::string product = "") {
    const auto entry = [&](const std::string& role) {
      const bool replaced = exists(scratch_ / "bin" / ("fabplan-" + role));
      return absl::Substitute(R"(host: "somewhere" folder: "~/$0/$1" bin_folder: "$2" $3)",
                              absl::CEscape(remote_), role,
                              replaced ? "bin" : Executable("fabplan").parent_path().string(),
                              role == kHeadquarters ? address_ : "");
    };
    if (product.empty()) product = entry(kProduct);
    const std::string hosts = absl::Substitute(
        "ssh: ['sh', '$0']\nheadquarters { $1 }\nmanufacturing { $2 }\nproduct { $3 }\n",
        (scratch_ / "ssh").string(), entry(kHeadquarters), entry(kManufacturing), product);
    EXPECT_OK(WriteFile(scratch_ / "hosts", hosts, Overwrite::kReplace));
    flags.insert(flags.begin(), {"fabplan", "launch", scratch_ / "hosts", "--out", Out()});
    return flags;
  }

  // The "remote" processes are those that work in the scratch folder.
  int RemoteProcesses() const {
    int count = 0;
    for (const auto& process : std::filesystem::directory_iterator("/proc")) {
      std::error_code gone;
      count += std::filesystem::equivalent(process.path() / "cwd", scratch_.path(), gone);
    }
    return count;
  }

  void ExpectNothingLeftRunning() {
    const Stopwatch watch;
    while (RemoteProcesses() > 0 && watch.Seconds() < 40) absl::SleepFor(absl::Milliseconds(50));
    EXPECT_EQ(RemoteProcesses(), 0);
  }

  static constexpr char kOddName[] = "it's \"$(exit)\" \\t!;";
  std::string remote_ = kOddName;  // Holds the three folders.
  std::string address_;            // Any more fields for headquarters.
};

TEST_F(Launch, SendsAPolicyFileStopsAtALimitResumesAndBringsBackThePlan) {
  const std::string policy = scratch_ / "policy.txtpb";
  ASSERT_OK(WriteFile(policy, "name: \"it's ours\" policy: 'partial' alpha: 0.25"));
  const Finished stopped = RunToEnd(LaunchWords({"--policy", policy, "--max-rounds", "2"}));
  ASSERT_EQ(stopped.exit_status, 3) << stopped.errors;
  EXPECT_EQ(RunToEnd(LaunchWords({})).exit_status, 2) << "would overwrite the result";

  const Finished resumed = RunToEnd(LaunchWords({"--resume"}));
  ASSERT_EQ(resumed.exit_status, 0) << resumed.errors;
  EXPECT_THAT(resumed.errors, HasSubstr("headquarters  | "));
  ExpectPlanOfLocalRun("tiny", {"--policy", policy});
  RunOrThrow({"fabplan", "replay", Out() + "/negotiation.log"});
  ExpectNothingLeftRunning();
}

TEST_F(Launch, SendsAStartAndMethodSettingsAndPassesOnTheManagersFlags) {
  RunOrThrow(LaunchWords({"--gap", "5%"}));
  const std::string first = Out(), method = scratch_ / "method.txtpb";
  ASSERT_OK(WriteFile(method, "min_steps: 17"));
  const std::vector<std::string> flags = {
      "--start", first, "--method", method, "--reduce-scenarios", "2", "--threads", "1", "--quiet"};
  out_ = scratch_ / "second";
  const Finished launch = RunToEnd(LaunchWords(flags));
  ASSERT_EQ(launch.exit_status, 0) << launch.errors;
  EXPECT_EQ(launch.errors, "");
  ExpectPlanOfLocalRun("tiny", flags);
}

// Disclosures are sealed to the firm's tables as they were named then.
TEST_F(Launch, ResumesAfterThePeriodsHaveComeToBeNamedByTheirYears) {
  const auto name_periods = [&](const char* table) {
    for (const char* role : kRoles) {
      ASSERT_OK(WriteFile(Folder(role) + "/firm/periods.csv", table, Overwrite::kReplace));
    }
  };
  name_periods("period\n2027-06-30\n2028-06-30\n");
  ASSERT_EQ(RunToEnd(LaunchWords({"--max-rounds", "2"})).exit_status, 3);
  name_periods("period\n2027\n2028\n");
  RunOrThrow(LaunchWords({"--resume"}));
  EXPECT_THAT(TextOfFile(out_ / "plan/configuration.csv"), HasSubstr(",2028-06-30,"));
  RunOrThrow({"fabplan", "evaluate", ExampleCase("tiny"), Out()});
}

// mpirun does this when it is sent SIGTERM.
TEST_F(Launch, StartsAManagerAgainThatFailsWithNoReasonButNotOneThatGivesOne) {
  const std::string once = R"([ "$1" = --version ] || [ -e tried ] && exec "$real" "$@"; >tried; )";
  ReplaceProgram(kProduct, once + "exit 1");
  const Finished again = RunToEnd(LaunchWords({"--gap", "0.05"}));
  EXPECT_EQ(again.exit_status, 0) << again.errors;
  EXPECT_THAT(again.errors, HasSubstr("starting it again"));

  std::filesystem::remove(scratch_ / "tried");
  ReplaceProgram(kProduct, once + "echo 'fabplan-product: no room' >&2; exit 1");
  const Finished failed = RunToEnd(LaunchWords({"--force", "--quiet"}));
  EXPECT_EQ(failed.exit_status, 1);
  EXPECT_THAT(failed.errors, HasSubstr("no room"));
}

TEST_F(Launch, PlacesEachPartOfACaseAndReplacesNothingThatItDidNotPlace) {
  remote_ = "placed \\here";
  address_ = "address: '" + port_.address() + "'";
  EXPECT_THAT(RunToEnd(LaunchWords({})).errors, HasSubstr("is missing or empty; --place"));
  ASSERT_EQ(
      RunToEnd(LaunchWords({"--place", ExampleCase("tiny"), "--max-rounds", "2"})).exit_status, 3);
  RunOrThrow(LaunchWords({"--place", ExampleCase("tiny"), "--resume"}));
  ExpectPlanOfLocalRun("tiny");
  for (const std::string role : kRoles) {
    for (const char* tables : kRoles) {
      EXPECT_EQ(exists(scratch_ / remote_ / role / tables), role == tables);
    }
  }

  const std::vector<std::string> again = LaunchWords({"--place", scratch_ / "parties", "--force"});
  RunOrThrow(again);
  const std::filesystem::path product = scratch_ / remote_ / kProduct;
  EXPECT_EQ(TextOfFile(product / "secret.key"), TextOfFile(Folder(kProduct) + "/secret.key"));

  std::filesystem::copy(Folder(kProduct) + "/product", Folder(kManufacturing) + "/product");
  EXPECT_THAT(RunToEnd(again).errors, HasSubstr("must not go to manufacturing's host"));

  ASSERT_OK(WriteFile(product / "product/demand.csv", "edited there", Overwrite::kReplace));
  const Finished refused = RunToEnd(again);
  EXPECT_EQ(refused.exit_status, 2);
  EXPECT_THAT(refused.errors, HasSubstr("product on somewhere holds files that were not placed"));
  EXPECT_EQ(TextOfFile(product / "product/demand.csv"), "edited there");
}

TEST_F(Launch, PlacesAndStartsNothingIfAHostHasAnotherVersion) {
  remote_ = "placed";
  ReplaceProgram(kProduct, "echo fabplan-product 0.0.9");
  const Finished launch = RunToEnd(LaunchWords({"--place", ExampleCase("tiny")}));
  EXPECT_EQ(launch.exit_status, 1);
  EXPECT_THAT(launch.errors, HasSubstr("on somewhere has version 0.0.9"));
  EXPECT_FALSE(exists(scratch_ / remote_));
}

TEST_F(Launch, BringsAResultWithNoPlanIntoAFolderWithAnOddName) {
  out_ = scratch_ / "a\\tb";
  RunOrThrow(LaunchWords({}));
  ASSERT_TRUE(exists(out_ / "plan"));
  // As when a limit comes before the first plan.
  ReplaceProgram(kHeadquarters,
                 R"("$real" "$@"; status=$?; [ $# = 1 ] || rm -r "$3/plan"; exit $status)");
  const Finished launch = RunToEnd(LaunchWords({"--force", "--max-rounds", "1"}));
  EXPECT_EQ(launch.exit_status, 3) << launch.errors;
  EXPECT_THAT(TextOfFile(out_ / "result.json"), HasSubstr("round_limit"));
  EXPECT_FALSE(exists(out_ / "plan"));
}

TEST_F(Launch, GivesUpOnAManagerThatIsKilledAtEveryStart) {
  ReplaceProgram(kProduct,
                 R"([ "$1" != --version ] || exec "$real" "$@"; echo >>starts; kill -9 $$)");
  const Finished launch = RunToEnd(LaunchWords({}));
  EXPECT_EQ(launch.exit_status, 1);
  EXPECT_THAT(launch.errors, HasSubstr("fabplan: product on somewhere exited with status 137"));
  EXPECT_EQ(TextOfFile(scratch_ / "starts").size(), 4);
  ExpectNothingLeftRunning();
}

TEST_F(Launch, AHostThatCannotBeReachedIsNamed) {
  const Finished launch = RunToEnd(LaunchWords({}, "host: 'unreachable' folder: 'x'"));
  EXPECT_EQ(launch.exit_status, 1);
  EXPECT_THAT(launch.errors, HasSubstr("product       | no route to host"));
  EXPECT_THAT(launch.errors, HasSubstr("ssh could not reach, or lost, product on unreachable"));
  ExpectNothingLeftRunning();
}

TEST_F(Launch, AHostIsNeverTakenForAnOption) {
  const Finished launch = RunToEnd(LaunchWords({}, "host: '-V' folder: 'x'"));
  EXPECT_EQ(launch.exit_status, 2);
  EXPECT_THAT(launch.errors, HasSubstr("hosts:4: a host is HOST or USER@HOST"));
}

TEST_F(Launch, CleansUpWhenInterruptedOrKilled) {
  const ReservedPort nobody;
  EditSettings(kProduct, port_.address(), nobody.address());  // So that the run cannot end.
  for (const int signal : {SIGINT, SIGKILL}) {
    const std::unique_ptr<Child> launch = StartProgram(LaunchWords({"--force"}));
    while (launch->errors().find("product       |") == std::string::npos) {
      ASSERT_FALSE(launch->Wait(absl::Milliseconds(20))) << launch->errors();
    }
    EXPECT_GT(RemoteProcesses(), 0);
    launch->Signal(signal);
    EXPECT_NE(Finish(*launch).exit_status, 0);
    ExpectNothingLeftRunning();
  }
}

}  // namespace
}  // namespace fabplan::test
