// The fast method's negotiation: a first plan, then relaxed candidates, then the search over
// integer ones until the gap is proven.
#pragma once

#include <optional>

#include "headquarters/benders/evidence.h"
#include "headquarters/benders/outer/search.h"
#include "headquarters/method/method.h"
#include "headquarters/method/stall.h"

namespace fabplan::benders {

class Coordinator : public Method {
 public:
  // The cuts of `evidence` must cover the sizes that the plan of `start.bounds` allows.
  Coordinator(const Firm& firm, const Options& options, double gap,
              const proto::MethodSettings& settings, const Start& start, Evidence evidence = {});

  absl::StatusOr<Move> Next(const StopRequested& stop) override;
  absl::Status Check(int manager, const proto::Bid& bid) const override {
    return rounds_.Check(manager, bid);
  }
  absl::Status Accept(std::span<const proto::Bid> bids) override;
  void SetGap(double gap) override;
  const Bounds& bounds() const override { return incumbent_.bounds(); }

  Journal* journal() override { return &journal_; }

  Evidence evidence() const;

 private:
  Routine Negotiate(std::optional<Plan> start);
  Routine CostFirstPlan(const std::optional<Plan>& start);
  Routine SolveRelaxation();
  Routine CostInterimPlan(const Candidate& candidate);
  bool InterimPlanIsDue() const { return bounds().rounds >= next_costing_; }
  double Allowance(double objective) const { return incumbent_.Allowance(gap_, objective); }

  Journal journal_;
  Problem problem_;
  Rounds rounds_;
  Incumbent incumbent_;
  Suspension suspension_;
  InnerSolve inner_;
  Evidence evidence_;             // That of the start.
  std::optional<Master> master_;  // From the first plan on, whose cost bounds the sizes.
  const int rounds_before_;
  double next_costing_ = 0;
  double gap_;
  StallWatch stall_;
  Routine routine_;
};

}  // namespace fabplan::benders
