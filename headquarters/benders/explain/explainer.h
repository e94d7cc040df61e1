// The rounds that explain a plan whose gap is proven. The plan itself stays as it is.
//
// A cut holds for every plan, so the master problem with one choice reversed bounds that reversal's
// cost from below, and a costed plan with the reversal bounds it from above. The explainer visits
// that master's best candidates until the two are close, and each cut and costed plan then serves
// the other reversals too. It goes over all of them coarsely first, so that a limit finds each
// with an interval, and a clear call is allowed a wider one than a close call.
//
// Last, each rule's cost comes from a negotiation without that rule, begun at the plan.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "headquarters/benders/coordinator.h"
#include "headquarters/benders/explain/ledger.h"

namespace fabplan::benders {

class Explainer {
 public:
  // Keeps a reference to `firm`. `result` has a plan, and `evidence` is from its negotiation.
  Explainer(const Firm& firm, const Options& options, double gap,
            const proto::MethodSettings& settings, const Bounds& result, Evidence evidence);

  // As in Method. Next gives kProven once the explanation is complete.
  absl::StatusOr<Move> Next(const StopRequested& stop);
  absl::Status Check(int manager, const proto::Bid& bid) const;
  absl::Status Accept(std::span<const proto::Bid> bids);

  // Those of the result, with the rounds counted on.
  const Bounds& bounds() const { return result_; }
  const Evidence& evidence() const { return evidence_; }
  // The explanation so far, if it has changed since the last call.
  std::optional<proto::Explanation> TakeNews();

 private:
  // The index of an entry of the ledger, or empty for the optimum itself.
  using Topic = std::optional<int>;

  Routine Explain();
  Routine PriceCapacity();
  Routine Narrow(Topic topic, double coarseness, int visits);
  Routine SlopesBeside(double shift, Schedule<CapacityRow>& slopes);
  Routine CostRule(int rule, int rounds);

  std::vector<Topic> OpenTopics(double coarseness) const;
  const Bracket& BracketOf(Topic topic) const;
  double Precision(double extra_cost) const;
  double Tolerance(Topic topic, double coarseness) const;
  bool IsNarrow(const Bracket& without_rule) const;

  const Options options_;  // The planner's own, with no size lowered.
  const double gap_;
  const int rounds_before_;
  Bounds result_;
  Evidence evidence_;
  Problem problem_;
  // A plan with a size that the cuts do not cover costs at least this.
  double uncovered_cost_ = lp::kInfinity;
  Ledger ledger_;

  Rounds rounds_;
  Incumbent incumbent_;
  Suspension suspension_;
  InnerSolve inner_;
  double rounds_left_ = 0;       // A round of more effort counts for more.
  std::vector<double> efforts_;  // By entry, and last for the optimum.

  std::unique_ptr<Coordinator> without_rule_;
  std::optional<Move> its_move_;

  bool complete_ = false;
  int revision_told_ = -1;
  Routine routine_;
};

}  // namespace fabplan::benders
