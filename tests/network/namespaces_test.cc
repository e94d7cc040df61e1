// Three hosts on one machine: each party in a network namespace, joined by virtual cables.
#include <csignal>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/substitute.h"
#include "absl/time/clock.h"

#include "common/base/files.h"
#include "common/party/party_settings.h"
#include "tests/network/mpirun.h"
#include "tests/network/parties.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

// A network namespace with no name, which goes with this process however it ends.
class Host {
 public:
  Host() : keeper_(StartProgram({"unshare", "--net", "sh", "-c", "echo made; exec sleep 100000"})) {
    while (keeper_->output().empty() && !keeper_->Wait(absl::Milliseconds(5))) {
    }
    if (keeper_->ending()) throw std::runtime_error("unshare failed: " + keeper_->errors());
  }

  std::string id() const { return std::to_string(keeper_->pid()); }

  // Those that run on this host, apart from the one that keeps it.
  std::vector<int> Processes(const std::string& program = "") const {
    std::vector<int> found;
    const fs::path own = fs::read_symlink("/proc/" + id() + "/ns/net");
    for (const fs::directory_entry& entry : fs::directory_iterator("/proc")) {
      const fs::path& process = entry.path();
      std::error_code gone;
      int pid = 0;
      if (absl::SimpleAtoi(process.filename().string(), &pid) && pid != keeper_->pid() &&
          fs::read_symlink(process / "ns/net", gone) == own &&
          (program.empty() || fs::read_symlink(process / "exe", gone).filename() == program)) {
        found.push_back(pid);
      }
    }
    return found;
  }

  std::vector<std::string> Inside(std::vector<std::string> words) const {
    words.insert(words.begin(), {"nsenter", "--net", "--target", id()});
    return words;
  }
  void Ip(const std::string& arguments) const {
    RunOrThrow(Inside(absl::StrSplit("ip " + arguments, ' ')));
  }

 private:
  std::unique_ptr<Child> keeper_;
};

// Each manager has a cable of its own to headquarters, which answers at 192.0.2.1.
void LayCable(const Host& headquarters, const Host& manager, int number) {
  const std::string cable = absl::StrCat("cable", number), end = absl::StrCat("192.0.2.1", number);
  headquarters.Ip(
      absl::StrCat("link add ", cable, " type veth peer name uplink netns ", manager.id()));
  headquarters.Ip(absl::StrCat("address add 192.0.2.1 peer ", end, " dev ", cable));
  manager.Ip(absl::StrCat("address add ", end, " peer 192.0.2.1 dev uplink"));
  headquarters.Ip(absl::StrCat("link set ", cable, " up"));
  manager.Ip("link set uplink up");
}

class Namespaces : public SplitParties {
 protected:
  void SetUp() override {
    const Finished probe =
        RunToEnd({"sh", "-c", "unshare --net ip link add end0 type veth peer name end1"});
    if (probe.exit_status != 0) {
      GTEST_SKIP() << "skipped for lack of network namespaces, which need root and iproute2: "
                   << probe.errors;
    }
    for (const char* role : kRoles) hosts_[role].Ip("link set lo up");
    LayCable(hosts_[kHeadquarters], hosts_[kManufacturing], 0);
    LayCable(hosts_[kHeadquarters], hosts_[kProduct], 1);
  }

  std::map<std::string, Host> hosts_;
};

TEST_F(Namespaces, ALinkCutInMidRunChangesNothing) {
  Split("large", "192.0.2.1:7000");
  std::map<std::string, std::unique_ptr<Child>> parties;
  for (const char* role : kRoles) parties[role] = StartProgram(hosts_[role].Inside(Words(role)));
  Child& headquarters = *parties[kHeadquarters];

  // Several rounds in. Product is held still meanwhile, so the run cannot end before the cut.
  AwaitRound(out_, 3);
  parties[kProduct]->Signal(SIGSTOP);
  hosts_[kHeadquarters].Ip("link set cable1 down");
  parties[kProduct]->Signal(SIGCONT);

  // Long enough for product to give its connection up.
  ASSERT_FALSE(headquarters.Wait(TcpEndpoint().redial_after + absl::Seconds(2)))
      << "the run did not need the link that was cut";
  hosts_[kHeadquarters].Ip("link set cable1 up");

  for (const auto& [role, party] : parties) {
    const Finished finished = Finish(*party);
    EXPECT_EQ(finished.exit_status, 0) << role << ": " << finished.errors;
  }
  ExpectPlanOfLocalRun("large");
}

// Each host has a real sshd, which greets whoever logs in, and a home folder of its own.
class SshHosts : public Namespaces {
 protected:
  void SetUp() override {
    Namespaces::SetUp();
    if (IsSkipped()) return;
    if (!fs::exists(kSshd)) GTEST_SKIP() << "skipped for lack of sshd; see deploy/setup";
    RunOrThrow({"ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", scratch_ / "key"});
    for (const char* role : kRoles) StartSshd(role);
    ASSERT_OK(WriteFile(scratch_ / "known", "* " + TextOfFile(scratch_ / "key.pub")));
  }

  void StartSshd(const std::string& role) {
    fs::create_directories(Home(role));
    const std::string config = scratch_ / (role + ".conf");
    ASSERT_OK(
        WriteFile(config, absl::Substitute(R"(HostKey $0
AuthorizedKeysFile $0.pub
StrictModes no
PidFile none
PermitUserRC no
SetEnv HOME=$1 TMPDIR=$1
ForceCommand echo Welcome; cd && exec sh -c "$$SSH_ORIGINAL_COMMAND"
)",
                                           (scratch_ / "key").string(), Home(role).string())));
    // sshd insists on /run/sshd, so it gets a /run of its own.
    Child& sshd =
        *(servers_[role] = StartProgram(hosts_[role].Inside(
              {"unshare", "--mount", "sh", "-c",
               R"(mount -t tmpfs run /run && mkdir /run/sshd && exec "$0" -4 -D -e -f "$1")", kSshd,
               config})));
    while (!absl::StrContains(sshd.errors(), "listening")) {
      ASSERT_FALSE(sshd.Wait(absl::Milliseconds(5))) << sshd.errors();
    }
  }

  fs::path Home(const std::string& role) const { return scratch_ / "homes" / role; }

  // Places and starts the large case from headquarters' host. `product` adds to that party's entry.
  std::unique_ptr<Child> Launch(const std::string& product = "") {
    EXPECT_OK(WriteFile(scratch_ / "hosts",
                        absl::Substitute(R"(
ssh: ["ssh", "-F", "none", "-i", "$0/key", "-oUserKnownHostsFile=$0/known", "-oKexAlgorithms=curve25519-sha256"]
headquarters { host: "root@192.0.2.1" folder: "ours" bin_folder: "$1" }
manufacturing { host: "192.0.2.10" folder: "ours" bin_folder: "$1" threads: 1 }
product { host: "192.0.2.11" folder: "ours" bin_folder: "$1" threads: 1 $2 })",
                                         scratch_.path().string(),
                                         Executable("fabplan").parent_path().string(), product)));
    return StartProgram(
        hosts_[kHeadquarters].Inside({Executable("fabplan"), "launch", scratch_ / "hosts",
                                      "--place", ExampleCase("large"), "--out", Out()}));
  }

  void AwaitMidRun(Child& launch) {
    while (LastRound(Home(kHeadquarters) / "ours/results/out") < 3) {
      ASSERT_FALSE(launch.Wait(absl::Milliseconds(2))) << launch.errors();
    }
  }

  void ExpectOnlyTheServersLeft() {
    for (const char* role : kRoles) {
      AwaitCondition(
          [&] { return hosts_[role].Processes() == std::vector{servers_[role]->pid()}; });
    }
  }

  static constexpr char kSshd[] = "/usr/sbin/sshd";
  std::map<std::string, std::unique_ptr<Child>> servers_;
};

TEST_F(SshHosts, ACaseIsPlacedLosesAManagerAndEndsWithThePlanOfALocalRun) {
  const std::unique_ptr<Child> launch = Launch(
      HasMpiManager() ? "ranks: 2 mpirun: ['mpirun', '--allow-run-as-root', '--oversubscribe']"
                      : "");
  ASSERT_NO_FATAL_FAILURE(AwaitMidRun(*launch));
  const std::vector<int> manager =
      hosts_[kProduct].Processes(HasMpiManager() ? kMpiManager : "fabplan-product");
  ASSERT_EQ(manager.size(), HasMpiManager() ? 2 : 1);
  kill(manager.front(), SIGKILL);

  const Finished finished = Finish(*launch);
  ASSERT_EQ(finished.exit_status, 0) << finished.errors;
  EXPECT_THAT(finished.errors, HasSubstr("product is back"));
  EXPECT_THAT(finished.output, ::testing::Not(HasSubstr("Welcome")));
  ExpectPlanOfLocalRun("large");
  for (const std::string role : kRoles) {
    for (const char* tables : kRoles)
      EXPECT_EQ(exists(Home(role) / "ours" / tables), role == tables);
  }
  ExpectOnlyTheServersLeft();
}

TEST_F(SshHosts, CtrlCBringsBackTheBestPlanAndLeavesNoProcess) {
  const std::unique_ptr<Child> launch = Launch();
  ASSERT_NO_FATAL_FAILURE(AwaitMidRun(*launch));
  kill(hosts_[kProduct].Processes("fabplan-product").at(0), SIGSTOP);  // So the run cannot end.
  // A terminal sends it to the ssh clients too.
  for (const int ssh : hosts_[kHeadquarters].Processes("ssh")) kill(ssh, SIGINT);
  launch->Signal(SIGINT);

  const Finished finished = Finish(*launch);
  ASSERT_EQ(finished.exit_status, 3) << finished.errors;
  EXPECT_THAT(TextOfFile(out_ / "result.json"), HasSubstr("interrupted"));
  EXPECT_THAT(PlanBytes(out_), HasSubstr("wafer_starts"));
  ExpectOnlyTheServersLeft();
}

}  // namespace
}  // namespace fabplan::test
