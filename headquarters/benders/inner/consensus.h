// The inner level: for fixed investments, the configuration that minimises
//
//   c * x + sum_m weight_m * F_m(x),  within the planner's limits on x,
//
// where F_m is manager m's expected recourse cost. It is found by consensus ADMM (Boyd et al.,
// Foundations and Trends in Machine Learning 3(1), 2011, chapter 7), with relaxation a:
//
//   x_m    = argmin F_m(x) + q_m * x + |x - centre|^2 / 2     at each manager, in the norm of W
//   y_m    = centre + a * (x_m - centre)
//   centre = the point within the limits nearest to  sum(weight * y) + W^-1 (sum(weight * q) - c)
//   q_m    = q_m + W (y_m - centre).
//
// The prices q split production_cost between the managers, which is what a price round needs.
#pragma once

#include <optional>
#include <vector>

#include "headquarters/benders/inner/allotments.h"
#include "headquarters/benders/inner/scales.h"

namespace fabplan::benders {

class Consensus {
 public:
  // `bids` answer a costing round with the least configuration. Keeps a reference to `problem`.
  Consensus(const Problem& problem, const CumulativeInvestments& invested, const PooledBids& bids);

  // Goes on from a configuration that is known to be good.
  void StartFrom(const Schedule<Route>& starts);
  // Goes on after the costs have changed.
  void ResetPrices();
  // Goes on with other investments, keeping each technology's total.
  void MoveTo(const CumulativeInvestments& invested);

  // Begins a step, and takes its bids. `effort`, from 1, makes it more exact and its metric
  // steadier.
  void Ask(double effort, Rounds& rounds);
  void Update(double effort, const PooledBids& bids);

  // Begins a price round.
  void AskAtPrices(Rounds& rounds) const;
  // As round as a cost of `precision` allows. There are none unless the divisions have capacity.
  std::vector<Allotment> Allotments(double precision) const;
  // The prices to which each manager's scenarios must average in a price round.
  PerManager<Schedule<Route>> PriceTargets() const;
  Schedule<Route> Configuration() const;

  // Of the last step: the managers' estimate of production and recourse cost, and the mean of
  // |x_m - centre|^2, which is a cost too.
  double estimate() const { return estimate_; }
  double residual() const { return residual_; }
  const Scales& scales() const { return scales_; }

 private:
  void Project(const Metric& metric, Schedule<Route>& point) const;
  PerManager<Schedule<Route>> TakeMoves(const Metric& metric, const PooledBids& bids);
  void Average(const Schedule<Route>& mean_move, const PooledBids& bids, double effort);
  void Rescale(const Metric& metric, const PerManager<Schedule<Route>>& moves,
               const Schedule<Route>& blocked, double effort);
  Schedule<Route> Mean(const PerManager<Schedule<Route>>& tables) const;
  void Measure(const PooledBids& bids, const PerManager<Schedule<Route>>& moves);

  const Problem& problem_;
  const Firm& firm_;
  Scales scales_;
  std::optional<AllotmentConsensus> allotments_;
  CumulativeInvestments invested_;
  PerManager<double> weights_;
  Schedule<Route> centre_;  // On a closed route, what it would start if it were opened.
  PerManager<Schedule<Route>> prices_;
  PerManager<Schedule<Route>> bid_prices_;
  // The iterates circle around their limit, so an average of the latest is closer than the last.
  Schedule<Route> average_;
  PerManager<Schedule<Route>> average_prices_;
  proto::Announcement::Metric exponents_;
  int steps_ = 0;
  int steps_here_ = 0;  // Since the investments changed.
  double estimate_ = 0;
  double residual_ = 0;
};

}  // namespace fabplan::benders
