#include "agents/subproblem/lagrangian_cut.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "agents/subproblem/lot_sizing.h"
#include "common/lp/model.h"
#include "common/protocol/rounding.h"

namespace fabplan::subproblem {
namespace {

class CutBuilder {
 public:
  CutBuilder(const CompactRecourse& recourse, const Announcement& announcement, const Duals& duals)
      : recourse_(recourse),
        model_(recourse.model),
        scenario_(recourse.scenario),
        firm_(model_.firm()),
        announcement_(announcement),
        never_(firm_.periods().size()),
        duals_(duals),
        cut_{By<Period>(firm_.periods()),
             {firm_.periods(), firm_.capacity_rows()},
             {firm_.periods(), firm_.routes()}} {}

  ScenarioCut Build() && {
    if (announcement_.invested.allotment) cut_.allotment = NoAllotment(firm_);
    for (Period t : firm_.periods()) {
      cut_.costs[t] = FixedCost(model_, scenario_, t);
      for (CapacityRow k : model_.rows()) PriceCapacity(t, k);
    }
    for (Technology i : firm_.technologies()) PriceTechnology(i, firm_.RoutesOf(i));
    cut_.costs[Period(0)] -= kRoundingOfCut * size_;
    return std::move(cut_);
  }

 private:
  double Sized(double term) {
    size_ += std::abs(term);
    return term;
  }

  // p + Y. Beside a plan, to value its capacity, this may be below 0.
  double Capacity(Period t, CapacityRow k) const {
    return scenario_.Capacity(t, k) + announcement_.invested.expanded(t, k);
  }

  // (2), (8)
  void PriceCapacity(Period t, CapacityRow k) {
    const RowData& row = model_.row(t, k);
    const double mu = duals_.capacity(t, k) = std::max(duals_.capacity(t, k), -row.idle_cost);
    const double slope = -row.Worth(mu);
    const double p = scenario_.Capacity(t, k);
    cut_.costs[t] += Sized(slope * announcement_.invested.Usable(t, k, p));
    if (announcement_.invested.allotment) {
      cut_.allotment.share(t, k) = slope * p;
      cut_.allotment.added(t, k) = slope;
    } else {
      cut_.expansion(t, k) = slope;
    }
  }

  // (7) The cap's dual is whatever the route would still gain on one more start.
  double PriceCap(Period t, Route r, const RouteCost& cost, double capacity_charge) {
    const double cap = recourse_.ShareCap(t, r);
    if (!recourse_.Open(t, r) || cap >= recourse_.NeedCap(t, r)) return 0;
    const RouteData& route = model_.route(t, r);
    const auto passed =
        std::ranges::count_if(cost.kinks(), [cap](const auto& kink) { return kink.at <= cap; });
    const double slope = cost.Slope(static_cast<int>(passed));
    const double gain =
        route.yield * duals_.demand(t, route.technology) - (slope + capacity_charge);
    if (!(gain > 0 && gain < lp::kInfinity)) return 0;
    cut_.costs[t] -= Sized(gain * route.share * Capacity(t, route.facility));
    cut_.expansion(t, route.facility) -= gain * route.share;
    cut_.certification(t, r) -= gain * route.share * scenario_.Capacity(t, route.facility);
    return gain;
  }

  // Whatever is expanded, a route stays under its share of the largest capacity.
  void OfferRoute(Period t, Route r, int source) {
    const RouteData& route = model_.route(t, r);
    const RouteCost cost = recourse_.Cost(t, r);
    const double capacity_charge = recourse_.CapacityCharge(t, r, duals_);
    const double nu = PriceCap(t, r, cost, capacity_charge);
    double cap = recourse_.NeedCap(t, r);
    if (route.share < lp::kInfinity) {
      const double most_added = std::max(announcement_.expansion_ceiling(t, route.facility),
                                         announcement_.invested.expanded(t, route.facility));
      cap = std::min(cap, route.share * (scenario_.Capacity(t, route.facility) + most_added));
    }
    cut_.costs[t] += Sized(cost.At(0));
    cost.ForEachSegment(cap, [&](double width, double slope) {
      lots_.Offer(t, source, route.yield, width, (slope + capacity_charge) + nu);
    });
  }

  void PriceTechnology(Technology i, Range<Route> routes) {
    lots_.Reset(model_, scenario_, i);
    announced_.assign(routes.size(), never_);
    earliest_.assign(routes.size(), never_);
    for (Route r : routes) {
      const int source = r.value - routes.front().value;
      for (Period t = never_ - 1; t >= Period(0); t = t - 1) {
        if (recourse_.Open(t, r)) announced_[source] = t;
        if (IsDate(t, r, source)) earliest_[source] = t;
      }
      for (Period t : firm_.periods()) OfferRoute(t, r, source);
    }
    const double cost = Sized(lots_.Solve(announced_, &cut_.costs));
    for (Route r : routes) {
      if (firm_.route[r].certified) continue;
      PriceEarlierDates(r, r.value - routes.front().value, cost);
      PriceLaterDates(r, r.value - routes.front().value, cost);
    }
  }

  bool IsDate(Period t, Route r, int source) const {
    return t == announced_[source] || announcement_.certificate_dates(t, r) == 1;
  }

  // Z is the same from one possible date to the next, so that stretch has one slope, at its end.
  void PriceEarlierDates(Route r, int source, double cost) {
    dates_ = announced_;
    for (Period t = announced_[source] - 1; t >= earliest_[source]; t = t - 1) {
      if (!IsDate(t, r, source)) continue;
      const Period end = std::exchange(dates_[source], t);
      const double later_cost = std::exchange(cost, Sized(lots_.Solve(dates_)));
      cut_.certification(end - 1, r) += cost - later_cost;
    }
  }

  void PriceLaterDates(Route r, int source, double cost) {
    if (announced_[source] == never_) return;
    dates_ = earliest_;
    dates_[source] = announced_[source];
    if (dates_ != announced_) cost = Sized(lots_.Solve(dates_));
    for (Period t : Range<Period>(announced_[source] + 1, never_ + 1)) {
      if (t < never_ && !IsDate(t, r, source)) continue;
      dates_[source] = t;
      const double earlier_cost = std::exchange(cost, Sized(lots_.Solve(dates_)));
      cut_.certification(t - 1, r) += earlier_cost - cost;
    }
  }

  const CompactRecourse& recourse_;
  const CompactModel& model_;
  const CompactScenario& scenario_;
  const Firm& firm_;
  const Announcement& announcement_;
  const Period never_;
  Duals duals_;
  ScenarioCut cut_;
  double size_ = 0;  // Of all terms so far, whatever their signs.

  // Of the technology at hand, with a date for each of its routes.
  LotSizing lots_;
  std::vector<Period> announced_;
  std::vector<Period> earliest_;
  std::vector<Period> dates_;
};

}  // namespace

ScenarioCut CutFromDuals(const CompactRecourse& recourse, const Announcement& announcement,
                         const Duals& duals) {
  return CutBuilder(recourse, announcement, duals).Build();
}

// At the duals, a start is worth  yield * lambda - the capacity charge.  A route's slope rises at
// each kink, and the route makes as much as takes its slope up to that worth. So the worth, less
// the first slope, is shared out among the kinks in order, and the part that falls to the kink of
// (3) is that rule's multiplier.
Schedule<Route> StartSlopes(const CompactRecourse& recourse, const Duals& duals) {
  const Firm& firm = recourse.model.firm();
  Schedule<Route> slopes(firm.periods(), firm.routes());
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const RouteData& route = recourse.model.route(t, r);
      const RouteCost cost = recourse.Cost(t, r);
      const double cap = recourse.Open(t, r) ? recourse.ShareCap(t, r) : 0;
      double margin = route.yield * duals.demand(t, route.technology) -
                      recourse.CapacityCharge(t, r, duals) - cost.Slope(0);
      slopes(t, r) = route.less;
      for (const RouteCost::Kink& kink : cost.kinks()) {
        if (margin <= 0 || kink.at > cap) break;
        const double multiplier = std::min(margin, kink.below + kink.above);
        if (kink.cause == kReconfiguration) {
          slopes(t, r) = margin > multiplier ? -kink.above : kink.below - multiplier;
        }
        margin -= multiplier;
      }
    }
  }
  return slopes;
}

}  // namespace fabplan::subproblem
