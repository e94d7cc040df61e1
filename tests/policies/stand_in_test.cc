// The stand-in's noise, against the distribution that its guarantee rests on.
#include "agents/stand_in/stand_in.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "gmock/gmock.h"

namespace fabplan {
namespace {

constexpr int kCellsDrawn = 20'000;

StandIn StandInOfKey(double level, unsigned char key = 1) {
  return OwnStandIn(level, SecretKey{{key}});
}

// What becomes of `value` in so many scenarios of one cell, which are named from `first` on.
std::vector<double> PerturbedCells(double value, const StandIn& stand_in, int count = kCellsDrawn,
                                   int first = 0) {
  Firm firm;
  firm.SetPeriods({"2027"});
  firm.technology_name.values() = {"logic"};
  ProductData data;
  for (int s = first; s < first + count; ++s) {
    data.scenarios.push_back(
        {std::to_string(s), 1.0 / count, {firm.periods(), firm.technologies(), value}});
  }
  std::vector<double> cells;
  for (const auto& scenario : Perturbed(firm, data, stand_in).scenarios) {
    cells.push_back(scenario.table.values()[0]);
  }
  return cells;
}

TEST(StandInNoise, KeepsTheMeanAndHasTheLevelAsItsDeviation) {
  for (const double level : {0.01, 0.05, 0.3}) {
    double mean = 0;
    double log_mean = 0;
    double log_square = 0;
    for (const double cell : PerturbedCells(700, StandInOfKey(level))) {
      mean += cell / kCellsDrawn;
      log_mean += std::log(cell / 700) / kCellsDrawn;
      log_square += std::pow(std::log(cell / 700), 2) / kCellsDrawn;
    }
    // Four standard errors, and half a step of the grid. Uncorrected, 0.3 would be 4.7% off.
    EXPECT_NEAR(mean / 700, 1, level * (4 / std::sqrt(kCellsDrawn) + 0.005));
    EXPECT_NEAR(std::sqrt(log_square - log_mean * log_mean) / level, 1, 0.04);
  }
}

// The bound is tight for an outcome above both values.
TEST(StandInNoise, OddsDifferByTheStatedFactor) {
  const auto above = [](double value) {
    return static_cast<double>(std::ranges::count_if(PerturbedCells(value, StandInOfKey(0.05)),
                                                     [](double cell) { return cell > 1030; }));
  };
  EXPECT_NEAR(above(1020) / above(1000), std::exp(std::numbers::sqrt2 * std::log(1.02) / 0.05),
              0.1);
}

TEST(StandInNoise, DependsOnTheSecretTheNamesAndTheRoundedValueAlone) {
  const std::vector<double> cells = PerturbedCells(700, StandInOfKey(0.05), 10);
  EXPECT_EQ(cells, PerturbedCells(700 * (1 + 1e-9), StandInOfKey(0.05), 10));
  EXPECT_EQ(std::vector(cells.begin() + 4, cells.end()),
            PerturbedCells(700, StandInOfKey(0.05), 6, 4));
  EXPECT_NE(cells, PerturbedCells(700, StandInOfKey(0.05, 2), 10));
}

// Shared draws would show by how much a cell was edited, or let two levels be solved for the cell.
TEST(StandInNoise, IsDrawnAnewForAnotherValueOrLevel) {
  const std::vector<double> cells = PerturbedCells(700, StandInOfKey(0.05), 2000);
  const auto same_side = [&](double value, double level) {
    const std::vector<double> others = PerturbedCells(value, StandInOfKey(level), 2000);
    double same = 0;
    for (size_t s = 0; s < cells.size(); ++s) same += (cells[s] > 700) == (others[s] > value);
    return same / 2000;
  };
  EXPECT_NEAR(same_side(710, 0.05), 0.5, 0.05);
  EXPECT_NEAR(same_side(700, 0.06), 0.5, 0.05);
}

TEST(StandInNoise, LeavesZeroAloneAndEveryOtherCellPositive) {
  EXPECT_THAT(PerturbedCells(0, StandInOfKey(0.5), 10), testing::Each(0));
  EXPECT_THAT(PerturbedCells(0.1, {}, 10), testing::Each(0.1));
  for (const double value : {1e-8, 1.0, 1e15}) {
    EXPECT_THAT(PerturbedCells(value, StandInOfKey(0.5), 1000),
                testing::Each(testing::AllOf(testing::Gt(0), testing::Lt(1e3 * value))));
  }
}

}  // namespace
}  // namespace fabplan
