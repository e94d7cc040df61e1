// Branch and bound over the master's binaries, with GLPK solving each node's LP.
//
// GLPK's own search is not used here for three reasons. It can cycle inside a node, where nothing
// interrupts it. Its bounds rest on its tolerances, while these come from weak duality. And it
// starts again after every cut, while this tree is kept: cuts only raise the bounds of its leaves.
// Only GLPK's finding that a node has no solution, which no cut can cause, is taken on trust.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "common/lp/solver.h"
#include "proto/method.pb.h"

namespace fabplan::benders {

// A row  amount <= M * binary  with M above this means "no limit", and is beyond GLPK's precision.
inline constexpr double kLargestBigM = 1e7;

// A model whose LP gives proven bounds. Its integer variables are binary. Rows with too large an M
// are left out of the LP, and branching enforces them.
class Relaxation {
 public:
  // Costs in the model are multiples of `unit`. Bounds hold for the solutions whose unbounded
  // variables stay under `ceiling`, in real costs.
  Relaxation(const lp::Model& model, double unit, double ceiling);

  const std::vector<lp::Variable>& binaries() const { return binaries_; }

  // For each binary: 0 or 1 where it is fixed, kFree where it is not.
  static constexpr std::int8_t kFree = 2;
  using Fixings = std::vector<std::int8_t>;

  // A lower bound in real costs; infinite if there is no solution.
  absl::StatusOr<double> Solve(const Fixings& fixings, const StopRequested& stop);

  // Binary `k` in the last solution. One that is 0 while its amount is not counts as fractional.
  double Value(int k) const;

  const lp::Solver& solver() const { return solver_; }
  double CostOf(lp::Variable variable) const {
    return unit_ * model_.columns()[variable.index].cost;
  }

 private:
  double SafeDualBound() const;

  struct Link {
    lp::Variable amount;
    double most;
    double limit = lp::kInfinity;  // In the LP, which is told `most` only once it has passed it.
  };
  lp::Model WithoutBigM(const lp::Model& model);

  std::map<int, Link> links_;  // By the index of the binary.
  lp::Model model_;
  lp::Solver solver_;
  double unit_;
  double ceiling_;
  std::vector<lp::Variable> binaries_;
};

class Tree {
 public:
  explicit Tree(const proto::MethodSettings& settings) : settings_(settings) {}

  // Searches until no leaf's bound is under `cutoff`, and returns false; or until `relaxation`
  // holds an integer solution among the best, and returns true. Models passed to successive calls
  // must differ only by added rows.
  absl::StatusOr<bool> Search(Relaxation& relaxation, double cutoff, double reach,
                              const StopRequested& stop);

  // From here on, searches solve so many nodes in all. Then they return false, whatever the bound.
  void LimitNodes(std::int64_t nodes) { nodes_left_ = nodes; }
  bool out_of_nodes() const { return nodes_left_ == 0; }

  double lower_bound() const { return leaves_.empty() ? lp::kInfinity : leaves_.begin()->first; }

 private:
  // How fast the bound has risen when a binary was pushed to one side.
  struct Pseudocost {
    double rise = 0;
    int count = 0;
  };
  struct Leaf {
    Relaxation::Fixings fixings;
    int branched = -1;  // The binary fixed last, until this leaf has been solved.
    double pushed = 0;  // By how much.
  };

  std::optional<int> ChooseBranch(const Relaxation& relaxation) const;

  const proto::MethodSettings& settings_;
  std::multimap<double, Leaf> leaves_;  // By lower bound.
  std::vector<std::array<Pseudocost, 2>> pseudocosts_;
  bool planted_ = false;
  std::int64_t nodes_left_ = INT64_MAX;
};

}  // namespace fabplan::benders
