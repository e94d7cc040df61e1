// The recourse of compact_model.h in one scenario, given headquarters' decisions.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "agents/subproblem/compact_model.h"
#include "common/model/plan.h"

namespace fabplan::subproblem {

// The amounts of one joint scenario. Capacity and demand are 0 in a view without their side.
//
// Opening stock meets the earliest demand. Any recourse must hold what is left of it at each
// period's end, so that is a constant cost, and `need` is the demand that it does not meet.
class CompactScenario {
 public:
  // Keeps a reference to the view's tables.
  CompactScenario(const Firm& firm, const View& view, const JointScenario& scenario);

  double Capacity(Period t, CapacityRow k) const {
    return capacity_ ? capacity_->In(t)[k.value] : 0;
  }
  double Demand(Period t, Technology i) const { return demand_ ? (*demand_)(t, i) : 0; }
  double Need(Period t, Technology i) const { return amounts_(t, i).need; }
  // The need of this period and all later ones, and the opening stock that is left at its end, each
  // as wafers a week in this period.
  double NeedFrom(Period t, Technology i) const { return amounts_(t, i).need_from; }
  double StockLeft(Period t, Technology i) const { return amounts_(t, i).stock_left; }

  // A power of two that brings the typical amount near 500, where GLPK's tolerances suit it.
  double unit() const { return unit_; }

 private:
  struct Amounts {
    double need = 0;
    double need_from = 0;
    double stock_left = 0;
  };

  const Schedule<CapacityRow>* capacity_ = nullptr;
  const Schedule<Technology>* demand_ = nullptr;
  Schedule<Technology, Amounts> amounts_;
  double unit_ = 1;
};

// price * made + the sum over kinks of below * max(0, at - made) + above * max(0, made - at).
// Nothing here is found as a difference, since one of those rates may be prohibitive.
class RouteCost {
 public:
  struct Kink {
    Cause cause;
    double at;
    double below;
    double above;

    // An amount that is within rounding of the kink counts as on it.
    double Cost(double made) const {
      const double off = made - at;
      return std::abs(off) <= 1e-13 * made ? 0 : off < 0 ? -off * below : off * above;
    }
  };

  RouteCost() = default;
  // With the route's own kinks.
  RouteCost(const RouteData& route, double demand, double price = 0) : price_(price) {
    for (int k = 0; k < route.kink_count; ++k) {
      const auto& [cause, at, below, above] = route.kinks[k];
      Add({cause, at.At(demand), below, above});
    }
  }

  // A kink goes after the others at the same place.
  void Add(const Kink& kink) {
    int k = count_++;
    for (; k > 0 && kinks_[k - 1].at > kink.at; --k) kinks_[k] = kinks_[k - 1];
    kinks_[k] = kink;
  }
  std::span<const Kink> kinks() const { return std::span(kinks_).first(count_); }

  double At(double made) const {
    double cost = price_ * made;
    for (const Kink& kink : kinks()) cost += kink.Cost(made);
    return cost;
  }

  // To the right of the first `passed` kinks.
  double Slope(int passed) const {
    double slope = price_;
    for (int k = 0; k < count_; ++k) slope += k < passed ? kinks_[k].above : -kinks_[k].below;
    return slope;
  }

  // Calls `visit` with the width and the slope of each linear piece between 0 and `cap`.
  template <typename Visit>
  void ForEachSegment(double cap, const Visit& visit) const {
    double from = 0;
    for (int k = 0; k < count_; ++k) {
      const double to = std::min(kinks_[k].at, cap);
      visit(to - from, Slope(k));
      from = to;
    }
    visit(cap - from, Slope(count_));
  }

 private:
  double price_ = 0;
  std::array<Kink, RouteData::kMostKinks + 1> kinks_;  // In ascending order of `at`.
  int count_ = 0;
};

// The multipliers of the rows.
struct Duals {
  // What a unit of capacity is worth: mu >= -idle_cost, and below 0 only under the target.
  Schedule<CapacityRow> capacity;
  Schedule<Technology> demand;  // What one more wafer of need would cost: lambda.
};

// It keeps references to its arguments.
class CompactRecourse {
 public:
  // (3) is either charged for leaving the configuration, or replaced by a price on each wafer made.
  enum class Charge { kForLeavingStarts, kPrices };
  CompactRecourse(const CompactModel& model, const CompactScenario& scenario,
                  const CumulativeInvestments& invested, Charge charge,
                  const Schedule<Route>& starts_or_prices)
      : model(model),
        scenario(scenario),
        invested_(invested),
        charge_(charge),
        starts_or_prices_(starts_or_prices) {}

  bool priced() const { return charge_ == Charge::kPrices; }
  bool Open(Period t, Route r) const { return invested_.certified(t, r) == 1; }
  double Given(Period t, Route r) const { return starts_or_prices_(t, r); }
  RouteCost Cost(Period t, Route r) const;

  double Capacity(Period t, CapacityRow k) const {  // p + Y, or a division's allotment of it.
    return std::max(0.0, invested_.Usable(t, k, scenario.Capacity(t, k)));
  }
  // Two limits on what an open route makes, each infinite in a view without its side: (7), and all
  // the need that is still to come.
  double ShareCap(Period t, Route r) const;
  double NeedCap(Period t, Route r) const;

  double CapacityCharge(Period t, Route r, const Duals& duals) const {
    return model.CapacityCharge(t, r, [&](CapacityRow k) { return duals.capacity(t, k); });
  }

  const CompactModel& model;
  const CompactScenario& scenario;

 private:
  const CumulativeInvestments& invested_;
  const Charge charge_;
  const Schedule<Route>& starts_or_prices_;
};

// What no recourse avoids: the foundry's minimum, and holding the opening stock.
inline double FixedCost(const CompactModel& model, const CompactScenario& scenario, Period t) {
  double cost = 0;
  for (Technology i : model.needs()) {
    cost += model.need(t, i).prepaid + model.need(t, i).holding * scenario.StockLeft(t, i);
  }
  return cost;
}

}  // namespace fabplan::subproblem
