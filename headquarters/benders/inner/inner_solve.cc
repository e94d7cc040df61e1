#include "headquarters/benders/inner/inner_solve.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "headquarters/benders/divisions.h"
#include "headquarters/benders/inner/configuration.h"

namespace fabplan::benders {
namespace {

constexpr int kMostRetreats = 8;
// A configuration costs about this many times as far above the estimate as a cut falls below it.
constexpr double kErrorOfPlan = 2;

// What the managers pay above the cost ceiling.
double BeyondCeiling(const PooledBids& bids) {
  return bids[0].weight * bids[0].beyond_ceiling + bids[1].weight * bids[1].beyond_ceiling;
}

}  // namespace

InnerSolve::InnerSolve(Problem& problem, Rounds& rounds, Incumbent& incumbent,
                       Suspension& suspension)
    : problem_(problem),
      settings_(problem.settings),
      rounds_(rounds),
      incumbent_(incumbent),
      suspension_(suspension) {}

Routine InnerSolve::Open(Candidate candidate, std::optional<Schedule<Route>> starts) {
  const std::vector<Allotment> allotments = FirstAllotments(problem_.firm, candidate.plan.value());
  co_await CostingRound(candidate, problem_.limits.least, allotments);
  const double without_start = last_cost_;
  consensus_.emplace(problem_, candidate.invested, rounds_.bids());
  if (!starts) co_return;
  co_await CostingRound(candidate, *starts, allotments);
  // Starts that are worse than none would only mislead the steps.
  if (last_cost_ < without_start)
    consensus_->StartFrom(problem_.Allowed(*starts, candidate.invested));
}

// The cost is needed only loosely while the candidate seems to lie far above the lower bound.
Routine InnerSolve::Visit(Candidate candidate, Goal goal, Master& master) {
  co_await Agree(candidate, goal.effort, [&] {
    const double excess = estimate_ - goal.lower_bound;
    return std::max(settings_.share_of_requested_gap() * goal.allowance,
                    settings_.share_of_excess() * excess) /
           goal.effort;
  });
  co_await PriceRound(candidate, master);
}

Routine InnerSolve::MakePlan(Candidate candidate, double wanted, double effort,
                             const Master& master) {
  const double bound = master.BoundAt(candidate);
  // Should the estimate rise past what is wanted, more steps would not bring it back.
  const auto room = [&] { return std::abs(wanted - estimate_); };
  co_await Agree(candidate, effort, [&] { return room() / kErrorOfPlan / effort; });

  const double precision = std::max(room(), wanted - bound) / kErrorOfPlan / effort;
  const Schedule<Technology, DecimalGrid> grids =
      GridsFor(problem_, consensus_->scales(), precision);
  Schedule<Route> starts = Rounded(problem_, grids, consensus_->Configuration());
  double cost = lp::kInfinity;
  for (int retreats = 0; retreats <= kMostRetreats; ++retreats) {
    co_await CostingRound(candidate, starts, consensus_->Allotments(precision));
    cost = std::min(cost, last_cost_);
    const double beyond = BeyondCeiling(rounds_.bids());
    if (last_cost_ <= wanted || beyond <= room()) break;
    if (retreats == kMostRetreats ||
        !RetreatFromCliffs(problem_, grids, rounds_.bids(), beyond, starts)) {
      problem_.cost_ceiling *= kProhibitive;
      consensus_->ResetPrices();
      break;
    }
  }
  LearnError((cost - estimate_) / kErrorOfPlan);
  co_await suspension_.Require(incumbent_.CheckCut(bound, cost));
}

Routine InnerSolve::MakeRoughPlan(Candidate candidate) {
  hurry_from_ = lp::kInfinity;
  co_await Agree(candidate, 1, [] { return lp::kInfinity; });
  const auto grids = GridsFor(problem_, consensus_->scales(), Error());
  co_await CostingRound(candidate, Rounded(problem_, grids, consensus_->Configuration()),
                        consensus_->Allotments(Error()));
}

Routine InnerSolve::Agree(const Candidate& candidate, double effort,
                          std::function<double()> tolerance) {
  consensus_->MoveTo(candidate.invested);
  // Each new candidate disturbs the steps, so a fixed number of them could stay short for ever.
  for (int steps = 1; steps <= settings_.max_steps() * std::sqrt(effort); ++steps) {
    consensus_->Ask(effort, rounds_);
    co_await suspension_.Pause();
    consensus_->Update(effort, rounds_.bids());
    estimate_ = candidate.cost() + consensus_->estimate();
    if (steps >= settings_.min_steps() &&
        (Error() <= tolerance() || incumbent_.bounds().rounds >= hurry_from_))
      break;
  }
}

Routine InnerSolve::PriceRound(const Candidate& candidate, Master& master) {
  consensus_->AskAtPrices(rounds_);
  co_await suspension_.Pause();
  LagrangianCut cut = CutFromBids(problem_, candidate.invested, rounds_.bids());
  const Candidate best = CandidateOf(problem_, *incumbent_.bounds().plan);
  co_await suspension_.Require(
      incumbent_.CheckCut(best.cost() + cut.At(best.invested), incumbent_.bounds().objective));
  const double bound = candidate.cost() + cut.At(candidate.invested);
  master.Add(std::move(cut));
  estimate_ = std::max(estimate_, master.BoundAt(candidate));
  LearnError(estimate_ - bound);
}

Routine InnerSolve::CostingRound(const Candidate& candidate, Schedule<Route> starts,
                                 std::vector<Allotment> allotments) {
  plan_asked_about_ = candidate.plan;
  plan_asked_about_->starts = problem_.Allowed(std::move(starts), candidate.invested);
  rounds_.AskForCost(plan_asked_about_->starts, candidate.invested);
  if (!rounds_.allotting()) allotments.clear();
  rounds_.Allot(Allottings(allotments));
  plan_asked_about_->allotments = std::move(allotments);
  co_await suspension_.Pause();
}

absl::Status InnerSolve::TakeBids() {
  incumbent_.CountRound(rounds_.kind() == proto::Announcement::PRICES);
  if (!plan_asked_about_) return absl::OkStatus();
  ASSIGN_OR_RETURN(last_cost_, incumbent_.Consider(*std::exchange(plan_asked_about_, std::nullopt),
                                                   rounds_.bids(), problem_.cost_ceiling));
  return absl::OkStatus();
}

// The ratio moves half way, in proportion, to what a round has shown.
void InnerSolve::LearnError(double seen) {
  if (Error() == 0) return;
  const double factor = std::clamp(seen / Error(), 0.25, 16.0);
  error_ratio_ = std::clamp(error_ratio_ * std::sqrt(factor), 1e-3, 10.0);
}

double InnerSolve::Error() const {
  return error_ratio_ * std::sqrt(consensus_->residual() * std::abs(consensus_->estimate()));
}

}  // namespace fabplan::benders
