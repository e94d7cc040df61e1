#include "agents/subproblem/lot_sizing.h"

#include <algorithm>

namespace fabplan::subproblem {

void LotSizing::Reset(const CompactModel& model, const CompactScenario& scenario, Technology i) {
  model_ = &model;
  scenario_ = &scenario;
  technology_ = i;
  const Firm& firm = model.firm();
  offers_.resize(firm.periods().size());
  for (Period t : firm.periods()) {
    offers_[t.value].clear();
    if (model.needs().size() == 0) continue;
    for (const Supply& supply : model.need(t, i).supplies) {
      Offer(t, kOutside, 1, supply.width.At(scenario.Demand(t, i)), supply.cost);
    }
  }
}

void LotSizing::Offer(Period t, int source, double yield, double starts, double cost) {
  if (starts <= 0) return;
  const double wafers_per_start = model_->firm().Length(t) * yield;
  Add(t, {cost / wafers_per_start, starts * wafers_per_start, source});
}

void LotSizing::Add(Period t, const Lot& lot) {
  std::vector<Lot>& offers = offers_[t.value];
  offers.push_back(lot);
  auto place = offers.end() - 1;
  for (; place != offers.begin() && place[-1].cost > lot.cost; --place) *place = place[-1];
  *place = lot;
}

double LotSizing::Solve(std::span<const Period> dates, By<Period>* by_period) {
  left_.clear();
  double total = 0;
  for (Period t : model_->firm().periods()) {
    const double cost = model_->needs().size() > 0 ? Serve(t, dates) : TakeGains(t, dates);
    if (by_period != nullptr) (*by_period)[t] += cost;
    total += cost;
  }
  return total;
}

// Merges the period's offers with the earlier ones. The cheapest meet its need, and the next are
// kept, dearer by the cost of holding, until they could meet all later need.
double LotSizing::Serve(Period t, std::span<const Period> dates) {
  const Firm& firm = model_->firm();
  const double holding = model_->need(t, technology_).holding / firm.Length(t);
  double need = firm.Length(t) * scenario_->Need(t, technology_);
  double later_need =
      t < firm.periods().back() ? firm.Length(t + 1) * scenario_->NeedFrom(t + 1, technology_) : 0;
  const double rounding = 1e-14 * need;  // So little must not be bought at a prohibitive cost.
  double cost = 0;
  still_left_.clear();
  auto old = left_.begin();
  auto fresh = offers_[t.value].begin();
  while (need > 0 || later_need > 0) {
    const bool has_fresh = fresh != offers_[t.value].end();
    if (!has_fresh && old == left_.end()) break;
    const bool is_fresh = has_fresh && (old == left_.end() || fresh->cost <= old->cost);
    const Lot& lot = is_fresh ? *fresh++ : *old++;
    if (is_fresh && lot.source != kOutside && t < dates[lot.source]) continue;
    const double taken = std::min(need, lot.wafers);
    cost += taken * lot.cost;
    need = need - taken > rounding ? need - taken : 0;
    if (taken == lot.wafers) continue;
    still_left_.push_back({lot.cost + holding, lot.wafers - taken, lot.source});
    later_need -= lot.wafers - taken;
  }
  left_.swap(still_left_);
  return cost;
}

double LotSizing::TakeGains(Period t, std::span<const Period> dates) const {
  double cost = 0;
  for (const Lot& lot : offers_[t.value]) {
    if (lot.cost < 0 && dates[lot.source] <= t) cost += lot.cost * lot.wafers;
  }
  return cost;
}

}  // namespace fabplan::subproblem
