// What the inner level works within: the firm, the rules, and the outer level's current choice.
#pragma once

#include <vector>

#include "headquarters/first_stage.h"

namespace fabplan::method {

struct Setting {
  const Firm& firm;
  std::vector<Route> uncertified;
  StartLimits limits;
  Footprint footprint;

  // Both managers' scenarios in one list: each one's weight, and whether it can hold stock.
  std::vector<double> weights;
  std::vector<bool> holds_stock;

  // Headquarters is told no demand, so it takes its sense of scale from the search itself: about
  // how many wafers of a technology are started, and the steepest slope that they have met.
  Schedule<Technology> size;
  Schedule<Technology> steepness;

  int scenarios() const { return static_cast<int>(weights.size()); }
  double Least(Period t, Route r) const { return Closed(t, r) ? 0 : limits.least(t, r); }
  double Most(Period t, Route r) const { return Closed(t, r) ? 0 : limits.most(t, r); }
  bool Closed(Period t, Route r) const { return footprint.certified(t, r) == 0; }
};

}  // namespace fabplan::method
