// The rounds that explain a plan whose gap is proven. The plan itself stays as it is.
//
// A cut holds for every plan, so the master problem with one choice reversed bounds that reversal's
// cost from below, and a costed plan with the reversal bounds it from above. The explainer visits
// that master's best candidates, and each cut and costed plan then serves the other questions too.
// It first seeks just a verdict on each choice and rule, which is much cheaper than its amount.
// What is left of the budget narrows the intervals, coarsely first, and a project's single dates
// last.
//
// The managers are asked as if there were no rule on investments, so the new cuts also hold without
// any one of those, and its cost is one more question. Cuts do rest on the rules on starts. Each of
// those takes a negotiation without it, begun at the plan.
#pragma once

#include <map>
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
  struct Topic {
    enum Kind { kOptimum, kReversal, kRule } kind = kOptimum;
    int index = 0;  // Of the ledger's entry, or of the rule.

    auto operator<=>(const Topic&) const = default;
  };

  // One aim, pursued in sweeps over the topics that fall short of it.
  struct Pass {
    double coarseness = 0;  // A multiple of the final tolerance; 0 asks only for a verdict.
    bool with_dates = false;
    int sweeps = 0;
    int visits = 0;  // For one topic in one sweep.
  };

  Routine Explain();
  Routine PriceCapacity();
  Routine SlopesBeside(double shift, Schedule<CapacityRow>& slopes);
  Routine Sweep(Pass pass);
  Routine Narrow(Topic topic, Pass pass);
  Routine NegotiateWithout(int rule, double fair_share, double most_rounds);

  void EnterLatestPlan();
  Options OptionsOf(Topic topic) const;
  Question QuestionOf(Topic topic, Pass pass);
  std::vector<Topic> OpenTopics(Pass pass) const;
  bool IsOpen(Topic topic, Pass pass) const;
  const Bracket& BracketOf(Topic topic) const;
  Bracket UndecidedBand(Topic topic) const;
  double Precision(double extra_cost) const;
  double Tolerance(Topic topic, Pass pass) const;

  const Options options_;  // The planner's own, with no size lowered.
  const double gap_;
  const int rounds_before_;
  Bounds result_;
  Evidence evidence_;
  size_t cuts_of_run_ = 0;  // The first so many rest on all the rules.
  Problem problem_;
  Problem unruled_;  // As the managers are asked: with only the rules on starts.
  // A plan with a size that the cuts do not cover costs at least this.
  double uncovered_cost_ = lp::kInfinity;
  Ledger ledger_;

  Rounds rounds_;
  Incumbent incumbent_;
  Suspension suspension_;
  InnerSolve inner_;
  google::protobuf::RepeatedField<double> starts_asked_about_;  // In the last round.
  double rounds_left_ = 0;  // A round of more effort counts for more, and the master's work counts.
  std::map<Topic, double> efforts_;

  std::unique_ptr<Coordinator> without_rule_;
  std::optional<Move> its_move_;

  bool complete_ = false;
  int revision_told_ = -1;
  Routine routine_;
};

}  // namespace fabplan::benders
