#include "headquarters/benders/outer/branching.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fabplan::benders {

Relaxation::Relaxation(const lp::Model& model, double unit, double ceiling)
    : model_(WithoutBigM(model)), solver_(model_), unit_(unit), ceiling_(ceiling) {
  solver_.Scale();
  for (int k = 0; k < std::ssize(model_.columns()); ++k) {
    if (model_.columns()[k].integer) binaries_.push_back({k});
  }
  for (const auto& [binary, link] : links_) solver_.SetBounds(link.amount, 0, lp::kInfinity);
}

lp::Model Relaxation::WithoutBigM(const lp::Model& model) {
  lp::Model kept;
  for (const lp::Model::Column& column : model.columns()) kept.column(kept.AddVariable()) = column;
  kept.AddCost(model.constant_cost());
  for (const lp::Model::NamedConstraint& named : model.rows()) {
    const lp::Constraint& row = named.constraint;
    const auto& terms = row.terms;
    if (terms.size() == 2 && row.upper == 0 && terms[0].coefficient < -kLargestBigM &&
        terms[1].coefficient == 1 && model.columns()[terms[0].variable.index].integer) {
      links_[terms[0].variable.index] = {terms[1].variable, -terms[0].coefficient};
    } else {
      kept.Require(row);
    }
  }
  return kept;
}

double Relaxation::Value(int k) const {
  const double value = solver_.Value(binaries_[k]);
  const auto link = links_.find(binaries_[k].index);
  const bool leaks = link != links_.end() && value < 0.5 && solver_.Value(link->second.amount) > 0;
  return leaks ? 0.6 : value;
}

absl::StatusOr<double> Relaxation::Solve(const Fixings& fixings, const StopRequested& stop) {
  for (size_t k = 0; k < fixings.size(); ++k) {
    lp::Model::Column& column = model_.column(binaries_[k]);
    column.lower = fixings[k] == 1 ? 1 : 0;
    column.upper = fixings[k] == 0 ? 0 : 1;
    solver_.SetBounds(binaries_[k], column.lower, column.upper);
    if (const auto link = links_.find(binaries_[k].index); link != links_.end()) {
      model_.column(link->second.amount).upper = column.upper * link->second.most;
      solver_.SetBounds(link->second.amount, 0, column.upper == 0 ? 0 : link->second.limit);
    }
  }
  ASSIGN_OR_RETURN(const lp::Outcome outcome, solver_.Solve(lp::Solver::Method::kDual, stop));
  if (outcome == lp::Outcome::kInfeasible) return lp::kInfinity;
  bool passed = false;
  for (auto& [binary, link] : links_) {
    if (solver_.Value(link.amount) <= link.most) continue;
    link.limit = link.most;
    solver_.SetBounds(link.amount, 0, link.limit);
    passed = true;
  }
  return passed ? Solve(fixings, stop) : SafeDualBound();
}

// The Lagrangian at GLPK's duals, which is a bound whether or not they are accurate (Neumaier and
// Shcherbina, Mathematical Programming 99(2), 2004).
double Relaxation::SafeDualBound() const {
  long double bound = model_.constant_cost();
  std::vector<long double> reduced;
  for (const lp::Model::Column& column : model_.columns()) reduced.push_back(column.cost);
  std::vector<long double> size(reduced.size());
  for (int r = 0; r < std::ssize(model_.rows()); ++r) {
    const lp::Constraint& row = model_.rows()[r].constraint;
    const long double dual = solver_.Dual(lp::Row{r});
    const double side = dual > 0 ? row.lower : row.upper;
    if (dual == 0 || std::isinf(side)) continue;
    bound += dual * side;
    for (const lp::Term& term : row.terms) {
      reduced[term.variable.index] -= dual * term.coefficient;
      size[term.variable.index] += std::abs(dual * term.coefficient);
    }
  }
  // An amount without a limit would magnify the rounding of a reduced cost that is really 0.
  for (const auto& [binary, link] : links_) {
    const int k = link.amount.index;
    if (std::abs(reduced[k]) <= 1e-12 * size[k]) reduced[k] = 0;
  }
  for (size_t k = 0; k < reduced.size(); ++k) {
    const lp::Model::Column& column = model_.columns()[k];
    const double upper = std::isinf(column.upper) ? ceiling_ / unit_ : column.upper;
    bound += reduced[k] * (reduced[k] < 0 ? upper : column.lower);
  }
  return unit_ * static_cast<double>(bound);
}

std::optional<int> Tree::ChooseBranch(const Relaxation& relaxation) const {
  std::optional<int> best;
  double best_score = -1;
  for (int k = 0; k < std::ssize(pseudocosts_); ++k) {
    const lp::Variable binary = relaxation.binaries()[k];
    const double value = relaxation.Value(k);
    if (std::min(value, 1 - value) < 1e-9) continue;
    const auto rate = [&](const Pseudocost& side) {
      return (side.rise + settings_.first_pseudocost() * relaxation.CostOf(binary)) /
             (side.count + 1);
    };
    const double score = rate(pseudocosts_[k][0]) * value * rate(pseudocosts_[k][1]) * (1 - value);
    if (score > best_score) {
      best = k;
      best_score = score;
    }
  }
  return best;
}

absl::StatusOr<bool> Tree::Search(Relaxation& relaxation, double cutoff, double reach,
                                  const StopRequested& stop) {
  if (!std::exchange(planted_, true)) {
    pseudocosts_.resize(relaxation.binaries().size());
    leaves_.emplace(0, Leaf{Relaxation::Fixings(pseudocosts_.size(), Relaxation::kFree)});
  }
  // Each dive starts at the lowest leaf, and goes on while it stays among the best.
  for (auto next = leaves_.begin(); lower_bound() < cutoff && nodes_left_ > 0;) {
    --nodes_left_;
    Leaf& leaf = next->second;
    ASSIGN_OR_RETURN(double bound, relaxation.Solve(leaf.fixings, stop));
    bound = std::max(bound, next->first);
    if (leaf.branched >= 0 && bound < lp::kInfinity && leaf.pushed > 1e-3) {
      Pseudocost& side = pseudocosts_[leaf.branched][leaf.fixings[leaf.branched]];
      side.rise += (bound - next->first) / leaf.pushed;
      ++side.count;
    }
    const Relaxation::Fixings fixings = std::move(leaves_.extract(next).mapped().fixings);
    const double lowest = std::min(lower_bound(), bound);
    const bool among_best =
        bound < cutoff &&
        bound <= lowest + settings_.dive_depth() * std::min(reach, cutoff - lowest);
    const std::optional<int> branch = among_best ? ChooseBranch(relaxation) : std::nullopt;
    if (!branch) {
      if (bound < lp::kInfinity) leaves_.emplace(bound, Leaf{fixings});
      if (among_best) return true;
      next = leaves_.begin();
      continue;
    }
    const double value = relaxation.Value(*branch);
    for (const int side : {0, 1}) {
      Leaf child{fixings, *branch, std::abs(side - value)};
      child.fixings[*branch] = static_cast<std::int8_t>(side);
      const auto placed = leaves_.emplace(bound, std::move(child));
      if (side == (value > 0.5 ? 1 : 0)) next = placed;
    }
  }
  return false;
}

}  // namespace fabplan::benders
