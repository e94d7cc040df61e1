// The LP of a model with integer variables, at each node of a search. Its bounds rest on no
// solver's tolerances: each is the Lagrangian at the solver's duals, which is a bound whether or
// not they are accurate (Neumaier and Shcherbina, Mathematical Programming 99(2), 2004).
//
// A tableau answers first. Wherever its answer fails that check, or the numbers are too wide for
// it, GLPK solves the node. Only GLPK's finding that a node has no solution is taken on trust.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "common/lp/dense_simplex.h"
#include "common/lp/solver.h"

namespace fabplan::benders {

// A row  amount <= M * binary  with M above this means "no limit", and is beyond a solver's
// precision. It is left out of the LP, and branching enforces it.
inline constexpr double kLargestBigM = 1e7;

// What the search branches on: an integer variable, or binaries of which at most one is 1, such as
// the dates of a project. The second kind has the value k if its k-th is 1, and their count if none
// is. So a branch on it is "by that date, or later or never".
struct Choice {
  std::vector<lp::Variable> variables;
  std::optional<lp::Row> at_most_one;
  int least = 0;
  int most = 0;
};

class Relaxation {
 public:
  // Costs in the model are multiples of `unit`. Bounds hold for the solutions whose unbounded
  // variables stay under `ceiling`, in real costs.
  Relaxation(const lp::Model& model, double unit, double ceiling);
  Relaxation(const Relaxation&) = delete;

  void AddCut(const lp::Constraint& cut);

  // Drops the solvers' bases, so that no earlier solve shows in the next.
  void Forget();

  int columns() const { return static_cast<int>(model_.columns().size()); }
  const std::vector<Choice>& choices() const { return choices_; }
  void Restrict(int choice, int least, int most);

  // A lower bound in real costs; infinite if there is no solution. The solve may end without one
  // once the bound has reached `limit`.
  absl::StatusOr<double> Solve(double limit, const StopRequested& stop);

  // By column, of the last solve.
  const std::vector<double>& values() const { return values_; }
  // A binary that is 0 while its amount is not counts as half.
  double IntegerValue(lp::Variable variable) const;
  double CostOf(lp::Variable variable) const {
    return unit_ * model_.columns()[variable.index].cost;
  }

 private:
  lp::Model WithoutBigM(const lp::Model& model);
  void FindChoices();
  void SetBounds(lp::Variable variable, double lower, double upper);
  std::optional<double> SolveInTableau(double limit);
  absl::StatusOr<double> SolveInGlpk(const StopRequested& stop);
  double Lagrangian(std::span<const double> duals, double weight_of_costs) const;

  struct Link {
    lp::Variable amount;
    double most;
    double limit = lp::kInfinity;  // In GLPK's LP, which is told `most` only once it has passed it.
  };

  std::map<int, Link> links_;  // By the index of the binary.
  lp::Model model_;            // With the bounds of the node.
  const double unit_;
  const double ceiling_;
  std::vector<Choice> choices_;
  std::optional<lp::DenseSimplex> tableau_;
  std::optional<lp::Solver> glpk_;
  std::vector<double> values_;
};

}  // namespace fabplan::benders
