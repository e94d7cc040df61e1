// Finds the highest kinks of a convex, piecewise linear function from its slopes alone, by
// bisection: an interval holds a kink exactly when the slopes at its ends differ. The caller asks
// for each slope, so that the searches of many cells can share a round.
#pragma once

#include <optional>
#include <vector>

#include "analysis/leak/guesses.h"

namespace fabplan::leak {

class KinkSearch {
 public:
  // It looks for at most `count` kinks.
  explicit KinkSearch(int count) : count_(count) {}

  // Where the slope is wanted next. Empty once the search is over.
  std::optional<double> Next() const;
  void Take(double slope);

  // Each one's place, and the rise of the slope there as its weight. The highest is first.
  const std::vector<Hint>& kinks() const { return kinks_; }

 private:
  struct Point {
    double at = 0;
    double slope = 0;
  };

  int count_;
  int slopes_taken_ = 0;
  std::vector<Point> points_;  // Ascending. All that lies above the last has been searched.
  std::vector<Hint> kinks_;
};

// The search covers the amounts up to this one.
inline constexpr double kMostProbed = 1e11;

}  // namespace fabplan::leak
