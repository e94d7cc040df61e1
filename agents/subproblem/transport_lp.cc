#include "agents/subproblem/transport_lp.h"

#include <algorithm>
#include <cmath>

#include "agents/subproblem/crash_basis.h"
#include "common/lp/wide_costs.h"
#include "common/model/residue.h"

namespace fabplan::subproblem {

TransportLp::TransportLp(const CompactModel& model, bool priced, Range<Period> periods)
    : matrix_periods_(periods), capacity_rows_(model.rows()), needs_(model.needs()) {
  for (Route r : model.firm().routes()) {
    const int kinks = model.route(Period(0), r).kink_count + (priced ? 0 : 1);
    route_of_segment_.insert(route_of_segment_.end(), kinks + 1, r);
  }
  for (Period t : model.firm().periods()) {
    for (Technology i : needs_) supplies_ = std::max(supplies_, model.need(t, i).supply_count);
  }
  first_slack_ = static_cast<int>(route_of_segment_.size());
  first_stock_ = first_slack_ + 2 * capacity_rows_.size();
  columns_ = first_stock_ + (1 + supplies_) * needs_.size();
  rows_ = capacity_rows_.size() + needs_.size();

  lp::Model matrix;
  for (int k = 0; k < periods.size() * columns_; ++k) matrix.AddVariable();
  for (int offset = 0; offset < periods.size(); ++offset) {
    const Period t = periods.front() + offset;
    By<CapacityRow, lp::Expression> load(capacity_rows_);
    By<Technology, lp::Expression> supply(model.firm().technologies());
    for (int k = 0; k < first_slack_; ++k) {
      const RouteData& route = model.route(t, route_of_segment_[k]);
      for (const Use& use : route.uses) load[use.row] += use.per_start * Column(offset, k);
      supply[route.technology] += route.yield * Column(offset, k);
    }
    // (2), (8) Capacity is used, or left free of charge down to the target, or left idle.
    for (CapacityRow k : capacity_rows_) {
      matrix.Require(load[k] + Free(offset, k) + Idle(offset, k) == 0);
    }
    // (9) Need is made, supplied from outside or taken from stock.
    for (Technology i : needs_) {
      for (int k = 0; k < supplies_; ++k) supply[i] += Supplied(offset, i, k);
      if (offset > 0) supply[i] += model.need(t, i).carry * Stock(offset - 1, i);
      matrix.Require(supply[i] - Stock(offset, i) == 0);
    }
  }
  costs_.resize(matrix.columns().size());
  widths_.resize(costs_.size());
  solver_ = std::make_unique<lp::Solver>(matrix);
}

// Of a single period's coefficients, only the yields can differ from another's.
bool TransportLp::Fits(const CompactModel& model, Period first) const {
  if (matrix_periods_.size() > 1) return first == matrix_periods_.front();
  for (Route r : model.firm().routes()) {
    if (model.route(first, r).yield != model.route(matrix_periods_.front(), r).yield) return false;
  }
  return true;
}

void TransportLp::LoadColumn(lp::Variable column, double width, double cost) {
  costs_[column.index] = cost;
  widths_[column.index] = width;
  solver_->SetBounds(column, 0, width / unit_);
}

// Every column gets an upper bound, if need be one that it cannot reach. Any basis is then dual
// feasible, so the dual simplex method starts warm whether bounds or costs have changed.
void TransportLp::LoadRoutes(const CompactRecourse& recourse, int offset) {
  const Period t = first_ + offset;
  most_load_ = By<CapacityRow>(capacity_rows_);
  int k = 0;
  for (Route r : recourse.model.firm().routes()) {
    const double cap = recourse.Open(t, r)
                           ? std::min(recourse.ShareCap(t, r), 2 * recourse.NeedCap(t, r) + unit_)
                           : 0;
    for (const Use& use : recourse.model.route(t, r).uses)
      most_load_[use.row] += use.per_start * cap;
    recourse.Cost(t, r).ForEachSegment(
        cap, [&](double width, double slope) { LoadColumn(Column(offset, k++), width, slope); });
  }
}

// Capacity far beyond any load is left out, so that one which means "no limit" swamps nothing. What
// that leaves under the target is idle for sure.
void TransportLp::LoadCapacity(const CompactRecourse& recourse, int offset,
                               RecourseSolution& solution) {
  const Period t = first_ + offset;
  for (CapacityRow k : capacity_rows_) {
    const RowData& row = recourse.model.row(t, k);
    const double capacity = std::min(recourse.Capacity(t, k), 2 * most_load_[k] + unit_);
    const double target = row.target * recourse.Capacity(t, k);
    solution.idle(t, k) = std::max(0.0, target - capacity);
    LoadColumn(Free(offset, k), std::max(0.0, capacity - target), 0);
    LoadColumn(Idle(offset, k), 2 * capacity + unit_, row.idle_cost);
    solver_->SetBounds(Row(offset, k), capacity / unit_, capacity / unit_);
  }
}

void TransportLp::LoadNeeds(const CompactRecourse& recourse, int offset) {
  const CompactScenario& scenario = recourse.scenario;
  const Period t = first_ + offset;
  for (Technology i : needs_) {
    const NeedData& need = recourse.model.need(t, i);
    const double beyond_reach = 2 * scenario.NeedFrom(t, i) + unit_;
    for (int k = 0; k < supplies_; ++k) {
      const Supply& supply = need.supplies[k];
      LoadColumn(Supplied(offset, i, k),
                 std::min(supply.width.At(scenario.Demand(t, i)), beyond_reach), supply.cost);
    }
    // (11) No stock is left after the last period.
    const bool last = offset + 1 == matrix_periods_.size();
    LoadColumn(Stock(offset, i), last ? 0 : beyond_reach, last ? 0 : need.holding);
    solver_->SetBounds(Row(offset, i), scenario.Need(t, i) / unit_, scenario.Need(t, i) / unit_);
  }
}

// Leaves `basis` as it is unless each route has just one capacity row.
void TransportLp::Crash(const CompactRecourse& recourse, const Schedule<CapacityRow>& guess,
                        Basis& basis) const {
  const int periods = matrix_periods_.size();
  TransportProblem problem{std::vector<TransportProblem::Column>(costs_.size()),
                           std::vector<TransportProblem::Need>(1L * periods * needs_.size()),
                           periods * capacity_rows_.size()};
  for (int offset = 0; offset < periods; ++offset) {
    const Period t = first_ + offset;
    const double weeks = recourse.model.firm().weeks[t];
    const auto need_row = [&](Technology i) { return i.value * periods + offset; };
    const auto capacity_row = [&](CapacityRow k) {
      return offset * capacity_rows_.size() + k.value;
    };
    const auto describe = [&](lp::Variable column, int need, int capacity, double charge,
                              double wafers) {
      problem.columns[column.index] = {need, capacity, (costs_[column.index] + charge) / wafers,
                                       widths_[column.index] * wafers};
    };
    constexpr int kNone = TransportProblem::kNone;
    for (int k = 0; k < first_slack_; ++k) {
      const RouteData& route = recourse.model.route(t, route_of_segment_[k]);
      if (route.uses.size() != 1 || needs_.size() == 0) return;
      const auto& [row, per_start] = route.uses[0];
      describe(Column(offset, k), need_row(route.technology), capacity_row(row),
               per_start * guess(t, row), weeks * route.yield);
    }
    for (CapacityRow k : capacity_rows_) {
      describe(Free(offset, k), kNone, capacity_row(k), guess(t, k), weeks);
      describe(Idle(offset, k), kNone, capacity_row(k), guess(t, k), weeks);
    }
    for (Technology i : needs_) {
      for (int k = 0; k < supplies_; ++k)
        describe(Supplied(offset, i, k), need_row(i), kNone, 0, weeks);
      describe(Stock(offset, i), kNone, kNone, 0, weeks);
      problem.needs[need_row(i)] = {weeks * recourse.scenario.Need(t, i),
                                    offset + 1 < periods ? Stock(offset, i).index : kNone};
    }
  }
  const std::vector<int> basic = CrashBasis(problem);
  if (std::ssize(basic) != 1L * periods * rows_) return;
  basis.assign(1L * periods * (columns_ + rows_), lp::BasisStatus::kAtLower);
  for (const int k : basic) basis[k + k / columns_ * rows_] = lp::BasisStatus::kBasic;
}

absl::Status TransportLp::Solve(const CompactRecourse& recourse, Period first, double cost_ceiling,
                                const Schedule<CapacityRow>& guess, Basis& basis,
                                RecourseSolution& solution, const StopRequested& stop) {
  const int periods = matrix_periods_.size();
  first_ = first;
  unit_ = recourse.scenario.unit();
  double heaviest = 0;
  for (int offset = 0; offset < periods; ++offset) {
    heaviest = std::max(heaviest, recourse.model.firm().RunningWeight(first + offset));
    LoadRoutes(recourse, offset);
    LoadCapacity(recourse, offset, solution);
    LoadNeeds(recourse, offset);
  }
  const auto for_each_status = [&](const auto& visit) {
    auto status = basis.begin();
    for (int offset = 0; offset < periods; ++offset) {
      for (int k = 0; k < columns_; ++k) visit(Column(offset, k), *status++);
      for (int k = 0; k < rows_; ++k) visit(lp::Row{offset * rows_ + k}, *status++);
    }
  };
  if (!guess.values().empty()) Crash(recourse, guess, basis);
  solver_->ForgetBasis();
  if (basis.empty()) {
    basis.resize(static_cast<size_t>(periods) * (columns_ + rows_));
  } else {
    for_each_status([&](auto entry, lp::BasisStatus status) { solver_->SetStatus(entry, status); });
  }
  ASSIGN_OR_RETURN(const lp::Outcome outcome,
                   lp::SolveWithWideCosts(costs_, heaviest * cost_ceiling, *solver_, stop));
  if (outcome != lp::Outcome::kOptimal) {
    return absl::InternalError("GLPK found no recourse; check the tables for extreme numbers");
  }
  for_each_status([&](auto entry, lp::BasisStatus& status) { status = solver_->StatusOf(entry); });
  for (int offset = 0; offset < periods; ++offset) Read(offset, solution);
  return absl::OkStatus();
}

// What is mere rounding counts as 0, so that a plan which costs nothing is seen to.
double TransportLp::Amount(lp::Variable column) const {
  return unit_ * UnlessResidue(solver_->Value(column));
}

void TransportLp::Read(int offset, RecourseSolution& solution) const {
  const Period t = first_ + offset;
  std::ranges::fill(solution.made.In(t), 0);
  for (int k = 0; k < first_slack_; ++k) {
    solution.made(t, route_of_segment_[k]) += Amount(Column(offset, k));
  }
  for (CapacityRow k : capacity_rows_) {
    solution.duals.capacity(t, k) = -solver_->Dual(Row(offset, k));
    solution.idle(t, k) += Amount(Idle(offset, k));
  }
  for (Technology i : needs_) {
    solution.duals.demand(t, i) = solver_->Dual(Row(offset, i));
    solution.stock(t, i) = Amount(Stock(offset, i));
    for (int k = 0; k < supplies_; ++k) solution.supplied(t, i)[k] = Amount(Supplied(offset, i, k));
  }
}

}  // namespace fabplan::subproblem
