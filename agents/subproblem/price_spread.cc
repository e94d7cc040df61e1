#include "agents/subproblem/price_spread.h"

#include <algorithm>
#include <cmath>

#include "agents/subproblem/pooling.h"

namespace fabplan::subproblem {
namespace {

constexpr int kPassesByNearness = 2;
// A scenario counts as making what is configured while it is within about this share of it.
constexpr double kNearby = 0.02;

class Spreader {
 public:
  Spreader(const CompactModel& model, const ScenarioLanes& data, const Schedule<Route>& target,
           const Iterate& at, Ranks& ranks)
      : data_(data),
        target_(target.values()),
        at_(at),
        ranks_(ranks),
        prices_{at.pi, target},
        least_(target_.size()),
        most_(target_.size()),
        weights_(at.pi.values().size()) {
    size_t cell = 0;
    for (Period t : data.firm.periods()) {
      for (Route r : data.firm.routes()) {
        least_[cell] = -model.route(t, r).less;
        most_[cell++] = model.route(t, r).more;
      }
    }
  }

  SpreadPrices Spread() && {
    Shift([](size_t, size_t, bool) { return 0.0; });
    for (int pass = 0; pass < kPassesByNearness; ++pass) {
      Shift([this](size_t cell, size_t k, bool up) { return Nearness(cell, k, up); });
    }
    // Moves in proportion to the room that is left pass no bound, so they reach the target.
    Shift([this](size_t cell, size_t k, bool up) { return Room(cell, k, up); });
    return std::move(prices_);
  }

 private:
  double& Price(size_t k) { return prices_.by_scenario.values()[k]; }

  // From 0 to 1: the share of the range that lies beyond the price.
  double Room(size_t cell, size_t k, bool up) {
    const double room = up ? most_[cell] - Price(k) : Price(k) - least_[cell];
    return room > 0 ? room / (most_[cell] - least_[cell]) : 0;
  }

  // 1 for a scenario that makes what is configured: its price can move without loosening the bound.
  double Nearness(size_t cell, size_t k, bool up) {
    if (Room(cell, k, up) == 0) return 0;
    const double near = kNearby * at_.x.values()[cell];
    const double off = std::abs(at_.made.values()[k] - at_.x.values()[cell]);
    return off <= near ? 1 : std::max(1e-3, near / off);
  }

  // Moves each price by the gap to the target times its weight over the mean weight.
  template <typename Weight>
  void Shift(const Weight& weight) {
    std::vector<double>& mean = prices_.mean.values();
    std::vector<double> mean_weight(target_.size());
    ForEachLane([&](size_t cell, size_t k) {
      weights_[k] = weight(cell, k, target_[cell] > mean[cell]);
      mean_weight[cell] += OnGrid(Probability(cell, k) * weights_[k], GridOffset(1));
    });
    ranks_.Sum(mean_weight);
    std::vector<double> rate(target_.size());
    for (size_t cell = 0; cell < rate.size(); ++cell) {
      if (mean_weight[cell] > 0) rate[cell] = (target_[cell] - mean[cell]) / mean_weight[cell];
      mean[cell] = 0;
    }
    ForEachLane([&](size_t cell, size_t k) {
      Price(k) = std::clamp(Price(k) + rate[cell] * weights_[k], least_[cell], most_[cell]);
      mean[cell] +=
          OnGrid(Probability(cell, k) * Price(k), GridOffset(std::max(-least_[cell], most_[cell])));
    });
    ranks_.Sum(mean);
  }

  double Probability(size_t cell, size_t k) const {
    return data_.probability[k - cell * data_.lanes];
  }

  // Calls `visit` with each period and route, as a cell, and each scenario's position in the lanes.
  template <typename Visit>
  void ForEachLane(const Visit& visit) const {
    for (size_t cell = 0; cell < target_.size(); ++cell) {
      for (size_t s = 0; s < data_.scenarios.size(); ++s) visit(cell, cell * data_.lanes + s);
    }
  }

  const ScenarioLanes& data_;
  const std::vector<double>& target_;
  const Iterate& at_;
  Ranks& ranks_;
  SpreadPrices prices_;
  std::vector<double> least_;
  std::vector<double> most_;
  std::vector<double> weights_;
};

}  // namespace

SpreadPrices Spread(const CompactModel& model, const ScenarioLanes& data,
                    const Schedule<Route>& target, const Iterate& at, Ranks& ranks) {
  return Spreader(model, data, target, at, ranks).Spread();
}

}  // namespace fabplan::subproblem
