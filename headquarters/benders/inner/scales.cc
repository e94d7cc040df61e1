#include "headquarters/benders/inner/scales.h"

#include <algorithm>
#include <cmath>

namespace fabplan::benders {
namespace {

constexpr double kMemory = 0.5;  // Of a movement, from one step to the next.
constexpr double kRange = 16;    // How far a first price may be from the firm's ordinary cost.
constexpr double kWidestBalance = 7;
// A typical price is at least this share of how far any bid lies from the cost of production.
constexpr double kShareOfFarthestBid = 0.25;

}  // namespace

// A technology's typical price is what its first starts would save. With nothing configured, the
// cost is roughly the demand times that price and the cost of production, which gives a first size.
Scales::Scales(const Problem& problem, const PooledBids& bids)
    : problem_(problem),
      firm_(problem.firm),
      price_(firm_.periods(), firm_.technologies()),
      routes_(firm_.periods(), firm_.routes()),
      totals_(firm_.periods(), firm_.technologies()) {
  const Schedule<Route> slopes = StartSlopes(bids);
  const double ordinary = FirstCostCeiling(firm_) / kProhibitive;
  double cost_of_one_wafer_each = 0;
  for (Technology i : firm_.technologies()) {
    double steepest = ordinary / kRange;
    for (Period t : firm_.periods()) {
      double dearest = 0;
      for (Route r : firm_.RoutesOf(i)) {
        const StartCosts costs = problem.CostsOfStart(t, r);
        const double saving = std::min(-slopes(t, r), costs.more);
        steepest = std::max(steepest, (saving - costs.production) / firm_.RunningWeight(t));
        dearest = std::max(dearest, saving);
      }
      cost_of_one_wafer_each += std::max(dearest, firm_.RunningWeight(t) * ordinary / kRange);
    }
    for (Period t : firm_.periods()) {
      price_(t, i) = firm_.RunningWeight(t) * std::min(steepest, kRange * ordinary);
    }
  }
  double cost = 0;
  for (const PooledBid& bid : bids) cost += bid.WeightedCost() - bid.weight * bid.beyond_ceiling;
  const double first_size = cost > 0 ? cost / cost_of_one_wafer_each : 1;
  size_ = {firm_.periods(), firm_.technologies(), first_size};
  least_size_ = first_size / (2 * kRange);
  least_price_ = price_;
}

void Scales::StartFrom(const Schedule<Route>& starts) {
  size_ = TypicalAmounts(firm_, starts);
  for (double& size : size_.values()) size = std::max(size, least_size_);
}

void Scales::Follow(const Schedule<Route>& starts, const PerManager<Schedule<Route>>& prices) {
  const Schedule<Technology> sizes = TypicalAmounts(firm_, starts);
  for (Period t : firm_.periods()) {
    for (Technology i : firm_.technologies()) {
      double price = least_price_(t, i);
      for (Route r : firm_.RoutesOf(i)) {
        const StartCosts costs = problem_.CostsOfStart(t, r);
        for (const Schedule<Route>& bid : prices) {
          price = std::max(
              price, kShareOfFarthestBid * std::abs(std::clamp(bid(t, r), -costs.less, costs.more) -
                                                    costs.production));
        }
      }
      size_(t, i) = std::sqrt(size_(t, i) * std::clamp(sizes(t, i), least_size_,
                                                       kProhibitive * kProhibitive * least_size_));
      price_(t, i) = std::sqrt(price_(t, i) * price);
    }
  }
}

void Scales::Balance(double move, double spread, double pace, Entry& entry) const {
  const proto::MethodSettings& settings = problem_.settings;
  entry.move = kMemory * entry.move + move;
  entry.spread = kMemory * entry.spread + spread;
  const double both = std::abs(entry.move) + std::abs(entry.spread);
  const double lead = both > 0 ? (std::abs(entry.move) - std::abs(entry.spread)) / both : 0;
  // The leanings, towards long steps and back to size / price, serve a short search. In a long one
  // they would hold the balance away from where the movements agree, so they fade with the pace.
  const double down = std::lerp(settings.balance_up(), settings.balance_down(), pace);
  const double change = lead * (lead > 0 ? settings.balance_up() : down) -
                        pace * (1 - settings.balance_kept()) * entry.balance;
  entry.balance =
      std::clamp<double>(entry.balance + pace * change, -kWidestBalance, kWidestBalance);
}

void Scales::Balance(const Metric& metric, const Schedule<Route>& move,
                     const Schedule<Route>& spread, double pace) {
  const Schedule<Technology> total_move = metric.Totals(move);
  const Schedule<Technology> total_spread = metric.Totals(spread);
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) Balance(move(t, r), spread(t, r), pace, routes_(t, r));
    for (Technology i : firm_.technologies()) {
      Balance(total_move(t, i), total_spread(t, i), pace, totals_(t, i));
    }
  }
}

proto::Announcement::Metric Scales::Exponents() const {
  const proto::MethodSettings& settings = problem_.settings;
  proto::Announcement::Metric metric;
  for (Period t : firm_.periods()) {
    for (Technology i : firm_.technologies()) {
      const double base = settings.step_length() * size_(t, i) / price_(t, i);
      metric.add_totals(ToMetricExponent(base, totals_(t, i).balance));
      // The managers' own step sizes follow half of the balance.
      metric.add_prices(ToMetricExponent(price_(t, i), -totals_(t, i).balance / 2));
      for (Route r : firm_.RoutesOf(i)) {
        metric.add_routes(
            ToMetricExponent(settings.route_mobility() * base, routes_(t, r).balance));
      }
    }
  }
  return metric;
}

}  // namespace fabplan::benders
