#include "headquarters/benders/outer/search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "headquarters/benders/round_numbers.h"
#include "headquarters/model/rules.h"

namespace fabplan::benders {
namespace {

constexpr double kMostEffort = 64;
// A hair under 1, so that rounding cannot leave a gap unproven.
constexpr double kSafely = 0.999;
// A visit makes headway if it leaves no more than this share of what was open at its candidate.
constexpr double kHeadway = 0.7;
constexpr double kVisitsOfAShortSearch = 3;
// Every other search of the whole master earns a look near the centre, and a long one earns more.
constexpr double kNodesForALook = 150;
constexpr double kMostLooks = 6;
// In tolerances: what a candidate near the centre must promise to gain, and what the master's own
// must have cost above the centre for their cuts to be taken half way there.
constexpr double kLeastPromise = 0.15;
constexpr double kFarOvershoot = 3;
// Caution grows after a poor candidate near the centre. When there is none it falls, and goes
// round.
constexpr double kCautionFactor = 1.2;
constexpr double kLeastCaution = 0.15;
constexpr double kMostCaution = 0.8;
// Rounding a size may cost this share of the tolerance.
constexpr double kShareForRounding = 0.1;

}  // namespace

Search::Search(const Problem& problem, Question question, Master& master, InnerSolve& inner,
               Suspension& suspension)
    : problem_(problem),
      question_(std::move(question)),
      master_(master),
      inner_(inner),
      suspension_(suspension) {}

Routine Search::RaiseLow() {
  absl::StatusOr<std::optional<Candidate>> chosen =
      master_.BestInteger(Expected(), Cutoff(), suspension_.stop);
  if (!chosen.ok() && !absl::IsCancelled(chosen.status()) && question_.may_give_up) {
    chosen = std::nullopt;
  }
  co_await suspension_.Require(chosen.status());
  co_await suspension_.Require(question_.raise_low(master_.lower_bound()));
  chosen_ = *std::move(chosen);
}

Routine Search::Turn() {
  idle_ = false;
  chosen_.reset();
  while (looks_near_ >= 1 && !chosen_) co_await ChooseNearCentre();
  const bool near = chosen_.has_value();
  if (!near) {
    const auto nodes_before = master_.nodes_left();
    co_await RaiseLow();
    if (visits_ >= kVisitsOfAShortSearch) {
      const auto nodes = static_cast<double>(nodes_before - master_.nodes_left());
      looks_near_ += std::min(kMostLooks, 0.5 + nodes / kNodesForALook);
    }
  }
  if (chosen_ && !near && overshoot_ > kFarOvershoot * question_.tolerance(Expected())) {
    co_await inner_.Visit(Between(*centre_, *chosen_, problem_.settings.separation_share()),
                          NextGoal(), master_);
    if (master_.BoundAt(*chosen_) >= Cutoff()) co_return;
  }
  if (chosen_) {
    // The rounded candidate must stay under the cutoff, or its cut would teach the master nothing.
    const double room = std::min(std::max(0.0, Cutoff() - master_.BoundAt(*chosen_)) / 2,
                                 kShareForRounding * question_.tolerance(Expected()));
    const Candidate candidate = WithRoundSizes(problem_, master_, *chosen_, room);
    co_await Visit(candidate);
    MoveCentre(candidate, near);
    // Estimates that get nowhere may be wrong, and only a costing round can show that.
    if (effort_ == kMostEffort) co_await MakePlan();
  } else if (const Bracket cost = question_.cost();
             leader_ && cost.width() > question_.tolerance(cost.high)) {
    co_await MakePlan();
  } else {
    idle_ = true;
  }
}

// A failure of the master here costs no more than this look.
Routine Search::ChooseNearCentre() {
  --looks_near_;
  const auto near = master_.BestNear(*centre_, caution_, suspension_.stop);
  if (absl::IsCancelled(near.status())) co_await suspension_.Require(near.status());
  const double promising = centres_estimate_ - kLeastPromise * question_.tolerance(Expected());
  if (near.ok() && *near && (*near)->invested != centre_->invested &&
      master_.BoundAt(**near) < promising) {
    chosen_ = **near;
  } else {
    caution_ /= kCautionFactor;
    if (caution_ < kLeastCaution) caution_ = kMostCaution;
  }
}

void Search::MoveCentre(const Candidate& visited, bool near) {
  const double excess = inner_.estimate() - centres_estimate_;
  if (!near && visits_ > kVisitsOfAShortSearch) overshoot_ = std::lerp(overshoot_, excess, 0.3);
  if (near && excess >= 0) caution_ *= kCautionFactor;
  if (excess >= 0) return;
  centre_ = visited;
  centres_estimate_ = inner_.estimate();
  if (near) ++looks_near_;
}

// What a cut or a plan is off by must be made up by more cuts. The longer a search takes, the
// dearer that is beside a few more steps.
double Search::Care() const { return std::max(1.0, std::sqrt(visits_ / kVisitsOfAShortSearch)); }

Goal Search::NextGoal() {
  ++visits_;
  return {master_.lower_bound(), question_.tolerance(Expected()), effort_ * Care()};
}

Routine Search::Visit(Candidate candidate) {
  const double open_before = Expected() - master_.BoundAt(candidate);
  co_await inner_.Visit(candidate, NextGoal(), master_);
  const double likely_cost = inner_.estimate() + problem_.settings.share_for_configuration() *
                                                     question_.tolerance(inner_.estimate()) /
                                                     Care();
  if (leader_ && leader_->invested == candidate.invested) leader_.reset();
  if (likely_cost < Expected()) {
    leader_ = candidate;
    leaders_likely_cost_ = likely_cost;
  }
  const double open = Expected() - master_.BoundAt(candidate);
  AdjustEffort(open <= question_.tolerance(Expected()) || open < kHeadway * open_before);
}

Routine Search::MakePlan() {
  if (!leader_) co_return;
  // The cutoff may have kept its sizes from being rounded. A plan need only cost what is likely.
  const double room = (leaders_likely_cost_ - master_.BoundAt(*leader_)) / 2;
  const Candidate leader = WithRoundSizes(problem_, master_, *std::exchange(leader_, std::nullopt),
                                          room, kFarthestRounding / 4 / (1 + plans_made_));
  const double tolerance = question_.tolerance(leaders_likely_cost_);
  const double wanted = std::max(leaders_likely_cost_, master_.lower_bound() + kSafely * tolerance);
  co_await inner_.MakePlan(leader, wanted, effort_ * Care(), master_);
  AdjustEffort(++plans_made_ < 2);
}

// The cost that the search is expected to end with, unless a better candidate turns up.
double Search::Expected() const {
  return std::min(question_.cost().high, leader_ ? leaders_likely_cost_ : lp::kInfinity);
}

double Search::Cutoff() const { return Expected() - kSafely * question_.tolerance(Expected()); }

// Each plan that fails to close the bracket raises the least effort for good, since inexact steps
// can circle for ever.
void Search::AdjustEffort(bool headway) {
  const double least = std::clamp<double>(plans_made_, 1, kMostEffort);
  effort_ = std::clamp(headway ? effort_ / 2 : effort_ * 2, least, kMostEffort);
}

Candidate WithRoundSizes(const Problem& problem, const Master& master, Candidate candidate,
                         double allowance, double reach) {
  const double dearest = master.BoundAt(candidate) + allowance;
  for (size_t k = 0; k < candidate.plan->expansions.size(); ++k) {
    Plan plan = *candidate.plan;
    plan.starts = problem.limits.least;
    const double size = plan.expansions[k].size;
    for (const double round : RoundNumbersNear(size, reach * size)) {
      if (round == size) break;
      plan.expansions[k].size = round;
      const ExpansionOption& offer = *FindOption(problem.options, plan.expansions[k]);
      if (round < offer.min_size || round > offer.max_size) continue;
      Candidate rounded = CandidateOf(problem, plan);
      if (master.BoundAt(rounded) > dearest ||
          !CheckPlan(problem.firm, problem.options, plan).ok()) {
        continue;
      }
      candidate = std::move(rounded);
      break;
    }
  }
  return candidate;
}

}  // namespace fabplan::benders
