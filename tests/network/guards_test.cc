// What a manager's own settings guard it with: a stand-in, and a refusal to misreport.
#include "common/model/party.h"
#include "headquarters/app/result_file.h"
#include "tests/network/parties.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

class GuardedParties : public SplitParties {
 protected:
  void SplitWith(const std::vector<std::string>& flags) {
    std::vector<std::string> words = {"fabplan",           "split",         ExampleCase("tiny"),
                                      "--headquarters",    port_.address(), "--out",
                                      scratch_ / "parties"};
    words.insert(words.end(), flags.begin(), flags.end());
    RunOrThrow(words);
    EditSettings(kProduct, "# log_file", "log_file");
  }

  // How headquarters ended, and then product.
  std::pair<Finished, Finished> Negotiate(const std::string& policy) {
    const std::unique_ptr<Child> managers[] = {Start(kManufacturing), Start(kProduct)};
    const Finished headquarters = RunToEnd({"fabplan-headquarters", Folder(kHeadquarters), "--out",
                                            Out(), "--policy", policy, "--force"});
    Finish(*managers[0]);
    return {headquarters, Finish(*managers[1])};
  }

  std::string OwnLog() const { return Folder(kProduct) + "/product.log"; }
  std::string Audit(const std::string& log) const {
    return RunOrThrow({"fabplan", "audit", log, Folder(kProduct)});
  }
};

TEST_F(GuardedParties, AStandInIsNamedInTheResultAndAudited) {
  SplitWith({"--stand-in", "0.05"});
  EditSettings(kManufacturing, "stand_in: 0.05", "stand_in: 0");
  const std::string summary = Negotiate("partial").first.output;
  EXPECT_THAT(summary, HasSubstr("for the stand-ins, with noise of 5% in product's tables"));
  const proto::Result result = Must(ReadResult(Out()));
  EXPECT_EQ(result.stand_in().manufacturing(), 0);
  EXPECT_EQ(result.stand_in().product(), 0.05);
  EXPECT_EQ(result.usage().product().peak_memory_bytes(), 0);

  const Finished leak = RunToEnd({"fabplan", "leak", Out(), ExampleCase("tiny")});
  EXPECT_EQ(leak.exit_status, 0);
  EXPECT_THAT(leak.errors, HasSubstr("product's disclosure is not scored"));

  // The log says which stand-in was used, whatever the settings say by now.
  EditSettings(kProduct, "stand_in: 0.05", "stand_in: 0.1");
  EXPECT_THAT(Audit(Out()), HasSubstr("from the stand-in for its tables, with noise of 5%"));
  ASSERT_EQ(Negotiate("partial").first.exit_status, 0);
  EXPECT_THAT(Audit(OwnLog()), HasSubstr("with noise of 10%"));
}

TEST_F(GuardedParties, AMisreportIsWarnedOfLoggedAndAudited) {
  SplitWith({});
  const auto [headquarters, product] = Negotiate("partial:product.table_factor=1.2");
  EXPECT_EQ(headquarters.exit_status, 0);
  const std::string warning = "product misreports, as headquarters ordered (table_factor: 1.2)";
  EXPECT_THAT(product.errors, HasSubstr("warning: " + warning));
  EXPECT_THAT(RunOrThrow({"fabplan", "replay", OwnLog(), "--jsonl", "-"}), HasSubstr(warning));
  EXPECT_THAT(Audit(OwnLog()), HasSubstr("It misreported, as headquarters ordered"));
}

TEST_F(GuardedParties, AManagerCanRefuseToMisreport) {
  SplitWith({"--refuse-misreports"});
  const auto [headquarters, product] = Negotiate("partial:product.table_factor=1.2");
  EXPECT_EQ(headquarters.exit_status, 1);
  EXPECT_THAT(headquarters.errors, HasSubstr("product refuses to misreport (table_factor: 1.2)"));
  EXPECT_THAT(product.errors, testing::Not(HasSubstr("disclosing")));
  EXPECT_EQ(Negotiate("partial").first.exit_status, 0);
}

TEST_F(GuardedParties, InitRefusesAGuardThatCannotHold) {
  for (const auto& [role, level, cause] : {std::tuple{kProduct, "5", "--stand-in is 5"},
                                           {kHeadquarters, "0.05", "for a manager's folder"}}) {
    const Finished init = RunToEnd({"fabplan", "init", scratch_ / "ours", "--role", role,
                                    "--headquarters", port_.address(), "--stand-in", level});
    EXPECT_EQ(init.exit_status, 2);
    EXPECT_THAT(init.errors, HasSubstr(cause));
    EXPECT_FALSE(std::filesystem::exists(scratch_ / "ours"));
  }
}

}  // namespace
}  // namespace fabplan::test
