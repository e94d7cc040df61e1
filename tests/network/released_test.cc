// The party folders, keys and hosts file that each release stored still negotiate.
#include <map>

#include "absl/strings/str_replace.h"

#include "tests/network/parties.h"
#include "tests/release/samples.h"

namespace fabplan::test {
namespace {

namespace fs = std::filesystem;

const std::map<std::string, std::string> kAddresses = {{"0.1.0", "127.0.0.1:42079"},
                                                       {"0.2.0", "127.0.0.1:42081"}};

class ReleasedParties : public SplitParties, public testing::WithParamInterface<const char*> {
 protected:
  static fs::path Sample(const std::string& name) { return Released(name, GetParam()); }

  ReleasedParties() {
    fs::copy(Sample("parties"), scratch_ / "parties", fs::copy_options::recursive);
    for (const char* role : {"headquarters", "manufacturing", "product"}) {
      // Git does not keep a file's permissions.
      fs::permissions(Folder(role) + "/secret.key", fs::perms::owner_read);
      EditSettings(role, kAddresses.at(GetParam()), port_.address());
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Each, ReleasedParties, testing::ValuesIn(kReleases));

TEST_P(ReleasedParties, CarryOnASealedLogThatWasCutShort) {
  fs::copy(Sample("cut-keyed"), Out());
  const std::unique_ptr<Child> managers[] = {Start("manufacturing"), Start("product")};
  RunOrThrow(Words("headquarters"));
  for (const std::unique_ptr<Child>& manager : managers) EXPECT_EQ(Finish(*manager).exit_status, 0);
  ExpectProven(Out(), kSampleOptimum);
  ExpectCarriedOn(Sample("cut-keyed"), Out());

  const std::string own_log = Folder("product") + "/product.log";
  EXPECT_TRUE(BytesOf(own_log).starts_with(BytesOf(Sample("parties/product/product.log"))));
  EXPECT_THAT(RunOrThrow({"fabplan", "replay", Out(), "--against", own_log}),
              testing::HasSubstr("The logs agree"));
}

TEST_P(ReleasedParties, PassOverAPriceAsTheirReleaseDid) {
  fs::copy(Sample("cut-keyed"), Out());
  const std::string costs = Folder("product") + "/product/costs.csv";
  std::string priced = absl::StrReplaceAll(BytesOf(costs), {{"\n", ",100\n"}});
  ASSERT_OK(
      WriteFile(costs, priced.replace(priced.find(",100\n"), 4, ",price"), Overwrite::kReplace));
  const std::unique_ptr<Child> managers[] = {Start("manufacturing"), Start("product")};
  RunOrThrow(Words("headquarters"));
  EXPECT_EQ(Finish(*managers[0]).exit_status, 0);
  EXPECT_THAT(Finish(*managers[1]).errors, testing::HasSubstr("reading the tables again"));
  ExpectProven(Out(), kSampleOptimum);
}

TEST_P(ReleasedParties, AreLaunchedFromTheHostsFile) {
  fs::create_directory_symlink(Executable("fabplan").parent_path(), scratch_ / "bin");
  ASSERT_OK(WriteFile(scratch_ / "stand-in-for-ssh",
                      "for command; do :; done; exec setsid --wait sh -c \"$command\""));
  ASSERT_OK(WriteFile(scratch_ / "hosts.txtpb",
                      absl::StrReplaceAll(BytesOf(Sample("hosts.txtpb")),
                                          {{kAddresses.at(GetParam()), port_.address()}})));
  RunOrThrow({"env", "--chdir", scratch_.path(), "OMPI_ALLOW_RUN_AS_ROOT=1",
              "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", Executable("fabplan"), "launch", "hosts.txtpb",
              "--out", Out()});
  ExpectProven(Out(), kSampleOptimum);
}

}  // namespace
}  // namespace fabplan::test
