// The one rule for huge costs. Planners write 1e9 or 1e15 for "never", and beside such a number a
// solver cannot tell the ordinary costs apart. So work is done with every cost per wafer lowered to
// a ceiling, which rises only when a lowered cost turns out to be paid.
//
// In the form  production * made + increase * more + decrease * less  no cost is negative. Lowering
// one therefore keeps every lower bound valid, and a solution that pays no lowered cost is optimal
// at the true costs too.
#pragma once

#include "common/model/firm.h"

namespace fabplan {

// A cost this many times the ordinary ones counts as huge. The ceiling rises by the same factor.
inline constexpr double kProhibitive = 1000;

// From the firm's own tables, so that every party finds the same.
double FirstCostCeiling(const Firm& firm);

// What a start a week costs over a period, discounted: when it is configured, and by (3) when it is
// made above the configuration or left out below it. A price for (3) lies from -less to more.
struct StartCosts {
  double production = 0;
  double more = 0;
  double less = 0;
};
StartCosts StartCostsUnder(double ceiling, const Firm& firm, Period t, Route r);

}  // namespace fabplan
