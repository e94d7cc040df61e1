// An optimal recourse, and what it costs.
#pragma once

#include <array>
#include <numeric>

#include "agents/subproblem/compact_recourse.h"

namespace fabplan::subproblem {

// Amounts are wafers a week.
struct RecourseSolution {
  explicit RecourseSolution(const Firm& firm);

  Duals duals;
  Schedule<Route> made;
  Schedule<CapacityRow> idle;  // Under the target.
  Schedule<Technology> stock;  // Besides what is left of the opening stock.
  Schedule<Technology, std::array<double, 3>> supplied;  // In the order of NeedData::supplies.
};

struct CostByCause : std::array<double, kCauses> {
  double total() const { return std::accumulate(begin(), end(), 0.0); }
};

CostByCause CostOf(const CompactRecourse& recourse, const RecourseSolution& solution, Period t);

// Adds the costs of a technology's stock and outside supplies, which are among those.
void AddCostsOfNeed(const CompactRecourse& recourse, const RecourseSolution& solution, Period t,
                    Technology i, CostByCause& costs);

// What the solution costs at the true costs, production included, above what it costs in `lowered`.
// Both must be charged for leaving the same starts.
double CostBeyondCeiling(const CompactRecourse& exact, const CompactRecourse& lowered,
                         const RecourseSolution& solution, Period t);

}  // namespace fabplan::subproblem
