#include "headquarters/method/coordinator.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "headquarters/method/knob.h"
#include "headquarters/method/pricing.h"
#include "headquarters/method/rounds.h"
#include "headquarters/method/search.h"

extern long g_nodes;
namespace fabplan {

using method::Candidate;

class Coordinator::Method {
 public:
  Method(const Firm& firm, const Options& options, double gap)
      : firm_(firm),
        options_(options),
        setting_{firm, firm.UncertifiedRoutes(), LimitsOnStarts(firm, options), {}, {}, {}, {}, {}},
        ceiling_(ExpansionCeiling(firm, options)),
        master_(firm, options, method::Master::Cuts::kWhole),
 guide_(firm, options, method::Master::Cuts::kByPeriod),
        gap_(gap) {}

  absl::StatusOr<Step> Next(const StopRequested& stop) {
    if (standing_.rounds == 0) return Open(stop);
    if (Proven()) return Step{Step::Kind::kProven, {}};
    if (Stalled()) return Step{Step::Kind::kStalled, {}};
    if (Settled()) {
      if (WorthCosting()) return AskForCost(search_->Best());
      RETURN_IF_ERROR(ChooseCandidate(stop));
      if (Proven()) return Step{Step::Kind::kProven, {}};
    }
    if (Guided() && !relaxed_ && priced_ == 0 && trials_since_prices_ == 0 && guide_.BoundAt(candidate_) >= (1 - KNOB(recall, 1) * gap_) * standing_.objective) return Recall();
    search_->Propose();
    return TimeForPrices() ? AskForPrices() : AskAboutTrial();
  }

  absl::Status Check(int manager, const proto::Bid& bid) const {
    const absl::Status status =
        method::CheckBid(firm_, asked_, search_ ? shapes_[manager] : method::ShapeOf(bid), bid);
    if (status.ok()) return status;
    return absl::FailedPreconditionError(absl::StrCat("refused ", kManagers[manager],
                                                      "'s bid in round ", asked_.round(), ": ",
                                                      status.message()));
  }

  absl::Status Accept(const PerManager<proto::Bid>& bids) {
    std::vector<const proto::ScenarioBid*> scenarios;
    double stock_saving = 0;
    for (int manager = 0; manager < std::ssize(bids); ++manager) {
      RETURN_IF_ERROR(Check(manager, bids[manager]));
      for (const auto& scenario : bids[manager].scenarios()) scenarios.push_back(&scenario);
      stock_saving += bids[manager].stock_saving();
    }
    if (!search_) RETURN_IF_ERROR(MeetScenarios(bids));
    ++standing_.rounds;
    if (asked_.kind() == proto::Announcement::PRICES) {
      TakePrices(scenarios, stock_saving);
      return absl::OkStatus();
    }
    if (!asked_.without_stock() && !asked_.stock_given() && candidate_.plan) TakePlan(bids);
    if (!costing_) {
      search_->Learn(scenarios, std::vector<Period>(asked_.periods().begin(), asked_.periods().end()));
      ++trials_since_prices_;
    }
    return absl::OkStatus();
  }

  void SetGap(double gap) {
    gap_ = gap;
    last_progress_round_ = standing_.rounds;
  }

  const Standing& standing() const { return standing_; }

 private:
  absl::StatusOr<Step> Open(const StopRequested& stop) {
    ASSIGN_OR_RETURN(candidate_, master_.Frugal(stop));
    setting_.footprint = candidate_.footprint;
    return AskForCost(setting_.limits.least);
  }

  absl::Status MeetScenarios(const PerManager<proto::Bid>& bids) {
    setting_.weights.clear();
    setting_.holds_stock.clear();
    for (int manager = 0; manager < std::ssize(bids); ++manager) {
      const method::BidShape& shape = shapes_[manager] = method::ShapeOf(bids[manager]);
      std::ranges::copy(shape.weights, std::back_inserter(setting_.weights));
      std::ranges::copy(shape.holds_stock, std::back_inserter(setting_.holds_stock));
    }
    const double total = std::accumulate(setting_.weights.begin(), setting_.weights.end(), 0.0);
    if (std::abs(total - 1) > 1e-9) {
      return absl::FailedPreconditionError(
          absl::StrCat("refused the first bids: their weights add up to ", total, ", not to 1"));
    }
    search_.emplace(setting_, setting_.limits.least);
    return absl::OkStatus();
  }

  bool Guided() const { return KNOB(guide, 1) && (search_->without_stock() || KNOB(guide, 1) > 1); }
  double Floor() const { return std::max(standing_.lower_bound, Guided() ? guide_.lower_bound() : 0); }

  Step Recall() {
    for (Period t : firm_.periods()) {
      const auto& then = history_[guide_.Highest(candidate_.footprint, t)];
      for (size_t s = 0; s < prices_.size(); ++s) std::ranges::copy(then[s].In(t), prices_[s].In(t).begin());
    }
    recalled_ = true;
    return AskForThesePrices();
  }

  bool Proven() const { return standing_.gap() <= std::max(gap_, 1e-9); }

  bool Stalled() {
    const double gap = standing_.gap();
    if (gap < 0.99 * gap_at_last_progress_) {
      gap_at_last_progress_ = gap;
      last_progress_round_ = standing_.rounds;
    }
    return standing_.rounds - last_progress_round_ > std::max(2000, 2 * last_progress_round_);
  }

  // What the candidate costs with the best configuration found for it.
  double Estimate() const {
    return candidate_.investment_cost + search_->best_cost().value_or(lp::kInfinity);
  }

  // The cost to beat: among relaxed candidates at first, and then among plans.
  double Record() const { return relaxed_ ? std::min(anchor_cost_, standing_.objective) : standing_.objective; }

  double Tolerance() const {
    const double cost = std::min(Record(), Estimate());
    return std::max(KNOB(tg, 0.4) * gap_ * cost * care_, (relaxed_ ? KNOB(tr, 0.15) : KNOB(ti, 0.15)) * (cost - Floor()));
  }

  // Whether more rounds on this candidate would teach the master little.
  bool Settled() const {
    if (!priced_) return false;
    const double bound = master_.BoundAt(candidate_);
    if (Estimate() - bound <= Tolerance()) return true;
    if (!relaxed_) return bound >= (1 - (recalled_ ? 0.99 : KNOB(out, 0.7)) * gap_) * standing_.objective;
    return priced_ >= KNOB(rp, 3) || bound >= Record() - KNOB(rout, 0) * (Record() - standing_.lower_bound);
  }

  bool WorthCosting() const {
    return candidate_.plan && !costing_ &&
           Estimate() < (1 - 1e-10) * standing_.objective;
  }

  bool TimeForPrices() const {
    if (trials_since_prices_ == 0 || !search_->best_cost()) return false;
    const double need = std::max(Tolerance(), Estimate() - Record());
    return trials_since_prices_ >= KNOB(pmax, 10) ||
           (trials_since_prices_ >= KNOB(pmin, 3) && search_->promised_gain() <= KNOB(pp, 0.5) * need);
  }

  absl::Status ChooseCandidate(const StopRequested& stop) {
    if (relaxed_ && Estimate() < anchor_cost_) {
      anchor_ = candidate_;
      anchor_cost_ = Estimate();
    }
    std::optional<Candidate> next;
    if (relaxed_) {
      ASSIGN_OR_RETURN(next, master_.BestRelaxed(Record(), stop));
      if (Guided()) { ASSIGN_OR_RETURN(next, guide_.BestRelaxed(Record(), stop)); }
      relaxed_ = ++relaxed_steps_ < KNOB(rmax, 40) &&
                 Record() - std::max(Floor(), master_.lower_bound()) > std::max(KNOB(rgap, 0.002), gap_) * Record();
      next = Between(anchor_, *next, KNOB(share, 0.4));
    }
    if (!relaxed_) next.reset();
    if (!relaxed_ && Guided()) {
      ASSIGN_OR_RETURN(next, guide_.BestWhole(Record(), (1 - KNOB(ge, 0.999) * gap_) * Record(), stop));
    }
    if (!next) {
      ASSIGN_OR_RETURN(next, master_.BestWhole(Record(), (1 - 0.999 * gap_) * Record(), stop));
    }
    standing_.lower_bound = std::min(master_.lower_bound(), standing_.objective);
    if (KNOB(v, 0)) fprintf(stderr, "== round %d outer %s guide %.0f lb %.0f record %.0f gap %.4f%% nodes %ld\n", standing_.rounds, relaxed_ ? "lp" : "int", guide_.lower_bound(), standing_.lower_bound, Record(), 100 * (1 - standing_.lower_bound / Record()), g_nodes);
    if (!next) return absl::OkStatus();
    care_ = next->footprint == candidate_.footprint ? care_ / 2 : 1;
    candidate_ = *std::move(next);
    setting_.footprint = candidate_.footprint;
    search_->Refit();
    priced_ = 0;
    trials_since_prices_ = 0;
    return absl::OkStatus();
  }

  void Prepare(proto::Announcement::Kind kind, bool without_stock) {
    asked_ = method::Announce(standing_.rounds + 1, setting_, ceiling_);
    asked_.set_kind(kind);
    asked_.set_without_stock(without_stock);
    costing_ = false;
  }

  Step AskAbout(const Schedule<Route>& starts) {
    asked_.mutable_starts()->Assign(starts.values().begin(), starts.values().end());
    return {Step::Kind::kAnnounce, {asked_, asked_}};
  }

  Step AskForCost(const Schedule<Route>& starts) {
    Prepare(proto::Announcement::CONFIGURATION, false);
    costing_ = true;
    return AskAbout(starts);
  }

  Step AskAboutTrial() {
    Prepare(proto::Announcement::CONFIGURATION, search_->without_stock());
    asked_.clear_periods();
    for (Period t : search_->PeriodsWorthTrying()) asked_.add_periods(t.value);
    if (KNOB(v, 0) > 1) fprintf(stderr, "   trial %d est %.0f promise %.0f step %.4f periods %d\n", standing_.rounds, Estimate(), search_->promised_gain(), search_->bundles()[0].step_, asked_.periods_size());
    if (search_->without_stock() || search_->blank() || (++joined_trials_ % int(KNOB(every, 1))) == 0) return AskAbout(search_->Trial());
    asked_.set_stock_given(true);
    Step step = AskAbout(search_->Trial());
    int s = 0;
    for (size_t manager = 0; manager < kManagers.size(); ++manager) {
      for (size_t k = 0; k < shapes_[manager].weights.size(); ++k, ++s) {
        for (Period t : firm_.periods()) for (double v : search_->bundles()[0].TrialStock(t, s).values()) step.announcements[manager].add_stock(std::max(0.0, v));
      }
    }
    return step;
  }

  Step AskForPrices() {
    search_->ProposeFar();
    prices_ = method::SetPrices(setting_, search_->bundles());
    recalled_ = false;
    return AskForThesePrices();
  }

  Step AskForThesePrices() {
    Prepare(proto::Announcement::PRICES, search_->without_stock());
    Step step{Step::Kind::kAnnounce, {asked_, asked_}};
    auto table = prices_.begin();
    for (size_t manager = 0; manager < kManagers.size(); ++manager) {
      for (size_t s = 0; s < shapes_[manager].weights.size(); ++s, ++table) {
        step.announcements[manager].mutable_prices()->Add(table->values().begin(),
                                                          table->values().end());
      }
    }
    return step;
  }

  void TakePrices(const std::vector<const proto::ScenarioBid*>& scenarios, double stock_saving) {
    ++standing_.price_rounds;
    method::FootprintCut cut = method::CutFromPrices(setting_, prices_, scenarios);
    const double bound = cut.At(candidate_.footprint, firm_.periods()) + candidate_.investment_cost;
    if (KNOB(v, 0)) fprintf(stderr, "   price %d est %.0f below %.0f promise %.0f tol %.0f saving %.0f\n", standing_.rounds, Estimate(), Estimate() - bound, search_->promised_gain(), Tolerance(), stock_saving);
    if (Guided()) { guide_.Add(cut); history_.push_back(prices_); }
    master_.Add(std::move(cut));
    if (!recalled_) search_->LearnPrices(scenarios, prices_, stock_saving / std::max(1e-300, Estimate() - bound));
    ++priced_;
    trials_since_prices_ = 0;
    if (search_->without_stock() && firm_.periods().size() > 1 &&
        ((stock_saving > KNOB(sv, 0.7) * std::max(Tolerance(), Estimate() - bound)) || (priced_ >= KNOB(pj, 12) && stock_saving > 0))) {
      if (KNOB(v, 0)) fprintf(stderr, "== JOIN\n");
      search_->JoinPeriods();
    }
  }

  void TakePlan(const PerManager<proto::Bid>& bids) {
    Plan plan = *candidate_.plan;
    std::ranges::copy(asked_.starts(), plan.starts.values().begin());
    PerManager<double> reaction_cost = {};
    double objective = CostOf(firm_, options_, plan).total();
    for (size_t manager = 0; manager < bids.size(); ++manager) {
      for (const proto::ScenarioBid& scenario : bids[manager].scenarios()) {
        reaction_cost[manager] += scenario.weight() * std::accumulate(scenario.costs().begin(),
                                                                      scenario.costs().end(), 0.0);
      }
      objective += reaction_cost[manager];
    }
    if (standing_.plan && objective >= standing_.objective) return;
    standing_.plan = std::move(plan);
    standing_.plan_round = standing_.rounds;
    standing_.objective = std::max(0.0, objective);
    standing_.reaction_cost = reaction_cost;
    standing_.lower_bound = std::min(standing_.lower_bound, standing_.objective);
  }

  const Firm& firm_;
  const Options& options_;
  method::Setting setting_;
  const Schedule<Facility> ceiling_;
  PerManager<method::BidShape> shapes_;
  method::Master master_;
  method::Master guide_;
  std::vector<std::vector<Schedule<Route>>> history_;
  int joined_trials_ = 0;
  bool recalled_ = false;
  std::optional<method::Search> search_;
  double gap_;
  Standing standing_;

  Candidate candidate_;
  Candidate anchor_;
  double anchor_cost_ = lp::kInfinity;
  bool relaxed_ = true;
  int relaxed_steps_ = 0;
  double care_ = 1;
  int priced_ = 0;
  int trials_since_prices_ = 0;

  proto::Announcement asked_;
  bool costing_ = false;
  std::vector<Schedule<Route>> prices_;

  double gap_at_last_progress_ = 1;
  int last_progress_round_ = 0;
};

Coordinator::Coordinator(const Firm& firm, const Options& options, double gap)
    : method_(std::make_unique<Method>(firm, options, gap)) {}
Coordinator::~Coordinator() = default;

absl::StatusOr<Step> Coordinator::Next(const StopRequested& stop) { return method_->Next(stop); }
absl::Status Coordinator::Check(int manager, const proto::Bid& bid) const {
  return method_->Check(manager, bid);
}
absl::Status Coordinator::Accept(const PerManager<proto::Bid>& bids) {
  return method_->Accept(bids);
}
void Coordinator::SetGap(double gap) { method_->SetGap(gap); }
const Standing& Coordinator::standing() const { return method_->standing(); }

}  // namespace fabplan
