// When an interval says enough. The margin is the cost that the planner's gap treats as negligible.
// A cost matters if it is proven to be above the margin, and else is small if it is proven to be
// within a few margins. The two overlap, so a verdict never needs an exact answer.
#pragma once

#include <algorithm>

namespace fabplan::benders {

inline constexpr double kLeastShareForMargin = 0.001;
inline constexpr double kMarginsInASmallCost = 3;

inline double MarginOf(double gap, double objective) {
  return std::max(gap, kLeastShareForMargin) * objective;
}

}  // namespace fabplan::benders
