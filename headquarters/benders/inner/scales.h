// Chooses the metric of each step, by one rule. An inverse weight is
//
//   step_length * size / price * 2^balance,
//
// so that a typical price moves a technology's starts by about their own size. The balance is the
// smoothed ratio of primal to dual movement (Boyd et al., Foundations and Trends in Machine
// Learning 3(1), 2011, section 3.4.1): it rises while the managers move together, and falls while
// they disagree.
#pragma once

#include "common/metric/metric.h"
#include "headquarters/benders/rounds.h"

namespace fabplan::benders {

class Scales {
 public:
  // `bids` answer a costing round with the least configuration. Keeps a reference to `problem`.
  Scales(const Problem& problem, const PooledBids& bids);

  // Takes the sizes from a configuration that is known to be good.
  void StartFrom(const Schedule<Route>& starts);
  // Moves sizes and prices half way, in ratio, to those of a step. Neither falls far below the
  // first guess, or starts and prices that die away would leave no later step able to move. Nor can
  // sizes feed on steps that overshoot, and grow without end.
  void Follow(const Schedule<Route>& starts, const PerManager<Schedule<Route>>& prices);

  // Takes one step's movement: the managers' mean move, and their spread around it, which moves the
  // prices. `pace`, up to 1, scales the change.
  void Balance(const Metric& metric, const Schedule<Route>& move, const Schedule<Route>& spread,
               double pace);

  proto::Announcement::Metric Exponents() const;

  double Size(Period t, Technology i) const { return size_(t, i); }
  double Price(Period t, Technology i) const { return price_(t, i); }

  // The rule for one inverse weight.
  struct Entry {
    double move = 0;  // Both are smoothed, so that a swing back and forth cancels.
    double spread = 0;
    double balance = 0;
  };
  void Balance(double move, double spread, double pace, Entry& entry) const;

 private:
  const Problem& problem_;
  const Firm& firm_;
  Schedule<Technology> price_;
  Schedule<Technology> size_;
  Schedule<Technology> least_price_;
  double least_size_ = 0;
  Schedule<Route, Entry> routes_;
  Schedule<Technology, Entry> totals_;
};

}  // namespace fabplan::benders
