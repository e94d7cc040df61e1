// What a planner does with a plan: see its outlook, advance the case by it, and set it beside
// another.
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "gmock/gmock.h"

#include "analysis/case/generator.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/extensive_form/best_recourse.h"
#include "analysis/extensive_form/extensive_form.h"
#include "analysis/planning/advance.h"
#include "common/base/json.h"
#include "common/model/party.h"
#include "common/tables/plan_tables.h"
#include "headquarters/model/first_stage.h"
#include "proto/planning.pb.h"
#include "tests/method/random_case.h"
#include "tests/support/paths.h"
#include "tests/support/pencil_case.h"
#include "tests/support/process.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using ::testing::HasSubstr;

// With 100 configured, demand is met up to capacity. Of the 20 short in a poor year with a rush,
// which has a chance of 3/8, the foundry sells 15.
TEST(Outlook, IsThatOfAPencil) {
  const ScratchFolder scratch;
  Case pencil = PencilCase();
  pencil.firm.weeks.values() = {2};
  pencil.product.terms.outsourcing_limit.values() = {15};
  pencil.product.terms.shortage_cost.values() = {50};
  ASSERT_OK(WriteCase(pencil, scratch / "case"));
  const Plan plan{{pencil.firm.periods(), pencil.firm.routes(), 100}, {}, {}};
  ASSERT_OK(WritePlan(pencil.firm, plan, scratch / "plan"));
  const std::vector<std::string> words = {"fabplan",        "evaluate", scratch / "case",
                                          scratch / "plan", "--out",    scratch / "out"};
  ASSERT_EQ(RunToEnd(words).exit_status, 0);
  EXPECT_EQ(Must(ReadFile(scratch / "out/outlook.csv", 1000)),
            "technology,period,demand,made,bought,stock,shortage,chance_of_buying,"
            "chance_of_shortage,chance_of_buying_or_shortage\n"
            "logic,2027,175,160,11.25,0,3.75,0.375,0.375,0.375\n");
  EXPECT_EQ(Must(ReadFile(scratch / "out/fab_use.csv", 1000)),
            "facility,period,capacity,use,use_low,use_high,utilization,utilization_low,"
            "utilization_high,chance_full\nnorth,2027,100,80,50,100,0.8," +
                FormatNumber(50.0 / 120) + ",1,0.375\n");
  EXPECT_EQ(RunToEnd(words).exit_status, 2);
}

TEST(Outlook, AddsUpAndCostsWhatTheAlgebraicModelDoes) {
  for (const std::uint64_t seed : Seeds(150)) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Case whole = RandomCase(random, {.tools = seed % 3 == 0});
    Plan plan{{whole.firm.periods(), whole.firm.routes()}, {}, {}};
    for (Period t : whole.firm.periods()) {
      for (Route r : whole.firm.routes()) {
        if (whole.firm.route[r].certified) plan.starts(t, r) = random.Uniform(0, 50);
      }
    }
    const proto::Evaluation evaluation = Must(Evaluate(whole, plan));
    const std::vector<RecourseOutcome> outcomes =
        Must(SolveRecourse(whole.firm, TrueView(whole), plan));
    ASSERT_EQ(evaluation.pairs_size(), std::ssize(outcomes));
    const double slack = 1e-7 * (1 + std::abs(evaluation.spread().max()));
    for (int s = 0; s < evaluation.pairs_size(); ++s) {
      EXPECT_NEAR(evaluation.pairs(s).cost(), evaluation.first_stage_cost() + outcomes[s].Cost(),
                  slack);
    }
    const proto::Evaluation::Parts& parts = evaluation.parts();
    EXPECT_NEAR(parts.reconfiguration() + parts.idle_capacity() + parts.inventory() +
                    parts.outsourcing() + parts.shortage() + parts.missed_preferences(),
                evaluation.reaction_cost(), slack);
    auto row = evaluation.outlook().begin();
    for (double stock : whole.product.terms.opening_stock.values()) {
      for (int t = 0; t < whole.firm.periods().size(); ++t, ++row) {
        EXPECT_NEAR(stock + row->made() + row->bought() + row->shortage(),
                    row->demand() + row->stock(), 1e-7 * (1 + row->demand() + stock));
        stock = row->stock();
      }
    }
  }
}

TEST(Outlook, IsTheSameOnAnyThreadsAndASampleHoldsItsCost) {
  GeneratorParameters parameters;
  parameters.size = {.technologies = 3,
                     .facilities = 2,
                     .periods = 2,
                     .capacity_scenarios = 15,
                     .demand_scenarios = 15};
  const Case whole = Must(Generate(parameters));
  const Plan plan{{whole.firm.periods(), whole.firm.routes()}, {}, {}};
  const proto::Evaluation exact = Must(Evaluate(whole, plan, {.threads = 1}));
  EXPECT_EQ(ToJson(Must(Evaluate(whole, plan, {.threads = 3}))), ToJson(exact));
  int held = 0;
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    const auto sample = Must(Evaluate(whole, plan, {.sample = 50, .seed = seed})).sample();
    held += sample.expected_cost_low() < exact.expected_cost() &&
            exact.expected_cost() < sample.expected_cost_high();
  }
  EXPECT_THAT(held, testing::AllOf(testing::Ge(88), testing::Le(99)));
}

// The example in a planner's units, with a plan that builds and certifies both early and late.
class NextYear : public testing::Test {
 protected:
  NextYear() {
    const auto build = [this](const ExpansionOption& option) {
      plan_.expansions.push_back({option.facility, option.period, option.min_size});
    };
    build(offers_.expansions.front());
    build(offers_.expansions.back());
    plan_.certifications = {{offers_.certifications[0].route, Period(1)},
                            {offers_.certifications[1].route, Period(2)}};
  }

  Finished RunAdvance(const std::string& from, const std::string& periods, const std::string& to) {
    EXPECT_OK(WritePlan(whole_.firm, plan_, scratch_ / "plan", Overwrite::kReplace));
    return RunToEnd({"fabplan", "advance", scratch_ / from, scratch_ / "plan", "--periods", periods,
                     "--out", scratch_ / to});
  }

  Case Advanced() {
    EXPECT_OK(WriteCase(whole_, scratch_ / "case"));
    const Finished run = RunAdvance("case", "2", "next");
    EXPECT_EQ(run.exit_status, 0) << run.errors;
    EXPECT_THAT(run.output, HasSubstr("opening stock"));
    return Must(ReadCase(scratch_ / "next"));
  }

  const ScratchFolder scratch_;
  Case whole_ = Must(ReadCase(ExampleCase("planner")));
  Options& offers_ = whole_.options;
  Plan plan_{{whole_.firm.periods(), whole_.firm.routes()}, {}, {}};
};

TEST_F(NextYear, HoldsWhatWasBuiltAndCertified) {
  const Case next = Advanced();
  const Expansion& built = plan_.expansions[0];
  ASSERT_EQ(built.period, Period(1));
  EXPECT_EQ(next.firm.period_name[Period(0)], "2027Q3");
  EXPECT_EQ(next.firm.weeks[Period(0)], 13);
  EXPECT_EQ(next.firm.discount_factor[Period(0)], 1);
  EXPECT_DOUBLE_EQ(next.firm.discount_factor[Period(1)],
                   whole_.firm.discount_factor[Period(3)] / 0.9535);
  EXPECT_TRUE(next.firm.route[plan_.certifications[0].route].certified);
  EXPECT_FALSE(next.firm.route[plan_.certifications[1].route].certified);
  EXPECT_EQ(next.options.certifications.size(), offers_.certifications.size() - 1);
  EXPECT_THAT(next.options.expansions,
              testing::Each(testing::Field(&ExpansionOption::project, testing::Ne("fab-1 annex"))));
  EXPECT_THAT(next.product.terms.opening_stock.values(), testing::Each(0));
  for (Period t : next.firm.periods()) {
    for (Facility j : next.firm.facilities()) {
      EXPECT_EQ(next.manufacturing.scenarios[1].table(t, j),
                whole_.manufacturing.scenarios[1].table(t + 2, j) +
                    (j == built.facility ? built.size : 0));
    }
    EXPECT_EQ(next.product.terms.outsourcing_cost(t, Technology(1)),
              whole_.product.terms.outsourcing_cost(t + 2, Technology(1)));
  }
}

TEST_F(NextYear, KeepsTheRulesThatStillBindAndWhatIsLeftOfTheBudget) {
  using enum Rule::Kind;
  const RouteTerms& held = whole_.firm.route[plan_.certifications[0].route];
  offers_.rules = {{kForceExpansion, {}, {}, {}, 0, ""},
                   {kForceCertification, held.technology, held.facility, {}, 0, ""},
                   {kForbidExpansion, {}, Facility(0), Period(3), 0, ""},
                   {kMaxStarts, {}, {}, Period(1), 500, ""},
                   {kMaxStarts, {}, {}, Period(2), 600, ""},
                   {kMaxCapital, {}, {}, {}, 5e6, ""}};
  const std::vector<Rule> rules = Advanced().options.rules;
  ASSERT_EQ(rules.size(), 2U);
  EXPECT_EQ(rules[0].period, Period(0));
  EXPECT_EQ(rules[0].value, 600);
  EXPECT_NEAR(rules[1].value, 5e6 - 448496.7 - 591.2204 * 104.4372 - 363520.7, 1e-6);
}

// With stock too dear to hold, the periods are apart. Then a case with no demand and no idle cost
// in the past costs what was invested then, plus what the advanced case costs.
TEST_F(NextYear, CostsWhatTheRestOfTheOldHorizonDid) {
  Fill(whole_.firm, 0, whole_.product.terms.opening_stock);
  Fill(whole_.firm, 0, whole_.product.terms.outsourcing_minimum);
  Fill(whole_.firm, 1e6, whole_.product.terms.inventory_cost);
  Fill(whole_.firm, 0, whole_.manufacturing.terms.idle_cost);
  for (Scenario<Technology>& scenario : whole_.product.scenarios) {
    for (Period t : {Period(0), Period(1)}) std::ranges::fill(scenario.table.In(t), 0);
  }
  const AdvancedCase next =
      Must(Advance({{kHeadquarters, kManufacturing, kProduct}, whole_}, plan_, 2));
  const Plan past{plan_.starts, {plan_.expansions[0]}, {plan_.certifications[0]}};
  const double before = Must(Evaluate(whole_, plan_)).expected_cost();
  const double after = Must(Evaluate(next.parts.tables, next.remaining_plan)).expected_cost();
  EXPECT_NEAR(CostOf(whole_.firm, offers_, past).total() + 0.9535 * after, before, 1e-9 * before);
}

TEST_F(NextYear, IsTheSameForAPartyAlone) {
  Advanced();
  for (const std::string party : {kHeadquarters, kManufacturing, kProduct}) {
    ASSERT_OK(WritePart(whole_, party, scratch_ / party));
    ASSERT_EQ(RunAdvance(party, "2", party + "-next").exit_status, 0);
    const std::filesystem::path alone = scratch_ / (party + "-next");
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(alone), {}), 2);
    for (const std::string& folder : {party, std::string("firm")}) {
      EXPECT_EQ(RunToEnd({"diff", "-r", alone / folder, scratch_ / "next" / folder}).exit_status,
                0);
    }
  }
}

TEST_F(NextYear, RefusesWhatDoesNotFit) {
  ASSERT_OK(WriteCase(whole_, scratch_ / "case"));
  const auto expect_fault = [this](const Finished& run, const std::string& words) {
    EXPECT_EQ(run.exit_status, 2);
    EXPECT_THAT(run.errors, HasSubstr(words));
    EXPECT_FALSE(std::filesystem::exists(scratch_ / "next"));
  };
  expect_fault(RunAdvance("case", "0", "next"), "--periods is 0");
  expect_fault(RunAdvance("case", std::to_string(whole_.firm.periods().size()), "next"),
               "from 1 to");
  expect_fault(RunAdvance("case", "1", "case"), "case");
  plan_.expansions[0].size = 1;
  expect_fault(RunAdvance("case", "1", "next"), "plan: the expansion of \"fab-1\" in \"2027Q2\"");
}

// Demand can pass capacity by 20, with a chance of 3/8. That much more costs 100 + 20, which pays
// where a wafer is bought for 300, and not where it is bought for 15.
TEST(WhatIf, ShowsTheDecisionsAndCostsThatDiffer) {
  const ScratchFolder scratch;
  Case pencil = PencilCase();
  for (const double price : {15, 300}) {
    const std::string name = scratch / (price == 15 ? "cheap" : "dear");
    pencil.product.terms.outsourcing_cost.values() = {price};
    ASSERT_OK(WriteCase(pencil, name + "-case"));
    const Finished run = RunToEnd(
        {"fabplan", "run", name + "-case", "--policy", "full", "--gap", "1e-6", "--out", name});
    ASSERT_EQ(run.exit_status, 0) << run.errors;
  }
  const Finished run =
      RunToEnd({"fabplan", "diff", scratch / "cheap", scratch / "dear", "--json", "--case",
                scratch / "cheap-case", "--second-case", scratch / "dear-case"});
  proto::Difference difference;
  ASSERT_TRUE(FromJson(run.output, difference)) << run.errors;
  ASSERT_EQ(difference.expansions_size(), 1);
  EXPECT_FALSE(difference.expansions(0).has_first());
  EXPECT_NEAR(difference.expansions(0).second(), 20, 0.01);
  std::map<std::string, double> changes;
  for (const auto& cost : difference.true_costs()) changes[cost.part()] = cost.difference();
  EXPECT_NEAR(changes["expansion"], 120, 0.01);
  EXPECT_NEAR(changes["outsourcing"], -15 * 20 * 3.0 / 8, 0.01);
  EXPECT_NEAR(difference.negotiated_costs().rbegin()->difference(), changes["total"], 0.01);
  EXPECT_NEAR(difference.optimum_difference_low(), changes["total"], 0.01);
  EXPECT_THAT(RunToEnd({"fabplan", "diff", scratch / "dear", scratch / "dear/plan"}).output,
              HasSubstr("Expansions: the same"));
}

}  // namespace
}  // namespace fabplan::test
