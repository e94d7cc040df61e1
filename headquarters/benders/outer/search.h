// The outer loop, for the negotiation and for each question of an explanation. In each turn the
// master names a candidate that its cuts cannot rule out, and a visit adds a cut there.
//
// The master likes best where its cuts know least, and there it seldom finds a good plan. So in
// some turns it is asked to stay near the best candidate so far, which is called the centre.
//
// A costing round is the dearest kind, and needs closer agreement than a cut. So candidates are
// compared by the managers' estimates, and the leader is made a plan only when the master has ruled
// out the others.
#pragma once

#include <functional>
#include <optional>

#include "headquarters/benders/inner/inner_solve.h"

namespace fabplan::benders {

// Proven to hold a least cost. The high end is the exact cost of a plan.
struct Bracket {
  double low = 0;
  double high = lp::kInfinity;

  double width() const { return high - low; }
};

// What does the master's best plan cost? Whoever asks keeps the bracket, and lowers its high end as
// plans are costed.
struct Question {
  std::function<Bracket()> cost;
  std::function<double(double high)> tolerance;  // How wide a bracket may stay.
  std::function<absl::Status(double low)> raise_low;
  // Whether a failure of the master only ends the search, and leaves the bracket as wide as it is.
  bool may_give_up = false;
};

class Search {
 public:
  // Keeps references to all but the question.
  Search(const Problem& problem, Question question, Master& master, InnerSolve& inner,
         Suspension& suspension);

  // Raises the bracket's low end as far as the cuts allow.
  Routine RaiseLow();
  // Does so, and unless that closes the bracket, visits a candidate or makes a plan.
  Routine Turn();
  // Makes a plan of the leader now, if there is one.
  Routine MakePlan();

  // Whether the last turn found nothing to do: the bracket is closed, or the master out of nodes.
  bool idle() const { return idle_; }
  const std::optional<Candidate>& leader() const { return leader_; }
  // From 1. It tightens every tolerance, and grows while turns make no headway.
  double effort() const { return effort_; }
  void SetEffort(double effort) { effort_ = effort; }

 private:
  Routine ChooseNearCentre();
  Routine Visit(Candidate candidate);
  void MoveCentre(const Candidate& visited, bool near);
  double Care() const;
  Goal NextGoal();
  double Expected() const;
  double Cutoff() const;
  void AdjustEffort(bool headway);

  const Problem& problem_;
  const Question question_;
  Master& master_;
  InnerSolve& inner_;
  Suspension& suspension_;

  std::optional<Candidate> chosen_;  // By the master, in the last turn.
  std::optional<Candidate> leader_;  // The best by the estimates, if it may beat the best plan.
  double leaders_likely_cost_ = 0;
  std::optional<Candidate> centre_;  // The best that was visited, by the estimates.
  double centres_estimate_ = lp::kInfinity;
  double caution_ = 0.3;
  double looks_near_ = 0;  // That have been earned.
  int visits_ = 0;
  double overshoot_ = 0;  // What the master's own choices have lately cost above the centre.
  bool idle_ = false;
  double effort_ = 1;
  int plans_made_ = 0;
};

inline constexpr double kFarthestRounding = 0.005;

// The same investments, with each size as round a number as costs little more by the master's cuts:
// all together no more than `allowance`. No size moves by more than the share `reach`.
Candidate WithRoundSizes(const Problem& problem, const Master& master, Candidate candidate,
                         double allowance, double reach = kFarthestRounding);

}  // namespace fabplan::benders
