// Round decimal numbers, so that a plan reads as a planner would write it.
#pragma once

#include <vector>

namespace fabplan::benders {

// The multiples of a power of ten.
class DecimalGrid {
 public:
  // The coarsest whose spacing is at most `most`, which must be above 0.
  explicit DecimalGrid(double most);

  double spacing() const { return Point(1); }
  double Nearest(double value) const;
  double Below(double value) const;
  double Above(double value) const;

 private:
  double Index(double value) const { return value * tenths_ / tens_; }
  double Point(double index) const { return index * tens_ / tenths_; }

  // One of them is 1. Both are whole, so that a point is the double nearest to its decimal.
  double tens_ = 1;
  double tenths_ = 1;
};

// The numbers within `reach` of `value` that have up to 12 digits: the fewest digits first, and of
// two with as many the nearer.
std::vector<double> RoundNumbersNear(double value, double reach);

}  // namespace fabplan::benders
