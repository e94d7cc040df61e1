#include "common/lp/model.h"

#include <algorithm>

namespace fabplan::lp {

Expression& Expression::operator+=(const Expression& other) {
  if (&other == this) return *this *= 2;
  constant_ += other.constant_;
  terms_.insert(terms_.end(), other.terms_.begin(), other.terms_.end());
  return *this;
}

Expression& Expression::operator-=(const Expression& other) { return *this += -1 * other; }

Expression& Expression::operator*=(double factor) {
  constant_ *= factor;
  for (Term& term : terms_) term.coefficient *= factor;
  return *this;
}

std::vector<Term> Expression::MergedTerms() const {
  std::vector<Term> sorted = terms_;
  std::ranges::stable_sort(sorted, {}, [](const Term& term) { return term.variable.index; });
  std::vector<Term> merged;
  for (const Term& term : sorted) {
    if (!merged.empty() && merged.back().variable.index == term.variable.index) {
      merged.back().coefficient += term.coefficient;
    } else {
      merged.push_back(term);
    }
  }
  std::erase_if(merged, [](const Term& term) { return term.coefficient == 0; });
  return merged;
}

Expression operator+(Expression left, const Expression& right) {
  left += right;
  return left;
}

Expression operator-(Expression left, const Expression& right) {
  left -= right;
  return left;
}

Expression operator*(double factor, Expression expression) {
  expression *= factor;
  return expression;
}

Constraint operator==(const Expression& left, const Expression& right) {
  const Expression difference = left - right;
  const double bound = 0 - difference.constant();  // Never -0.
  return {difference.MergedTerms(), bound, bound};
}

Constraint operator<=(const Expression& left, const Expression& right) {
  Constraint constraint = left == right;
  constraint.lower = -kInfinity;
  return constraint;
}

Constraint operator>=(const Expression& left, const Expression& right) {
  Constraint constraint = left == right;
  constraint.upper = kInfinity;
  return constraint;
}

Variable Model::AddVariable(double lower, double upper, std::string name) {
  columns_.push_back({.lower = lower, .upper = upper, .name = std::move(name)});
  return {static_cast<int>(columns_.size()) - 1};
}

Variable Model::AddBinary(std::string name) {
  const Variable variable = AddVariable(0, 1, std::move(name));
  column(variable).integer = true;
  return variable;
}

Row Model::Require(Constraint constraint, std::string name) {
  rows_.push_back({std::move(constraint), std::move(name)});
  return {static_cast<int>(rows_.size()) - 1};
}

void Model::AddCost(const Expression& cost) {
  constant_cost_ += cost.constant();
  for (const Term& term : cost.terms()) column(term.variable).cost += term.coefficient;
}

}  // namespace fabplan::lp
