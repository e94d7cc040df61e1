// The compact recourse over some consecutive periods, solved by GLPK.
#pragma once

#include <memory>
#include <vector>

#include "agents/subproblem/recourse_solution.h"
#include "common/lp/solver.h"

namespace fabplan::subproblem {

// Where each column and row stands in a simplex basis, period after period. Empty before the first
// solve. Bases of single periods, joined, make a basis of the whole horizon that holds no stock.
using Basis = std::vector<lp::BasisStatus>;

// All scenarios have the same matrix, so one thread needs one GLPK problem for all of them, which
// stays in the cache. A solve depends on nothing but its arguments.
class TransportLp {
 public:
  // Takes its matrix from `periods` of the model.
  TransportLp(const CompactModel& model, bool priced, Range<Period> periods);

  // Whether the model's periods from `first` on have this matrix.
  bool Fits(const CompactModel& model, Period first) const;

  // Solves the periods from `first` on, with no stock before them or after. Updates `basis`, and
  // those periods of `solution`. Costs per wafer above `cost_ceiling` are taken to be huge. It
  // starts from `guess`, if that has prices of capacity, and otherwise from `basis`.
  absl::Status Solve(const CompactRecourse& recourse, Period first, double cost_ceiling,
                     const Schedule<CapacityRow>& guess, Basis& basis, RecourseSolution& solution,
                     const StopRequested& stop);

 private:
  void LoadRoutes(const CompactRecourse& recourse, int offset);
  void LoadCapacity(const CompactRecourse& recourse, int offset, RecourseSolution& solution);
  void LoadNeeds(const CompactRecourse& recourse, int offset);
  void LoadColumn(lp::Variable column, double width, double cost);
  void Crash(const CompactRecourse& recourse, const Schedule<CapacityRow>& guess,
             Basis& basis) const;
  void Read(int offset, RecourseSolution& solution) const;
  double Amount(lp::Variable column) const;

  // One period's columns: each route's segments, each capacity row's two of slack, then each
  // technology's stock and supplies. Its rows: capacity, then needs.
  lp::Variable Column(int offset, int k) const { return {offset * columns_ + k}; }
  lp::Variable Free(int offset, CapacityRow k) const {
    return Column(offset, first_slack_ + 2 * k.value);
  }
  lp::Variable Idle(int offset, CapacityRow k) const { return {Free(offset, k).index + 1}; }
  lp::Variable Stock(int offset, Technology i) const {
    return Column(offset, first_stock_ + (1 + supplies_) * i.value);
  }
  lp::Variable Supplied(int offset, Technology i, int k) const {
    return {Stock(offset, i).index + 1 + k};
  }
  lp::Row Row(int offset, CapacityRow k) const { return {offset * rows_ + k.value}; }
  lp::Row Row(int offset, Technology i) const {
    return {offset * rows_ + capacity_rows_.size() + i.value};
  }

  const Range<Period> matrix_periods_;
  const Range<CapacityRow> capacity_rows_;
  const Range<Technology> needs_;
  std::vector<Route> route_of_segment_;
  int supplies_ = 0;  // The most that a need has.
  int first_slack_ = 0;
  int first_stock_ = 0;
  int columns_ = 0;
  int rows_ = 0;
  std::unique_ptr<lp::Solver> solver_;

  // Of the problem that is loaded.
  Period first_;
  double unit_ = 1;
  std::vector<double> costs_;
  std::vector<double> widths_;
  By<CapacityRow> most_load_;
};

}  // namespace fabplan::subproblem
