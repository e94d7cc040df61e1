#include "common/metric/metric.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace fabplan {

// A table and an exponent's bits give the same number on every machine, which std::exp2 does not.
double FromMetricExponent(int n) {
  constexpr std::array kRoots = {1.0, 1.189207115002721, 1.4142135623730951, 1.681792830507429};
  return kRoots[n & 3] * std::bit_cast<double>(static_cast<std::uint64_t>(1023 + (n >> 2)) << 52);
}

// This logarithm is within 0.01 of log2, and also the same on every machine.
int ToMetricExponent(double value, double doublings) {
  int exponent = 0;
  const double fraction = 2 * std::frexp(std::max(value, 1e-100), &exponent) - 1;
  const double log2 = exponent - 1 + fraction * (4 - fraction) / 3 + doublings;
  constexpr double kMost = kLargestMetricExponent;
  return static_cast<int>(std::round(std::clamp(4 * log2, -kMost, kMost)));
}

Schedule<Technology> TypicalAmounts(const Firm& firm, const Schedule<Route>& amounts) {
  constexpr double kShareOfMeans = 0.13;
  Schedule<Technology> typical(firm.periods(), firm.technologies());
  By<Technology> over_time(firm.technologies());
  double mean = 0;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      typical(t, firm.route[r].technology) += amounts(t, r);
      over_time[firm.route[r].technology] += amounts(t, r) / firm.periods().size();
      mean += amounts(t, r) / static_cast<double>(typical.values().size());
    }
  }
  for (Period t : firm.periods()) {
    for (Technology i : firm.technologies()) typical(t, i) += kShareOfMeans * (over_time[i] + mean);
  }
  return typical;
}

Metric::Metric(const Firm& firm, const Schedule<Route>& certified,
               const proto::Announcement::Metric& exponents)
    : firm(firm),
      output(certified),
      route(firm.periods(), firm.routes()),
      total(firm.periods(), firm.technologies()) {
  std::ranges::transform(exponents.routes(), route.values().begin(), FromMetricExponent);
  std::ranges::transform(exponents.totals(), total.values().begin(), FromMetricExponent);
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) output(t, r) *= firm.Yield(t, r);
  }
}

Schedule<Technology> Metric::Totals(const Schedule<Route>& move) const {
  Schedule<Technology> totals(firm.periods(), firm.technologies());
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) totals(t, firm.route[r].technology) += output(t, r) * move(t, r);
  }
  return totals;
}

Schedule<Route> Metric::Prices(const Schedule<Route>& move) const {
  const Schedule<Technology> totals = Totals(move);
  Schedule<Route> prices = move;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const Technology i = firm.route[r].technology;
      prices(t, r) = move(t, r) / route(t, r) + output(t, r) * totals(t, i) / total(t, i);
    }
  }
  return prices;
}

// For each technology W is a diagonal plus a matrix of rank one, so by Sherman and Morrison
//   d = route * (p - output * c),  c = sum(route * output * p) / (total + sum(route * output^2)).
Schedule<Route> Metric::Move(const Schedule<Route>& prices) const {
  Schedule<Route> move = prices;
  Schedule<Technology> pull(firm.periods(), firm.technologies());
  Schedule<Technology> give = total;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const Technology i = firm.route[r].technology;
      pull(t, i) += route(t, r) * output(t, r) * prices(t, r);
      give(t, i) += route(t, r) * output(t, r) * output(t, r);
    }
    for (Route r : firm.routes()) {
      const Technology i = firm.route[r].technology;
      move(t, r) = route(t, r) * (prices(t, r) - output(t, r) * pull(t, i) / give(t, i));
    }
  }
  return move;
}

}  // namespace fabplan
