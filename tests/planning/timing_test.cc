// Lead times, ramps, lives and projects, against figures worked out on paper.
#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"

#include "analysis/case/case.h"
#include "analysis/extensive_form/extensive_form.h"
#include "analysis/planning/advance.h"
#include "common/model/party.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/result_file.h"
#include "headquarters/model/first_stage.h"
#include "tests/method/random_case.h"
#include "tests/planning/small_case.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace fabplan::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr char kTimedOffers[] =
    "facility,period,min_size,max_size,fixed_cost,unit_cost,project,requires,lead_periods,"
    "ramp_periods,life_years\n";

// Four years, discounted by 1, 0.9, 0.8 and 0.5. Demand is 200 a week and N can make 100. A wafer
// made costs 10, one bought 50, and stock never pays. So 1 a week for a year saves 2,080.
class Timed : public testing::Test {
 protected:
  void Write(const std::string& offers, CsvFiles changes = {}) {
    changes.insert(
        {{"firm/periods", "period,weeks,discount_factor\nY1,52,1\nY2,52,.9\nY3,52,.8\nY4,52,.5\n"},
         {"product/demand", "technology,demand\nA,200\n"},
         {"product/costs", "technology,inventory_cost,outsourcing_cost\nA,1000,50\n"},
         {"headquarters/expansions", kTimedOffers + offers}});
    WriteSmallCase(scratch_ / "case", changes);
  }

  // G can make 100 too, once it is certified for 1,000, which takes two years.
  static CsvFiles WithSecondFab() {
    return {
        {"firm/routes", "technology,facility,production_cost,certified\nA,N,10,yes\nA,G,10,no\n"},
        {"manufacturing/capacity", "facility,capacity\nN,100\nG,100\n"},
        {"manufacturing/utilization", "facility,target,idle_cost\nN,0,0\nG,0,0\n"},
        {"headquarters/certifications", "technology,facility,cost,lead_periods\nA,G,1000,2\n"}};
  }

  std::string Succeeds(const std::vector<std::string>& words) {
    const Finished run = RunToEnd(words);
    EXPECT_EQ(run.exit_status, 0) << run.errors;
    return run.output + run.errors;
  }

  proto::Result Solve(const std::string& out = "run") {
    Succeeds({"fabplan", "run", scratch_ / "case", "--policy", "full", "--gap", "1e-6", "--out",
              scratch_ / out});
    return Must(ReadResult(scratch_ / out));
  }

  std::string Faults() { return std::string(ReadCase(scratch_ / "case").status().message()); }

  static constexpr double kDoingNothing = 52 * 3.2 * (100 * 10 + 100 * 50);
  const ScratchFolder scratch_;
};

// It gives 0, 50, 100 and 100, and is open for 3 years of its 10.
TEST_F(Timed, AnExpansionOpensLateRampsAndKeepsValue) {
  Write("N,Y1,100,100,100000,1000,Annex,,1,2,10\n");
  const proto::Result result = Solve();
  const double saved = 2080 * (0.9 * 50 + 0.8 * 100 + 0.5 * 100);
  EXPECT_NEAR(result.objective(), kDoingNothing - saved + 200000 * (1 - 0.7 * 0.5), 2);
  ASSERT_EQ(result.expansions_size(), 1);
  EXPECT_EQ(result.expansions(0).ShortDebugString(),
            R"(facility: "N" period: "Y1" size: 100 project: "Annex" opens: "Y2" )"
            R"(at_full_size: "Y3" price: 200000)");
  EXPECT_EQ(Must(ReadFile(scratch_ / "run/plan/expansions.csv", 1000)),
            "facility,period,size,project,lead_periods,ramp_periods\nN,Y1,100,Annex,1,2\n");
}

// The objective would count only 130,000 of it.
TEST_F(Timed, ACapOnCapitalCountsTheFullPrice) {
  Write("N,Y1,100,100,100000,1000,Annex,,1,2,10\n",
        {{"headquarters/rules", "rule,value\nmax_capital,199000\n"}});
  EXPECT_NEAR(Solve().objective(), kDoingNothing, 2);
}

// At a quarter of its size in the one year that it is open, it needs to be four times the
// shortfall.
TEST_F(Timed, ASlowRampCallsForMoreThanAllDemand) {
  Write("N,Y4,0,1e9,0,100,,,,4,\n");
  const double optimum = kDoingNothing - 2080 * 0.5 * 100 + 0.5 * 100 * 400;
  EXPECT_NEAR(Solve().objective(), optimum, 2);
  const Case whole = Must(ReadCase(scratch_ / "case"));
  EXPECT_NEAR(
      Must(SolveExtensiveForm(whole.firm, whole.options, {TrueView(whole), View()})).objective,
      optimum, 2);
}

// The shell adds nothing and comes no sooner than Y2, so the tools wait for it.
TEST_F(Timed, AProjectWaitsForTheOneThatItRequires) {
  Write(
      "N,Y2,0,0,5000,0,Shell,,,,\nN,Y1,100,100,1000,0,Tools,Shell,,,\n"
      "N,Y2,100,100,1000,0,Tools,Shell,,,\n");
  const proto::Result result = Solve();
  EXPECT_NEAR(result.objective(), kDoingNothing - 2080 * 2.2 * 100 + 0.9 * 6000, 2);
  EXPECT_EQ(result.expansions_size(), 2);

  const auto refusal = [&](const std::string& rows) {
    WriteCsvFiles(scratch_ / "run/plan", {{"expansions", "facility,period,size,project\n" + rows}});
    return RunToEnd({"fabplan", "evaluate", scratch_ / "case", scratch_ / "run/plan"}).errors;
  };
  EXPECT_THAT(refusal("N,Y1,100,\nN,Y2,0,Shell\n"), HasSubstr("requires project \"Shell\""));
  EXPECT_THAT(refusal("N,Y2,100,\n"), HasSubstr("its project must be \"Shell\" or \"Tools\""));
}

TEST_F(Timed, TwoProjectsAreOfferedAtOneFabAndARuleNamesOne) {
  const std::string offers = "N,Y1,60,60,1000,0,Annex,,,,\nN,Y1,40,40,1000,0,Debottleneck,,,,\n";
  Write(offers);
  EXPECT_NEAR(Solve().objective(), kDoingNothing - 2080 * 3.2 * 100 + 2000, 2);
  Write(offers, {{"headquarters/rules", "rule,project\nforbid_expansion,Annex\n"}});
  EXPECT_NEAR(Solve("without").objective(), kDoingNothing - 2080 * 3.2 * 40 + 1000, 2);
  const std::string diff = Succeeds({"fabplan", "diff", scratch_ / "run", scratch_ / "without"});
  EXPECT_THAT(diff, HasSubstr("N in Y1, Annex"));
  EXPECT_THAT(diff, Not(testing::AnyOf(HasSubstr("Debottleneck"), HasSubstr("edited"))));
}

TEST_F(Timed, ARuleOnACertificateDatesItsOpening) {
  CsvFiles files = WithSecondFab();
  Write("", files);
  EXPECT_NEAR(Solve().objective(), kDoingNothing - 2080 * 1.3 * 100 + 1000, 2);
  files["headquarters/rules"] = "rule,period\nearliest_certification,Y4\n";
  Write("", files);
  const proto::Result later = Solve("later");
  EXPECT_NEAR(later.objective(), kDoingNothing - 2080 * 0.5 * 100 + 900, 2);
  EXPECT_EQ(later.certifications(0).period() + later.certifications(0).opens(), "Y2Y4");
  files["headquarters/rules"] = "rule,period\nforce_certification,Y2\n";
  Write("", files);
  EXPECT_THAT(Faults(), HasSubstr("rules.csv:2: no plan can keep this rule"));
}

// All of its life is left at the horizon, so it would cost nothing.
TEST_F(Timed, AnOfferThatCannotOpenIsWarnedOfAndNotBuilt) {
  Write("N,Y4,10,1e9,1000,10,Late,,1,,10\n");
  EXPECT_THAT(Succeeds({"fabplan", "check", scratch_ / "case"}),
              HasSubstr("\"Late\" at \"N\" cannot open within the horizon"));
  EXPECT_EQ(Solve().expansions_size(), 0);
}

TEST_F(Timed, ALeadTimeWithNoUnitIsWarnedOf) {
  Write("", {{"headquarters/expansions",
              "Project,Fab,Min size,Max size,Fixed cost,Unit cost,Lead time\n"
              "Annex,N,100,400,3000,30,6\n"}});
  EXPECT_THAT(Succeeds({"fabplan", "check", scratch_ / "case"}),
              testing::ContainsRegex("warning.*Lead time.*did you mean \"lead_periods\""));
}

TEST_F(Timed, BadOffersAreFaultsWithRowAndCause) {
  const std::pair<const char*, const char*> faults[] = {
      {"N,Y1,1,1,1,1,P,,,0,\n", ":2: ramp_periods .* at least 1"},
      {"N,Y1,1,1,1,1,P,,1.5,,\n", ":2: lead_periods .* whole number"},
      {"N,Y1,1,1,1,1,P,,,,0\n", ":2: life_years .* above 0"},
      {"N,Y1,1,1,1,1,P,P,,,\n", ":2: requires .* require itself"},
      {"N,Y1,1,1,1,1,Shell,,,,\nN,Y1,1,1,1,1,P,Shel,,,\n", ":3: requires .* mean \"Shell\""},
      {"N,Y1,1,1,1,1,P,Q,,,\nN,Y1,1,1,1,1,Q,R,,,\nN,Y1,1,1,1,1,R,P,,,\n", ":4: requires .* cycle"},
      {"N,Y1,1,1,1,1,P,,,,\nN,Y1,2,2,1,1,P,,,,\n", ":3: .*duplicate.*project \"P\""}};
  for (const auto& [offers, fault] : faults) {
    Write(offers);
    EXPECT_THAT(Faults(), testing::ContainsRegex(absl::StrCat("expansions.csv", fault)));
  }
}

TEST_F(Timed, EachPartyAloneCarriesWhatIsUnderWay) {
  Write(
      "N,Y1,60,60,1,0,Annex,,1,3,\nN,Y3,5,5,1e8,0,Tools,Annex,,,\n"
      "N,Y1,5,5,1e8,0,Missed,,,,\nN,Y3,5,5,1,0,Orphan,Missed,,,\n",
      WithSecondFab());
  Solve();
  const auto advance = [&](const std::string& party, const std::string& table) {
    Succeeds({"fabplan", "advance", scratch_ / "case", scratch_ / "run", "--periods", "1",
              "--party", party, "--out", scratch_ / party});
    return Must(ReadFile(scratch_ / absl::StrCat(party, "/", party, "/", table), 1000));
  };
  Succeeds({"fabplan", "advance", scratch_ / "case", scratch_ / "run", "--periods", "1", "--out",
            scratch_ / "next"});
  EXPECT_EQ(advance(kManufacturing, "capacity.csv"),
            Must(ReadFile(scratch_ / "next/manufacturing/capacity.csv", 1000)));
  EXPECT_EQ(advance(kHeadquarters, "certifications.csv"),
            "technology,facility,cost,lead_periods\nA,G,0,1\n");
  const Case next = Must(ReadCase(scratch_ / "next"));
  EXPECT_THAT(next.manufacturing.scenarios[0].table.values(),
              ElementsAre(100, 120, 100, 140, 100, 160));  // G and N in each year.
  ASSERT_EQ(next.options.expansions.size(), 1U);
  EXPECT_EQ(next.options.expansions[0].project + next.options.expansions[0].required_project,
            "Tools");
  ASSERT_EQ(next.options.rules.size(), 1U);
  EXPECT_EQ(next.options.rules[0].period, Period(1));
}

TEST_F(Timed, ACertificateIsCarriedUntilItOpens) {
  CsvFiles files = WithSecondFab();
  files["headquarters/certifications"] = "technology,facility,cost,lead_periods\nA,G,1000,3\n";
  Write("", files);
  const Case whole = Must(ReadCase(scratch_ / "case"));
  AdvancedCase next{{{kHeadquarters}, whole},
                    {{whole.firm.periods(), whole.firm.routes()}, {}, {{Route(0), Period(0), 3}}},
                    {},
                    {}};
  for (const size_t rules : {1, 1, 0}) {
    next = Must(Advance(next.parts, next.remaining_plan, 1));
    EXPECT_EQ(next.parts.tables.options.rules.size(), rules);
    EXPECT_EQ(next.parts.tables.firm.route[Route(0)].certified, rules == 0);
  }
}

TEST(AdvancedPlans, FitTheNewCaseAndKeepWhatIsInService) {
  int under_way = 0;
  for (const std::uint64_t seed : Seeds(80)) {
    SCOPED_TRACE(seed);
    Random random(seed, 9);
    Case whole = RandomCase(random, {.units = true, .timing = true, .tools = seed % 3 == 0});
    if (seed % 2 == 0) whole.options.rules = RandomRules(whole, random);
    const Firm& firm = whole.firm;
    const auto solved = SolveExtensiveForm(firm, whole.options, {TrueView(whole), View()}, 0.1);
    if (!solved.ok() || firm.periods().size() == 1) continue;
    const AdvancedCase next =
        Must(Advance({{kHeadquarters, kManufacturing}, whole}, solved->plan, 1));
    const Case& later = next.parts.tables;
    EXPECT_OK(CheckPlan(later.firm, later.options, next.remaining_plan));
    const CumulativeInvestments before = Accumulate(firm, solved->plan);
    const CumulativeInvestments after = Accumulate(later.firm, next.remaining_plan);
    for (Period t : later.firm.periods()) {
      EXPECT_TRUE(std::ranges::equal(after.certified.In(t), before.certified.In(t + 1)));
      for (CapacityRow j : firm.capacity_rows()) {
        EXPECT_NEAR(later.manufacturing.scenarios[0].table(t, j) + after.expanded(t, j),
                    whole.manufacturing.scenarios[0].table(t + 1, j) + before.expanded(t + 1, j),
                    1e-9);
      }
    }
    for (const Expansion& built : solved->plan.expansions) {
      under_way += built.period == Period(0) && built.timing().at_full_size() > Period(1);
    }
  }
  EXPECT_GT(under_way, 0);
}

}  // namespace
}  // namespace fabplan::test
