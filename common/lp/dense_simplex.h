// The dual simplex method on a full tableau, for a search that solves one small LP many thousand
// times with other bounds, and adds dense rows to it. GLPK copies and factorises such an LP anew at
// each call, which costs many times the few pivots that it needs.
//
// Each basic variable is kept as a linear function of the nonbasic ones, so a pivot touches only
// the rows that depend on the entering variable. A lazy row is in the tableau only while it binds,
// or has lately. Nothing is ever factorised, so errors pile up: the caller must check each answer,
// and start again from Reset if it fails.
#pragma once

#include <span>
#include <vector>

#include "common/lp/model.h"

namespace fabplan::lp {

class DenseSimplex {
 public:
  // Keeps a reference to `model`. Between solves its bounds may change, and lazy rows may be added.
  explicit DenseSimplex(const Model& model);

  // Goes back to the basis in which every row is basic.
  void Reset();

  enum class Outcome {
    kOptimal,
    kOverLimit,   // The duals prove at least the limit.
    kInfeasible,  // The duals are a ray that proves it.
    kFailed,
  };
  Outcome Solve(double limit);

  double objective() const;
  // By column and by row of the model.
  const std::vector<double>& values() const { return values_; }
  const std::vector<double>& duals() const { return duals_; }

 private:
  // The model's columns, and then its rows' activities. All are scaled to about 1.
  struct Variable {
    double scale = 1;
    double lower = 0;
    double upper = 0;
    double value = 0;
    bool in_tableau = false;
  };
  struct Row {
    int basic;
    std::vector<double> slopes;  // In each nonbasic variable.
    double weight = 1;           // Devex's estimate of its squared length.
    int last_used = 0;           // The solve in which it last changed hands.
  };

  void TakeBounds();
  bool PlaceNonbasics();
  void PlaceNonbasic(int position, bool at_upper);
  void AddToTableau(int model_row);
  void DropIdleRows();
  bool AddViolatedRows();
  int ChooseLeaving() const;
  int ChooseEntering(const Row& row, double violation);
  void Pivot(int leaving, int entering, double violation);
  void ReadValues();
  void ReadDuals(std::span<const double> slopes, double sign);
  bool KeepsRows() const;

  const Model& model_;
  const int columns_;
  const int firm_rows_;  // Those that the model had at first. The rest are lazy.
  std::vector<Variable> variables_;
  std::vector<int> nonbasic_;
  std::vector<double> reduced_costs_;  // In the order of `nonbasic_`, like the next.
  std::vector<double> directions_;     // In which each can move: 1, -1, or 0 if it is fixed.
  std::vector<Row> rows_;
  std::vector<std::vector<double>> lazy_rows_;  // Dense and scaled.
  int solves_ = 0;

  std::vector<double> values_;
  std::vector<double> duals_;
  struct Breakpoint {
    double ratio;
    int position;
  };
  std::vector<Breakpoint> breakpoints_;
};

}  // namespace fabplan::lp
