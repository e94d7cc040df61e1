// Three hosts on one machine: each party in a network namespace, joined by virtual cables.
#include <csignal>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"

#include "common/net/party_settings.h"
#include "tests/network/parties.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

// A network namespace with no name, which goes with this process however it ends.
class Host {
 public:
  Host() : keeper_(StartProgram({"unshare", "--net", "sh", "-c", "echo made; exec sleep 100000"})) {
    while (keeper_->output().empty() && !keeper_->Wait(absl::Milliseconds(5))) {
    }
    if (keeper_->ending()) throw std::runtime_error("unshare failed: " + keeper_->errors());
  }

  std::string id() const { return std::to_string(keeper_->pid()); }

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

using Namespaces = SplitParties;

TEST_F(Namespaces, ALinkCutInMidRunChangesNothing) {
  const Finished probe =
      RunToEnd({"sh", "-c", "unshare --net ip link add end0 type veth peer name end1"});
  if (probe.exit_status != 0) {
    GTEST_SKIP() << "skipped for lack of network namespaces, which need root and iproute2: "
                 << probe.errors;
  }
  std::map<std::string, Host> hosts;
  LayCable(hosts[kHeadquarters], hosts[kManufacturing], 0);
  LayCable(hosts[kHeadquarters], hosts[kProduct], 1);
  Split("large", "192.0.2.1:7000");
  std::map<std::string, std::unique_ptr<Child>> parties;
  for (const char* role : kRoles) parties[role] = StartProgram(hosts[role].Inside(Words(role)));
  Child& headquarters = *parties[kHeadquarters];

  // Several rounds in. Product is held still meanwhile, so the run cannot end before the cut.
  const auto logged_bytes = [&] {
    std::error_code missing;
    const auto bytes = std::filesystem::file_size(Out() + "/negotiation.log", missing);
    return missing ? 0 : bytes;
  };
  while (logged_bytes() < 200'000) {
    ASSERT_FALSE(headquarters.Wait(absl::Milliseconds(1))) << headquarters.errors();
  }
  parties[kProduct]->Signal(SIGSTOP);
  hosts[kHeadquarters].Ip("link set cable1 down");
  parties[kProduct]->Signal(SIGCONT);

  // Long enough for product to give its connection up.
  ASSERT_FALSE(headquarters.Wait(TcpEndpoint().redial_after + absl::Seconds(2)))
      << "the run did not need the link that was cut";
  hosts[kHeadquarters].Ip("link set cable1 up");

  for (const auto& [role, party] : parties) {
    const Finished finished = Finish(*party);
    EXPECT_EQ(finished.exit_status, 0) << role << ": " << finished.errors;
  }
  ExpectPlanOfLocalRun("large");
}

}  // namespace
}  // namespace fabplan::test
