// The parts that steer and bid, each on a problem small enough to solve on paper.
#include "gmock/gmock.h"

#include "agents/subproblem/bidder.h"
#include "agents/subproblem/lot_sizing.h"
#include "common/lp/solver.h"
#include "headquarters/benders/inner/configuration.h"
#include "headquarters/benders/inner/consensus.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

using benders::PooledBids;
using testing::DoubleNear;
using testing::ElementsAre;

// One technology. A start costs 50, and 20 more to add or 60 to take back.
Firm SmallFirm(int periods, int facilities) {
  Firm firm;
  firm.SetPeriods(std::vector<std::string>(periods, "period"));
  firm.technology_name.values() = {"logic"};
  firm.facility_name.values().assign(facilities, "fab");
  for (Facility j : firm.facilities()) firm.route.values().push_back({Technology(0), j, 50});
  Fill(firm, 20, firm.increase_cost);
  Fill(firm, 60, firm.decrease_cost);
  return firm;
}

template <typename I>
Schedule<I> TableOf(const Firm& firm, const std::vector<double>& values) {
  Schedule<I> table(firm.periods(), IndicesOf<I>(firm));
  table.values() = values;
  return table;
}

// Product's view, with equally likely demands, stock at 10 and a foundry at 400.
View ViewOfDemands(const Firm& firm, const std::vector<std::vector<double>>& demands) {
  View view;
  view.product = DefaultTerms<ProductTerms>(firm);
  Fill(firm, 10, view.product->inventory_cost);
  Fill(firm, 400, view.product->outsourcing_cost);
  for (const std::vector<double>& demand : demands) {
    view.joint_scenarios.push_back(
        {1.0 / demands.size(), 0, static_cast<int>(view.demands.size())});
    view.demands.push_back(TableOf<Technology>(firm, demand));
  }
  return view;
}

PooledBids BidsOf(const Firm& firm, double cost, const PerManager<std::vector<double>>& slopes) {
  PooledBids bids;
  for (size_t m = 0; m < bids.size(); ++m) {
    bids[m].weight = 0.5;
    bids[m].costs = By<Period>(firm.periods(), cost);
    bids[m].start_slopes = TableOf<Route>(firm, slopes[m]);
  }
  return bids;
}

// With inverse weights of 1 for the routes and 2 for their total, W = [1.5 0.5; 0.5 1.5].
TEST(Metric, PricesAMoveAndFindsItAgain) {
  const Firm firm = SmallFirm(1, 2);
  proto::Announcement::Metric exponents;
  exponents.add_routes(0);
  exponents.add_routes(0);
  exponents.add_totals(4);
  const Metric metric(firm, TableOf<Route>(firm, {1, 1}), exponents);
  EXPECT_THAT(metric.Prices(TableOf<Route>(firm, {4, 2})).values(), ElementsAre(7, 5));
  EXPECT_THAT(metric.Move(TableOf<Route>(firm, {7, 5})).values(), ElementsAre(4, 2));
  EXPECT_EQ(ToMetricExponent(8, 0), 12);
  EXPECT_EQ(ToMetricExponent(FromMetricExponent(-7), 0.5), -5);
}

// Needs are 100 and 300. The second period's own 200 starts at 70 come after stock made at 50 + 10,
// of which 150 - 100 can be had, and the last 50 are bought.
TEST(LotSizing, ServesEachNeedFromTheCheapestOffersLeft) {
  const Firm firm = SmallFirm(2, 1);
  const View view = ViewOfDemands(firm, {{100, 300}});
  const subproblem::CompactModel model(firm, view);
  const subproblem::CompactScenario scenario(firm, view, view.joint_scenarios[0]);
  subproblem::LotSizing lots;
  lots.Reset(model, scenario, Technology(0));
  lots.Offer(Period(0), 0, 1, 150, 50);
  lots.Offer(Period(1), 0, 1, 200, 70);
  EXPECT_EQ(lots.Solve(std::array{Period(0)}), 100 * 50 + 50 * 60 + 200 * 70 + 50 * 400);
  EXPECT_EQ(lots.Solve(std::array{Period(1)}), 100 * 400 + 200 * 70 + 100 * 400);
}

// The price that a manager bids in a step from `centre`, at a price of 50 and with W = 1/8.
double PriceBidInAStep(double centre) {
  const Firm firm = SmallFirm(1, 1);
  Bidder bidder(firm, ViewOfDemands(firm, {{100}, {200}}), 1);
  proto::Announcement step;
  step.set_kind(proto::Announcement::STEP);
  step.add_starts(centre);
  step.add_prices(50);
  step.add_expanded(0);
  step.mutable_metric()->add_routes(16);
  step.mutable_metric()->add_totals(16);
  step.mutable_metric()->add_prices(ToMetricExponent(20, 0));
  step.set_accuracy(0.01);
  proto::Bid bid;
  for (int times = 0; times < 3; ++times) bid = Must(bidder.Answer(step));
  return -bid.scenarios(0).start_slopes(0);
}

// A start saves 70 up to 100, on average 30 from there to 200, and -10 beyond. From a centre of 20
// the manager would go (70 - 50) * 8 further, and so stops on the kink at 100.
TEST(Step, EndsOnAKinkOrWhereThePriceMeetsTheSlope) {
  EXPECT_NEAR(PriceBidInAStep(20), 50 + (100 - 20) / 8.0, 1e-6);
  EXPECT_NEAR(PriceBidInAStep(320), 30, 1e-6);
}

class Steering : public testing::Test {
 protected:
  const Firm firm_ = SmallFirm(1, 1);
  const benders::Problem problem_{firm_, {}, DefaultMethodSettings()};
  // With nothing configured, a demand of 100 costs 70 a wafer.
  const PooledBids first_bids_ = BidsOf(firm_, 7000, {{{-70}, {-70}}});
  const CumulativeInvestments invested_ = Accumulate(firm_, {});
  const Period t_{0};
  const Technology i_{0};
};

TEST_F(Steering, ScalesBeginAtTheDemandAndWhatAStartSaves) {
  const benders::Scales scales(problem_, first_bids_);
  EXPECT_EQ(scales.Size(t_, i_), 100);
  EXPECT_EQ(scales.Price(t_, i_), 20);
  EXPECT_EQ(scales.Exponents().totals(0),
            ToMetricExponent(problem_.settings.step_length() * 100 / 20, 0));
}

TEST_F(Steering, ScalesLengthenAJointMoveAndShortenADisagreement) {
  const auto exponent_after = [&](double move, double spread) {
    benders::Scales scales(problem_, first_bids_);
    const Metric metric(firm_, invested_.certified, scales.Exponents());
    for (int step = 0; step < 100; ++step) {
      scales.Balance(metric, TableOf<Route>(firm_, {move}), TableOf<Route>(firm_, {spread}), 1);
    }
    return scales.Exponents().totals(0);
  };
  EXPECT_EQ(exponent_after(1, 0), exponent_after(1, 1) + 28);
  EXPECT_EQ(exponent_after(0, 1), exponent_after(1, 1) - 23);
}

TEST_F(Steering, ScalesOutliveStartsThatDieAway) {
  benders::Scales scales(problem_, first_bids_);
  const Schedule<Route> prices = TableOf<Route>(firm_, {50});
  for (int step = 0; step < 100; ++step)
    scales.Follow(TableOf<Route>(firm_, {0}), {prices, prices});
  EXPECT_GT(scales.Size(t_, i_), 1);
  EXPECT_EQ(scales.Price(t_, i_), 20);
}

// Bids of 70 and 60 against prices of 50 are moves of 20 / W and 10 / W. The first step is not
// relaxed, so the centre moves by their mean, and each price by its manager's distance from that.
TEST_F(Steering, TheConsensusMovesByTheMeanAndThePricesByTheDifference) {
  benders::Consensus consensus(problem_, invested_, first_bids_);
  benders::Rounds rounds(problem_, 0);
  consensus.Ask(1, rounds);
  const proto::Announcement::Metric metric = (*rounds.TakeAnnouncements())[0].metric();
  const double w =
      1 / FromMetricExponent(metric.routes(0)) + 1 / FromMetricExponent(metric.totals(0));
  consensus.Update(1, BidsOf(firm_, 0, {{{-70}, {-60}}}));
  EXPECT_NEAR(consensus.residual(), (400.0 + 100) / 2 / w, 1e-9);

  consensus.Ask(1, rounds);
  const std::vector<proto::Announcement> next = *rounds.TakeAnnouncements();
  EXPECT_THAT(next[0].starts(), ElementsAre(DoubleNear(15 / w, 1e-9)));
  EXPECT_THAT(next[0].prices(), ElementsAre(DoubleNear(55, 1e-9)));
  EXPECT_THAT(next[1].prices(), ElementsAre(DoubleNear(45, 1e-9)));
}

TEST(Rounding, LeavesNoResidueAndKeepsTheTotal) {
  const Firm firm = SmallFirm(1, 3);
  const benders::Problem problem(firm, {}, DefaultMethodSettings());
  const benders::StartGrids grids(firm.periods(), firm.technologies(), benders::DecimalGrid(0.3));
  EXPECT_THAT(Rounded(problem, grids, TableOf<Route>(firm, {0.26, 179.74, 1e-14})).values(),
              ElementsAre(0, 180, 0));
  EXPECT_EQ(benders::RoundNumbersNear(179.998, 1).front(), 180);
  EXPECT_EQ(benders::RoundNumbersNear(0.12345, 0.001).front(), 0.123);
}

TEST(CostCeiling, StandsOnTheOrdinaryCostsHoweverManyAreHuge) {
  Firm firm = SmallFirm(1, 1);
  EXPECT_EQ(FirstCostCeiling(firm), 50 * kProhibitive);
  Fill(firm, 1e15, firm.increase_cost);
  Fill(firm, 1e9, firm.decrease_cost);
  EXPECT_EQ(FirstCostCeiling(firm), 50 * kProhibitive);
}

// GLPK's scaling fails an assertion on a denormal coefficient.
TEST(Solver, OutlivesAFailedAssertionWithEveryProblemOfItsThread) {
  const auto model_with = [](double coefficient) {
    lp::Model model;
    const lp::Variable x = model.AddVariable(0, 5);
    const lp::Variable y = model.AddVariable(0, 1);
    model.Require(x + y >= 3);
    model.Require(coefficient * y <= 1);
    model.AddCost(2 * x + y);
    return model;
  };
  lp::Solver bystander(model_with(1));
  lp::Solver failing(model_with(1e-320));
  failing.Scale();
  for (lp::Solver* solver : {&failing, &bystander}) {
    EXPECT_EQ(Must(solver->Solve()), lp::Outcome::kOptimal);
    EXPECT_EQ(solver->Objective(), 5);
  }
}

}  // namespace
}  // namespace fabplan::test
