// The best plan and the lower bound, and the invariants that guard them in every build:
//
//   - a plan that is costed keeps every rule;
//   - no cut passes the exact cost of a plan;
//   - the lower bound does not pass it either.
//
// A broken invariant is an Internal fault, which ends the run. Rounds checks that weights add to 1.
#pragma once

#include "headquarters/benders/evidence.h"
#include "headquarters/benders/outer/master.h"
#include "headquarters/method/bounds.h"

namespace fabplan::benders {

class Incumbent {
 public:
  // Keeps a reference to `firm`. `options` are the planner's own.
  Incumbent(const Firm& firm, const Options& options, const Bounds& start);

  void CountRound(bool priced);

  // Takes the answers to a costing round, and returns the plan's cost.
  absl::StatusOr<double> Consider(Plan plan, const PooledBids& bids,
                                  double cost_ceiling = lp::kInfinity);
  absl::Status RaiseBound(double lower_bound);
  // `bound` is what cuts claim for a plan that costs exactly `cost`.
  absl::Status CheckCut(double bound, double cost) const;

  // How far under an objective the lower bound may stay, and yet prove the gap. However small that
  // is, it is 1e-8 of the objective, or if more 1e-8 of the first plan's cost, up to 0.01.
  double Allowance(double gap, double objective) const;
  double Cutoff(double gap) const { return bounds_.objective - Allowance(gap, bounds_.objective); }
  bool Proves(double gap) const { return bounds_.plan && bounds_.lower_bound >= Cutoff(gap); }

  const Bounds& bounds() const { return bounds_; }
  const std::vector<CostedPlan>& costed() const { return costed_; }

 private:
  double AbsoluteTolerance() const;
  bool Passes(double bound, double cost) const;
  absl::Status Broken(const std::string& what) const;

  const Firm& firm_;
  const Options options_;
  Bounds bounds_;
  std::vector<CostedPlan> costed_;
  std::optional<double> first_cost_;
};

}  // namespace fabplan::benders
