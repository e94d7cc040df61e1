// Linear and mixed-integer models that read as algebra. A model is plain data: lp::Solver solves
// it.
#pragma once

#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace fabplan::lp {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Variable {
  int index = -1;
};

struct Row {
  int index = -1;
};

struct Term {
  Variable variable;
  double coefficient = 0;
};

// A constant plus terms, in which a variable may appear more than once.
class Expression {
 public:
  Expression(double constant = 0) : constant_(constant) {}
  Expression(Variable variable) : terms_{{variable, 1}} {}

  Expression& operator+=(const Expression& other);
  Expression& operator-=(const Expression& other);
  Expression& operator*=(double factor);

  double constant() const { return constant_; }
  const std::vector<Term>& terms() const { return terms_; }

  // One term for each variable, in order of index, with zeros left out.
  std::vector<Term> MergedTerms() const;

  template <typename ValueOf>
  double Evaluate(const ValueOf& value) const {
    double sum = constant_;
    for (const Term& term : terms_) sum += term.coefficient * value(term.variable);
    return sum;
  }

 private:
  double constant_ = 0;
  std::vector<Term> terms_;
};

Expression operator+(Expression left, const Expression& right);
Expression operator-(Expression left, const Expression& right);
Expression operator*(double factor, Expression expression);

// lower <= sum of terms <= upper, with the terms merged.
struct Constraint {
  std::vector<Term> terms;
  double lower = -kInfinity;
  double upper = kInfinity;
};

Constraint operator<=(const Expression& left, const Expression& right);
Constraint operator>=(const Expression& left, const Expression& right);
Constraint operator==(const Expression& left, const Expression& right);

// A minimisation. Names are optional, and only exported models use them.
class Model {
 public:
  struct Column {
    double lower = 0;
    double upper = kInfinity;
    double cost = 0;
    bool integer = false;
    std::string name;
  };
  struct NamedConstraint {
    Constraint constraint;
    std::string name;
  };

  Variable AddVariable(double lower = 0, double upper = kInfinity, std::string name = {});
  Variable AddBinary(std::string name = {});
  Row Require(Constraint constraint, std::string name = {});
  void AddCost(const Expression& cost);

  Column& column(Variable variable) { return columns_[variable.index]; }
  Constraint& row(Row row) { return rows_[row.index].constraint; }
  const std::vector<Column>& columns() const { return columns_; }
  const std::vector<NamedConstraint>& rows() const { return rows_; }
  double constant_cost() const { return constant_cost_; }

 private:
  std::vector<Column> columns_;
  std::vector<NamedConstraint> rows_;
  double constant_cost_ = 0;
};

}  // namespace fabplan::lp
