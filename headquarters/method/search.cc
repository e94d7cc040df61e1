#include "headquarters/method/search.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "headquarters/method/knob.h"

namespace fabplan::method {
namespace {

double Mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

Schedule<Route> Collect(const Firm& firm, const std::vector<Bundle>& bundles,
                        double (Bundle::*starts_of)(Period, Route) const) {
  Schedule<Route> starts(firm.periods(), firm.routes());
  for (const Bundle& bundle : bundles) {
    for (Period t : bundle.periods()) {
      for (Route r : firm.routes()) starts(t, r) = (bundle.*starts_of)(t, r);
    }
  }
  return starts;
}

}  // namespace

Search::Search(Setting& setting, const Schedule<Route>& starts)
    : setting_(setting),
      firm_(setting.firm),
      proposed_(firm_.periods().size()),
      steepest_(firm_.periods(), firm_.technologies()) {
  setting_.size = setting_.steepness = steepest_;
  for (Period t : firm_.periods()) bundles_.emplace_back(setting_, Range<Period>(t, t + 1), starts);
}

void Search::JoinPeriods() {
  const Schedule<Route> starts = Best();
  bundles_.clear();
  bundles_.emplace_back(setting_, firm_.periods(), starts);
  bundles_[0].step_ = KNOB(joinstep, 0.05);
  proposed_ = {false};
  without_stock_ = false;
  blank_ = true;
}

void Search::Refit() {
  for (size_t b = 0; b < bundles_.size(); ++b) {
    bundles_[b].Refit();
    if (!bundles_[b].best_cost()) proposed_[b] = false;
  }
}

void Search::Learn(const std::vector<const proto::ScenarioBid*>& bids,
                   const std::vector<Period>& periods) {
  for (size_t b = 0; b < bundles_.size(); ++b) {
    const auto first = std::ranges::find(periods, bundles_[b].periods().front());
    if (first == periods.end()) continue;
    bundles_[b].Learn(bids, static_cast<int>(first - periods.begin()));
    proposed_[b] = false;
  }
  blank_ = false;
  NoteSteepness(bids, periods);
  NoteSizes();
}

void Search::LearnPrices(const std::vector<const proto::ScenarioBid*>& bids,
                         const std::vector<Schedule<Route>>& prices, double saving) {
  for (Bundle& bundle : bundles_) bundle.LearnPrices(bids, prices, saving);
  proposed_.assign(bundles_.size(), false);
}

void Search::ProposeFar() {
  if (KNOB(boost, 1) > 1) for (Bundle& bundle : bundles_) bundle.Propose(KNOB(boost, 1));
}

void Search::NoteSteepness(const std::vector<const proto::ScenarioBid*>& bids,
                           const std::vector<Period>& periods) {
  for (const proto::ScenarioBid* bid : bids) {
    auto slope = bid->start_slopes().begin();
    for (Period t : periods) {
      for (const RouteTerms& route : firm_.route.values()) {
        double& steepest = steepest_(t, route.technology);
        steepest = std::max(steepest, std::abs(route.production_cost + *slope++));
      }
    }
  }
  const double mean = Mean(steepest_.values());
  std::ranges::transform(steepest_.values(), setting_.steepness.values().begin(),
                         [mean](double own) { return mean > 0 ? std::max(own, mean / 100) : 1; });
}

void Search::NoteSizes() {
  const Schedule<Route> best = Best();
  Schedule<Technology>& size = setting_.size;
  size = {firm_.periods(), firm_.technologies()};
  By<Technology> over_time(firm_.technologies());
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) {
      size(t, firm_.route[r].technology) += best(t, r);
      over_time[firm_.route[r].technology] += best(t, r) / firm_.periods().size();
    }
  }
  // With nothing configured, the cost is roughly the demand times the slope.
  if (first_guess_ == 0) {
    const double guess = std::abs(best_cost().value_or(0)) /
                         (Mean(setting_.steepness.values()) * std::ssize(size.values()));
    first_guess_ = guess > 0 ? guess : 1;
  }
  const double mean = Mean(size.values());
  for (Period t : firm_.periods()) {
    for (Technology i : firm_.technologies()) {
      size(t, i) = mean > 0 ? size(t, i) + KNOB(sz1, 0.2) * over_time[i] + KNOB(sz2, 0.05) * mean : first_guess_;
    }
  }
}

void Search::Propose() {
  if (blank_) return;
  for (size_t b = 0; b < bundles_.size(); ++b) {
    if (!proposed_[b]) bundles_[b].Propose();
    proposed_[b] = true;
  }
}

std::vector<Period> Search::PeriodsWorthTrying() const {
  const double fair_part = KNOB(fair, 0.3) * promised_gain() / static_cast<double>(bundles_.size());
  std::vector<Period> periods;
  for (const Bundle& bundle : bundles_) {
    if (bundle.best_cost() && fair_part > 0 && bundle.promised_gain() < fair_part) continue;
    for (Period t : bundle.periods()) periods.push_back(t);
  }
  return periods;
}

std::optional<double> Search::best_cost() const {
  double cost = 0;
  for (const Bundle& bundle : bundles_) {
    if (!bundle.best_cost()) return std::nullopt;
    cost += *bundle.best_cost();
  }
  return cost;
}

double Search::promised_gain() const {
  double gain = 0;
  for (const Bundle& bundle : bundles_) gain += bundle.promised_gain();
  return gain;
}

Schedule<Route> Search::Best() const { return Collect(firm_, bundles_, &Bundle::BestStarts); }
Schedule<Route> Search::Trial() const { return Collect(firm_, bundles_, &Bundle::TrialStarts); }

}  // namespace fabplan::method
