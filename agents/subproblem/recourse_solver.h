// Solves one scenario's recourse at a time, with periods apart unless the duals show that stock
// pays.
#pragma once

#include <array>
#include <deque>

#include "agents/subproblem/transport_lp.h"

namespace fabplan::subproblem {

// The bases that a solve leaves for the next. Any will do that comes from the same view and the
// same kind of charge; the more alike the two problems are, the quicker the second is solved.
struct WarmStart {
  Schedule<CapacityRow> guess;  // At the prices of capacity. It may be empty.
  std::vector<Basis> apart;     // By period.
  Basis together;  // Kept only while much stock is held. A little is quicker to add to `apart`.
};

// One thread's GLPK problems, for one view. It must be made, used and destroyed on that thread.
class RecourseSolver {
 public:
  explicit RecourseSolver(const Firm& firm);

  // The result depends on nothing but the arguments.
  absl::StatusOr<RecourseSolution> Solve(const CompactRecourse& recourse, WarmStart& warm,
                                         const StopRequested& stop = {});

 private:
  TransportLp& Lp(const CompactRecourse& recourse, Range<Period> periods);
  absl::Status SolveApart(const CompactRecourse& recourse, WarmStart& warm,
                          RecourseSolution& solution, const StopRequested& stop);

  const double cost_ceiling_;
  // [priced][whole horizon], and then one for each distinct matrix.
  std::array<std::array<std::deque<TransportLp>, 2>, 2> lps_;
};

}  // namespace fabplan::subproblem
