// When `diff` proves a difference between two optima, and which decisions it takes for the same.
#include <filesystem>

#include "gmock/gmock.h"

#include "analysis/planning/problem_identity.h"
#include "common/base/json.h"
#include "proto/planning.pb.h"
#include "tests/planning/small_case.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace fabplan::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using Arguments = std::vector<std::string>;

class Diff : public testing::Test {
 protected:
  // Demand is 100, or with a chance of 0.4 it is 200. An expansion of 100 costs 60,000, and then
  // each of those 5,200 wafers costs 15 and not 50. So it saves 0.4 * 5,200 * 35 - 60,000 = 12,800.
  std::string CaseWith(const std::string& name, CsvFiles changes = {}) {
    changes.insert(
        {{"product/scenarios", "scenario,probability\nlow,0.6\nhigh,0.4\n"},
         {"product/demand", "scenario,technology,demand\nlow,A,100\nhigh,A,200\n"},
         {"headquarters/expansions", kOffersHeader + std::string("N,2027,100,100,60000,0\n")}});
    return WriteSmallCase(scratch_ / name, changes);
  }

  std::string Solve(const std::string& whole, Arguments flags) {
    const std::string out = scratch_ / ("run-" + std::to_string(++runs_));
    flags.insert(flags.begin(), {"fabplan", "run", whole, "--gap", "1e-6", "--out", out});
    const Finished run = RunToEnd(flags);
    EXPECT_EQ(run.exit_status, 0) << run.errors;
    return out;
  }

  static proto::Difference Of(Arguments words) {
    words.insert(words.begin(), {"fabplan", "diff", "--json"});
    const Finished run = RunToEnd(words);
    proto::Difference difference;
    EXPECT_TRUE(FromJson(run.output, difference)) << run.errors;
    return difference;
  }

  static void ExpectNoProof(const Arguments& words, const std::string& reason) {
    const proto::Difference difference = Of(words);
    EXPECT_FALSE(difference.has_optimum_difference_low());
    EXPECT_THAT(difference.notes(), Contains(HasSubstr(reason)));
  }

  const ScratchFolder scratch_;
  int runs_ = 0;
  const std::string base_ = CaseWith("base");
  const std::string frozen_ =
      CaseWith("frozen", {{"headquarters/rules", "rule\nforbid_expansion\n"}});
};

TEST_F(Diff, ProvesWhatARuleCostsButNothingAcrossAReduction) {
  const Arguments reduced = {"--policy", "full", "--reduce-scenarios", "1"};
  const std::string whole = Solve(base_, {"--policy", "full"});
  const proto::Difference rule = Of({whole, Solve(frozen_, {"--policy", "full"})});
  EXPECT_NEAR(rule.optimum_difference_low(), 12800, 1);
  EXPECT_NEAR(rule.optimum_difference_high(), 12800, 1);

  const std::string frozen = Solve(frozen_, reduced);
  ExpectNoProof({whole, frozen}, "product reduced or altered its tables");
  ExpectNoProof({whole, frozen, "--case", base_, "--second-case", frozen_}, "product reduced");
  EXPECT_THAT(Of({Solve(base_, reduced), frozen}).notes(), Contains(HasSubstr("of that problem")));
}

TEST_F(Diff, ProvesNothingAcrossStagesOrPoliciesOfOneName) {
  const std::string several = CaseWith(
      "several",
      {{"manufacturing/scenarios", "scenario,probability\ngood,0.5\npoor,0.5\n"},
       {"manufacturing/capacity", "scenario,facility,capacity\ngood,N,100\npoor,N,80\n"},
       {"product/scenarios", "scenario,probability\na,0.25\nb,0.25\nc,0.25\nd,0.25\n"},
       {"product/demand", "scenario,technology,demand\na,A,40\nb,A,50\nc,A,130\nd,A,140\n"}});
  const std::string once = Solve(several, {"--policy", "adaptive:2", "--stages", "1"});
  ExpectNoProof({once, Solve(several, {"--policy", "adaptive:2"})}, "disclosed other things");

  const auto under = [this](const std::string& file, const std::string& text) {
    EXPECT_OK(WriteFile(scratch_ / file, text, Overwrite::kReplace));
    return Solve(base_, {"--policy", scratch_ / file});
  };
  const std::string mine = under("mine.txtpb", "name: 'mine' policy: 'full'");
  ExpectNoProof({mine, under("mine.txtpb", "name: 'mine' policy: 'expected'")}, "policy or alpha");
  ExpectNoProof({mine, under("mine.txtpb", "name: 'mine' policy: 'full' alpha: 0.2")}, "or alpha");
  EXPECT_TRUE(Of({mine, Solve(base_, {"--policy", "full"})}).has_optimum_difference_low());
}

TEST_F(Diff, ProvesAcrossOtherTablesOnlyIfTheyAreTheGivenCases) {
  const std::string lower =
      CaseWith("lower", {{"manufacturing/capacity", "facility,capacity\nN,99\n"}});
  const std::string first = Solve(base_, {"--policy", "full"});
  const std::string second = Solve(lower, {"--policy", "full"});
  ExpectNoProof({first, second}, "differ in manufacturing/capacity.csv");
  ExpectNoProof({first, second, "--case", base_}, "--second-case");
  // One wafer a week is bought at 50, and not made at 15, when demand is high.
  EXPECT_NEAR(Of({first, second, "--case", base_, "--second-case", lower}).optimum_difference_low(),
              0.4 * 52 * 35, 1);

  std::filesystem::copy(second + "/negotiation.log", first,
                        std::filesystem::copy_options::overwrite_existing);
  ExpectNoProof({first, second}, "does not end in the cost and bound");
  std::filesystem::remove(first + "/negotiation.log");
  ExpectNoProof({first, second}, "does not show which problem");
}

TEST_F(Diff, TakesNoStandInForTheCaseItself) {
  ASSERT_OK(WriteFile(scratch_ / "noisy.txtpb", "name: 'full' policy: 'full' stand_in: 0.1"));
  const Arguments noisy = {"--policy", scratch_ / "noisy.txtpb"};
  const std::string first = Solve(base_, noisy);
  ExpectNoProof({first, Solve(base_, {"--policy", "full"})}, "policy");
  EXPECT_THAT(Of({first, Solve(frozen_, noisy)}).notes(), Contains(HasSubstr("of that problem")));

  ProblemIdentity own;
  own.managers[0].preparation.set_stand_in(0);
  EXPECT_EQ(WhyIncomparable({}, own), std::nullopt);
  own.managers[0].preparation.set_stand_in(0.1);
  EXPECT_THAT(WhyIncomparable({}, own),
              testing::Optional(HasSubstr("manufacturing reduced or altered")));
}

TEST(ProblemIdentity, GoesByWhatAScriptDisclosedAndTrustsASealOnlyForBuiltInPolicies) {
  ProblemIdentity first;
  ProblemIdentity second;
  proto::Disclosed& a = first.managers[1].disclosure;
  proto::Disclosed& b = second.managers[1].disclosure;
  a.set_content("one");
  b.set_content("another");
  a.set_sealed(true);
  b.set_sealed(true);
  EXPECT_EQ(WhyIncomparable(first, second), std::nullopt);
  second.stage = 2;
  EXPECT_THAT(WhyIncomparable(first, second), testing::Optional(HasSubstr("later stage")));
  second.stage = 1;
  a.set_script_sha256("same");
  b.set_script_sha256("same");
  EXPECT_THAT(WhyIncomparable(first, second), testing::Optional(HasSubstr("script")));
  a.set_sealed(false);
  b.set_sealed(false);
  EXPECT_THAT(WhyIncomparable(first, second), testing::Optional(HasSubstr("other things")));
  b.set_content("one");
  EXPECT_EQ(WhyIncomparable(first, second), std::nullopt);
}

TEST_F(Diff, MatchesPeriodsInAnySpelling) {
  const auto plan = [this](const std::string& period) {
    const std::string folder = scratch_ / ("plan-" + std::to_string(++runs_));
    WriteCsvFiles(folder, {{"configuration",
                            "technology,facility,period,wafer_starts\nA,N," + period + ",150\n"},
                           {"expansions", "facility,period,size\nN," + period + ",50\n"},
                           {"certifications", "technology,facility,period\nA,N," + period + "\n"}});
    return folder;
  };
  const auto differences = [&](const std::string& a, const std::string& b) {
    const proto::Difference found = Of({plan(a), plan(b)});
    return found.starts_size() + found.expansions_size() + found.certifications_size();
  };
  for (const auto& [a, b] : {std::pair("2027Q1", "Q1 2027"),
                             {"2027-01", "Jan-27"},
                             {"FY27", "2027"},
                             {"2027-03-31", "1Q27"},
                             {"Period 01", "period-1"}}) {
    EXPECT_EQ(differences(a, b), 0) << a;
    EXPECT_EQ(differences(b, a), 0) << b;
  }
  EXPECT_EQ(differences("2027Q1", "Q2 2027"), 6);
}

}  // namespace
}  // namespace fabplan::test
