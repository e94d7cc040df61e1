// The master problem, which picks the investments and gives the lower bound:
//
//   minimise  investment cost + theta
//   such that theta >= cut(Y, Z) for every cut so far,  theta >= 0,
//             (4), (5), the projects and the planner's rules hold,  open and z are binary.
//
// Every cut holds for every plan, and no plan's running cost is negative, so no plan costs less
// than this minimum (Benders, Numerische Mathematik 4, 1962).
#pragma once

#include <optional>
#include <vector>

#include "common/base/stop.h"
#include "headquarters/benders/outer/cut.h"
#include "headquarters/benders/outer/tree.h"

namespace fabplan::benders {

// Investments to try. Certificates are always whole; in a relaxed candidate, expansions need not
// be.
struct Candidate {
  CumulativeInvestments invested;
  double expansion_cost = 0;  // Of tools too.
  double certification_cost = 0;
  std::optional<Plan> plan;  // If it is integer and keeps the rules. Without starts.

  double cost() const { return expansion_cost + certification_cost; }
};

Candidate CandidateOf(const Problem& problem, Plan plan);

// The expansions lie `share` of the way from one candidate to the other, whose certificates it has.
Candidate Between(const Candidate& from, const Candidate& to, double share);

class Master {
 public:
  // Keeps a reference to `problem`, whose options must not change afterwards.
  explicit Master(const Problem& problem, std::vector<LagrangianCut> cuts = {});

  void Add(LagrangianCut cut);
  const std::vector<LagrangianCut>& cuts() const { return cuts_; }

  // As in Tree, for BestInteger.
  void LimitNodes(std::int64_t nodes) { tree_.LimitNodes(nodes); }
  bool out_of_nodes() const { return nodes_left() == 0; }
  std::int64_t nodes_left() const { return tree_.nodes_left(); }

  // The least that `candidate` can cost in all, by the cuts so far.
  double BoundAt(const Candidate& candidate) const;

  // An integer candidate that keeps the rules and is close to `invested`.
  absl::StatusOr<Candidate> Nearest(const CumulativeInvestments& invested,
                                    const StopRequested& stop) const;

  // In both, `incumbent` is a cost that some candidate of that kind is thought to reach.
  absl::StatusOr<Candidate> BestRelaxed(double incumbent, const StopRequested& stop);
  // One of the best; empty if none can cost less than `cutoff`.
  absl::StatusOr<std::optional<Candidate>> BestInteger(double incumbent, double cutoff,
                                                       const StopRequested& stop);

  // A good one by the cuts, if each step away from `centre` costs `caution` times the error that
  // the cuts tend to make on it. Call BestInteger or BestRelaxed first.
  absl::StatusOr<std::optional<Candidate>> BestNear(const Candidate& centre, double caution,
                                                    const StopRequested& stop) const;

  // No plan costs less.
  double lower_bound() const { return lower_bound_; }

 private:
  void Relax(double incumbent);
  lp::Constraint RowOf(const LagrangianCut& cut) const;
  lp::Expression Distance(const CumulativeInvestments& centre, const CumulativeInvestments& weights,
                          lp::Model& model) const;
  Candidate ReadInteger(const std::vector<double>& values) const;

  const Problem& problem_;
  const Firm& firm_;
  lp::Model rules_;
  Investments investments_;
  std::vector<LagrangianCut> cuts_;
  std::optional<Relaxation> relaxation_;
  double unit_ = 1;  // Of its costs.
  double ceiling_ = 0;
  Tree tree_;
  size_t cuts_at_planting_ = 0;
  double lower_bound_ = 0;
};

}  // namespace fabplan::benders
