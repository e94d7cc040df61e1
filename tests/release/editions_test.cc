// A stored case may have columns, tables and units that its release passed over, and this one
// reads.
#include <fstream>

#include "absl/strings/str_split.h"

#include "tests/release/samples.h"

namespace fabplan::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class PassedOver : public SampleTest {
 protected:
  // The release read the same tables from this case as from the sample.
  PassedOver() : case_(CopyOf("case")) {
    AddColumn("product/costs.csv", "price", "100");
    AddColumn("headquarters/expansions.csv", "lead_periods", "1");
    AddColumn("headquarters/expansions.csv", "requires", "a permit");
    std::ofstream(case_ / "firm/yields.csv") << "node,remark\ntech-01,improving\n";
    const std::string demand = BytesOf(case_ / "product/demand.csv");
    std::ofstream(case_ / "product/demand.csv") << "Monthly demand\n" << demand;
  }

  void AddColumn(const std::string& table, const std::string& heading, const std::string& value) {
    const std::vector<std::string> lines =
        absl::StrSplit(BytesOf(case_ / table), absl::ByAnyChar("\r\n"), absl::SkipEmpty());
    std::ofstream file(case_ / table);
    for (size_t k = 0; k < lines.size(); ++k)
      file << lines[k] << "," << (k == 0 ? heading : value) << "\n";
  }

  const std::filesystem::path case_;
};
INSTANTIATE_TEST_SUITE_P(Each, PassedOver, testing::ValuesIn(kReleases));

TEST_P(PassedOver, StaysSoWhenARunIsResumedAndReported) {
  const std::filesystem::path out = CopyOf("cut-late");
  const Finished run = RunToEnd({"fabplan", "run", case_, "--out", out, "--resume"});
  ASSERT_EQ(run.exit_status, 0) << run.errors;
  const std::vector<std::string> around = absl::StrSplit(run.errors, "\"price\"");
  ASSERT_EQ(around.size(), 2U) << run.errors;
  EXPECT_THAT(around[1], testing::StartsWith(" (column E) is passed over, as it was when"));
  ExpectProven(out, kSampleOptimum);
  Fabplan({"report", out, "--case", case_});
  EXPECT_THAT(BytesOf(out / "report.html"), Not(HasSubstr("The case has changed since")));
}

TEST_P(PassedOver, StaysSoInAnAuditAndALeak) {
  const std::filesystem::path run = Sample("result");
  EXPECT_THAT(Fabplan({"replay", run, "--audit", case_, "--party", "product"}),
              HasSubstr("its disclosure follows from its tables."));
  EXPECT_THAT(Fabplan({"replay", run, "--leak", case_}), HasSubstr("Product's demand"));
}

TEST_P(PassedOver, CountsInANewRun) {
  const Finished check = RunToEnd({"fabplan", "check", case_});
  EXPECT_THAT(check.output + check.errors, HasSubstr("price now counts"));
  EXPECT_THAT(check.output + check.errors, HasSubstr("names the unit \"monthly\""));
}

}  // namespace
}  // namespace fabplan::test
