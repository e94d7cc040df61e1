// The inner level as a whole: the bundles of all periods, and the scales that they share.
#pragma once

#include <optional>
#include <vector>

#include "headquarters/method/bundle.h"

namespace fabplan::method {

class Search {
 public:
  // Begins at `starts`, with periods apart.
  Search(Setting& setting, const Schedule<Route>& starts);

  // Starts again from the best configuration, with one bundle that knows about stock.
  void JoinPeriods();
  bool without_stock() const { return without_stock_; }

  // Follows a change in the setting's footprint.
  void Refit();

  // Takes the bids on `periods` of the last trial.
  void Learn(const std::vector<const proto::ScenarioBid*>& bids, const std::vector<Period>& periods);

  void LearnPrices(const std::vector<const proto::ScenarioBid*>& bids,
 const std::vector<Schedule<Route>>& prices, double saving);
  void ProposeFar();

  // Brings the trial up to date with what was learnt.
  void Propose();

  // The periods whose trial promises a fair part of the gain.
  std::vector<Period> PeriodsWorthTrying() const;

  // Whether some bundle has yet to hear a bid.
  bool blank() const { return blank_; }
  std::optional<double> best_cost() const;
  double promised_gain() const;
  Schedule<Route> Best() const;
  Schedule<Route> Trial() const;
  const std::vector<Bundle>& bundles() const { return bundles_; }

 private:
  void NoteSteepness(const std::vector<const proto::ScenarioBid*>& bids,
                     const std::vector<Period>& periods);
  void NoteSizes();

  Setting& setting_;
  const Firm& firm_;
  std::vector<Bundle> bundles_;
  std::vector<bool> proposed_;  // For each bundle: whether its trial is up to date.
  bool without_stock_ = true;
  bool blank_ = true;
  Schedule<Technology> steepest_;
  double first_guess_ = 0;  // Of a technology's size, until there are starts to go by.
};

}  // namespace fabplan::method
