// When an investment serves, and what share of its price the horizon bears. Every model, check and
// report takes both from here.
#pragma once

#include <limits>

#include "common/model/field.h"
#include "common/model/firm.h"

namespace fabplan {

inline constexpr double kNoLife = std::numeric_limits<double>::infinity();

inline constexpr Quantity kLeadPeriods = {
    "lead_periods",
    Quantity::kPeriods,
    "how many periods after it is ordered and paid for it opens",
    Quantity::kOptional,
    0,
    Edition::kRealFirms};
inline constexpr Quantity kRampPeriods = {
    "ramp_periods",
    Quantity::kPeriods,
    "the open periods that it takes to reach its size in equal steps; 1 is at once",
    Quantity::kOptional,
    1,
    Edition::kRealFirms};
inline constexpr Quantity kLifeYears = {
    "life_years",
    Quantity::kFactor,
    "the years that it serves; the share that is left at the horizon is credited",
    Quantity::kOptional,
    kNoLife,
    Edition::kRealFirms};

struct Timing {
  Period ordered;  // It is paid for then.
  double lead_periods = 0;
  double ramp_periods = 1;

  // Either may lie past the horizon.
  Period opening() const { return ordered + static_cast<int>(lead_periods); }
  Period at_full_size() const { return opening() + (static_cast<int>(ramp_periods) - 1); }

  bool OpensWithin(const Firm& firm) const { return opening() <= firm.periods().back(); }

  // The share of its size that is in service.
  double ShareIn(Period t) const;

  // What each unit of its price adds to the objective. That is never negative, but may be 0.
  double CostFactor(const Firm& firm, double life_years = kNoLife) const;

  bool operator==(const Timing&) const = default;
};

}  // namespace fabplan
