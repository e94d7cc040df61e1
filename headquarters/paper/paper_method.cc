#include "headquarters/paper/paper_method.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "headquarters/benders/divisions.h"
#include "headquarters/benders/incumbent.h"
#include "headquarters/benders/outer/master.h"
#include "headquarters/benders/round_numbers.h"
#include "headquarters/benders/rounds.h"
#include "headquarters/method/stall.h"
#include "headquarters/paper/master_problem.h"

namespace fabplan::paper {
namespace {

using benders::DecimalGrid;
using benders::Problem;

// Rounding an announcement may cost this share of the gap that is open.
constexpr double kShareForRounding = 0.1;
// What differs from the master's choice by under this share of its like is taken to be that choice.
constexpr double kAsGoodAsChosen = 1e-3;
// A slope under this share of the steepest that (3) allows is rounding.
constexpr double kRoundingOfSlope = 1e-12;

Point PointOf(const Firm& firm, const Plan& plan) {
  const CumulativeInvestments invested = Accumulate(firm, plan);
  return WithAllotments(Join(plan.starts, invested.expanded, invested.certified), plan.allotments);
}

// The convex combination of the bids at the announced point p0, with p for (x, Y, Z):
//
//   running cost >= production_cost * x + sum over m of w_m * (F_m(p0) + slopes_m * (p - p0))
Cut CombineBids(const Problem& problem, const Point& announced, const benders::PooledBids& bids) {
  Cut cut{0, Point(announced.size())};
  for (const benders::PooledBid& bid : bids) {
    std::vector<Allotment> allotment_slopes;
    for (const benders::DivisionBid& division : bid.divisions)
      allotment_slopes.push_back(division.slopes);
    const Point slopes = WithAllotments(
        Join(bid.start_slopes, bid.expansion_slopes, bid.certification_slopes), allotment_slopes);
    cut.constant += bid.weight * bid.cut_value;
    for (size_t k = 0; k < slopes.size(); ++k) {
      cut.constant -= bid.weight * slopes[k] * announced[k];
      cut.slopes[k] += bid.weight * slopes[k];
    }
  }
  auto slope = cut.slopes.begin();
  for (Period t : problem.firm.periods()) {
    for (Route r : problem.firm.routes()) {
      const StartCosts costs = problem.CostsOfStart(t, r);
      *slope += costs.production;
      if (std::abs(*slope) <= kRoundingOfSlope * std::max(costs.more, costs.less)) *slope = 0;
      ++slope;
    }
  }
  return cut;
}

class PaperMethod : public Method {
 public:
  PaperMethod(const Firm& firm, const Options& options, double gap,
              const proto::MethodSettings& settings, const Start& start)
      : firm_(firm),
        problem_(firm, options, settings),
        rounds_(problem_, start.bounds.rounds),
        incumbent_(firm, options, start.bounds),
        stall_(settings.stall_rounds()),
        start_(start.plan),
        gap_(gap) {
    stall_.Restart(bounds());
  }

  // Step 1.
  absl::StatusOr<Move> Next(const StopRequested& stop) override {
    if (incumbent_.Proves(gap_)) return Move{Move::Kind::kProven, {}};
    if (cuts_.empty()) {
      ASSIGN_OR_RETURN(announced_.plan, FirstPlan(stop));
      announced_.plan.allotments = benders::FirstAllotments(firm_, announced_.plan);
    } else {
      RaiseCeilingIfItHidesTheGap();
      if (!master_ || bounds().objective < master_->objective() / 2) BuildMaster();
      ASSIGN_OR_RETURN(choice_, master_->Solve(incumbent_.Cutoff(gap_), stop));
      RETURN_IF_ERROR(incumbent_.RaiseBound(master_->lower_bound()));
      if (incumbent_.Proves(gap_)) return Move{Move::Kind::kProven, {}};
      if (!choice_ || stall_.Stalled(bounds())) return Move{Move::Kind::kStalled, {}};
      announced_ = Stabilised(*choice_);
    }
    rounds_.AskForCostAndCut(announced_.plan.starts, Accumulate(firm_, announced_.plan));
    rounds_.Allot(benders::Allottings(announced_.plan.allotments));
    return Move{Move::Kind::kAnnounce, rounds_.TakeAnnouncements().value()};
  }

  // Step 2 is the managers': see Bidder::Work::AddCut, or python/examples/product_manager.py.
  absl::Status Check(int manager, const proto::Bid& bid) const override {
    return rounds_.Check(manager, bid);
  }

  // Step 3.
  absl::Status Accept(std::span<const proto::Bid> bids) override {
    RETURN_IF_ERROR(rounds_.Collect(bids));
    if (!rounds_.allotting()) announced_.plan.allotments.clear();
    incumbent_.CountRound(/*priced=*/false);
    ASSIGN_OR_RETURN(const double cost,
                     incumbent_.Consider(announced_.plan, rounds_.bids(), problem_.cost_ceiling));
    const FirstStageCost first_stage = CostOf(firm_, problem_.options, announced_.plan);
    const Costed& costed = costed_.emplace_back(Costed{
        PointOf(firm_, announced_.plan), first_stage.expansion + first_stage.certification, cost});
    const Cut& cut = cuts_.emplace_back(CombineBids(problem_, costed.point, rounds_.bids()));
    RETURN_IF_ERROR(CheckBidsAgree());
    if (master_) master_->Add(cut);
    if (cuts_.size() == 1) problem_.KeepSizesWithin(cost);

    announced_.cost = costed.investment_cost + cut.At(costed.point);
    announced_.pays_huge_cost =
        rounds_.bids()[0].beyond_ceiling + rounds_.bids()[1].beyond_ceiling > 0;
    const bool better = announced_.cost < best_.cost;
    if (better) best_ = announced_;
    learnt_nothing_ = choice_ && !better &&
                      cut.At(choice_->point) < choice_->theta + kShareForRounding * OpenGap();
    return absl::OkStatus();
  }

  void SetGap(double gap) override {
    gap_ = gap;
    stall_.Restart(bounds());
  }
  const Bounds& bounds() const override { return incumbent_.bounds(); }

 private:
  struct Proposal {
    Plan plan;
    std::vector<double> investments;  // As in a Choice. Empty in the first plan.
    double cost = lp::kInfinity;      // By its own cut: with huge costs lowered to the ceiling.
    bool pays_huge_cost = false;
  };
  struct Costed {
    Point point;
    double investment_cost;
    double cost;
  };

  // The plan to start from, or else the least that the rules allow.
  absl::StatusOr<Plan> FirstPlan(const StopRequested& stop) const {
    if (start_ && CheckPlan(firm_, problem_.options, *start_).ok()) return *start_;
    ASSIGN_OR_RETURN(
        const benders::Candidate nearest,
        benders::Master(problem_).Nearest(Accumulate(firm_, start_.value_or(Plan())), stop));
    Plan plan = nearest.plan.value();
    plan.starts =
        problem_.Allowed(start_ ? start_->starts : problem_.limits.least, nearest.invested);
    return plan;
  }

  // The master's scale and its bounds on x rest on the best plan's cost, so it is built anew when
  // that has fallen far.
  void BuildMaster() {
    master_.emplace(problem_, bounds().objective, rounds_.allotting());
    for (const Cut& cut : cuts_) master_->Add(cut);
  }

  // The master's choices swing from one extreme to another, where no cut has been yet. So announce
  //
  //   choice + stabilisation * (best plan so far - choice)
  //
  // which is in-out stabilisation (Ben-Ameur and Neto, Networks 49(1), 2007). The binaries stay the
  // master's, and with them the sizes if they are not the best plan's. After a round that neither
  // cut off the choice nor found a better plan, the choice itself is announced, which must do one.
  Proposal Stabilised(const MasterProblem::Choice& choice) const {
    const double share = learnt_nothing_ ? 0 : problem_.settings.stabilisation();
    const auto between = [share](double chosen, double best, double like) {
      const double back = share * (best - chosen);
      return std::abs(back) < kAsGoodAsChosen * like ? chosen : chosen + back;
    };
    Proposal next{{}, choice.investments};
    bool same_binaries = !best_.investments.empty();
    for (size_t k = 0; same_binaries && k < next.investments.size(); ++k) {
      same_binaries =
          !master_->IsBinary(k) || std::abs(next.investments[k] - best_.investments[k]) < 0.5;
    }
    for (size_t k = 0; k < next.investments.size(); ++k) {
      double& size = next.investments[k];
      if (master_->IsBinary(k)) continue;
      if (same_binaries) size = between(size, best_.investments[k], size);
      if (size > 0) size = RoundedSize(size);
    }
    next.plan = master_->PlanOf(next.investments);
    for (Period t : firm_.periods()) {
      for (Technology i : firm_.technologies()) {
        double total = 0;
        for (Route r : firm_.RoutesOf(i)) total += best_.plan.starts(t, r);
        for (Route r : firm_.RoutesOf(i)) {
          const double chosen = choice.starts(t, r);
          next.plan.starts(t, r) =
              RoundedStarts(t, r, between(chosen, best_.plan.starts(t, r), chosen > 0 ? 0 : total));
        }
      }
    }
    next.plan.starts = problem_.Allowed(next.plan.starts, Accumulate(firm_, next.plan));
    next.plan.allotments = Allotments(choice, share, Accumulate(firm_, next.plan).expanded);
    return next;
  }

  // They lie `back` of the way from the master's choice to the best plan's.
  std::vector<Allotment> Allotments(const MasterProblem::Choice& choice, double back,
                                    const Schedule<CapacityRow>& expanded) const {
    std::vector<Allotment> allotments = choice.allotments;
    for (size_t d = 0; d < allotments.size(); ++d) {
      for (const auto part : {&Allotment::share, &Allotment::added}) {
        std::vector<double>& amounts = (allotments[d].*part).values();
        std::ranges::transform(
            amounts, (best_.plan.allotments[d].*part).values(), amounts.begin(),
            [back](double chosen, double best) { return std::lerp(chosen, best, back); });
      }
    }
    const double open = OpenGap() / bounds().objective / static_cast<double>(1 + allotments.size());
    return benders::Fitted(std::move(allotments), expanded,
                           std::min(kShareForRounding * open, kAsGoodAsChosen));
  }

  // What is announced may become the plan, so it has no more digits than the open gap calls for. By
  // (3), a start that is off by one wafer costs at most increase_cost or decrease_cost.
  double RoundedStarts(Period t, Route r, double starts) const {
    const StartCosts costs = problem_.CostsOfStart(t, r);
    const double steepest = std::max(costs.more - costs.production, costs.less + costs.production);
    const auto cells = static_cast<double>(best_.plan.starts.values().size());
    if (steepest == 0) return 0;
    return DecimalGrid(2 * kShareForRounding * OpenGap() / (cells * steepest)).Nearest(starts);
  }
  double RoundedSize(double size) const {
    const double share = kShareForRounding * OpenGap() / bounds().objective;
    return DecimalGrid(std::min(share, kAsGoodAsChosen) * size).Nearest(size);
  }

  double OpenGap() const {
    return std::max(std::min(best_.cost, bounds().objective) - bounds().lower_bound,
                    incumbent_.Allowance(gap_, bounds().lower_bound));
  }

  // Cuts lower huge costs to a ceiling, as common/model/cost_ceiling.h explains. It rises once they
  // show the gap as closed by a plan that pays such a cost.
  void RaiseCeilingIfItHidesTheGap() {
    const double open = best_.cost - bounds().lower_bound;
    if (!best_.pays_huge_cost || open > incumbent_.Allowance(gap_, best_.cost) / 2) return;
    problem_.cost_ceiling *= kProhibitive;
    best_ = {bounds().plan.value(), {}, bounds().objective};
  }

  // All that headquarters can check of bids: the last cut must not pass the cost of any plan, nor
  // any cut that of the last plan.
  absl::Status CheckBidsAgree() const {
    const auto check = [this](const Cut& cut, const Costed& plan) {
      return incumbent_.CheckCut(plan.investment_cost + cut.At(plan.point), plan.cost);
    };
    for (const Costed& plan : costed_) RETURN_IF_ERROR(check(cuts_.back(), plan));
    for (const Cut& cut : cuts_) RETURN_IF_ERROR(check(cut, costed_.back()));
    return absl::OkStatus();
  }

  const Firm& firm_;
  Problem problem_;
  benders::Rounds rounds_;
  benders::Incumbent incumbent_;
  StallWatch stall_;
  const std::optional<Plan> start_;
  double gap_;

  std::optional<MasterProblem> master_;
  std::vector<Cut> cuts_;
  std::vector<Costed> costed_;
  std::optional<MasterProblem::Choice> choice_;
  Proposal announced_;
  Proposal best_;
  bool learnt_nothing_ = false;
};

}  // namespace

std::unique_ptr<Method> MakePaperMethod(const Firm& firm, const Options& options, double gap,
                                        const proto::MethodSettings& settings, const Start& start) {
  return std::make_unique<PaperMethod>(firm, options, gap, settings, start);
}

}  // namespace fabplan::paper
