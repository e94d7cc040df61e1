// Release 0.1.0 named a period that a workbook shows as "2027" or "Dec-27" by more of its date.
#include "tests/release/samples.h"

namespace fabplan::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

using DatesAsPeriods = SampleTest;
INSTANTIATE_TEST_SUITE_P(Each, DatesAsPeriods, testing::Values("0.1.0"));

TEST_P(DatesAsPeriods, ACutRunIsCarriedOnToThePlanOfAFreshOne) {
  const fs::path dates = CopyOf("dates");
  Fabplan({"run", dates / "d_yyyy_01-01.xlsx", "--out", scratch_ / "fresh"});
  const proto::Result fresh = Must(ReadResult(scratch_ / "fresh"));
  for (const std::string name : {"d_yyyy_01-01", "d_yyyy_12-31", "d_mmm-yy_12-31"}) {
    SCOPED_TRACE(name);
    const fs::path workbook = dates / (name + ".xlsx"), out = dates / (name + ".cut");
    Fabplan({"run", workbook, "--out", out, "--resume"});
    const proto::Result resumed = Must(ReadResult(out));
    EXPECT_EQ(resumed.status(), "optimal");
    EXPECT_LE(resumed.lower_bound(), fresh.objective());
    EXPECT_GE(resumed.objective(), fresh.lower_bound());
    Fabplan({"evaluate", workbook, out});
  }
}

TEST_P(DatesAsPeriods, AFinishedRunOpensInEveryCommand) {
  const fs::path workbook = Sample("dates/d_yyyy_01-01.xlsx");
  const fs::path run = Sample("dates/d_yyyy_01-01.fin");
  EXPECT_THAT(Fabplan({"evaluate", workbook, run}), HasSubstr("True cost"));
  Fabplan({"advance", workbook, run, "--periods", "1", "--out", scratch_ / "later"});
  Fabplan({"run", scratch_ / "later", "--start", run, "--gap", "0.5", "--out", scratch_ / "next"});
  Fabplan({"report", run, "--case", workbook, "--out", scratch_ / "page.html"});
  EXPECT_THAT(BytesOf(scratch_ / "page.html"), Not(HasSubstr("The case has changed since")));
  EXPECT_THAT(Fabplan({"replay", run, "--audit", workbook, "--party", "product"}),
              HasSubstr("its disclosure follows from its tables."));
  EXPECT_THAT(Fabplan({"replay", run, "--leak", workbook}), HasSubstr("Product's demand"));
}

TEST_P(DatesAsPeriods, OtherPeriodsAreStillRefused) {
  const fs::path dates = CopyOf("dates");
  const Finished run = RunToEnd({"fabplan", "run", dates / "d_mmm-yy_12-31.xlsx", "--out",
                                 dates / "d_yyyy_01-01.cut", "--resume"});
  EXPECT_EQ(run.exit_status, 2);
  EXPECT_THAT(run.errors, HasSubstr("firm/periods.csv changed"));
}

}  // namespace
}  // namespace fabplan::test
