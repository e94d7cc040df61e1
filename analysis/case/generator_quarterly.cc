// DrawQuarterlyEconomy of generator_draft.h. Demand outgrows the fabs, and an expansion or a
// certificate costs a good part of what it can save, so that its date is a close call.
#include <algorithm>
#include <array>
#include <numeric>

#include "analysis/case/generator_draft.h"

namespace fabplan::generator {
namespace {

constexpr double kCapacityOverLastDemand = 0.72;
constexpr int kLatestLaunch = 5;

class QuarterlyEconomy {
 public:
  explicit QuarterlyEconomy(Draft& draft)
      : draft_(draft),
        firm_(draft.whole.firm),
        product_(draft.whole.product.terms),
        manufacturing_(draft.whole.manufacturing.terms),
        dear_foundry_(draft.parameters.cost_structure % 2 == 1),
        fixed_factor_(draft.parameters.cost_structure > 2 ? 2 : 1) {}

  void Draw() {
    product_ = DefaultTerms<ProductTerms>(firm_);
    manufacturing_ = DefaultTerms<ManufacturingTerms>(firm_);
    draft_.demand = firm_.increase_cost =
        firm_.decrease_cost = {firm_.periods(), firm_.technologies()};
    const double rigidity = draft_.Draw({0.2, 2});
    for (Technology i : firm_.technologies()) {
      const double wafer_cost = draft_.Draw({1000, 2800});
      DrawCosts(i, wafer_cost, rigidity);
      DrawDemand(i);
      for (Route r : firm_.RoutesOf(i)) DrawRoute(r, wafer_cost);
    }
    const std::span<const double> last = draft_.demand.In(firm_.periods().back());
    const double total = kCapacityOverLastDemand * std::accumulate(last.begin(), last.end(), 0.0);
    draft_.capacity = {firm_.periods(), firm_.capacity_rows()};
    for (Facility j : firm_.facilities()) DrawFacility(j, total / firm_.facilities().size());
  }

 private:
  double Times(double amount, Interval factor) {
    return draft_.DrawWhole({amount * factor.low, amount * factor.high});
  }

  // Half of the technologies have a foundry that sells little or nothing.
  void DrawCosts(Technology i, double wafer_cost, double rigidity) {
    const double foundry = Times(wafer_cost, dear_foundry_ ? Interval{2, 5.5} : Interval{1.3, 2.5});
    const bool limited = draft_.Happens(0.5);
    const double limit = std::max(0.0, draft_.DrawWhole({-1500, 3000}));
    const double shortage_cost = Times(foundry, {1.2, 4});
    for (Period t : firm_.periods()) {
      firm_.increase_cost(t, i) = Times(rigidity * wafer_cost, {0.6, 1.4});
      firm_.decrease_cost(t, i) = Times(rigidity * wafer_cost, {0, 0.8});
      product_.inventory_cost(t, i) = Times(wafer_cost, {0.02, 0.4});
      product_.outsourcing_cost(t, i) = foundry;
      if (!limited) continue;
      product_.outsourcing_limit(t, i) = limit;
      product_.shortage_cost(t, i) = shortage_cost;
    }
  }

  // Some technologies are launched later, and most of them grow.
  void DrawDemand(Technology i) {
    const int periods = firm_.periods().size();
    const bool late = draft_.Happens(0.4) && i.value > 0;
    const int launch = draft_.random.Below(std::min(periods - 1, kLatestLaunch) + 1);
    const double size = draft_.Draw({1500, 5000});
    const double growth = draft_.Draw({-0.3, 1.2});
    for (Period t : firm_.periods()) {
      const double demand = Times(size * (1 + growth * t.value / periods), {0.96, 1.04});
      if (!late || t.value >= launch) draft_.demand(t, i) = demand;
    }
  }

  void DrawRoute(Route r, double wafer_cost) {
    firm_.route[r].production_cost = Times(wafer_cost, {0.85, 1.25});
    if (draft_.Happens(0.4)) manufacturing_.max_share[r] = draft_.Draw({0.25, 0.9});
    if (draft_.Happens(0.27)) {
      product_.share[r] = draft_.Draw({0.25, 0.8});
      product_.violation_cost[r] = Times(wafer_cost, {0.2, 2});
    }
    if (firm_.route[r].certified) return;
    draft_.whole.options.certifications.push_back({r, Times(fixed_factor_, {5e6, 1e8})});
  }

  // One offer is repeated in every period but the first.
  void DrawFacility(Facility j, double mean_capacity) {
    const double capacity = Times(mean_capacity, {0.6, 1.4});
    manufacturing_.target[j] = std::array{0.0, 0.7, 0.85, 0.9, 1.0}[draft_.random.Below(5)];
    manufacturing_.idle_cost[j] = draft_.DrawWhole({0, 1000});
    ExpansionOption offer{j, Period(0)};
    offer.min_size = Times(capacity, {0.06, 0.25});
    offer.max_size = Times(offer.min_size, {1, 3});
    offer.unit_cost = Times(draft_.Horizon(), {30, 400});
    offer.fixed_cost = Times(fixed_factor_ * offer.unit_cost * offer.min_size, {1, 3});
    for (Period t : firm_.periods()) {
      draft_.capacity(t, j) = capacity;
      offer.period = t;
      if (t > Period(0) || firm_.periods().size() == 1) {
        draft_.whole.options.expansions.push_back(offer);
      }
    }
  }

  Draft& draft_;
  Firm& firm_;
  ProductTerms& product_;
  ManufacturingTerms& manufacturing_;
  const bool dear_foundry_;
  const double fixed_factor_;
};

}  // namespace

void DrawQuarterlyEconomy(Draft& draft) { QuarterlyEconomy(draft).Draw(); }

}  // namespace fabplan::generator
