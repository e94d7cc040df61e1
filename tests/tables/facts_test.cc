// A firm's units, the units that its tables are written in, its curves and its prices.
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "gmock/gmock.h"

#include "analysis/evaluation/evaluation.h"
#include "analysis/planning/advance.h"
#include "tests/tables/one_fab_case.h"

namespace fabplan::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

constexpr char kUnitsFile[] = "firm/units.csv";
constexpr char kDemandCsv[] = "product/demand.csv";
constexpr char kYieldsFile[] = "firm/yields.csv";

TEST(StatedUnits, OfDemandAreConvertedWhereverTheyStand) {
  const OneFabCase copy;
  // 1,300 wafers a month are 300 a week.
  for (const char* text : {
           "technology,Monthly demand\nA,1300",
           "technology,Demand per month\nA,1300",
           "technology,demand (wafers/month)\nA,1300",
           "technology,Demand [KWPM]\nA,1.3",
           "technology,Demand KWSPM\nA,1.3",
           "technology,Demand ('000 wafers a quarter)\nA,3.9",
           "technology,Annual demand (k)\nA,15.6",
           "technology,demand (wafers per period)\nA,15600",
           "technology,demand\n,wafers/month\nA,1300",
           "technology,demand,Unit\nA,1.3,KWPM",
           "technology,2027 (k/year),2028 (WSPM)\nA,15.6,1300",
           "Demand in KWPM\ntechnology,2027,2028\nA,1.3,1.3",
           "\"Demand, base case (wafers per month)\"\ntechnology,2027,2028\nA,1300,1300",
           "Demand (thousands)\ntechnology,2027,2028\nA,0.3,0.3",
           "KWPM,2027,2028\nA,1.3,1.3",
           ",Demand (KWPM),\ntechnology,2027,2028\nA,1.3,1.3",
       }) {
    SCOPED_TRACE(text);
    copy.Put(kDemandCsv, text);
    ASSERT_EQ(copy.Faults(), "");
    EXPECT_THAT(copy.Demand(), ElementsAre(300, 300));
    EXPECT_THAT(copy.NotesText(), HasSubstr("to give wafers a week"));
  }
}

TEST(StatedUnits, AreConvertedToTheFirmsOwn) {
  const OneFabCase copy;
  copy.Put(kUnitsFile, "amounts_per,currency\nMonthly,EUR");
  for (const char* text : {"Monthly demand\ntechnology,demand\nA,1300", "technology,demand\nA,1300",
                           "technology,demand (wafers/week)\nA,300"}) {
    copy.Put(kDemandCsv, text);
    EXPECT_THAT(copy.Demand(), ElementsAre(1300, 1300)) << text;
  }
  copy.Put(kCostsFile, "technology,inventory_cost ($),outsourcing_cost\nA,1,50");
  EXPECT_THAT(copy.Warnings(), HasSubstr("is in $ and firm/units.csv is in €"));
}

TEST(StatedUnits, AreNotFoundInOtherWords) {
  const OneFabCase copy;
  for (const std::string title : {"Quarterly review", "Demand by quarter", "Fab M", "300 mm wafers",
                                  "Demand of 2 million wafers by 2030", "All money in $",
                                  "Demand with a column for each period"}) {
    copy.Put(kDemandCsv, title + "\ntechnology,demand,Demand (k)\nA,300,7");
    ASSERT_EQ(copy.Faults(), "") << title;
    EXPECT_THAT(copy.Demand(), ElementsAre(300, 300)) << title;
  }
}

TEST(StatedUnits, OfMoneyAndTimeAreConverted) {
  const OneFabCase copy;
  copy.Put(kCostsFile, "technology,Inventory cost ($/wafer/week),outsourcing_cost (k$)\nA,1,0.05");
  copy.Put(kOffersFile,
           "facility,period,Min WSPM,Max (KWPM),Fixed cost ($M),unit_cost ($/WSPM)\n"
           "N,2027,130,1.3,0.9,3");
  const Case whole = copy.Read();
  EXPECT_EQ(whole.product.terms.inventory_cost(Period(0), Technology(0)), 52);
  EXPECT_EQ(whole.product.terms.outsourcing_cost(Period(0), Technology(0)), 50);
  const ExpansionOption& offer = whole.options.expansions.at(0);
  EXPECT_THAT((std::vector{offer.min_size, offer.max_size, offer.fixed_cost, offer.unit_cost}),
              ElementsAre(30, 300, 900'000, 13));
}

TEST(StatedUnits, OfLeadTimesAreConvertedToPeriods) {
  const OneFabCase copy;
  copy.Put(kPeriodsFile, "period,weeks\n2027,13\n2028,13");
  const std::string header = "facility,period,min_size,max_size,fixed_cost,unit_cost,";
  copy.Put(kOffersFile,
           header + "Lead time (qtrs),Ramp (months),Life (months)\nN,2027,1,2,3,4,6,9,18");
  const ExpansionOption offer = copy.Read().options.expansions.at(0);
  EXPECT_THAT((std::vector{offer.lead_periods, offer.ramp_periods, offer.life_years}),
              ElementsAre(6, 3, 1.5));
  copy.Put(kOffersFile, header + "Lead time (months)\nN,2027,1,2,3,4,4");
  EXPECT_THAT(copy.Faults(), HasSubstr("whole"));
}

TEST(StatedUnits, InACellsFormatAreConverted) {
  const Case whole = Must(ReadCase(SourcePath("tests/tables/samples/per-month.xlsx")));
  EXPECT_THAT(whole.product.scenarios.at(0).table(Period(0), Technology(0)),
              DoubleNear(2400.0 * 12 / 52, 1e-9));
}

TEST(StatedUnits, ThatLeaveADoubtAreFaultsThatNameThem) {
  const std::string offers =
      "facility,period,min_size,max_size,fixed_cost,unit_cost\nN,2027,1,2,3,4";
  for (const auto& [file, text, fault] : std::vector<std::array<std::string, 3>>{
           {kDemandCsv, "Monthly demand\ntechnology,2027,2028\nA,1,1",
            "demand.csv:1: \"Monthly demand\" (column A) names the unit \"monthly\""},
           {kDemandCsv, "technology,Demand ($)\nA,1", "demand is in \"$\", which is not what"},
           {kDemandCsv, "Demand ($M)\ntechnology,2027,2028\nA,1,1", "demand is in \"$m\""},
           {kDemandCsv, "technology,Demand (WSPM)\n,wafers/year\nA,1", "contradicts the unit"},
           {kDemandCsv, "technology,Demand (lots)\nA,1", "(column B) is not known, and may scale"},
           {kCostsFile, "technology,inventory_cost,outsourcing_cost ($/month)\nA,1,1",
            "give it as money for each wafer"},
           {kOffersFile, "Projects in $M\n" + offers, "names the unit \"$m\""},
           {"product/stock.csv", "technology,opening_stock (WSPM)\nA,1",
            "give it as wafers in all"},
           {"headquarters/rules.csv", "rule,value ($M)\nmax_capital,3", "not converted in a rule"},
           {kUnitsFile, "amounts_per\nfortnight", "units.csv:2: amounts_per \"fortnight\""},
           {kUnitsFile, "currency\n$M", "has a scale"},
           {kUnitsFile, "amounts_per\nweek\nmonth", "units.csv:3: a duplicate row"}}) {
    const OneFabCase copy;
    copy.Put(file, text);
    EXPECT_THAT(copy.Faults(), HasSubstr(fault)) << text;
  }
  const OneFabCase uneven;
  uneven.Put(kPeriodsFile, "period,weeks\n2027,52\n2028,53");
  uneven.Put(kCostsFile, "technology,inventory_cost ($/wafer/week),outsourcing_cost\nA,1,50");
  EXPECT_THAT(uneven.Faults(), HasSubstr("only where all periods have the same weeks"));
}

TEST(FirmUnits, NeedThePeriodsLengths) {
  const OneFabCase copy;
  copy.Put(kUnitsFile, "amounts_per\nyear");
  EXPECT_EQ(copy.Read().firm.Length(Period(0)), 1);
  copy.Put(kPeriodsFile, "period\n2027\n2028");
  EXPECT_THAT(copy.Warnings(), HasSubstr("counts as one week; give its length"));
}

TEST(Curves, LeaveTheRoutesOwnNumberWhereTheyGiveNone) {
  const OneFabCase copy;
  copy.PutRoute("10,0.9,1");
  copy.Put(kYieldsFile, "technology,facility,2027,2028\nA,N,50%,");
  copy.Put("firm/production_costs.csv", "technology,facility,period,production_cost\nA,N,2028,7");
  const Firm firm = copy.Read().firm;
  const Route r(0);
  EXPECT_THAT((std::vector{firm.Yield(Period(0), r), firm.Yield(Period(1), r),
                           firm.ProductionCost(Period(0), r), firm.ProductionCost(Period(1), r)}),
              ElementsAre(0.5, 0.9, 10, 7));
}

TEST(Curves, HaveTheirFaults) {
  const CaseCopy copy("planner");
  const std::string header = "technology,facility,period,yield\n";
  const Firm firm = copy.Read().firm;
  ASSERT_LT(firm.routes().size(), firm.technologies().size() * firm.facilities().size());
  std::string every_pair = header;
  for (const std::string& technology : firm.technology_name.values()) {
    for (const std::string& facility : firm.facility_name.values())
      every_pair += technology + "," + facility + "," + firm.period_name[Period(0)] + ",0.5\n";
  }
  copy.Put(kYieldsFile, every_pair);
  EXPECT_THAT(copy.Faults(), HasSubstr("so it has no yield"));
  const OneFabCase one;
  for (const auto& [rows, fault] : std::vector<std::pair<std::string, std::string>>{
           {"A,N,2027,0", "yields.csv:2: yield \"0\" (column D) must be above 0"},
           {"A,N,2027,1.2", "is above 1"},
           {"A,N,2029,1", "is not in firm/periods.csv"},
           {"A,N,2027,1\nA,N,2027,0.5", "yields.csv:3: a duplicate row"}}) {
    one.Put(kYieldsFile, header + rows);
    EXPECT_THAT(one.Faults(), HasSubstr(fault));
  }
}

// 100 starts a month, at 10 each, yield 50 wafers in 2027 and 100 in 2028, of a demand of 100. The
// foundry's 50 is above the price of 30, so 600 wafers go unsold.
class PricedFirm : public testing::Test {
 protected:
  PricedFirm() {
    copy_.Put(kUnitsFile, "amounts_per,currency\nmonth,USD");
    copy_.Put(kYieldsFile, "technology,facility,period,yield\nA,N,2027,0.5");
    copy_.Put(kCostsFile, "technology,inventory_cost,outsourcing_cost,price\nA,1,50,30");
    plan_.starts = {Range<Period>(2), Range<Route>(1), 100};
  }

  const OneFabCase copy_;
  Plan plan_;
};

TEST_F(PricedFirm, HasAProfitBesideItsCost) {
  const proto::Evaluation evaluation = Must(Evaluate(copy_.Read(), plan_));
  EXPECT_NEAR(evaluation.expected_shortage(), 600, 1e-6);
  EXPECT_NEAR(evaluation.expected_cost(), 2400 * 10 + 600 * 30, 1e-6);
  EXPECT_NEAR(evaluation.expected_revenue(), 1800 * 30, 1e-6);
  EXPECT_NEAR(evaluation.expected_profit(), 1800 * 30 - 2400 * 10, 1e-6);
  EXPECT_NEAR(evaluation.pairs(0).profit(), 30'000, 1e-6);
  EXPECT_THAT(DescribeEvaluation(evaluation), testing::ContainsRegex("profit +30,000 +USD"));
}

TEST_F(PricedFirm, KeepsItsCurvesInStepWhenItAdvances) {
  TableSource source = Must(TableSource::Open(copy_.path()));
  Diagnostics diagnostics;
  const CaseParts parts = ReadParts(source, std::nullopt, diagnostics);
  const Firm next = Must(Advance(parts, plan_, 1, false)).parts.tables.firm;
  EXPECT_EQ(next.Yield(Period(0), Route(0)), 1);
  EXPECT_EQ(next.amounts_per, TimeUnit::kMonth);
}

TEST_F(PricedFirm, IsWarnedOfAPriceThatNeverPays) {
  EXPECT_EQ(copy_.Warnings(), "");
  copy_.Put(kCostsFile, "technology,inventory_cost,outsourcing_limit,price\nA,1,0,0.03");
  EXPECT_THAT(copy_.Warnings(), HasSubstr("always has a price below"));
}

TEST_F(PricedFirm, IsToldThatItsPricesCountUntilItStatesItsUnits) {
  EXPECT_THAT(copy_.NotesText(), Not(HasSubstr("now counts")));
  copy_.Remove(kUnitsFile);
  EXPECT_THAT(copy_.NotesText(), HasSubstr("product/costs.csv: price now counts"));
}

}  // namespace
}  // namespace fabplan::test
