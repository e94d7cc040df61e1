// The example cases against optima that HiGHS found on an independent model.
#include <fstream>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "tests/method/negotiate.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using ExpectedRow = std::vector<std::string>;  // case, policy, objective, true_cost

std::vector<ExpectedRow> ExpectedRows() {
  std::ifstream file(SourcePath("tests/expected.csv"));
  std::vector<ExpectedRow> rows;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);)
    rows.push_back(absl::StrSplit(line, ','));
  return rows;
}

using KnownOptimum = testing::TestWithParam<ExpectedRow>;

TEST_P(KnownOptimum, IsProven) {
  const ExpectedRow& row = GetParam();
  const Case whole = Must(ReadCase(ExampleCase(row[0])));
  const double gap = row[0].starts_with("large") ? 1e-3 : 1e-4;
  ExpectProof(whole, Views(whole, row[1]), gap, std::stod(row[2]));
}

INSTANTIATE_TEST_SUITE_P(
    Examples, KnownOptimum, testing::ValuesIn(ExpectedRows()),
    [](const testing::TestParamInfo<ExpectedRow>& row) {
      return absl::StrReplaceAll(row.param[0] + "_" + row.param[1], {{"-", "_"}, {":", "_"}});
    });

TEST(Industrial, BoundsEncloseWhatIsKnownOfTheOptimum) {
  const Case whole = Must(ReadCase(ExampleCase("industrial")));
  Talks talks(whole, Views(whole, "partial"), 0.01, 2);
  ASSERT_EQ(talks.PlayOut(), Move::Kind::kProven);
  EXPECT_LE(talks.bounds().lower_bound, 30'758'392);
  EXPECT_GE(talks.bounds().objective, 30'736'461);
}

}  // namespace
}  // namespace fabplan::test
