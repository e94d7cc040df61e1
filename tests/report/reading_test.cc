// What a reader gets from a run's page: on paper, without a mouse, and round by round.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "analysis/replay/history.h"
#include "analysis/report/memo.h"
#include "analysis/report/report.h"
#include "common/base/display.h"
#include "common/base/json.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/result_file.h"
#include "tests/report/fixtures.h"

namespace fabplan::test {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

// The rows of the chapter of `fabplan replay --round` whose title begins so, without its headings.
std::vector<Words> ChapterRows(const std::string& output, const std::string& title) {
  const size_t begin = output.find("\n" + title);
  if (begin == std::string::npos) return {};
  const Words lines = absl::StrSplit(output.substr(begin + 1, output.find("\n\n", begin) - begin),
                                     '\n', absl::SkipEmpty());
  std::vector<Words> rows;
  for (size_t k = 2; k < lines.size(); ++k) {
    rows.push_back(absl::StrSplit(lines[k], ' ', absl::SkipEmpty()));
  }
  return rows;
}

double NumberIn(const std::string& text) {
  return std::stod(absl::StrReplaceAll(text, {{",", ""}, {"−", "-"}}));
}

// The numbers in the row for a place and period of the page's table under `title`.
std::vector<double> PageRow(const std::string& page, const std::string& title, const Words& row) {
  const std::string name =
      absl::StrCat("\n", row[0] == "any" ? "" : row[0] + " at ", row[1], "\t", row[2], "\t");
  const size_t found = page.find(name, page.find(title));
  if (found == std::string::npos) return {};
  const size_t begin = found + name.size();
  const Words cells = absl::StrSplit(page.substr(begin, page.find('\n', begin) - begin), '\t');
  std::vector<double> numbers(cells.size());
  std::ranges::transform(cells, numbers.begin(), NumberIn);
  return numbers;
}

// Gives how many rows it compared.
size_t ExpectPricesOf(const std::string& replayed, const std::string& chapter,
                      const std::string& page, const std::string& title) {
  const std::vector<Words> rows = ChapterRows(replayed, chapter);
  for (const Words& row : rows) {
    std::vector<double> shown = PageRow(page, title, row);
    if (shown.size() == 8) {  // Only the page has the prices that a step named.
      shown.erase(shown.begin() + 4);
      shown.erase(shown.begin() + 1);
    }
    EXPECT_EQ(shown.size(), row.size() - 3) << absl::StrJoin(row, " ");
    for (size_t k = 0; k < std::min(shown.size(), row.size() - 3); ++k) {
      const double expected = NumberIn(row[k + 3]);
      EXPECT_NEAR(shown[k], expected, 1e-3 * std::abs(expected) + 1e-5) << absl::StrJoin(row, " ");
    }
  }
  return rows.size();
}

TEST_F(ReportInBrowser, ReplaysEachKindOfRoundAsTheCommandDoes) {
  Negotiate(Example("small"), {"--gap", "0.01"});
  const History history = ReadHistory(out_).value();
  std::map<std::string, int> last_of_kind;
  for (const RoundSummary& round : history.rounds) last_of_kind[NameOfKind(round)] = round.round;
  ASSERT_EQ(last_of_kind.size(), 3);
  const int step = last_of_kind["step"];
  const std::vector<int> rounds = {1, step - 1, step, last_of_kind["prices"],
                                   last_of_kind["configuration"]};
  Seen seen =
      Open({}, absl::StrCat("<script>rounds = [", absl::StrJoin(rounds, ","), "]</script>"));
  for (const int round : rounds) {
    SCOPED_TRACE(round);
    const std::string number = absl::StrCat(round);
    const std::string& page = seen["round-" + number];
    const std::string replayed = Fabplan({"replay", out_, "--no-rerun", "--round", number}).output;
    EXPECT_EQ(seen["slider-" + number], number);
    const size_t starts =
        ExpectPricesOf(replayed, "The configuration announced", page, "Prices of a configured");
    const size_t capacity =
        ExpectPricesOf(replayed, "What one more start of", page, "Prices of a start of capacity");
    ExpectPricesOf(replayed, "What a certificate", page, "Prices of a certificate");
    EXPECT_GT(round == last_of_kind["prices"] ? capacity : starts, 0);
    EXPECT_EQ(page.find("Prices of a start of capacity") != std::string::npos, capacity > 0);
    std::smatch cost;
    ASSERT_TRUE(std::regex_search(replayed, cost, std::regex("\n  product +0.5 +(\\S+)\n")));
    EXPECT_THAT(absl::StrReplaceAll(page, {{"−", "-"}}), HasSubstr("Product\t50%\t" + cost.str(1)));
  }
}

TEST_F(ReportInBrowser, SetsTheExplanationApartAndShowsNothingTwice) {
  Negotiate(Example("tiny"), {"--policy", "full", "--explain"});
  const proto::Result result = ReadResult(out_).value();
  const int proven = result.rounds() - result.explanation().rounds();
  ASSERT_LT(proven, result.rounds());
  Seen seen = Open({"--case", case_}, absl::StrCat("<script>rounds = [", proven + 1, "]</script>"));
  EXPECT_THAT(seen["text"], HasSubstr(absl::StrCat("after ", proven, " rounds of negotiation")));
  EXPECT_THAT(seen["proof"], HasSubstr(absl::StrCat("After round ", proven, ": the proof ended")));
  EXPECT_THAT(seen["replay"], HasSubstr("The proof ends here."));
  EXPECT_THAT(seen[absl::StrCat("round-", proven + 1)], HasSubstr("Explanation."));
  EXPECT_THAT(seen["why"], HasSubstr("of capacity is worth"));
  EXPECT_THAT(seen["bid-prices"], Not(HasSubstr("of capacity")));
  EXPECT_THAT(seen["cost"], Not(HasSubstr("'s reaction")));
}

TEST_F(ReportInBrowser, ShowsNoOtherRoundsNumbersForOneThatItLacks) {
  Negotiate(Example("tiny"));
  proto::Report thinned = report::ReadReport(out_, nullptr).value();
  thinned.mutable_run()->mutable_frames()->DeleteSubrange(1, 1);
  ASSERT_TRUE(report::WritePage(thinned, page_).ok());
  Seen seen = Probe(page_, "<script>rounds = [2]</script>");
  EXPECT_THAT(seen["round-2"],
              AllOf(HasSubstr("fabplan replay --round 2"), Not(HasSubstr("Weight"))));
  EXPECT_EQ(seen["stepped"], "3");
}

// A is bought in bulk but seldom, B a little and always, and only C falls short.
TEST_F(ReportInBrowser, RanksEachRiskByAmountOrByChance) {
  const Case whole = Example("small");
  Negotiate(whole, {"--gap", "0.05"});
  proto::Report edited = report::ReadReport(out_, &whole).value();
  auto& outlook = *edited.mutable_run()->mutable_evaluation()->mutable_outlook();
  for (proto::Evaluation::Supply& row : outlook) {
    row.set_bought(0);
    row.set_chance_of_buying(0);
  }
  const int periods = whole.firm.periods().size();
  auto& a = outlook[1];
  auto& b = outlook[periods];
  auto& c = outlook[2 * periods + 2];
  a.set_bought(1200);
  a.set_chance_of_buying(0.09);
  b.set_bought(80);
  b.set_chance_of_buying(1);
  c.set_shortage(50);
  c.set_chance_of_shortage(0.75);
  ASSERT_TRUE(report::WritePage(edited, page_).ok());
  Seen seen = Probe(page_);
  EXPECT_THAT(seen["outlook"],
              AllOf(HasSubstr("largest shortage is of " + c.technology()),
                    HasSubstr(c.technology() + ": a 75% chance in " + c.period()),
                    HasSubstr(a.technology() + ": 1,200 wafers, most of all in " + a.period()),
                    HasSubstr(b.technology() + ": a 100% chance in " + b.period())));
  EXPECT_THAT(seen["by-Wafers-to-buy"], StartsWith(a.technology()));
  EXPECT_THAT(seen["by-Highest-chance"], StartsWith(b.technology()));
  EXPECT_THAT(seen["by-Technology"], StartsWith(a.technology()));
  EXPECT_THAT(seen["by-Most-in"], StartsWith(b.technology()));
  EXPECT_THAT(seen["measure-bought"], ContainsRegex(a.technology() + ".*" + b.technology()));
  EXPECT_THAT(seen["measure-chance_of_buying"],
              ContainsRegex(b.technology() + ".*" + a.technology()));
}

TEST_F(ReportInBrowser, ChartsDemandAsCapacityAndGivesItsValuesWithoutAMouse) {
  Case whole = Example("tiny");
  for (RouteTerms& route : whole.firm.route.values()) {
    route.yield = 0.8;
    route.capacity_use = 2;
  }
  Negotiate(whole);
  const Period last(whole.firm.periods().size() - 1);
  double demand = 0;
  for (const auto& scenario : whole.product.scenarios) {
    for (Technology i : whole.firm.technologies()) {
      demand += scenario.probability * scenario.table(last, i);
    }
  }
  Seen seen = Open({"--case", case_});
  EXPECT_THAT(seen["by-key"],
              StartsWith("Expected capacity in " + whole.firm.period_name[Period(0)]));
  EXPECT_THAT(seen["by-touch"], StartsWith("Expected demand in " + whole.firm.period_name[last] +
                                           ": " + ShowAmount(2.5 * demand)));
}

TEST_F(ReportInBrowser, PrintsAllThatIsFolded) {
  if (!CanPrint()) GTEST_SKIP() << "pdftotext is not on PATH; `deploy/setup test` installs it";
  const Case whole = Example("small");
  Negotiate(whole, {"--gap", "0.05"});
  proto::Report edited = report::ReadReport(out_, nullptr).value();
  proto::Explanation& why = *edited.mutable_run()->mutable_result()->mutable_explanation();
  edited.mutable_run()->mutable_result()->set_objective(1e6);
  why.set_optimum_high(1e6);
  constexpr int kOffers = 45;
  for (int k = 1; k <= kOffers; ++k) {
    const std::string offer =
        absl::StrCat(R"({"kind": "expansion", "period": "Q1", "facility": "Site)", k,
                     R"(", "extra_cost_low": )", 100000 + 1000 * k, "}");
    ASSERT_TRUE(FromJson(offer, *why.add_alternatives()));
  }
  proto::Explanation::OtherPlan& other = *why.add_near_optimal_plans();
  for (int k = 1; k <= 7; ++k) {
    ASSERT_TRUE(FromJson(absl::StrCat(R"({"kind": "expansion", "facility": "Other)", k, R"("})"),
                         *other.add_changes()));
  }
  report::AddFindings(*edited.mutable_run());
  ASSERT_TRUE(report::WritePage(edited, page_).ok());
  Seen seen = Probe(page_);
  for (const char* folded : {"Expand Site45", "Other7"}) {
    EXPECT_THAT(seen["why"], Not(HasSubstr(folded)));
    EXPECT_THAT(seen["why-unfolded"], HasSubstr(folded));
  }

  const std::string printed = PrintedText(page_);
  for (int k = 1; k <= kOffers; ++k) {
    EXPECT_THAT(printed, ContainsRegex(
                             absl::StrCat("Expand Site", k, " in Q1 +at least ", 100 + k, ",000")));
  }
  EXPECT_THAT(printed, AllOf(HasSubstr("Other7"), Not(HasSubstr("Show all"))));
  const Firm& firm = whole.firm;
  const Plan plan = ReadPlan(out_, firm).value();
  for (Route r : firm.routes()) {
    const double starts = plan.starts(Period(0), r);
    if (starts < 1) continue;
    EXPECT_THAT(printed, ContainsRegex(firm.technology_name[firm.route[r].technology] + " at " +
                                       firm.facility_name[firm.route[r].facility] + " +" +
                                       ShowAmount(std::round(starts))));
  }
}

TEST_F(ReportCommand, NamesTheRunsFolderOnlyIfThatSaysSomething) {
  const std::string named = scratch_ / "Meridian.xlsx";
  ASSERT_TRUE(WriteFile(named, "").ok());
  for (const auto& [folder, title] :
       {std::pair("meridian", "Meridian"), std::pair("result", "Meridian"),
        std::pair("no-austin", "Meridian · no-austin")}) {
    proto::Report page;
    page.set_title(folder);
    report::NameCase(named, page);
    EXPECT_EQ(page.title(), title);
  }
}

}  // namespace
}  // namespace fabplan::test
