// A firm with divisions, as the real programs negotiate for it.
#include <filesystem>
#include <fstream>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "headquarters/app/result_file.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;

class RunWithDivisions : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(RunToEnd({"fabplan", "generate", "--divisions", "3", "--technologies", "6",
                        "--periods", "2", "--scenarios", "2", "--out", case_})
                  .exit_status,
              0);
  }

  const ScratchFolder scratch_;
  const std::string case_ = scratch_ / "case";
  const std::string out_ = scratch_ / "out";
};

TEST_F(RunWithDivisions, ResumesReplaysAndPassesEachAudit) {
  ASSERT_EQ(RunToEnd(RunWords(case_, out_, {"--max-rounds", "3"})).exit_status, 3);
  const Finished resumed = RunToEnd(RunWords(case_, out_, {"--resume", "--gap", "0.01"}));
  ASSERT_EQ(resumed.exit_status, 0) << resumed.errors;
  const proto::Result result = Must(ReadResult(out_));
  ASSERT_EQ(result.divisions().each_size(), 3);
  double reactions = 0;
  for (const auto& division : result.divisions().each()) reactions += division.reaction();
  EXPECT_DOUBLE_EQ(reactions, result.costs().product_reaction());

  EXPECT_THAT(RunToEnd({"fabplan", "replay", out_}).output, HasSubstr("matches the record"));
  const Finished audit = RunToEnd({"fabplan", "audit", out_, case_});
  EXPECT_EQ(audit.exit_status, 0) << audit.errors;
  for (const char* party : {"manufacturing", "product-line-01", "product-line-03"}) {
    EXPECT_THAT(audit.output, HasSubstr(std::string("Audited ") + party));
  }
}

TEST_F(RunWithDivisions, GivesEachItsOwnPolicy) {
  const std::string policy = scratch_ / "policy.txtpb";
  std::ofstream(policy) << R"(policy: "partial" division { name: "line-02" policy: "full" })";
  RunToEnd(RunWords(case_, out_, {"--policy", policy, "--max-rounds", "2"}));
  const proto::Result result = Must(ReadResult(out_));
  EXPECT_EQ(result.divisions().each(0).sent().disclosure(), "costs, rules and 1 demand table");
  EXPECT_EQ(result.divisions().each(1).sent().disclosure(), "costs, rules and 2 demand tables");
}

TEST_F(RunWithDivisions, RefusesAPolicyForADivisionThatIsNotThere) {
  const Finished run =
      RunToEnd(RunWords(case_, out_, {"--policy", "partial:product-line-09.table_factor=2"}));
  EXPECT_EQ(run.exit_status, 2);
  EXPECT_THAT(run.errors, HasSubstr("line-09"));
  EXPECT_FALSE(std::filesystem::exists(out_));
}

}  // namespace
}  // namespace fabplan::test
