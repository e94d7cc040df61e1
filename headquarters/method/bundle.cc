#include "headquarters/method/bundle.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "headquarters/method/knob.h"

namespace fabplan::method {
namespace {

template <typename I>
double Total(const Schedule<I>& table) {
  return std::accumulate(table.values().begin(), table.values().end(), 0.0);
}

}  // namespace

Bundle::Bundle(const Setting& setting)
    : setting_(setting),
      firm_(setting.firm),
      model_(setting),
      scales_(setting),
      stepper_(setting, scales_, model_),
      best_{setting.limits.least, {}},
      length_(KNOB(first, 0.5)) {
  for (const bool holds_stock : setting.holds_stock) {
    best_.stock.emplace_back();
    if (holds_stock) best_.stock.back() = {firm_.periods(), firm_.technologies()};
  }
  trial_ = best_;
}

void Bundle::Stretch(double factor) {
  length_ = std::clamp(length_ * factor, KNOB(floor, 0.1), KNOB(ceil, 10));
}

void Bundle::Refit(const Footprint& before) {
  const Footprint& now = setting_.footprint;
  if (now == before) return;
  best_cost_ = lp::kInfinity;
  double shift = 0;  // Wafers that may have to find another place.
  double size = 0;
  for (Period t : firm_.periods()) {
    for (Technology i : firm_.technologies()) size += scales_.Size(t, i);
    for (Facility j : firm_.facilities()) {
      shift += std::abs(now.expanded(t, j) - before.expanded(t, j));
    }
    for (Route r : setting_.uncertified) {
      shift += KNOB(zshift, 0.5) * scales_.Size(t, firm_.route[r].technology) *
               std::abs(now.certified(t, r) - before.certified(t, r));
      best_.starts(t, r) = std::clamp(best_.starts(t, r), setting_.Least(t, r), setting_.Most(t, r));
    }
  }
  Stretch(std::max(KNOB(refit, 1), KNOB(reopen, 1) * shift / size / length_));
}

void Bundle::Propose() {
  stepper_.Step(best_, length_, trial_);
  promised_gain_ = best_cost_ - model_.MeanCost(trial_);
}

void Bundle::ProposeBest() {
  trial_ = best_;
  promised_gain_ = 0;
}

void Bundle::LearnTrial(const Answers& answers) {
  const double cost = model_.AddTrial(answers, trial_);
  scales_.NoteTrial(answers, best_.starts, trial_.starts);
  if (promised_gain_ > 0 && best_cost_ < lp::kInfinity) {
    const double kept = (best_cost_ - cost) / promised_gain_;
    Stretch(kept > KNOB(good, 0.5) ? KNOB(grow, 1.5) : kept < -KNOB(bad, 0.5) ? KNOB(shrink, 0.7) : KNOB(mid, 0.95));
  }
  if (cost > best_cost_) return;
  best_ = trial_;
  best_cost_ = cost;
  scales_.NoteBest(best_.starts, cost);
  if (!scales_.met_cliff()) return;
  // Cuts from far up a cliff would swamp the single-precision sums of the step.
  for (Period t : firm_.periods()) {
    for (int s = 0; s < setting_.scenarios(); ++s) {
      model_.pool(t, s).DropFarBelow(model_.Point(best_, t, s), std::abs(cost));
    }
  }
}

void Bundle::LearnPrices(const Answers& answers, const Prices& prices, double bound) {
  if (KNOB(lift, 1)) model_.AddPrices(answers, prices);
  // Short steps leave slopes that do not balance, and those make a weak bound.
  if (best_cost_ - bound > KNOB(kappa, 3) * promised_gain_) Stretch(KNOB(widen, 2));
}

double Bundle::StockShare() const {
  double stock = 0;
  for (int s = 0; s < setting_.scenarios(); ++s) stock += setting_.weights[s] * Total(best_.stock[s]);
  return stock > 0 ? stock / (stock + Total(best_.starts)) : 0;
}

}  // namespace fabplan::method
