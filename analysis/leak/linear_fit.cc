#include "analysis/leak/linear_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/lp/solver.h"

namespace fabplan::leak {
namespace {

// A dual whose changes are below this share of the largest dual has not changed.
constexpr double kDualNoise = 1e-9;
// A fitted 0 is more often a cell left open than a true 0, so it is guessed last.
constexpr double kTrustInZero = 1e-3;

// The values less their mean, which the constant absorbs, over their largest. Returns that scale.
double Standardise(std::vector<double>& values, double noise) {
  double mean = 0;
  for (const double value : values) mean += value / static_cast<double>(values.size());
  double scale = 0;
  for (double& value : values) scale = std::max(scale, std::abs(value -= mean));
  if (scale <= noise) return 0;
  for (double& value : values) value = std::abs(value) > noise ? value / scale : 0;
  return scale;
}

// Solves the dual, which has a row for each unknown and not for each round:
//
//   maximise values * y,  with  factors * y <= 0 for each unknown,  sum(y) = 0,  -1 <= y <= 1.
std::vector<double> LeastAbsoluteDeviations(std::vector<std::vector<double>> factors,
                                            std::vector<double> values) {
  std::vector<double> fit(factors.size());
  const double value_scale = Standardise(values, 0);
  if (value_scale == 0) return fit;
  double largest = 0;
  for (const std::vector<double>& factor : factors) {
    for (const double dual : factor) largest = std::max(largest, std::abs(dual));
  }
  lp::Model model;
  lp::Expression sum;
  for (const double value : values) {
    const lp::Variable y = model.AddVariable(-1, 1);
    model.column(y).cost = -value;
    sum += y;
  }
  model.Require(sum == 0);
  std::vector<double> scales;
  std::vector<lp::Row> rows;
  for (std::vector<double>& factor : factors) {
    scales.push_back(Standardise(factor, kDualNoise * largest));
    lp::Constraint row{{}, -lp::kInfinity, 0};
    for (int k = 0; scales.back() > 0 && k < std::ssize(factor); ++k) {
      if (factor[k] != 0) row.terms.push_back({{k}, factor[k]});
    }
    rows.push_back(model.Require(std::move(row)));
  }
  lp::Solver solver(model);
  const absl::StatusOr<lp::Outcome> outcome = solver.Solve();
  if (!outcome.ok() || *outcome != lp::Outcome::kOptimal) return fit;
  for (size_t u = 0; u < fit.size(); ++u) {
    if (scales[u] > 0) fit[u] = std::max(0.0, -solver.Dual(rows[u]) * value_scale / scales[u]);
  }
  return fit;
}

}  // namespace

FittedTables FitTables(const Firm& firm, const DualSeries& series) {
  FittedTables fitted{series.weight, {}};
  const int fabs = firm.capacity_rows().size();
  for (const std::vector<DualEquation>& equations : series.equations.values()) {
    std::vector<std::vector<double>> factors(fabs + firm.technologies().size());
    std::vector<double> values;
    for (const DualEquation& equation : equations) {
      values.push_back(equation.value);
      auto factor = factors.begin();
      for (const std::vector<double>& duals : equation.duals) {
        for (const double dual : duals) (factor++)->push_back(dual);
      }
    }
    const std::vector<double> fit = LeastAbsoluteDeviations(std::move(factors), std::move(values));
    fitted.tables[0].insert(fitted.tables[0].end(), fit.begin(), fit.begin() + fabs);
    fitted.tables[1].insert(fitted.tables[1].end(), fit.begin() + fabs, fit.end());
  }
  return fitted;
}

HintsByCell HintsFromFits(const std::vector<FittedTables>& fits, int manager) {
  HintsByCell hints(fits[0].tables[manager].size());
  for (const FittedTables& fit : fits) {
    for (size_t cell = 0; cell < hints.size(); ++cell) {
      const double value = fit.tables[manager][cell];
      hints[cell].push_back({value, value > 0 ? 1 : kTrustInZero});
    }
  }
  return hints;
}

std::vector<double> MeanOfFits(const std::vector<FittedTables>& fits, int manager) {
  std::vector<double> mean(fits[0].tables[manager].size());
  for (size_t cell = 0; cell < mean.size(); ++cell) {
    double weight = 0;
    for (const FittedTables& fit : fits) {
      weight += fit.tables[manager][cell] > 0 ? fit.weight : 0;
      mean[cell] += fit.weight * fit.tables[manager][cell];
    }
    if (weight > 0) mean[cell] /= weight;
  }
  return mean;
}

const std::vector<double>& FullestFit(const std::vector<FittedTables>& fits, int manager) {
  const auto left_open = [manager](const FittedTables& fit) {
    return std::ranges::count(fit.tables[manager], 0.0);
  };
  return std::ranges::min_element(fits, {}, left_open)->tables[manager];
}

}  // namespace fabplan::leak
