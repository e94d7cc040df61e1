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
// Rounding a size may move it by this share, and cost this share of the tolerance.
constexpr double kFarthestRounding = 0.005;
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
      master_.BestInteger(Expected(), Cutoff(), question_.tolerance(Expected()), suspension_.stop);
  if (!chosen.ok() && !absl::IsCancelled(chosen.status()) && question_.may_give_up) {
    chosen = std::nullopt;
  }
  co_await suspension_.Require(chosen.status());
  co_await suspension_.Require(question_.raise_low(master_.lower_bound()));
  chosen_ = *std::move(chosen);
}

Routine Search::Turn() {
  has_new_leader_ = idle_ = false;
  co_await RaiseLow();
  if (chosen_) {
    // The rounded candidate must stay under the cutoff, or its cut would teach the master nothing.
    const double room = std::min((Cutoff() - master_.BoundAt(*chosen_)) / 2,
                                 kShareForRounding * question_.tolerance(Expected()));
    co_await Visit(WithRoundSizes(problem_, master_, *chosen_, room));
  } else if (const Bracket cost = question_.cost();
             leader_ && cost.width() > question_.tolerance(cost.high)) {
    co_await MakePlan();
  } else {
    idle_ = true;
  }
}

Routine Search::Visit(Candidate candidate) {
  const double open_before = Expected() - master_.BoundAt(candidate);
  const Goal goal{Expected(), master_.lower_bound(), question_.tolerance(Expected()), effort_};
  co_await inner_.Visit(candidate, goal, master_);
  const double likely_cost = inner_.estimate() + problem_.settings.share_for_configuration() *
                                                     question_.tolerance(inner_.estimate());
  if (leader_ && leader_->invested == candidate.invested) leader_.reset();
  has_new_leader_ = likely_cost < Expected();
  if (has_new_leader_) {
    leader_ = candidate;
    leaders_likely_cost_ = likely_cost;
  }
  const double open = Expected() - master_.BoundAt(candidate);
  AdjustEffort(open <= question_.tolerance(Expected()) || open < kHeadway * open_before);
}

Routine Search::MakePlan() {
  if (!leader_) co_return;
  const Candidate leader = *std::exchange(leader_, std::nullopt);
  const double tolerance = question_.tolerance(leaders_likely_cost_);
  const double wanted = std::max(leaders_likely_cost_, master_.lower_bound() + kSafely * tolerance);
  co_await inner_.MakePlan(leader, wanted, effort_, master_);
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
                         double allowance) {
  const double dearest = master.BoundAt(candidate) + allowance;
  for (size_t k = 0; k < candidate.plan->expansions.size(); ++k) {
    Plan plan = *candidate.plan;
    plan.starts = problem.limits.least;
    const double size = plan.expansions[k].size;
    for (const double round : RoundNumbersNear(size, kFarthestRounding * size)) {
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
