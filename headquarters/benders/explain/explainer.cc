#include "headquarters/benders/explain/explainer.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "headquarters/benders/explain/verdict.h"

namespace fabplan::benders {
namespace {

constexpr int kVisitsForASlope = 3;
// No clock may steer an explanation, so the master's work is counted in rounds that take as long.
constexpr int kNodesInATurn = 200;
constexpr int kTurnsForAVisit = 5;
constexpr double kRoundsForAMaster = 2;
constexpr double kRoundsForATurn = 1;
constexpr double kBudgetsForVerdicts = 2;
constexpr double kMostEffortToExplain = 16;
constexpr double kFinestGap = 1e-6;
constexpr double kMostShareForRulesOnStarts = 0.6;
constexpr int kLeastRoundsForARule = 100;
constexpr double kShiftOfCapacity = 0.002;
constexpr double kUsualHoursOfAGroup = 10 * 168;  // A week. Only manufacturing knows the true ones.

// Without these a plan has no route, date or size that it could not have before, and no other
// limit on its starts, so the run's cuts still hold.
bool CutsOutlive(const Rule& rule) {
  return rule.kind == Rule::Kind::kForceExpansion || rule.kind == Rule::Kind::kForceCertification ||
         rule.kind == Rule::Kind::kMaxCapital || rule.kind == Rule::Kind::kForceTools ||
         rule.kind == Rule::Kind::kMaxTools;
}

bool LimitsStarts(const Rule& rule) {
  return rule.kind == Rule::Kind::kMinStarts || rule.kind == Rule::Kind::kMaxStarts;
}

Problem WithoutRulesOnInvestments(const Problem& ruled) {
  Options options = ruled.options;
  std::erase_if(options.rules, [](const Rule& rule) { return !LimitsStarts(rule); });
  Problem unruled(ruled.firm, options, ruled.settings);
  // A rule can also bring in a date for a certificate that would otherwise never be the best.
  const auto allow_dates_of = [&](const Problem& problem) {
    std::vector<double>& dates = unruled.certificate_dates.values();
    std::ranges::transform(dates, problem.certificate_dates.values(), dates.begin(),
                           std::ranges::max);
  };
  allow_dates_of(ruled);
  for (int rule = 0; rule < std::ssize(ruled.options.rules); ++rule) {
    if (LimitsStarts(ruled.options.rules[rule])) continue;
    allow_dates_of(Problem(ruled.firm, Without(ruled.options, rule), ruled.settings));
  }
  return unruled;
}

// A plan without a rule may cost less than any with it.
Bounds WithoutLowerBound(Bounds bounds) {
  bounds.lower_bound = 0;
  return bounds;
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
      unruled_(WithoutRulesOnInvestments(problem_)),
      ledger_(problem_, result),
      rounds_(unruled_, result.rounds),
      incumbent_(firm, unruled_.options, WithoutLowerBound(result)),
      inner_(unruled_, rounds_, incumbent_, suspension_),
      routine_(Explain()) {
  unruled_.cost_ceiling = std::max(unruled_.cost_ceiling, evidence_.cost_ceiling);
  suspension_.Begin(routine_);
  for (const CostedPlan& plan : evidence_.plans) ledger_.Enter(plan);

  // After a good start, the run's cuts may cover no plan that costs much more than the best.
  Problem covered = problem_;
  covered.KeepSizesWithin(evidence_.sizes_within);
  if (evidence_.sizes_within < 2 * result.objective) {
    if (covered.options.expansions != options.expansions) evidence_.cuts.clear();
    evidence_.sizes_within = 2 * result.objective;
  }
  cuts_of_run_ = evidence_.cuts.size();
  problem_.KeepSizesWithin(evidence_.sizes_within);
  unruled_.KeepSizesWithin(evidence_.sizes_within);
  if (problem_.options.expansions != options.expansions) uncovered_cost_ = evidence_.sizes_within;
}

absl::StatusOr<Move> Explainer::Next(const StopRequested& stop) {
  suspension_.stop = stop;
  while (!complete_) {
    RETURN_IF_ERROR(suspension_.Resume());
    if (its_move_) return *std::exchange(its_move_, std::nullopt);
    if (auto announcements = rounds_.TakeAnnouncements()) {
      starts_asked_about_ = announcements->front().starts();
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
    if (incumbent_.costed().size() > costed) EnterLatestPlan();
  }
  const Bounds& counted = without_rule_ ? without_rule_->bounds() : incumbent_.bounds();
  result_.rounds = counted.rounds;
  result_.price_rounds = counted.price_rounds;
  return absl::OkStatus();
}

void Explainer::EnterLatestPlan() {
  const CostedPlan& investments = incumbent_.costed().back();
  CostedPlan whole = investments;
  whole.investments.starts = result_.plan->starts;
  std::ranges::copy(starts_asked_about_, whole.investments.starts.values().begin());
  if (!CheckPlan(problem_.firm, options_, whole.investments).ok()) {
    return ledger_.EnterOutsideRules(whole);
  }
  const bool best = whole.cost < ledger_.optimum().high;
  ledger_.Enter(evidence_.plans.emplace_back(best ? whole : investments));
  if (best) ledger_.EnterWithSpares(whole.investments, whole.cost);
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
  auto on_starts = static_cast<double>(std::ranges::count_if(options_.rules, LimitsStarts));
  const double kept = std::min(kMostShareForRulesOnStarts * budget,
                               on_starts * std::max(rounds_before_, kLeastRoundsForARule));
  rounds_left_ = kBudgetsForVerdicts * budget - kept;

  co_await inner_.Open(CandidateOf(problem_, *result_.plan), result_.plan->starts);
  co_await PriceCapacity();
  co_await Sweep({.sweeps = 16, .visits = 4});
  rounds_left_ = std::min(rounds_left_, budget - kept);
  // The first of these finds each choice a plan, and so a high end.
  static constexpr Pass kPasses[] = {{8, false, 1, 1}, {8, false, 4, 3}, {3, false, 4, 3},
                                     {8, true, 1, 1},  {3, true, 8, 3},  {1, true, 8, 3}};
  for (const Pass pass : kPasses) co_await Sweep(pass);

  // These come last, since each starts the managers afresh.
  rounds_left_ = std::max(0.0, rounds_left_) + kept;
  for (int rule = 0; rule < std::ssize(options_.rules); ++rule) {
    if (!LimitsStarts(options_.rules[rule])) continue;
    // A negotiation that is much shorter than the run's own would prove next to nothing.
    const double share = rounds_left_ / on_starts--;
    co_await NegotiateWithout(rule, share,
                              std::min(std::max<double>(share, rounds_before_), rounds_left_));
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

// Shifts each facility's capacity by this share of the mean facility's starts, and each tool
// group's by this share of the usual hours.
Routine Explainer::SlopesBeside(double shift, Schedule<CapacityRow>& slopes) {
  const Firm& firm = problem_.firm;
  const std::vector<double>& starts = result_.plan->starts.values();
  const double mean = std::accumulate(starts.begin(), starts.end(), 0.0) /
                      (firm.periods().size() * firm.facilities().size());
  Candidate beside = CandidateOf(problem_, *result_.plan);
  beside.plan.reset();
  const double hours = kUsualHoursOfAGroup * WeeksIn(firm.amounts_per);
  for (Period t : firm.periods()) {
    for (CapacityRow k : firm.capacity_rows()) {
      beside.invested.expanded(t, k) += shift * (firm.GroupOf(k) ? hours : std::max(mean, 1.0));
    }
  }
  const double precision = Precision(0);
  Master own_cuts(problem_);
  for (int visit = 0; visit < kVisitsForASlope; ++visit) {
    const int rounds = result_.rounds;
    co_await inner_.Visit(beside, {lp::kInfinity, precision, 1.0 + visit}, own_cuts);
    rounds_left_ -= result_.rounds - rounds;
    if (inner_.estimate() - own_cuts.BoundAt(beside) <= precision) break;
  }
  const auto tightness = [&](const LagrangianCut& cut) { return cut.At(beside.invested); };
  slopes = std::ranges::max_element(own_cuts.cuts(), {}, tightness)->expansion;
}

Routine Explainer::Sweep(Pass pass) {
  for (int sweep = 0; sweep < pass.sweeps; ++sweep) {
    const int rounds = result_.rounds;
    const std::vector<Topic> open = OpenTopics(pass);
    for (const Topic topic : open) {
      if (rounds_left_ > 0 && IsOpen(topic, pass)) co_await Narrow(topic, pass);
    }
    if (result_.rounds == rounds) break;
  }
}

// Some turns of the outer loop, on the problem with one more rule or one fewer.
Routine Explainer::Narrow(Topic topic, Pass pass) {
  const Problem problem(problem_.firm, OptionsOf(topic), problem_.settings);
  std::vector<LagrangianCut>& cuts = evidence_.cuts;
  const bool all_hold = topic.kind != Topic::kRule || CutsOutlive(options_.rules[topic.index]);
  const auto first = static_cast<std::ptrdiff_t>(all_hold ? 0 : cuts_of_run_);
  Master master(problem, std::vector<LagrangianCut>(cuts.begin() + first, cuts.end()));
  Search search(problem, QuestionOf(topic, pass), master, inner_, suspension_);
  double& effort = efforts_.try_emplace(topic, 1).first->second;
  search.SetEffort(effort);
  rounds_left_ -= kRoundsForAMaster;
  for (int turns = kTurnsForAVisit * pass.visits; turns > 0 && rounds_left_ > 0;) {
    const int rounds = result_.rounds;
    master.LimitNodes(kNodesInATurn);
    co_await search.Turn();
    rounds_left_ -= kRoundsForATurn + search.effort() * (result_.rounds - rounds);
    if (!IsOpen(topic, pass) || (search.idle() && !master.out_of_nodes())) break;
    turns -= search.idle() ? 1 : kTurnsForAVisit;
  }
  const int rounds = result_.rounds;
  if (IsOpen(topic, pass)) co_await search.MakePlan();
  rounds_left_ -= search.effort() * (result_.rounds - rounds);
  if (IsOpen(topic, pass) && !search.idle()) {
    master.LimitNodes(kNodesInATurn);
    co_await search.RaiseLow();
    rounds_left_ -= kRoundsForATurn;
  }
  effort = std::min(search.effort(), kMostEffortToExplain);
  cuts.erase(cuts.begin() + first, cuts.end());
  cuts.insert(cuts.end(), master.cuts().begin(), master.cuts().end());
  evidence_.cost_ceiling = unruled_.cost_ceiling;
}

// It goes on past its fair share of rounds only for want of a verdict.
Routine Explainer::NegotiateWithout(int rule, double fair_share, double most_rounds) {
  if (most_rounds < 1) co_return;
  const Topic topic{Topic::kRule, rule};
  without_rule_ =
      std::make_unique<Coordinator>(problem_.firm, Without(options_, rule), gap_, problem_.settings,
                                    Start{std::nullopt, WithoutLowerBound(result_)});
  for (int rounds = 0;; ++rounds, --rounds_left_) {
    absl::StatusOr<Move> step = without_rule_->Next(suspension_.stop);
    co_await suspension_.Require(step.status());
    const Bounds& found = without_rule_->bounds();
    ledger_.NarrowWithoutRule(rule, {found.lower_bound, found.objective});
    if (step->kind != Move::Kind::kAnnounce || rounds >= most_rounds) break;
    if (rounds >= fair_share && !IsOpen(topic, Pass())) break;
    its_move_ = *std::move(step);
    co_await suspension_.Pause();
  }
}

Options Explainer::OptionsOf(Topic topic) const {
  if (topic.kind == Topic::kOptimum) return problem_.options;
  if (topic.kind == Topic::kRule) return Without(problem_.options, topic.index);
  return ledger_.entries()[topic.index].reversal.AddedTo(problem_.options);
}

// For a verdict, the search is told of a plan at the top of the band. It then either finds a
// cheaper one, or rules out all below the band.
Question Explainer::QuestionOf(Topic topic, Pass pass) {
  const double top = pass.coarseness == 0 ? UndecidedBand(topic).high : lp::kInfinity;
  const auto raise_low = [this, topic](double low) {
    low = std::min(low, uncovered_cost_);
    if (topic.kind == Topic::kRule) {
      ledger_.NarrowWithoutRule(topic.index, {low, lp::kInfinity});
    } else {
      ledger_.RaiseLow(topic.kind == Topic::kOptimum ? std::nullopt : std::optional(topic.index),
                       low);
    }
    return incumbent_.CheckCut(BracketOf(topic).low, BracketOf(topic).high);
  };
  return {.cost =
              [this, topic, top] {
                return Bracket{BracketOf(topic).low, std::min(top, BracketOf(topic).high)};
              },
          .tolerance = [this, topic, pass](double /*high*/) { return Tolerance(topic, pass); },
          .raise_low = raise_low,
          .may_give_up = true};
}

// In case the budget runs out, the order is: the optimum, whose bracket widens every interval; what
// has no high end yet; the plan's own choices; projects, certificates, tools; the closest calls.
std::vector<Explainer::Topic> Explainer::OpenTopics(Pass pass) const {
  std::vector<Topic> open;
  for (int k = 0; k < std::ssize(ledger_.entries()); ++k) {
    const Reversal& reversal = ledger_.entries()[k].reversal;
    if (reversal.forbidden || (reversal.IsMereDate() && !pass.with_dates)) continue;
    open.push_back({Topic::kReversal, k});
  }
  std::ranges::stable_sort(open, {}, [&](Topic topic) {
    const auto& [reversal, cost, best] = ledger_.entries()[topic.index];
    return std::tuple(cost.high < lp::kInfinity, !reversal.in_plan, reversal.group.has_value(),
                      reversal.route.has_value(), cost.low);
  });
  for (int k = 0; k < std::ssize(options_.rules); ++k) {
    if (!LimitsStarts(options_.rules[k])) open.push_back({Topic::kRule, k});
  }
  if (pass.coarseness > 0) open.emplace(open.begin());
  std::erase_if(open, [&](Topic topic) { return !IsOpen(topic, pass); });
  return open;
}

bool Explainer::IsOpen(Topic topic, Pass pass) const {
  const Bracket& cost = BracketOf(topic);
  if (pass.coarseness > 0) return cost.width() > Tolerance(topic, pass);
  const Bracket band = UndecidedBand(topic);
  return cost.low <= band.low && cost.high > band.high;
}

const Bracket& Explainer::BracketOf(Topic topic) const {
  if (topic.kind == Topic::kOptimum) return ledger_.optimum();
  if (topic.kind == Topic::kRule) return ledger_.without_rule(topic.index);
  return ledger_.entries()[topic.index].cost;
}

// A topic has no verdict while its bracket holds all of this.
Bracket Explainer::UndecidedBand(Topic topic) const {
  const double margin = MarginOf(gap_, result_.objective);
  const double small = kMarginsInASmallCost * margin;
  if (topic.kind != Topic::kRule) return {result_.objective + margin, result_.objective + small};
  return {ledger_.optimum().high - small, ledger_.optimum().low - margin};
}

// How wide a bracket may stay. An interval has two, so each gets half the share of the gap.
double Explainer::Precision(double extra_cost) const {
  const proto::MethodSettings& settings = problem_.settings;
  const double least = incumbent_.bounds().objective - incumbent_.Cutoff(0);
  return std::max({settings.explain_share_of_gap() * gap_ / 2 * result_.objective, least, 1e-12}) +
         settings.explain_share_of_extra() * std::max(0.0, extra_cost);
}

double Explainer::Tolerance(Topic topic, Pass pass) const {
  if (pass.coarseness == 0) return std::max(UndecidedBand(topic).width(), Precision(0));
  const Bracket& cost = BracketOf(topic);
  const Bracket& optimum = ledger_.optimum();
  return pass.coarseness * Precision(std::max(cost.low - optimum.high, optimum.low - cost.high));
}

}  // namespace fabplan::benders
