#include "analysis/leak/kink_search.h"

#include <algorithm>
#include <cmath>

namespace fabplan::leak {
namespace {

constexpr double kLeastProbed = 0x1p-10;
// A kink's place is found to within this share of it.
constexpr double kKinkPrecision = 1e-8;
// Slopes that differ by no more than this share of themselves are one slope, but for rounding.
constexpr double kSameSlope = 1e-9;

}  // namespace

// Amounts span many orders of magnitude, so an interval is halved in its logarithm.
std::optional<double> KinkSearch::Next() const {
  if (slopes_taken_ < 2) return slopes_taken_ == 0 ? kMostProbed : kLeastProbed;
  if (points_.size() < 2 || std::ssize(kinks_) >= count_) return std::nullopt;
  return std::sqrt(points_.back().at * points_[points_.size() - 2].at);
}

void KinkSearch::Take(double slope) {
  const std::optional<double> at = Next();
  if (!at) return;
  ++slopes_taken_;
  points_.insert(points_.empty() ? points_.end() : points_.end() - 1, {*at, slope});
  while (points_.size() >= 2 && std::ssize(kinks_) < count_) {
    const Point high = points_.back();
    const Point low = points_[points_.size() - 2];
    const double rise = high.slope - low.slope;
    if (rise > kSameSlope * std::max(std::abs(low.slope), std::abs(high.slope))) {
      if (high.at - low.at > kKinkPrecision * high.at) return;
      // A slope that is asked for on a kink itself may lie between its two, and split it.
      if (!kinks_.empty() && kinks_.back().value - high.at < 2 * kKinkPrecision * high.at) {
        kinks_.back().weight += rise;
      } else {
        kinks_.push_back({(low.at + high.at) / 2, rise});
      }
    }
    points_.pop_back();
  }
}

}  // namespace fabplan::leak
