#include "headquarters/benders/coordinator.h"

#include <algorithm>
#include <utility>

namespace fabplan::benders {
namespace {

// By then the configuration has its shape, and a few cuts have shown which investments pay. The
// visit that is under way ends soon enough for that plan to be costed by round 20.
constexpr int kRoundOfFirstInterimPlan = 13;

constexpr double kLeastRise = 0.005;  // Of the relaxation's bound, as a share of its gap.

}  // namespace

Coordinator::Coordinator(const Firm& firm, const Options& options, double gap,
                         const proto::MethodSettings& settings, const Start& start,
                         Evidence evidence)
    : problem_(firm, options, settings),
      rounds_(problem_, start.bounds.rounds),
      incumbent_(firm, options, start.bounds),
      inner_(problem_, rounds_, incumbent_, suspension_),
      evidence_(std::move(evidence)),
      rounds_before_(start.bounds.rounds),
      next_costing_(rounds_before_ + kRoundOfFirstInterimPlan),
      gap_(gap),
      stall_(settings.stall_rounds()),
      routine_(Negotiate(start.plan ? start.plan : start.bounds.plan)) {
  problem_.cost_ceiling = std::max(problem_.cost_ceiling, evidence_.cost_ceiling);
  problem_.journal = &journal_;
  suspension_.Begin(routine_);
  stall_.Restart(bounds());
}

absl::StatusOr<Move> Coordinator::Next(const StopRequested& stop) {
  suspension_.stop = stop;
  while (!incumbent_.Proves(gap_)) {
    if (auto announcements = rounds_.TakeAnnouncements()) {
      return Move{Move::Kind::kAnnounce, *std::move(announcements)};
    }
    if (stall_.Stalled(bounds())) return Move{Move::Kind::kStalled, {}};
    RETURN_IF_ERROR(suspension_.Resume());
  }
  return Move{Move::Kind::kProven, {}};
}

absl::Status Coordinator::Accept(std::span<const proto::Bid> bids) {
  RETURN_IF_ERROR(rounds_.Collect(bids));
  return inner_.TakeBids();
}

void Coordinator::SetGap(double gap) {
  gap_ = gap;
  stall_.Restart(bounds());
}

Evidence Coordinator::evidence() const {
  Evidence all = evidence_;
  if (master_) all.cuts = master_->cuts();
  all.cost_ceiling = problem_.cost_ceiling;
  all.plans.insert(all.plans.end(), incumbent_.costed().begin(), incumbent_.costed().end());
  return all;
}

// It never ends by itself: Next stops resuming it once the gap is proven.
Routine Coordinator::Negotiate(std::optional<Plan> start) {
  co_await CostFirstPlan(start);
  co_await SolveRelaxation();
  const Question optimum = {
      .cost =
          [this] {
            return Bracket{bounds().lower_bound, bounds().objective};
          },
      .tolerance = [this](double objective) { return Allowance(objective); },
      .raise_low = [this](double bound) { return incumbent_.RaiseBound(bound); }};
  Search search(problem_, optimum, *master_, inner_, suspension_);
  for (;;) {
    co_await search.Turn();
    if (InterimPlanIsDue() && search.leader() &&
        search.leader()->invested != Accumulate(problem_.firm, *bounds().plan))
      co_await CostInterimPlan(*search.leader());
    co_await suspension_.Pause();
  }
}

Routine Coordinator::CostFirstPlan(const std::optional<Plan>& start) {
  absl::StatusOr<Candidate> first;
  if (start && CheckPlan(problem_.firm, problem_.options, *start).ok()) {
    first = CandidateOf(problem_, *start);
  } else {
    const CumulativeInvestments wanted = Accumulate(problem_.firm, start.value_or(Plan()));
    first = Master(problem_).Nearest(wanted, suspension_.stop);
  }
  co_await suspension_.Require(first.status());
  std::optional<Schedule<Route>> starts;
  if (start) starts = start->starts;
  co_await inner_.Open(*first, starts);
  evidence_.sizes_within = bounds().objective;
  problem_.KeepSizesWithin(evidence_.sizes_within);
  master_.emplace(problem_, std::move(evidence_.cuts));
}

// Relaxed candidates give the master the shape of the costs before it has to branch. Each lies
// between the best so far and the master's choice, which keeps them from swinging about: in-out
// stabilisation (Ben-Ameur and Neto, Networks 49(1), 2007).
Routine Coordinator::SolveRelaxation() {
  const proto::MethodSettings& settings = problem_.settings;
  inner_.HurryFrom(next_costing_);
  Candidate in_point = CandidateOf(problem_, *bounds().plan);
  Candidate candidate = in_point;
  candidate.plan.reset();
  double least = bounds().objective;
  for (int count = 1;; ++count) {
    co_await inner_.Visit(candidate, {master_->lower_bound(), Allowance(least)}, *master_);
    if (inner_.estimate() < least) {
      in_point = candidate;
      least = inner_.estimate();
    }
    const double bound_before = master_->lower_bound();
    const absl::StatusOr<Candidate> out_point = master_->BestRelaxed(least, suspension_.stop);
    co_await suspension_.Require(out_point.status());
    co_await suspension_.Require(incumbent_.RaiseBound(master_->lower_bound()));
    const double open = std::min(least, master_->BoundAt(in_point)) - master_->lower_bound();
    // A candidate's certificates are rounded, so its cut may fail to move the relaxation at all.
    const bool stuck =
        bound_before > 0 && master_->lower_bound() - bound_before < kLeastRise * open;
    const bool solved = stuck || open <= std::max(settings.relaxed_gap(), gap_) * least ||
                        count >= settings.max_relaxed_candidates();
    candidate = Between(in_point, *out_point, settings.separation_share());
    const bool first_is_owed = next_costing_ == rounds_before_ + kRoundOfFirstInterimPlan;
    if (InterimPlanIsDue() || (solved && first_is_owed)) co_await CostInterimPlan(candidate);
    if (solved) break;
  }
}

// Costing is dear, so until the end it is done only now and then, for a run that is cut short. The
// schedule does not depend on any limit, so a resumed run sends the same bytes.
Routine Coordinator::CostInterimPlan(const Candidate& candidate) {
  absl::StatusOr<Candidate> integer = candidate;
  if (!candidate.plan) integer = master_->Nearest(candidate.invested, suspension_.stop);
  co_await suspension_.Require(integer.status());
  if (!candidate.plan) {
    integer = WithRoundSizes(problem_, *master_, *integer, Allowance(inner_.estimate()));
  }
  co_await inner_.MakeRoughPlan(*integer);
  next_costing_ =
      rounds_before_ + problem_.settings.costing_growth() * (bounds().rounds - rounds_before_);
}

}  // namespace fabplan::benders
