// Setting up the three parties, and running them over TCP.
#include <csignal>
#include <set>

#include "common/base/files.h"
#include "common/party/party_settings.h"
#include "tests/network/parties.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Machines : public SplitParties {
 protected:
  // Returns all that the three printed.
  std::string Negotiate() {
    std::vector<std::unique_ptr<Child>> children;
    for (const char* role : {kProduct, kHeadquarters, kManufacturing})
      children.push_back(Start(role));
    std::string printed;
    for (const auto& child : children) {
      const Finished finished = Finish(*child);
      EXPECT_EQ(finished.exit_status, 0) << finished.errors;
      printed += finished.output + finished.errors;
    }
    return printed;
  }

  std::string PublicKeyFile(const std::string& role) { return Folder(role) + "/" + role + ".pub"; }
  void Init(const std::string& role) {
    RunOrThrow(
        {"fabplan", "init", Folder(role), "--role", role, "--headquarters", port_.address()});
  }
};

TEST_F(Machines, SplitGivesEachPartyOnlyWhatIsItsOwn) {
  Split("tiny");
  for (const std::string role : kRoles) {
    std::set<std::string> entries;
    for (const auto& entry : std::filesystem::directory_iterator(Folder(role))) {
      entries.insert(entry.path().filename());
    }
    EXPECT_THAT(entries, ::testing::UnorderedElementsAre("firm", role, role + ".pub", "secret.key",
                                                         "settings.txtpb"));
    using std::filesystem::perms;
    EXPECT_EQ(std::filesystem::status(Folder(role) + "/secret.key").permissions(),
              perms::owner_read | perms::owner_write);
    EXPECT_EQ(Must(ReadPartySettings(Folder(role), role)).disclosure_cap,
              role == kHeadquarters ? "" : "partial");
  }
  const std::string key = TextOfFile(Folder(kProduct) + "/secret.key");
  EXPECT_THROW(Split("tiny"), std::runtime_error);
  EXPECT_THROW(Init(kProduct), std::runtime_error);
  EXPECT_EQ(TextOfFile(Folder(kProduct) + "/secret.key"), key);
}

TEST_F(Machines, SplitPartiesReachTheLocalPlanOverIpv6AndShowNoSecretKey) {
  if (!HasIpv6Loopback()) GTEST_SKIP() << "this machine has no IPv6 loopback address";
  Split("small", "[::1]:" + std::to_string(port_.number()));
  const std::string printed = Negotiate();
  ExpectPlanOfLocalRun("small");
  const std::string seen = printed + TextOfFile(Out() + "/negotiation.log");
  for (const char* role : kRoles) {
    const KeyBytes secret = Must(ReadSecretKey(Folder(role) + "/secret.key")).bytes;
    EXPECT_EQ(seen.find(std::string(secret.begin(), secret.end())), std::string::npos);
    EXPECT_EQ(seen.find(FormatPublicKey({secret})), std::string::npos);
  }
}

TEST_F(Machines, PartiesThatExchangeOnlyPublicKeysReachTheLocalPlan) {
  for (const char* role : kRoles) {
    Init(role);
    for (const char* tables : {"firm", role}) {
      std::filesystem::copy(ExampleCase("tiny") / tables, Folder(role) + "/" + tables);
    }
  }
  EXPECT_THAT(RunToEnd(Words(kProduct)).errors, HasSubstr("add it with `fabplan trust`"));
  for (const char* role : kRoles) {
    for (const char* other : kRoles) {
      RunOrThrow({"fabplan", "trust", Folder(role), PublicKeyFile(other)});
    }
  }
  Negotiate();
  ExpectPlanOfLocalRun("tiny");
}

TEST_F(Machines, TrustRefusesASecretKeyOrASecondKeyAndChangesNothing) {
  Init(kProduct);
  Init(kHeadquarters);
  const std::string other = scratch_ / "other";
  RunOrThrow({"fabplan", "init", other, "--role", kHeadquarters, "--headquarters", "localhost:1"});
  const std::string before = TextOfFile(Folder(kProduct) + "/" + kSettingsFile);
  for (const auto& [file, cause] : {std::pair{"/secret.key", "this is a secret key"},
                                    {"/headquarters.pub", "another key is already given"},
                                    {"/settings.txtpb", "not a public key"}}) {
    const Finished trust = RunToEnd(
        {"fabplan", "trust", Folder(kProduct), PublicKeyFile(kHeadquarters), other + file});
    EXPECT_EQ(trust.exit_status, 2);
    EXPECT_THAT(trust.errors, HasSubstr(cause));
    EXPECT_THAT(trust.errors, Not(HasSubstr(TextOfFile(other + "/secret.key").substr(21, 64))));
  }
  EXPECT_EQ(TextOfFile(Folder(kProduct) + "/" + kSettingsFile), before);
}

TEST_F(Machines, APortInUseAndARefusedKeyEachEndAProcessWithTheCause) {
  Split("tiny");
  {
    PartySettings settings = Must(ReadPartySettings(Folder(kHeadquarters), kHeadquarters));
    settings.endpoint.public_keys[kProduct] = PublicKeyOf(NewSecretKey());
    const auto occupant = Must(Link::Listen(settings.endpoint));
    const Finished headquarters = RunToEnd(Words(kHeadquarters));
    EXPECT_EQ(headquarters.exit_status, 1);
    EXPECT_THAT(headquarters.errors, HasSubstr("the port is already in use"));
    const Finished product = RunToEnd(Words(kProduct));
    EXPECT_EQ(product.exit_status, 1);
    EXPECT_THAT(product.errors, HasSubstr("refused this key"));
  }
  Negotiate();  // The failed start left nothing in the way.
}

TEST_F(Machines, SigtermSuspendsAServiceAndEndsAPlainRunWithItsBestPlan) {
  Split("large");
  const std::unique_ptr<Child> manufacturing = Start(kManufacturing), product = Start(kProduct);
  const auto stop_in_mid_run = [&](const std::vector<std::string>& words) {
    const int reached = LastRound(out_);
    const std::unique_ptr<Child> headquarters = StartProgram(words);
    AwaitRound(out_, reached + 3);
    product->Signal(SIGSTOP);  // So the run cannot end.
    headquarters->Signal(SIGTERM);
    Finished finished = Finish(*headquarters);
    product->Signal(SIGCONT);
    return finished;
  };
  std::vector<std::string> service = Words(kHeadquarters);
  service.push_back("--service");
  EXPECT_EQ(stop_in_mid_run(service).exit_status, 128 + SIGTERM);
  EXPECT_FALSE(exists(out_ / "result.json"));

  // The same managers are still there.
  EXPECT_EQ(stop_in_mid_run(Words(kHeadquarters)).exit_status, 3);
  EXPECT_THAT(TextOfFile(out_ / "result.json"), HasSubstr("interrupted"));
  EXPECT_THAT(PlanBytes(out_), HasSubstr("wafer_starts"));
  EXPECT_EQ(Finish(*manufacturing).exit_status, 3);

  const std::unique_ptr<Child> managers[] = {Start(kManufacturing), Start(kProduct)};
  service.push_back("--resume");
  RunOrThrow(service);
  ExpectPlanOfLocalRun("large");
}

TEST_F(Machines, SighupSuspendsAServiceToo) {
  Split("tiny");
  const std::unique_ptr<Child> manufacturing = Start(kManufacturing);
  std::vector<std::string> service = Words(kHeadquarters);
  service.push_back("--service");
  service.insert(service.begin(), {"env", "--default-signal=HUP"});
  const std::unique_ptr<Child> headquarters = StartProgram(service);
  while (headquarters->errors().find("has joined") == std::string::npos) {
    ASSERT_FALSE(headquarters->Wait(absl::Milliseconds(20))) << headquarters->errors();
  }
  headquarters->Signal(SIGHUP);
  EXPECT_THAT(Finish(*headquarters).errors, HasSubstr("suspended"));

  // The same manager is still there.
  const std::unique_ptr<Child> product = Start(kProduct);
  RunOrThrow(service);
  ExpectPlanOfLocalRun("tiny");
}

TEST_F(Machines, APartyLeftAloneSaysWhomItAwaitsAndGivesUp) {
  Split("tiny");
  for (const auto& [role, awaited] :
       {std::pair{kProduct, kHeadquarters}, {kHeadquarters, kProduct}}) {
    EditSettings(role, "wait_seconds: 600", "wait_seconds: 1");
    const Finished alone = RunToEnd(Words(role));
    EXPECT_EQ(alone.exit_status, 1);
    EXPECT_THAT(alone.errors, ::testing::ContainsRegex(std::string("aiting for .*") + awaited));
  }
}

}  // namespace
}  // namespace fabplan::test
