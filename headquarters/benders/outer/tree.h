// Branch and bound over the choices of a relaxation.
//
// GLPK's own search is not used here for three reasons. It can cycle inside a node, where nothing
// interrupts it. Its bounds rest on its tolerances, while these come from weak duality. And it
// starts again after every cut, while this tree is kept: cuts only raise the bounds of its leaves.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "headquarters/benders/outer/relaxation.h"
#include "headquarters/method/journal.h"
#include "proto/method.pb.h"

namespace fabplan::benders {

class Tree {
 public:
  // With a journal, which must outlive the tree, each search depends on no LP of an earlier one.
  explicit Tree(const proto::MethodSettings& settings, Journal* journal = nullptr)
      : settings_(settings), journal_(journal) {}

  // The values of an integer solution under `cutoff`, by column, or nothing once no leaf is under
  // it. The search for a better one ends when the solution is near the lowest leaf, or after
  // `patience` nodes. The relaxations of successive calls must differ only by added rows.
  using Solution = std::optional<std::vector<double>>;
  absl::StatusOr<Solution> Search(Relaxation& relaxation, double cutoff, std::int64_t patience,
                                  const StopRequested& stop);

  // Starts again from the root, and keeps what it has learnt of branching.
  void Replant();

  // From here on, searches solve so many nodes in all. Then they end, whatever the bound.
  void LimitNodes(std::int64_t nodes) { nodes_left_ = nodes; }
  std::int64_t nodes_left() const { return nodes_left_; }

  double lower_bound() const { return leaves_.empty() ? lp::kInfinity : leaves_.begin()->first; }

 private:
  // A choice is held to a range of values, besides what the branches above hold.
  struct Branch {
    std::shared_ptr<const Branch> above;
    int choice;
    int least;
    int most;
  };
  struct Leaf {
    std::shared_ptr<const Branch> branch;
    // Until it has been solved: the search that made it, its side, and how far that pushed the
    // solution.
    int search = 0;
    int side = 0;
    double pushed = 0;
  };
  // The choice is at most `value` on side 0, and above it on side 1.
  struct Split {
    int choice = 0;
    int value = 0;
    double share_above = 0;  // In the relaxation's solution.
  };
  // How fast the bound has risen when a choice was pushed to one side.
  struct Pseudocost {
    double rise = 0;
    int count = 0;
  };

  // What a node's LP has shown. Without a split, the solution is integer or no good.
  struct Verdict {
    double bound = 0;
    std::optional<Split> split;
  };

  absl::StatusOr<Verdict> Judge(Relaxation& relaxation, double cutoff, double to_beat,
                                const StopRequested& stop);
  void MoveTo(const Leaf& leaf, Relaxation& relaxation);
  std::optional<Split> ChooseSplit(const Relaxation& relaxation) const;
  std::multimap<double, Leaf>::iterator Divide(const Leaf& leaf, const Split& split, double bound);

  const proto::MethodSettings& settings_;
  Journal* const journal_;
  std::multimap<double, Leaf> leaves_ = {{0, {}}};  // By lower bound.
  std::vector<std::array<int, 2>> ranges_;          // By choice, at the last node.
  std::vector<std::array<Pseudocost, 2>> pseudocosts_;
  int searches_ = 0;
  std::int64_t nodes_left_ = INT64_MAX;
};

}  // namespace fabplan::benders
