// A division's step also chooses its allotment z = (share, added) >= 0. With the announced centre,
// prices q and inverse weights m, it adds to the problem of saddle_point.h
//
//   q * z + (z - centre)^2 / (2 * m),  and has  share * p + added  for each scenario's capacity.
//
// More capacity is worth h = mu, or target * mu where mu < 0. So the share is pulled up by E[h * p]
// and the added amount by E[h].
#pragma once

#include <vector>

#include "agents/subproblem/ranks.h"
#include "agents/subproblem/saddle_point.h"

namespace fabplan::subproblem {

class AllotmentStep {
 public:
  // Keeps references to the first three and to `ranks`. Shortens the steps of mu, to make room for
  // its own.
  AllotmentStep(const CompactModel& model, const ScenarioLanes& data,
                const Announcement& announcement, const Iterate& at, Ranks& ranks,
                StepSizes& sizes);

  // Its part of an iteration, which comes before the periods'.
  void Move(double relaxation, Iterate& at);

 private:
  void SumPulls(const Iterate& at);

  const CompactModel& model_;
  const ScenarioLanes& data_;
  const Announcement& announcement_;
  Ranks& ranks_;
  Schedule<CapacityRow> rate_;  // tau / (m + tau), which is the same for both parts.
  Allotment offset_;            // Of the grids for the pulls, as in pooling.h.
  std::vector<double> pulls_;   // E[h * p] and E[h], for each period and row in turn.
};

}  // namespace fabplan::subproblem
