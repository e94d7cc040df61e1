// GLPK behind one class, so that its quirks stand in one place.
#pragma once

#include "common/base/status.h"
#include "common/base/stop.h"
#include "common/lp/model.h"

struct glp_prob;

namespace fabplan::lp {

enum class Outcome { kOptimal, kInfeasible, kUnbounded };

// Where a variable or a row stands in a basis.
enum class BasisStatus : unsigned char { kBasic, kAtLower, kAtUpper };

// A model loaded into GLPK, which keeps its basis from one solve to the next. It must be made, used
// and destroyed on one thread. A NaN or crossed bounds make the next solve fail, and never abort.
class Solver {
 public:
  explicit Solver(const Model& model);
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  void SetBounds(Variable variable, double lower, double upper);
  void SetBounds(Row row, double lower, double upper);
  void TakeBounds(const Model& model);  // Of all its columns and rows.
  void SetCost(Variable variable, double cost);
  Row Require(const Constraint& constraint);

  double Lower(Variable variable) const;
  double Upper(Variable variable) const;

  // Scales rows and columns; worth it unless the coefficients are all near 1.
  void Scale();

  // Solves the relaxation from the last basis, by the dual or the primal simplex method.
  enum class Method { kDual, kPrimal };
  absl::StatusOr<Outcome> Solve(Method method = Method::kDual, const StopRequested& stop = {});

  // Solves with integers, until the solution is within `relative_gap` of Bound().
  absl::StatusOr<Outcome> SolveInteger(double relative_gap, const StopRequested& stop = {});

  // Of the last solve, relaxed or integer. Values are moved into their bounds.
  double Objective() const;
  double Bound() const;
  double Value(Variable variable) const;
  double Value(const Expression& expression) const;

  // Of the last relaxed solve: the rise in cost for each unit of the row's bound or the variable.
  double Dual(Row row) const;
  double ReducedCost(Variable variable) const;

  // Makes every row basic and drops the factorisation, so that no earlier solve shows in the next.
  void ForgetBasis();
  BasisStatus StatusOf(Variable variable) const;
  BasisStatus StatusOf(Row row) const;
  void SetStatus(Variable variable, BasisStatus place);
  void SetStatus(Row row, BasisStatus place);

 private:
  glp_prob* problem_;
  bool well_formed_ = true;
  bool integer_solution_ = false;
  double integer_bound_ = 0;
};

}  // namespace fabplan::lp
