#include "headquarters/benders/round_numbers.h"

#include <cmath>

namespace fabplan::benders {

DecimalGrid::DecimalGrid(double most) {
  while (10 * tens_ <= most) tens_ *= 10;
  while (1 / tenths_ > most && tenths_ < 1e22) tenths_ *= 10;
}

double DecimalGrid::Nearest(double value) const { return Point(std::round(Index(value))); }
double DecimalGrid::Below(double value) const { return Point(std::floor(Index(value))); }
double DecimalGrid::Above(double value) const { return Point(std::ceil(Index(value))); }

std::vector<double> RoundNumbersNear(double value, double reach) {
  std::vector<double> numbers;
  double spacing = value;
  for (int digits = 1; digits <= 12 && value > 0; ++digits, spacing /= 10) {
    const DecimalGrid grid(spacing);
    const double nearer = grid.Nearest(value);
    for (const double number : {nearer, nearer > value ? grid.Below(value) : grid.Above(value)}) {
      if (std::abs(number - value) <= reach) numbers.push_back(number);
    }
  }
  return numbers;
}

}  // namespace fabplan::benders
