#include "analysis/statistics/mean.h"

#include <cmath>
#include <iterator>
#include <numeric>

namespace fabplan {
namespace {

// The 97.5% quantile of Student's t. Past the table, its expansion about the normal quantile is
// right to three decimals.
double StudentQuantile(int degrees) {
  constexpr double kFew[] = {12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060};
  if (degrees <= std::ssize(kFew)) return kFew[degrees - 1];
  return 1.959964 + (2.372272 + (2.822499 + 2.555850 / degrees) / degrees) / degrees;
}

}  // namespace

// half width = t(n - 1) sqrt(sum of (x - mean)^2 / (n - 1) / n)
MeanEstimate EstimateMean(const std::vector<double>& observations) {
  const int count = static_cast<int>(observations.size());
  const double mean = std::accumulate(observations.begin(), observations.end(), 0.0) / count;
  if (count == 1) return {mean};
  double squares = 0;
  for (double value : observations) squares += std::pow(value - mean, 2);
  return {mean, StudentQuantile(count - 1) * std::sqrt(squares / (count - 1) / count)};
}

}  // namespace fabplan
