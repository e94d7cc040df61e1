// Tells when a negotiation has stopped closing its gap.
#pragma once

#include <algorithm>

#include "headquarters/method/bounds.h"

namespace fabplan {

class StallWatch {
 public:
  explicit StallWatch(double least_rounds) : least_rounds_(least_rounds) {}

  void Restart(const Bounds& bounds) { round_of_last_progress_ = bounds.rounds; }

  // Whether the gap has not fallen by a hundredth in `least_rounds`, nor in as many as had been run
  // before.
  bool Stalled(const Bounds& bounds) {
    if (bounds.gap() < 0.99 * gap_at_last_progress_) {
      gap_at_last_progress_ = bounds.gap();
      Restart(bounds);
    }
    return bounds.rounds - round_of_last_progress_ >
           std::max<double>(least_rounds_, round_of_last_progress_);
  }

 private:
  const double least_rounds_;
  double gap_at_last_progress_ = 1;
  int round_of_last_progress_ = 0;
};

}  // namespace fabplan
