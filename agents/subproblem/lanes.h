// Tables with the scenarios side by side, so that one instruction serves several.
#pragma once

#include <vector>

#include "common/model/index.h"

namespace fabplan::subproblem {

// The number of lanes for so many scenarios. Those left over have no data and no probability.
inline int LanesFor(size_t scenarios) { return static_cast<int>((scenarios + 3) / 4 * 4); }

template <typename I>
class Lanes {
 public:
  Lanes() = default;
  Lanes(Range<Period> periods, Range<I> indices, int lanes, double fill = 0)
      : periods_(periods),
        indices_(indices.size()),
        lanes_(lanes),
        values_(periods.size() * indices_ * lanes_, fill) {}

  double* operator()(Period t, I i) { return values_.data() + Offset(t, i); }
  const double* operator()(Period t, I i) const { return values_.data() + Offset(t, i); }
  std::vector<double>& values() { return values_; }
  const std::vector<double>& values() const { return values_; }

  // One scenario's table.
  Schedule<I> Of(size_t lane) const {
    Schedule<I> table(periods_, Range<I>(static_cast<int>(indices_)));
    for (size_t k = 0; k < table.values().size(); ++k)
      table.values()[k] = values_[k * lanes_ + lane];
    return table;
  }

 private:
  size_t Offset(Period t, I i) const { return (t.value * indices_ + i.value) * lanes_; }

  Range<Period> periods_ = Range<Period>(0);
  size_t indices_ = 0;
  size_t lanes_ = 0;
  std::vector<double> values_;
};

}  // namespace fabplan::subproblem
