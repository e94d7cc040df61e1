#include "headquarters/benders/outer/relaxation.h"

#include <algorithm>
#include <cmath>

namespace fabplan::benders {
namespace {

// The tableau's objective must be this near its proven bound, as a share of the bound.
constexpr double kLargestDrift = 1e-9;

}  // namespace

Relaxation::Relaxation(const lp::Model& model, double unit, double ceiling)
    : model_(WithoutBigM(model)), unit_(unit), ceiling_(ceiling) {
  FindChoices();
  if (links_.empty()) tableau_.emplace(model_);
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

void Relaxation::FindChoices() {
  std::vector<bool> taken(model_.columns().size());
  const auto is_free_binary = [&](const lp::Term& term) {
    const lp::Model::Column& column = model_.columns()[term.variable.index];
    return term.coefficient == 1 && column.integer && column.lower == 0 && column.upper == 1 &&
           !taken[term.variable.index];
  };
  for (lp::Row r{0}; r.index < std::ssize(model_.rows()); ++r.index) {
    const lp::Constraint& row = model_.rows()[r.index].constraint;
    if (row.upper != 1 || row.lower > 0 || !std::ranges::all_of(row.terms, is_free_binary))
      continue;
    Choice& choice = choices_.emplace_back(Choice{{}, r, 0, static_cast<int>(row.terms.size())});
    for (const lp::Term& term : row.terms) {
      choice.variables.push_back(term.variable);
      taken[term.variable.index] = true;
    }
    model_.row(r).lower = 0;
  }
  for (lp::Variable v{0}; v.index < std::ssize(taken); ++v.index) {
    const lp::Model::Column& column = model_.columns()[v.index];
    if (!column.integer || taken[v.index]) continue;
    choices_.push_back(
        {{v}, std::nullopt, static_cast<int>(column.lower), static_cast<int>(column.upper)});
  }
}

void Relaxation::AddCut(const lp::Constraint& cut) {
  model_.Require(cut);
  glpk_.reset();
}

void Relaxation::Forget() {
  if (tableau_) tableau_->Reset();
  glpk_.reset();
  for (auto& [binary, link] : links_) link.limit = lp::kInfinity;
}

void Relaxation::SetBounds(lp::Variable variable, double lower, double upper) {
  model_.column(variable).lower = lower;
  model_.column(variable).upper = upper;
  if (const auto link = links_.find(variable.index); link != links_.end()) {
    model_.column(link->second.amount).upper = upper * link->second.most;
  }
}

void Relaxation::Restrict(int choice, int least, int most) {
  const auto& [variables, at_most_one, first, none] = choices_[choice];
  if (!at_most_one) return SetBounds(variables[0], least, most);
  for (int k = 0; k < none; ++k) SetBounds(variables[k], 0, k >= least && k <= most ? 1 : 0);
  model_.row(*at_most_one).lower = most < none ? 1 : 0;
}

double Relaxation::IntegerValue(lp::Variable variable) const {
  const double value = values_[variable.index];
  if (links_.empty() || value >= 0.5) return value;
  const auto link = links_.find(variable.index);
  return link != links_.end() && values_[link->second.amount.index] > 0 ? 0.5 : value;
}

absl::StatusOr<double> Relaxation::Solve(double limit, const StopRequested& stop) {
  if (stop && stop()) return absl::CancelledError("the solve was stopped");
  for (int attempt = 0; tableau_ && attempt < 2; ++attempt) {
    if (const std::optional<double> bound = SolveInTableau(limit)) return *bound;
    tableau_->Reset();
  }
  return SolveInGlpk(stop);
}

std::optional<double> Relaxation::SolveInTableau(double limit) {
  using Outcome = lp::DenseSimplex::Outcome;
  const Outcome outcome = tableau_->Solve(limit / unit_ * (1 + 2 * kLargestDrift));
  if (outcome == Outcome::kFailed) return std::nullopt;
  if (outcome == Outcome::kInfeasible) {
    // Without its costs, the Lagrangian is above 0 only if there is no solution (Farkas).
    return Lagrangian(tableau_->duals(), 0) > 1e-7 ? std::optional(lp::kInfinity) : std::nullopt;
  }
  const double bound = Lagrangian(tableau_->duals(), 1);
  const double drift = std::abs(bound - tableau_->objective());
  const bool good = outcome == Outcome::kOverLimit ? unit_ * bound >= limit
                                                   : drift <= kLargestDrift * (1 + std::abs(bound));
  if (!good) return std::nullopt;
  values_ = tableau_->values();
  return unit_ * bound;
}

absl::StatusOr<double> Relaxation::SolveInGlpk(const StopRequested& stop) {
  if (!glpk_) glpk_.emplace(model_).Scale();
  glpk_->TakeBounds(model_);
  for (const auto& [binary, link] : links_) {
    glpk_->SetBounds(link.amount, 0, model_.columns()[binary].upper == 0 ? 0 : link.limit);
  }
  ASSIGN_OR_RETURN(const lp::Outcome outcome, glpk_->Solve(lp::Solver::Method::kDual, stop));
  if (outcome == lp::Outcome::kInfeasible) return lp::kInfinity;
  bool passed = false;
  for (auto& [binary, link] : links_) {
    if (glpk_->Value(link.amount) <= link.most) continue;
    link.limit = link.most;
    passed = true;
  }
  if (passed) return SolveInGlpk(stop);
  values_.resize(model_.columns().size());
  for (int k = 0; k < std::ssize(values_); ++k) values_[k] = glpk_->Value(lp::Variable{k});
  std::vector<double> duals(model_.rows().size());
  for (int r = 0; r < std::ssize(duals); ++r) duals[r] = glpk_->Dual(lp::Row{r});
  return unit_ * Lagrangian(duals, 1);
}

//   sum(dual * the row's bound) + the least of sum((cost - dual * row) * variable) within the
//   bounds
double Relaxation::Lagrangian(std::span<const double> duals, double weight_of_costs) const {
  long double bound = weight_of_costs * model_.constant_cost();
  std::vector<double> reduced(model_.columns().size());
  std::vector<double> size(reduced.size());
  for (size_t r = 0; r < duals.size(); ++r) {
    const lp::Constraint& row = model_.rows()[r].constraint;
    const double side = duals[r] > 0 ? row.lower : row.upper;
    if (duals[r] == 0 || std::isinf(side)) continue;
    bound += duals[r] * side;
    for (const auto& [variable, coefficient] : row.terms) {
      reduced[variable.index] -= duals[r] * coefficient;
      size[variable.index] += std::abs(duals[r] * coefficient);
    }
  }
  for (size_t k = 0; k < reduced.size(); ++k) {
    const lp::Model::Column& column = model_.columns()[k];
    const double cost = reduced[k] + weight_of_costs * column.cost;
    // An amount without a limit would magnify the rounding of a reduced cost that is really 0.
    if (column.upper > kLargestBigM && std::abs(cost) <= 1e-12 * size[k]) continue;
    const double upper = std::isinf(column.upper) ? ceiling_ / unit_ : column.upper;
    bound += cost * (cost < 0 ? upper : column.lower);
  }
  return static_cast<double>(bound);
}

}  // namespace fabplan::benders
