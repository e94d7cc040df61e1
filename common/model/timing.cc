#include "common/model/timing.h"

#include <algorithm>

#include "common/model/time_unit.h"

namespace fabplan {

// min(1, n / ramp_periods) in its n-th open period.
double Timing::ShareIn(Period t) const {
  return std::clamp((t.value - opening().value + 1) / ramp_periods, 0.0, 1.0);
}

//   left   = max(0, 1 - open weeks within the horizon / (52 life_years)), or 0 without a life
//   factor = max(0, discount_factor[ordered] - left * discount_factor[last])
double Timing::CostFactor(const Firm& firm, double life_years) const {
  const double paid = firm.discount_factor[ordered];
  if (life_years == kNoLife) return paid;
  double open_weeks = 0;
  for (Period t : firm.periods()) {
    if (t >= opening()) open_weeks += firm.weeks[t];
  }
  const double left = std::max(0.0, 1 - open_weeks / (WeeksIn(TimeUnit::kYear) * life_years));
  return std::max(0.0, paid - left * firm.discount_factor[firm.periods().back()]);
}

}  // namespace fabplan
