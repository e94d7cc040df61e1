#include "analysis/planning/scenario_draws.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/base/display.h"
#include "common/sheets/limits.h"

namespace fabplan {
namespace {

using Marginal = Forecast::Marginal;
using Sample = std::vector<double>;  // One variable's value in each scenario.

double NormalCdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

// Newton's method. The cdf is convex below 0, so from there it cannot overshoot.
double NormalQuantile(double p) {
  if (p > 0.5) return -NormalQuantile(1 - p);
  double z = 0;
  for (double step = 1; step > 1e-12 && z > -8; z -= step) {
    step = (NormalCdf(z) - p) * std::sqrt(2 * std::numbers::pi) * std::exp(z * z / 2);
  }
  return z;
}

double TriangularQuantile(const Marginal& cell, double p) {
  const double width = cell.high - cell.low;
  if (p * width < cell.likely - cell.low) {
    return cell.low + std::sqrt(p * width * (cell.likely - cell.low));
  }
  return cell.high - std::sqrt((1 - p) * width * (cell.high - cell.likely));
}

double MeanOfSample(const Sample& sample) {
  return std::accumulate(sample.begin(), sample.end(), 0.0) / static_cast<double>(sample.size());
}

double DeviationOfSample(const Sample& sample) {
  const double mean = MeanOfSample(sample);
  double squares = 0;
  for (const double value : sample) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / static_cast<double>(sample.size()));
}

// Independent standard normals as a Latin hypercube: each has one value in every one of `count`
// equally likely slices.
std::vector<Sample> LatinNormals(size_t variables, int count, Random& random) {
  std::vector<Sample> normals(variables, Sample(count));
  for (Sample& sample : normals) {
    for (int s = 0; s < count; ++s) {
      sample[s] = NormalQuantile(random.Uniform(s, s + 1) / count);
      std::swap(sample[s], sample[random.Below(s + 1)]);
    }
  }
  return normals;
}

// One step of Gram-Schmidt: gives `sample` mean 0, deviation 1 and no correlation with `others`,
// which already are so among themselves.
void Decorrelate(Sample& sample, const std::vector<const Sample*>& others) {
  const double mean = MeanOfSample(sample);
  for (double& value : sample) value -= mean;
  for (const Sample* other : others) {
    const double overlap = std::inner_product(sample.begin(), sample.end(), other->begin(), 0.0) /
                           static_cast<double>(sample.size());
    for (size_t s = 0; s < sample.size(); ++s) sample[s] -= overlap * (*other)[s];
  }
  const double deviation = DeviationOfSample(sample);
  if (deviation == 0) return;
  for (double& value : sample) value /= deviation;
}

// Takes chance correlations out of the shocks, which come series by series with the common one
// first. Only count - 1 variables can be uncorrelated. Where there are more, each is cleared of its
// own series' earlier shocks and of the common ones, within half of that room.
void DecorrelateShocks(std::vector<Sample>& shocks, size_t periods) {
  const size_t room = shocks[0].size() - 1;
  const bool all_fit = shocks.size() <= room;
  for (size_t k = 0; k < shocks.size(); ++k) {
    const size_t own_first = k - k % periods;
    std::vector<const Sample*> others;
    const auto add = [&](size_t first, size_t end) {
      for (size_t l = first; l < end && (all_fit || others.size() < room / 2); ++l) {
        others.push_back(&shocks[l]);
      }
    };
    add(0, all_fit ? own_first : std::min(own_first, periods));
    add(own_first, k);
    Decorrelate(shocks[k], others);
  }
}

// Normal scores in the order of the forecast's cells. From a common shock f[t] and the shocks
// e[k,t] of n series, with the mean m[t] over k:
//
//   w[k,t] = sqrt((1 + (n - 1) cross) / n) f[t] + sqrt(1 - cross) (e[k,t] - m[t])
//   z[k,t] = time z[k,t-1] + sqrt(1 - time^2) w[k,t],   z[k,0] = w[k,0]
std::vector<Sample> CorrelatedScores(const Forecast& forecast, const Correlations& correlations,
                                     const std::vector<Sample>& shocks) {
  const size_t n = forecast.series.size();
  const size_t periods = forecast.periods.size();
  const auto [time, cross] = correlations;
  const auto width = static_cast<double>(n);
  const double common = std::sqrt(std::max(0.0, 1 + (width - 1) * cross) / width);
  std::vector<Sample> scores(n * periods, Sample(shocks[0].size()));
  for (size_t t = 0; t < periods; ++t) {
    for (size_t s = 0; s < shocks[0].size(); ++s) {
      const auto own = [&](size_t k) { return shocks[(k + 1) * periods + t][s]; };
      double mean = 0;
      for (size_t k = 0; k < n; ++k) mean += own(k) / width;
      for (size_t k = 0; k < n; ++k) {
        const double w = common * shocks[t][s] + std::sqrt(1 - cross) * (own(k) - mean);
        scores[t * n + k][s] =
            t == 0 ? w : time * scores[(t - 1) * n + k][s] + std::sqrt(1 - time * time) * w;
      }
    }
  }
  return scores;
}

std::vector<Sample> Shocks(const Forecast& forecast, int count, Random& random) {
  return LatinNormals(forecast.cells.size() + forecast.periods.size(), count, random);
}

// exp(sigma z) at the slices' midpoints z, scaled to the mean. Its deviation rises with sigma, so
// bisection finds the forecast's.
Sample MatchedLognormal(const Marginal& cell, const Sample& midpoints) {
  Sample amounts(midpoints.size());
  double below = 0;
  double above = 200;
  for (int step = 0; step < 50; ++step) {
    const double sigma = (below + above) / 2;
    for (size_t s = 0; s < amounts.size(); ++s) {
      amounts[s] = std::exp(sigma * (midpoints[s] - midpoints.back()));
    }
    const double scale = cell.mean / MeanOfSample(amounts);
    for (double& amount : amounts) amount *= scale;
    (DeviationOfSample(amounts) < cell.deviation ? below : above) = sigma;
  }
  return amounts;
}

// The quantiles at the slices' midpoints, shifted and stretched to the mean and deviation. That is
// repeated, since keeping them in range undoes a little of it.
Sample MatchedTriangular(const Marginal& cell, int count) {
  Sample amounts(count);
  for (int s = 0; s < count; ++s) amounts[s] = TriangularQuantile(cell, (s + 0.5) / count);
  for (int pass = 0; pass < 10; ++pass) {
    const double mean = MeanOfSample(amounts);
    const double deviation = DeviationOfSample(amounts);
    const double stretch = deviation > 0 ? cell.deviation / deviation : 0;
    for (double& amount : amounts) {
      amount = std::clamp(cell.mean + stretch * (amount - mean), cell.low, cell.high);
    }
  }
  return amounts;
}

// Keeps five digits of the deviation, so that the files stay readable.
double RoundedAmount(const Marginal& cell, double amount) {
  const double scale = std::pow(10.0, std::max(0.0, 4 - std::floor(std::log10(cell.deviation))));
  const double rounded = scale < 1e20 ? std::round(amount * scale) / scale : amount;
  return cell.triangular ? std::clamp(rounded, cell.low, cell.high) : rounded;
}

// In rising order. Nonnegative amounts have a cv below sqrt(count - 1), unless all but one are 0.
absl::StatusOr<Sample> MatchedAmounts(const Marginal& cell, const Sample& midpoints) {
  const int count = static_cast<int>(midpoints.size());
  if (cell.deviation == 0 || count == 1) return Sample(count, cell.mean);
  if (const double cv = cell.deviation / cell.mean; cv * cv > count - 1) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s: cv %g needs at least %.0f scenarios, or some would be negative; if it means %g%%, "
        "write it so",
        ShowText(cell.place), cv, std::ceil(cv * cv) + 1, cv));
  }
  Sample amounts =
      cell.triangular ? MatchedTriangular(cell, count) : MatchedLognormal(cell, midpoints);
  for (double& amount : amounts) amount = RoundedAmount(cell, amount);
  if (amounts.back() > limits::kNumber) {
    return absl::InvalidArgumentError(absl::StrCat(
        ShowText(cell.place), ": its highest scenario is over the limit of ", limits::kNumber));
  }
  return amounts;
}

// The lognormal has sigma^2 = log(1 + cv^2).
double AmountAtScore(const Marginal& cell, double z) {
  if (cell.deviation == 0) return cell.mean;
  if (cell.triangular) return TriangularQuantile(cell, NormalCdf(z));
  const double variance = std::log1p(std::pow(cell.deviation / cell.mean, 2));
  return cell.mean * std::exp(std::sqrt(variance) * z - variance / 2);
}

}  // namespace

absl::Status CheckDraws(const Forecast& forecast, const Correlations& correlations, int count) {
  const size_t most = std::min(limits::kNames, limits::kRows / forecast.cells.size());
  if (count < 1 || std::cmp_greater(count, most)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--count is ", count, "; a case can hold from 1 to ", most, " scenarios of this forecast"));
  }
  if (std::abs(correlations.time) > 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("the time correlation is ", correlations.time, "; it must be from -1 to 1"));
  }
  const double least = -1 / std::max(1.0, static_cast<double>(forecast.series.size()) - 1);
  if (correlations.cross < least || correlations.cross > 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("the cross correlation is ", correlations.cross, "; among ",
                     forecast.series.size(), forecast.of_capacity ? " facilities" : " technologies",
                     " it must be from ", least, " to 1"));
  }
  return absl::OkStatus();
}

// As in Iman and Conover's method, each cell's amounts are dealt out in the order of its scores.
absl::StatusOr<Draws> DrawMatched(const Forecast& forecast, const Correlations& correlations,
                                  int count, Random& random) {
  std::vector<Sample> shocks = Shocks(forecast, count, random);
  DecorrelateShocks(shocks, forecast.periods.size());
  const std::vector<Sample> scores = CorrelatedScores(forecast, correlations, shocks);
  Sample midpoints(count);
  for (int s = 0; s < count; ++s) midpoints[s] = NormalQuantile((s + 0.5) / count);

  Draws draws(count, std::vector<double>(forecast.cells.size()));
  std::vector<int> order(count);
  for (size_t c = 0; c < forecast.cells.size(); ++c) {
    ASSIGN_OR_RETURN(const Sample amounts, MatchedAmounts(forecast.cells[c], midpoints));
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int s) { return scores[c][s]; });
    for (int rank = 0; rank < count; ++rank) draws[order[rank]][c] = amounts[rank];
  }
  return draws;
}

Draws DrawUnbiased(const Forecast& forecast, const Correlations& correlations, int count,
                   Random& random) {
  const std::vector<Sample> scores =
      CorrelatedScores(forecast, correlations, Shocks(forecast, count, random));
  Draws draws(count, std::vector<double>(forecast.cells.size()));
  for (size_t c = 0; c < forecast.cells.size(); ++c) {
    for (int s = 0; s < count; ++s) draws[s][c] = AmountAtScore(forecast.cells[c], scores[c][s]);
  }
  return draws;
}

std::string DrawName(int position, int count) {
  return absl::StrFormat("s%0*d", static_cast<int>(absl::StrCat(count).size()), position + 1);
}

std::vector<Table> DrawTables(const Forecast& forecast, const Draws& draws) {
  Table scenarios{"scenarios", {"scenario", "probability"}, {}};
  Table amounts{forecast.amount_column(),
                {"scenario", forecast.series_column(), "period", forecast.amount_column()},
                {}};
  const int count = static_cast<int>(draws.size());
  const size_t width = forecast.series.size();
  for (int s = 0; s < count; ++s) {
    const std::string name = DrawName(s, count);
    scenarios.rows.push_back({name, 1.0 / count});
    for (size_t k = 0; k < width; ++k) {
      for (size_t t = 0; t < forecast.periods.size(); ++t) {
        amounts.rows.push_back(
            {name, forecast.series[k], forecast.periods[t], draws[s][t * width + k]});
      }
    }
  }
  return {std::move(scenarios), std::move(amounts)};
}

}  // namespace fabplan
