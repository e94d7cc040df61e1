#include "common/lp/dense_simplex.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/wide.h"

namespace fabplan::lp {
namespace {

constexpr double kTolerance = 1e-9;  // On scaled bounds and reduced costs.
constexpr double kLeastPivot = 1e-7;
constexpr double kNegligible = 1e-12;
constexpr size_t kRowsAddedAtOnce = 3;
constexpr int kSolvesToKeepAnIdleRow = 3;

FABPLAN_WIDE void AddMultiple(double factor, const double* __restrict from, int count,
                              double* __restrict to) {
  for (int k = 0; k < count; ++k) to[k] += factor * from[k];
}

}  // namespace

DenseSimplex::DenseSimplex(const Model& model)
    : model_(model),
      columns_(static_cast<int>(model.columns().size())),
      firm_rows_(static_cast<int>(model.rows().size())),
      directions_(columns_) {
  for (const Model::Column& column : model.columns()) {
    const bool boxed = column.upper > 0 && column.upper < kInfinity;
    variables_.push_back({.scale = boxed ? column.upper : 1});
  }
  Reset();
}

void DenseSimplex::Reset() {
  for (Variable& variable : variables_) variable = {.scale = variable.scale};
  nonbasic_.clear();
  reduced_costs_.clear();
  for (int j = 0; j < columns_; ++j) {
    nonbasic_.push_back(j);
    reduced_costs_.push_back(model_.columns()[j].cost * variables_[j].scale);
  }
  rows_.clear();
  TakeBounds();
  for (int r = 0; r < firm_rows_; ++r) AddToTableau(r);
}

// Also takes in the model's new rows.
void DenseSimplex::TakeBounds() {
  for (int r = static_cast<int>(variables_.size()) - columns_; r < std::ssize(model_.rows()); ++r) {
    const std::vector<Term>& terms = model_.rows()[r].constraint.terms;
    double largest = 0;
    for (const auto& [variable, coefficient] : terms) {
      largest = std::max(largest, std::abs(coefficient) * variables_[variable.index].scale);
    }
    variables_.push_back({.scale = largest > 0 ? largest : 1});
    if (r < firm_rows_) continue;
    std::vector<double>& dense = lazy_rows_.emplace_back(columns_);
    for (const auto& [variable, coefficient] : terms) {
      dense[variable.index] = coefficient * variables_[variable.index].scale / largest;
    }
  }
  const auto take = [](double lower, double upper, Variable& variable) {
    variable.lower = lower / variable.scale;
    variable.upper = upper / variable.scale;
  };
  for (int j = 0; j < columns_; ++j) {
    take(model_.columns()[j].lower, model_.columns()[j].upper, variables_[j]);
  }
  for (int r = 0; r < std::ssize(model_.rows()); ++r) {
    const Constraint& row = model_.rows()[r].constraint;
    take(row.lower, row.upper, variables_[columns_ + r]);
  }
}

void DenseSimplex::AddToTableau(int model_row) {
  Variable& activity = variables_[columns_ + model_row];
  std::vector<double> dense(columns_);
  activity.value = 0;
  for (const auto& [column, coefficient] : model_.rows()[model_row].constraint.terms) {
    const Variable& variable = variables_[column.index];
    dense[column.index] = coefficient * variable.scale / activity.scale;
    activity.value += dense[column.index] * variable.value;
  }
  Row added{columns_ + model_row, std::vector<double>(columns_), 1, solves_};
  for (int position = 0; position < columns_; ++position) {
    if (nonbasic_[position] < columns_) added.slopes[position] = dense[nonbasic_[position]];
  }
  for (const Row& row : rows_) {
    if (row.basic >= columns_ || dense[row.basic] == 0) continue;
    AddMultiple(dense[row.basic], row.slopes.data(), columns_, added.slopes.data());
  }
  activity.in_tableau = true;
  rows_.push_back(std::move(added));
}

void DenseSimplex::DropIdleRows() {
  std::erase_if(rows_, [this](const Row& row) {
    const bool idle =
        row.basic >= columns_ + firm_rows_ && row.last_used + kSolvesToKeepAnIdleRow < solves_;
    if (idle) variables_[row.basic].in_tableau = false;
    return idle;
  });
}

// Adds the worst few.
bool DenseSimplex::AddViolatedRows() {
  std::vector<Term> nonzeros;
  for (int j = 0; j < columns_; ++j) {
    if (std::abs(variables_[j].value) > kNegligible) nonzeros.push_back({{j}, variables_[j].value});
  }
  std::vector<std::pair<double, int>> violated;
  for (int r = firm_rows_; r < std::ssize(model_.rows()); ++r) {
    const Variable& activity = variables_[columns_ + r];
    if (activity.in_tableau) continue;
    const double* dense = lazy_rows_[r - firm_rows_].data();
    double sum = 0;
    for (const auto& [column, value] : nonzeros) sum += dense[column.index] * value;
    const double violation = std::max(activity.lower - sum, sum - activity.upper);
    if (violation > kTolerance) violated.emplace_back(-violation * activity.scale, r);
  }
  std::ranges::sort(violated);
  violated.resize(std::min<size_t>(violated.size(), kRowsAddedAtOnce));
  for (const auto& [violation, r] : violated) AddToTableau(r);
  return !violated.empty();
}

void DenseSimplex::PlaceNonbasic(int position, bool at_upper) {
  Variable& variable = variables_[nonbasic_[position]];
  directions_[position] = variable.lower == variable.upper ? 0 : at_upper ? -1 : 1;
  const double bound = at_upper ? variable.upper : variable.lower;
  const double change = bound - std::exchange(variable.value, bound);
  if (change == 0) return;
  for (const Row& row : rows_) variables_[row.basic].value += row.slopes[position] * change;
}

// Each goes to the bound that its reduced cost favours, which makes the basis dual feasible.
bool DenseSimplex::PlaceNonbasics() {
  for (int position = 0; position < columns_; ++position) {
    const Variable& variable = variables_[nonbasic_[position]];
    const double cost = reduced_costs_[position];
    const bool indifferent = std::abs(cost) <= kTolerance;
    const bool up =
        indifferent ? variable.value >= variable.upper || variable.lower == -kInfinity : cost < 0;
    if (std::isinf(up ? variable.upper : variable.lower)) return false;
    PlaceNonbasic(position, up);
  }
  return true;
}

int DenseSimplex::ChooseLeaving() const {
  int best = -1;
  double best_score = 0;
  for (int i = 0; i < std::ssize(rows_); ++i) {
    const Variable& variable = variables_[rows_[i].basic];
    const double violation =
        std::max(variable.lower - variable.value, variable.value - variable.upper);
    if (violation <= kTolerance || violation * violation <= best_score * rows_[i].weight) continue;
    best_score = violation * violation / rows_[i].weight;
    best = i;
  }
  return best;
}

// The basic variable must change by `violation`. In the order of what that costs, nonbasic
// variables go over to their other bounds, until one can do the rest (Koberstein, The dual simplex
// method, 2005, section 3.1.6). Of those that cost nearly the same, the largest pivot enters.
int DenseSimplex::ChooseEntering(const Row& row, double violation) {
  const double sign = violation > 0 ? 1 : -1;
  breakpoints_.resize(columns_);
  auto end = breakpoints_.begin();
  for (int position = 0; position < columns_; ++position) {
    end->position = position;
    end += sign * row.slopes[position] * directions_[position] >= kLeastPivot ? 1 : 0;
  }
  for (auto point = breakpoints_.begin(); point != end; ++point) {
    point->ratio = reduced_costs_[point->position] / (sign * row.slopes[point->position]);
  }
  const auto all = end;
  for (double left = std::abs(violation); end != breakpoints_.begin(); --end) {
    std::iter_swap(std::ranges::min_element(breakpoints_.begin(), end, {}, &Breakpoint::ratio),
                   end - 1);
    const Breakpoint next = end[-1];
    const Variable& variable = variables_[nonbasic_[next.position]];
    left -= std::abs(row.slopes[next.position]) * (variable.upper - variable.lower);
    if (left > kTolerance) continue;
    for (auto passed = end; passed != all; ++passed) {
      PlaceNonbasic(passed->position, directions_[passed->position] > 0);
    }
    int best = next.position;
    for (auto other = breakpoints_.begin(); other != end; ++other) {
      const double size = std::abs(row.slopes[other->position]);
      if ((other->ratio - next.ratio) * size <= kTolerance && size > std::abs(row.slopes[best])) {
        best = other->position;
      }
    }
    return best;
  }
  return -1;
}

// The leaving variable goes to the bound that it has passed, and its row is solved for the entering
// one, which is then replaced in every other row.
void DenseSimplex::Pivot(int leaving, int entering, double violation) {
  Row& pivot_row = rows_[leaving];
  Variable& out = variables_[pivot_row.basic];
  Variable& in = variables_[nonbasic_[entering]];
  const double pivot = pivot_row.slopes[entering];
  const double bound = violation > 0 ? out.lower : out.upper;
  const double change = (bound - out.value) / pivot;
  const double inverse = 1 / pivot;
  for (double& slope : pivot_row.slopes) slope *= -inverse;
  pivot_row.slopes[entering] = inverse;
  pivot_row.weight = std::max(1.0, pivot_row.weight * inverse * inverse);
  const auto substitute = [&](std::vector<double>& slopes) {
    const double factor = std::exchange(slopes[entering], 0);
    AddMultiple(factor, pivot_row.slopes.data(), columns_, slopes.data());
  };
  for (Row& row : rows_) {
    const double factor = row.slopes[entering];
    if (&row == &pivot_row || factor == 0) continue;
    if (std::abs(factor) < kNegligible) {
      row.slopes[entering] = 0;
      continue;
    }
    variables_[row.basic].value += factor * change;
    row.weight = std::max(row.weight, factor * factor * pivot_row.weight);
    substitute(row.slopes);
  }
  substitute(reduced_costs_);
  out.value = bound;
  directions_[entering] = out.lower == out.upper ? 0 : violation > 0 ? 1 : -1;
  in.value += change;
  std::swap(pivot_row.basic, nonbasic_[entering]);
  pivot_row.last_used = solves_;
}

DenseSimplex::Outcome DenseSimplex::Solve(double limit) {
  ++solves_;
  TakeBounds();
  DropIdleRows();
  for (Row& row : rows_) row.weight = 1;
  if (!PlaceNonbasics()) return Outcome::kFailed;
  for (size_t pivots = 0; pivots < 100 + 5 * variables_.size(); ++pivots) {
    const bool over = pivots % 4 == 0 && objective() >= limit;
    const int leaving = over ? -1 : ChooseLeaving();
    if (leaving < 0) {
      if (!over && AddViolatedRows()) continue;
      ReadValues();
      ReadDuals(reduced_costs_, 1);
      return over ? Outcome::kOverLimit : KeepsRows() ? Outcome::kOptimal : Outcome::kFailed;
    }
    const Row& row = rows_[leaving];
    const Variable& out = variables_[row.basic];
    const double violation = std::clamp(out.value, out.lower, out.upper) - out.value;
    const int entering = ChooseEntering(row, violation);
    if (entering >= 0) {
      Pivot(leaving, entering, violation);
      continue;
    }
    const double sign = violation > 0 ? 1 : -1;
    ReadDuals(row.slopes, -sign);
    if (row.basic >= columns_) duals_[row.basic - columns_] = sign / out.scale;
    return Outcome::kInfeasible;
  }
  return Outcome::kFailed;
}

double DenseSimplex::objective() const {
  double sum = model_.constant_cost();
  for (int j = 0; j < columns_; ++j) {
    sum += model_.columns()[j].cost * variables_[j].scale * variables_[j].value;
  }
  return sum;
}

void DenseSimplex::ReadValues() {
  values_.resize(columns_);
  for (int j = 0; j < columns_; ++j) {
    const Model::Column& column = model_.columns()[j];
    values_[j] = std::clamp(variables_[j].value * variables_[j].scale, column.lower, column.upper);
  }
}

void DenseSimplex::ReadDuals(std::span<const double> slopes, double sign) {
  duals_.assign(model_.rows().size(), 0);
  for (int position = 0; position < columns_; ++position) {
    const int variable = nonbasic_[position];
    if (variable < columns_) continue;
    duals_[variable - columns_] = sign * slopes[position] / variables_[variable].scale;
  }
}

bool DenseSimplex::KeepsRows() const {
  for (int r = 0; r < firm_rows_; ++r) {
    const Constraint& row = model_.rows()[r].constraint;
    double sum = 0;
    for (const auto& [column, coefficient] : row.terms) sum += coefficient * values_[column.index];
    const double slack = 100 * kTolerance * variables_[columns_ + r].scale;
    if (sum < row.lower - slack || sum > row.upper + slack) return false;
  }
  return true;
}

}  // namespace fabplan::lp
