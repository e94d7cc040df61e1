// A planner's own units, against pencil answers.
#include <algorithm>

#include "gmock/gmock.h"

#include "agents/disclosure/side.h"
#include "analysis/case/period_warnings.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/extensive_form/extensive_form.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/proto_conversion.h"
#include "headquarters/protocol/options_conversion.h"
#include "tests/support/paths.h"
#include "tests/support/pencil_case.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

// The pencil case with one sure scenario: a capacity of 80 and a demand of 100.
class Units : public testing::Test {
 protected:
  Units() {
    whole_.manufacturing.scenarios.pop_back();
    whole_.product.scenarios.erase(whole_.product.scenarios.begin());
    whole_.manufacturing.scenarios[0].probability = whole_.product.scenarios[0].probability = 1;
  }

  proto::Evaluation Starting(double starts) {
    const Firm& firm = whole_.firm;
    return Must(Evaluate(whole_, {{firm.periods(), firm.routes(), starts}, expansions_, {}}));
  }

  Case whole_ = PencilCase();
  ProductTerms& terms_ = whole_.product.terms;
  std::vector<Expansion> expansions_;
  const Period t_{0};
  const Technology i_{0};
};

TEST_F(Units, WeeksMultiplyRunningCostsAndTheDiscountAll) {
  whole_.firm.weeks[t_] = 13;
  whole_.firm.discount_factor[t_] = 0.5;
  expansions_ = {{Facility(0), t_, 10}};
  const proto::Evaluation result = Starting(90);
  EXPECT_EQ(result.parts().production(), 0.5 * 13 * 90 * 10);
  EXPECT_EQ(result.parts().outsourcing(), 0.5 * 13 * 10 * 30);
  EXPECT_EQ(result.parts().expansion(), 0.5 * 110);
  EXPECT_EQ(result.expected_demand(), 1300);
}

TEST_F(Units, AStartTakesItsCapacityAndGivesItsYield) {
  whole_.firm.route[Route(0)].capacity_use = 2;
  whole_.firm.route[Route(0)].yield = 0.75;
  EXPECT_NEAR(Starting(40).expected_cost(), 40 * 10 + (100 - 30) * 30, 1e-9);
}

TEST_F(Units, OpeningStockIsInWafersAndItsSurplusIsHeld) {
  whole_.firm.weeks[t_] = 10;
  terms_.opening_stock[i_] = 150;
  EXPECT_NEAR(Starting(80).expected_outsourcing(), 50, 1e-9);
  terms_.opening_stock[i_] = 1200;
  EXPECT_NEAR(Starting(0).parts().inventory(), 200, 1e-9);
}

TEST_F(Units, AFoundrysMinimumIsPaidAndItsLimitLeavesDemandUnmet) {
  terms_.outsourcing_minimum(t_, i_) = 25;
  EXPECT_NEAR(Starting(80).parts().outsourcing(), 25 * 30, 1e-9);
  terms_.outsourcing_minimum(t_, i_) = 5;
  terms_.outsourcing_limit(t_, i_) = 12;
  terms_.shortage_cost(t_, i_) = 100;
  EXPECT_NEAR(Starting(80).expected_cost(), 800 + 12 * 30 + 8 * 100, 1e-9);
  EXPECT_NEAR(Starting(80).expected_shortage(), 8, 1e-9);
}

TEST(PlannerCase, MayBuildAProjectOnlyOnce) {
  const Case whole = Must(ReadCase(ExampleCase("planner")));
  Plan plan{{whole.firm.periods(), whole.firm.routes()}, {}, {}};
  const std::string& project = whole.options.expansions.front().project;
  for (const ExpansionOption& option : whole.options.expansions) {
    if (option.project != project) continue;
    plan.expansions.push_back({option.facility, option.period, option.min_size});
  }
  EXPECT_THAT(std::string(CheckPlan(whole.firm, whole.options, plan).message()),
              testing::HasSubstr("built at most once"));
}

TEST(PlannerCase, SurvivesTablesTheLogAndADisclosure) {
  const Case whole = Must(ReadCase(ExampleCase("planner")));
  const auto expect_same_terms = [&](const ProductTerms& terms) {
    ForEachField<ProductTerms>([&](const auto& field) {
      EXPECT_TRUE(terms.*field.member == whole.product.terms.*field.member) << field.name;
    });
  };
  const ScratchFolder scratch;
  for (const char* name : {"case", "case.xlsx"}) {
    ASSERT_OK(WriteCase(whole, scratch / name));
    const Case again = Must(ReadCase(scratch / name));
    EXPECT_TRUE(again.firm == whole.firm && again.options.expansions == whole.options.expansions);
    expect_same_terms(again.product.terms);
  }
  EXPECT_TRUE(Must(FromProto(ToProto(whole.firm))) == whole.firm);
  EXPECT_TRUE(Must(FromProto(ToProto(whole.options), whole.firm)).expansions ==
              whole.options.expansions);
  expect_same_terms(*Must(ViewsOf(whole, Must(LoadPolicySettings("partial"))))[0].product);
}

// Every week of a long period is like the one week of a short one, so long as there is no stock.
TEST_F(Units, SimpleDisclosesItsPricesPerWafer) {
  const auto disclosed = [&] {
    return Must(Side::Product(whole_.firm, whole_.product)
                    .Disclose(Must(LoadPolicySettings("simple"))))
        .deviation();
  };
  const double weekly = disclosed().above(0);
  EXPECT_GT(weekly, 0);
  whole_.firm.weeks[t_] = 13;
  whole_.firm.discount_factor[t_] = 0.9;
  EXPECT_NEAR(disclosed().above(0), weekly, 1e-9);
}

TEST(PeriodNames, TellTheirLengthAndOrder) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> lengths = {
      {{"FY27-Q4", "FY28-Q1"}, "a quarter"}, {{"Q4 2027", "Q1 2028"}, "a quarter"},
      {{"Q1", "Q2"}, "a quarter"},           {{"2027-03-31", "2027-06-30"}, "a quarter"},
      {{"Dec-27", "Jan-28"}, "a month"},     {{"2027-01", "2027-02"}, "a month"},
      {{"Year 9", "Year 10"}, "a year"},     {{"2027H2", "2028"}, "half a year"}};
  for (auto [names, length] : lengths) {
    SCOPED_TRACE(names[0]);
    EXPECT_THAT(WarnOfPeriodLength(names).value_or(""), testing::HasSubstr("looks like " + length));
    EXPECT_FALSE(WarnOfPeriodOrder(names));
    std::ranges::reverse(names);
    EXPECT_TRUE(WarnOfPeriodOrder(names));
  }
  EXPECT_FALSE(WarnOfPeriodLength({"2027-W01", "2027-W02"}));
  EXPECT_FALSE(WarnOfPeriodLength({"2027-01-04", "2027-01-11"}));
  EXPECT_FALSE(WarnOfPeriodLength({"now", "later"}));
  EXPECT_FALSE(WarnOfPeriodOrder({"now", "later"}));
}

}  // namespace
}  // namespace fabplan::test
