#include "headquarters/benders/explain/explainer.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fabplan::benders {
namespace {

// The passes over the reversals, as multiples of the final tolerance.
constexpr double kCoarseness[] = {8, 3, 1};
constexpr int kSweepsInAPass = 8;
constexpr int kVisitsForAReversal = 3;  // In one sweep.
constexpr int kVisitsForTheOptimum = 6;
constexpr int kNodesInASweep = 3000;  // For one topic.
constexpr double kMostEffortToExplain = 16;
constexpr double kFinestGap = 1e-6;
constexpr double kShareOfRoundsForRules = 0.3;
constexpr double kShiftOfCapacity = 0.002;

// Without these a plan has no route, date or size that it could not have before, and no other
// limit on its starts, so the cuts still hold.
bool CutsOutlive(const Rule& rule) {
  return rule.kind == Rule::Kind::kForceExpansion || rule.kind == Rule::Kind::kForceCertification ||
         rule.kind == Rule::Kind::kMaxCapital;
}

Options Without(Options options, int rule) {
  options.rules.erase(options.rules.begin() + rule);
  return options;
}

// GLPK's failure on one topic leaves its interval wide, and need not cost the run its result.
absl::Status UnlessOnlyThisQuestionFailed(const absl::Status& status) {
  return absl::IsCancelled(status) ? status : absl::OkStatus();
}

}  // namespace

Explainer::Explainer(const Firm& firm, const Options& options, double gap,
                     const proto::MethodSettings& settings, const Bounds& result, Evidence evidence)
    : options_(options),
      gap_(std::max(gap, kFinestGap)),
      rounds_before_(result.rounds),
      result_(result),
      evidence_(std::move(evidence)),
      problem_(firm, options, settings),
      ledger_(problem_, result),
      rounds_(problem_, result.rounds),
      incumbent_(firm, options, result),
      inner_(problem_, rounds_, incumbent_, suspension_),
      efforts_(ledger_.entries().size() + 1, 1),
      routine_(Explain()) {
  problem_.cost_ceiling = std::max(problem_.cost_ceiling, evidence_.cost_ceiling);
  suspension_.Begin(routine_);
  for (const CostedPlan& plan : evidence_.plans) ledger_.Enter(plan);

  // After a good start, the run's cuts may cover no plan that costs much more than the best.
  Problem covered = problem_;
  covered.KeepSizesWithin(evidence_.sizes_within);
  if (evidence_.sizes_within < 2 * result.objective) {
    if (covered.options.expansions != options.expansions) evidence_.cuts.clear();
    evidence_.sizes_within = 2 * result.objective;
  }
  problem_.KeepSizesWithin(evidence_.sizes_within);
  if (problem_.options.expansions != options.expansions) uncovered_cost_ = evidence_.sizes_within;
}

absl::StatusOr<Move> Explainer::Next(const StopRequested& stop) {
  suspension_.stop = stop;
  while (!complete_) {
    RETURN_IF_ERROR(suspension_.Resume());
    if (its_move_) return *std::exchange(its_move_, std::nullopt);
    if (auto announcements = rounds_.TakeAnnouncements()) {
      return Move{Move::Kind::kAnnounce, *std::move(announcements)};
    }
  }
  return Move{Move::Kind::kProven, {}};
}

absl::Status Explainer::Check(int manager, const proto::Bid& bid) const {
  return without_rule_ ? without_rule_->Check(manager, bid) : rounds_.Check(manager, bid);
}

absl::Status Explainer::Accept(std::span<const proto::Bid> bids) {
  if (without_rule_) {
    RETURN_IF_ERROR(without_rule_->Accept(bids));
  } else {
    const size_t costed = incumbent_.costed().size();
    RETURN_IF_ERROR(rounds_.Collect(bids));
    RETURN_IF_ERROR(inner_.TakeBids());
    const Bounds& best = incumbent_.bounds();
    if (incumbent_.costed().size() > costed) {
      ledger_.Enter(evidence_.plans.emplace_back(incumbent_.costed().back()));
    }
    if (best.plan_round == best.rounds) {
      ledger_.EnterWithSpareCertificates(*best.plan, best.objective);
    }
  }
  const Bounds& counted = without_rule_ ? without_rule_->bounds() : incumbent_.bounds();
  result_.rounds = counted.rounds;
  result_.price_rounds = counted.price_rounds;
  return absl::OkStatus();
}

std::optional<proto::Explanation> Explainer::TakeNews() {
  const int revision = ledger_.revision() + (complete_ ? 1 : 0);
  if (std::exchange(revision_told_, revision) == revision) return std::nullopt;
  proto::Explanation explanation = ledger_.ToProto();
  explanation.set_complete(complete_);
  explanation.set_rounds(result_.rounds - rounds_before_);
  return explanation;
}

Routine Explainer::Explain() {
  const proto::MethodSettings& settings = problem_.settings;
  const double budget =
      std::max(settings.explain_rounds(), settings.explain_effort() * rounds_before_);
  const int rules = static_cast<int>(options_.rules.size());
  const double for_rules = rules > 0 ? kShareOfRoundsForRules * budget : 0;
  rounds_left_ = budget - for_rules;

  co_await inner_.Open(CandidateOf(problem_, *result_.plan), result_.plan->starts);
  co_await PriceCapacity();
  for (const double coarseness : kCoarseness) {
    for (int sweep = 0; sweep < kSweepsInAPass && rounds_left_ > 0; ++sweep) {
      const int rounds = result_.rounds;
      const std::vector<Topic> open = OpenTopics(coarseness);
      for (const Topic topic : open) {
        if (rounds_left_ <= 0) break;
        const int visits = topic ? kVisitsForAReversal : kVisitsForTheOptimum;
        co_await Narrow(topic, coarseness, visits);
      }
      if (result_.rounds == rounds) break;
    }
  }
  if (rounds_left_ <= 0) {  // The later cuts may still raise the earlier questions' bounds.
    const std::vector<Topic> open = OpenTopics(1);
    for (const Topic topic : open) co_await Narrow(topic, 1, 0);
  }

  rounds_left_ = std::max(0.0, rounds_left_) + for_rules;
  for (int rule = 0; rule < rules; ++rule) {
    // A negotiation that is much shorter than the run's own would prove next to nothing.
    const double share = std::max(rounds_left_ / (rules - rule), 0.5 * rounds_before_);
    co_await CostRule(rule, static_cast<int>(std::min(share, rounds_left_)));
  }
  complete_ = true;
  co_await suspension_.Pause();
}

// At a kink one more start is worth less than one fewer would cost, so each is a slope of a visit a
// little to that side of the plan.
Routine Explainer::PriceCapacity() {
  Schedule<CapacityRow> more;
  Schedule<CapacityRow> less;
  co_await SlopesBeside(kShiftOfCapacity, more);
  co_await SlopesBeside(-kShiftOfCapacity, less);
  ledger_.SetCapacityValues(more, less);
}

// Shifts each facility's capacity by this share of the mean facility's starts.
Routine Explainer::SlopesBeside(double shift, Schedule<CapacityRow>& slopes) {
  const Firm& firm = problem_.firm;
  const std::vector<double>& starts = result_.plan->starts.values();
  const double mean = std::accumulate(starts.begin(), starts.end(), 0.0) /
                      (firm.periods().size() * firm.facilities().size());
  Candidate beside = CandidateOf(problem_, *result_.plan);
  beside.plan.reset();
  for (double& expanded : beside.invested.expanded.values())
    expanded += shift * std::max(mean, 1.0);
  const double precision = Precision(0);
  Master own_cuts(problem_);
  for (int visit = 0; visit < kVisitsForAReversal; ++visit) {
    const int rounds = result_.rounds;
    co_await inner_.Visit(beside, {lp::kInfinity, precision, 1.0 + visit}, own_cuts);
    rounds_left_ -= result_.rounds - rounds;
    if (inner_.estimate() - own_cuts.BoundAt(beside) <= precision) break;
  }
  const auto tightness = [&](const LagrangianCut& cut) { return cut.At(beside.invested); };
  slopes = std::ranges::max_element(own_cuts.cuts(), {}, tightness)->expansion;
}

// Some turns of the outer loop, on the problem with one more rule.
Routine Explainer::Narrow(Topic topic, double coarseness, int visits) {
  const Problem problem(
      problem_.firm,
      topic ? ledger_.entries()[*topic].reversal.AddedTo(problem_.options) : problem_.options,
      problem_.settings);
  Master master(problem, evidence_.cuts);
  master.LimitNodes(kNodesInASweep);
  const Question question = {
      .cost = [&] { return BracketOf(topic); },
      .tolerance = [&](double /*high*/) { return Tolerance(topic, coarseness); },
      .raise_low =
          [&](double low) {
            ledger_.RaiseLow(topic, std::min(low, uncovered_cost_));
            return incumbent_.CheckCut(BracketOf(topic).low, BracketOf(topic).high);
          },
      .may_give_up = true};
  Search search(problem, question, master, inner_, suspension_);
  double& effort = efforts_[topic.value_or(ledger_.entries().size())];
  search.SetEffort(effort);
  for (int visit = 0; visit < visits && rounds_left_ > 0 && !search.idle(); ++visit) {
    const int rounds = result_.rounds;
    co_await search.Turn();
    rounds_left_ -= search.effort() * (result_.rounds - rounds);
  }
  const int rounds = result_.rounds;
  co_await search.MakePlan();
  rounds_left_ -= search.effort() * (result_.rounds - rounds);
  if (!search.idle()) co_await search.RaiseLow();
  effort = std::min(search.effort(), kMostEffortToExplain);
  evidence_.cuts = master.cuts();
  evidence_.cost_ceiling = problem_.cost_ceiling;
}

Routine Explainer::CostRule(int rule, int rounds) {
  Start start{std::nullopt, incumbent_.bounds()};
  Evidence evidence;
  start.bounds.rounds = result_.rounds;
  start.bounds.price_rounds = result_.price_rounds;
  start.bounds.lower_bound = 0;
  if (CutsOutlive(options_.rules[rule])) {
    const Problem problem(problem_.firm, Without(problem_.options, rule), problem_.settings);
    Master master(problem, evidence_.cuts);
    master.LimitNodes(kNodesInASweep);
    const double best = start.bounds.objective;
    const absl::Status searched =
        master.BestInteger(best, best - Precision(0), suspension_.stop).status();
    co_await suspension_.Require(UnlessOnlyThisQuestionFailed(searched));
    start.bounds.lower_bound = master.lower_bound();
    evidence = evidence_;
    ledger_.NarrowWithoutRule(rule, {master.lower_bound(), best});
  }
  if (rounds < 1 || IsNarrow(ledger_.without_rule(rule))) co_return;

  without_rule_ = std::make_unique<Coordinator>(problem_.firm, Without(options_, rule),
                                                problem_.settings.explain_share_of_gap() * gap_ / 2,
                                                problem_.settings, start, std::move(evidence));
  for (const int last = result_.rounds + rounds;; --rounds_left_) {
    absl::StatusOr<Move> step = without_rule_->Next(suspension_.stop);
    co_await suspension_.Require(step.status());
    const Bounds& found = without_rule_->bounds();
    ledger_.NarrowWithoutRule(rule, {found.lower_bound, found.objective});
    if (step->kind != Move::Kind::kAnnounce || result_.rounds >= last) break;
    if (IsNarrow(ledger_.without_rule(rule))) break;
    its_move_ = *std::move(step);
    co_await suspension_.Pause();
  }
}

// The optimum comes first, since its bracket widens every interval. In the first pass the widest
// come next, for what each is allowed, and after that the closest calls, in case the rounds run
// out.
std::vector<Explainer::Topic> Explainer::OpenTopics(double coarseness) const {
  const auto excess = [&](Topic topic) {
    return BracketOf(topic).width() / Tolerance(topic, coarseness);
  };
  std::vector<Topic> open;
  for (int k = 0; k < std::ssize(ledger_.entries()); ++k) {
    if (!ledger_.entries()[k].reversal.forbidden && excess(k) > 1) open.emplace_back(k);
  }
  std::ranges::stable_sort(open, {}, [&](Topic topic) {
    return coarseness == kCoarseness[0] ? -excess(topic) : BracketOf(topic).low;
  });
  if (excess(std::nullopt) > 1) open.emplace(open.begin());
  return open;
}

const Bracket& Explainer::BracketOf(Topic topic) const {
  return topic ? ledger_.entries()[*topic].cost : ledger_.optimum();
}

// How wide a bracket may stay. An interval has two, so each gets half the share of the gap.
double Explainer::Precision(double extra_cost) const {
  const proto::MethodSettings& settings = problem_.settings;
  const double least = incumbent_.bounds().objective - incumbent_.Cutoff(0);
  return std::max({settings.explain_share_of_gap() * gap_ / 2 * result_.objective, least, 1e-12}) +
         settings.explain_share_of_extra() * std::max(0.0, extra_cost);
}

double Explainer::Tolerance(Topic topic, double coarseness) const {
  return coarseness * Precision(BracketOf(topic).low - ledger_.optimum().high);
}

bool Explainer::IsNarrow(const Bracket& without_rule) const {
  return without_rule.width() <= Precision(ledger_.optimum().low - without_rule.high);
}

}  // namespace fabplan::benders
