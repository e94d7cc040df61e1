#include "agents/subproblem/bidder.h"

#include <algorithm>
#include <atomic>
#include <functional>

#include "agents/subproblem/allotment_prices.h"
#include "agents/subproblem/lagrangian_cut.h"
#include "agents/subproblem/pooling.h"
#include "agents/subproblem/price_spread.h"
#include "agents/subproblem/proximal_step.h"
#include "agents/subproblem/recourse_solver.h"
#include "common/model/cost_ceiling.h"
#include "common/protocol/allotment_on_wire.h"
#include "common/protocol/numbers_on_wire.h"

namespace fabplan {
namespace {

using subproblem::Announcement;
using subproblem::CompactRecourse;
using subproblem::CompactScenario;
using subproblem::RecourseSolution;
using Tables = std::vector<std::vector<double>>;  // One for each scenario.

std::vector<CompactScenario> CompactScenarios(const Firm& firm, const View& view) {
  std::vector<CompactScenario> scenarios;
  for (const JointScenario& joint : view.joint_scenarios) scenarios.emplace_back(firm, view, joint);
  return scenarios;
}

double WholeWeight(const View& view, Ranks& ranks) {
  std::vector<double> weights;
  for (const JointScenario& joint : view.joint_scenarios) weights.push_back(joint.weight);
  return subproblem::WeightedSum(weights, Tables(weights.size(), {1.0}), 1, ranks)[0];
}

std::vector<double> Probabilities(const View& view, double whole_weight) {
  std::vector<double> probabilities;
  for (const JointScenario& joint : view.joint_scenarios) {
    probabilities.push_back(joint.weight / whole_weight);
  }
  return probabilities;
}

void PutNegated(const Schedule<Route>& prices, proto::ScenarioBid& bid) {
  for (const double price : prices.values()) bid.add_start_slopes(0 - price);
}

}  // namespace

class Bidder::Work {
 public:
  Work(const Firm& firm, View view, int threads, Ranks* ranks)
      : firm_(firm),
        view_(std::move(view)),
        ranks_(ranks != nullptr ? *ranks : alone_),
        weight_(WholeWeight(view_, ranks_)),
        scenarios_(CompactScenarios(firm, view_)),
        exact_(firm, view_),
        lanes_(firm, scenarios_, Probabilities(view_, weight_)),
        warm_(scenarios_.size()),
        pool_(std::clamp<int>(threads, 1, std::max<int>(1, std::ssize(scenarios_)))),
        solvers_(pool_.size()) {}

  // A GLPK problem dies on the thread that made it.
  ~Work() {
    pool_.Run([this](int member) { solvers_[member].reset(); });
  }

  absl::StatusOr<proto::Bid> Answer(const proto::Announcement& said, const StopRequested& stop) {
    ASSIGN_OR_RETURN(const Announcement announcement,
                     subproblem::ReadAnnouncement(firm_, said, view_.allotted));
    if (said.afresh()) {
      settings_ = said.settings();
      iterate_.reset();
      warm_.assign(scenarios_.size(), {});
    }
    proto::Bid bid;
    bid.set_round(said.round());
    if (weight_ == 0) return bid;
    proto::ScenarioBid& pooled = *bid.add_scenarios();
    pooled.set_weight(weight_);
    pooled.set_allotted(view_.allotted);
    if (!lowered_ || announcement.cost_ceiling != lowered_->cost_ceiling()) {
      lowered_.emplace(firm_, view_, announcement.cost_ceiling);
      if (view_.allotted)
        without_rows_.emplace(firm_, view_, announcement.cost_ceiling).DropCapacityRows();
    }
    if (said.kind() == proto::Announcement::STEP) {
      RETURN_IF_ERROR(AnswerStep(announcement, stop, pooled));
    } else if (said.kind() == proto::Announcement::PRICES) {
      RETURN_IF_ERROR(AnswerPrices(announcement, stop, pooled));
    } else {
      RETURN_IF_ERROR(AnswerCosting(announcement, stop, pooled));
      if (said.wants_cut()) RETURN_IF_ERROR(AddCut(announcement, stop, pooled));
    }
    return bid;
  }

 private:
  absl::Status AnswerStep(const Announcement& announcement, const StopRequested& stop,
                          proto::ScenarioBid& bid) {
    if (!iterate_) iterate_.emplace(lanes_, announcement);
    RETURN_IF_ERROR(TakeProximalStep(*lowered_, lanes_, announcement, settings_, pool_, ranks_,
                                     stop, *iterate_));
    PutExpectation(EstimateCosts(*lowered_, lanes_, announcement, *iterate_), 1,
                   bid.mutable_costs());
    PutNegated(BidPrices(announcement, *iterate_), bid);
    if (view_.allotted) {
      PutAllotment(iterate_->allotment, *bid.mutable_wanted());
      PutAllotment(AllotmentSlopes(*lowered_, lanes_, iterate_->mu, ranks_),
                   *bid.mutable_allotment_slopes());
    }
    return absl::OkStatus();
  }

  absl::Status AnswerPrices(const Announcement& announcement, const StopRequested& stop,
                            proto::ScenarioBid& bid) {
    if (!iterate_) return absl::FailedPreconditionError("a price round must follow a step");
    const subproblem::SpreadPrices prices =
        Spread(*lowered_, lanes_, announcement.prices, *iterate_, ranks_);
    subproblem::Lanes<CapacityRow> mu;
    if (view_.allotted)
      mu = SpreadCapacityPrices(*lowered_, lanes_, announcement, iterate_->mu, ranks_);
    std::vector<subproblem::ScenarioCut> cuts(scenarios_.size());
    Tables costs(scenarios_.size());
    RETURN_IF_ERROR(ForEachScenario([&](size_t s, subproblem::RecourseSolver& solver) {
      const Schedule<Route> own_prices = prices.by_scenario.Of(s);
      const CompactRecourse recourse(*lowered_, scenarios_[s], announcement.invested,
                                     CompactRecourse::Charge::kPrices, own_prices);
      warm_[s].priced.guess = iterate_->mu.Of(s);
      absl::StatusOr<RecourseSolution> solution =
          view_.allotted
              ? SolveAtCapacityPrices(s, announcement, own_prices, mu.Of(s), solver, stop)
              : solver.Solve(recourse, warm_[s].priced, stop);
      if (!solution.ok()) return solution.status();
      cuts[s] = CutFromDuals(recourse, announcement, solution->duals);
      costs[s] = cuts[s].costs.values();
      return absl::OkStatus();
    }));
    PutExpectation(costs, 1, bid.mutable_costs());
    PutNegated(prices.mean, bid);
    PutInvestmentSlopes(cuts, bid);
    return absl::OkStatus();
  }

  // A division's duals of capacity are given, as allotment_prices.h explains. This finds the rest.
  absl::StatusOr<RecourseSolution> SolveAtCapacityPrices(size_t s, const Announcement& announcement,
                                                         Schedule<Route> prices,
                                                         Schedule<CapacityRow> mu,
                                                         subproblem::RecourseSolver& solver,
                                                         const StopRequested& stop) {
    for (Period t : firm_.periods()) {
      for (Route r : firm_.routes()) {
        prices(t, r) += lowered_->CapacityCharge(t, r, [&](CapacityRow k) { return mu(t, k); });
      }
    }
    const CompactRecourse recourse(*without_rows_, scenarios_[s], announcement.invested,
                                   CompactRecourse::Charge::kPrices, prices);
    ASSIGN_OR_RETURN(RecourseSolution solution, solver.Solve(recourse, warm_[s].priced, stop));
    solution.duals.capacity = std::move(mu);
    return solution;
  }

  absl::Status AnswerCosting(const Announcement& announcement, const StopRequested& stop,
                             proto::ScenarioBid& bid) {
    Tables costs(scenarios_.size());
    Tables slopes(costs);
    Tables beyond_ceiling(scenarios_.size(), {0.0});
    RETURN_IF_ERROR(ForEachScenario([&](size_t s, subproblem::RecourseSolver& solver) {
      const auto recourse_in = [&](const subproblem::CompactModel& model) {
        return CompactRecourse(model, scenarios_[s], announcement.invested,
                               CompactRecourse::Charge::kForLeavingStarts, announcement.starts);
      };
      const CompactRecourse recourse = recourse_in(exact_);
      if (iterate_) warm_[s].costing.guess = iterate_->mu.Of(s);
      const absl::StatusOr<RecourseSolution> solution =
          solver.Solve(recourse, warm_[s].costing, stop);
      if (!solution.ok()) return solution.status();
      for (Period t : firm_.periods()) {
        const double beyond = CostBeyondCeiling(recourse, recourse_in(*lowered_), *solution, t);
        costs[s].push_back(CostOf(recourse_in(*lowered_), *solution, t).total() + beyond);
        beyond_ceiling[s][0] += beyond;
      }
      slopes[s] = StartSlopes(recourse, solution->duals).values();
      return absl::OkStatus();
    }));
    PutExpectation(costs, 1, bid.mutable_costs());
    PutExpectation(slopes, firm_.routes().size(), bid.mutable_start_slopes());
    bid.set_beyond_ceiling(
        subproblem::WeightedSum(lanes_.probability, beyond_ceiling, 1, ranks_)[0]);
    return absl::OkStatus();
  }

  // The paper's bid. Each scenario's slopes in x are prices for (3) at which the manager would make
  // just what it does. So the cut of a price round at those prices, less prices * x, holds for
  // every plan and is exact at this one. A closed route has x = 0, so any price is exact there, and
  // that of production leaves all that the route could gain to its slope in Z.
  absl::Status AddCut(const Announcement& announcement, const StopRequested& stop,
                      proto::ScenarioBid& bid) {
    std::vector<subproblem::ScenarioCut> cuts(scenarios_.size());
    Tables values(scenarios_.size());
    Tables slopes(values);
    RETURN_IF_ERROR(ForEachScenario([&](size_t s, subproblem::RecourseSolver& solver) {
      const CompactRecourse recourse(*lowered_, scenarios_[s], announcement.invested,
                                     CompactRecourse::Charge::kForLeavingStarts,
                                     announcement.starts);
      subproblem::WarmStart warm = warm_[s].costing;  // Optimal already, but for the ceiling.
      const absl::StatusOr<RecourseSolution> solution = solver.Solve(recourse, warm, stop);
      if (!solution.ok()) return solution.status();
      Schedule<Route> prices = StartSlopes(recourse, solution->duals);
      double value = 0;
      for (Period t : firm_.periods()) {
        for (Route r : firm_.routes()) {
          prices(t, r) = recourse.Open(t, r)
                             ? -prices(t, r)
                             : StartCostsUnder(announcement.cost_ceiling, firm_, t, r).production;
          slopes[s].push_back(0 - prices(t, r));
          value -= prices(t, r) * announcement.starts(t, r);
        }
      }
      const CompactRecourse priced(*lowered_, scenarios_[s], announcement.invested,
                                   CompactRecourse::Charge::kPrices, prices);
      cuts[s] = CutFromDuals(priced, announcement, solution->duals);
      for (const double cost : cuts[s].costs.values()) value += cost;
      values[s] = {value};
      return absl::OkStatus();
    }));
    bid.set_cut_value(subproblem::WeightedSum(lanes_.probability, values, 1, ranks_)[0]);
    PutExpectation(slopes, firm_.routes().size(), bid.mutable_start_slopes());
    PutInvestmentSlopes(cuts, bid);
    return absl::OkStatus();
  }

  void PutInvestmentSlopes(const std::vector<subproblem::ScenarioCut>& cuts,
                           proto::ScenarioBid& bid) {
    const std::vector<Route> uncertified = firm_.UncertifiedRoutes();
    Tables expansion;
    Tables certification;
    for (const subproblem::ScenarioCut& cut : cuts) {
      expansion.push_back(cut.expansion.values());
      std::vector<double>& slopes = certification.emplace_back();
      for (Period t : firm_.periods()) {
        for (Route r : uncertified) slopes.push_back(cut.certification(t, r));
      }
    }
    PutExpectation(expansion, firm_.capacity_rows().size(), bid.mutable_expansion_slopes());
    PutExpectation(certification, uncertified.size(), bid.mutable_certification_slopes());
    if (!view_.allotted) return;
    Tables share;
    Tables added;
    for (const subproblem::ScenarioCut& cut : cuts) {
      share.push_back(cut.allotment.share.values());
      added.push_back(cut.allotment.added.values());
    }
    proto::Allotment& slopes = *bid.mutable_allotment_slopes();
    PutExpectation(share, firm_.capacity_rows().size(), slopes.mutable_share());
    PutExpectation(added, firm_.capacity_rows().size(), slopes.mutable_added());
  }

  // Threads take the scenarios in turn. A fault on one rank is a fault on all.
  absl::Status ForEachScenario(
      const std::function<absl::Status(size_t, subproblem::RecourseSolver&)>& solve) {
    std::vector<absl::Status> outcomes(scenarios_.size());
    std::atomic<size_t> next = 0;
    pool_.Run([&](int member) {
      if (!solvers_[member]) solvers_[member].emplace(firm_);
      for (size_t s = next++; s < outcomes.size(); s = next++) {
        outcomes[s] = solve(s, *solvers_[member]);
      }
    });
    absl::Status fault;
    for (const absl::Status& outcome : outcomes) fault.Update(outcome);
    if (ranks_.Any(absl::IsCancelled(fault))) return absl::CancelledError("the round was stopped");
    if (ranks_.Any(!fault.ok())) fault.Update(absl::InternalError("GLPK failed on another rank"));
    return fault;
  }

  // This is the one place where numbers by scenario become part of a bid, besides the mean prices.
  void PutExpectation(const Tables& tables, size_t width,
                      google::protobuf::RepeatedField<double>* field) {
    const std::vector<double> mean =
        subproblem::WeightedSum(lanes_.probability, tables, firm_.periods().size() * width, ranks_);
    field->Assign(mean.begin(), mean.end());
  }

  struct WarmStarts {
    subproblem::WarmStart costing;
    subproblem::WarmStart priced;
  };

  const Firm& firm_;
  const View view_;
  Ranks alone_;
  Ranks& ranks_;
  const double weight_;
  const std::vector<CompactScenario> scenarios_;
  const subproblem::CompactModel exact_;
  const subproblem::ScenarioLanes lanes_;
  std::optional<subproblem::CompactModel> lowered_;  // With its costs under the announced ceiling.

  std::optional<subproblem::CompactModel> without_rows_;  // The same, in an allotted view.

  proto::MethodSettings settings_;
  std::optional<subproblem::Iterate> iterate_;  // From the first step on.
  std::vector<WarmStarts> warm_;                // By scenario.

  ThreadPool pool_;
  std::vector<std::optional<subproblem::RecourseSolver>> solvers_;  // One for each member.
};

Bidder::Bidder(const Firm& firm, View view, int threads, Ranks* ranks)
    : work_(std::make_unique<Work>(firm, std::move(view), threads, ranks)) {}

Bidder::~Bidder() = default;

absl::StatusOr<proto::Bid> Bidder::Answer(const proto::Announcement& announcement,
                                          const StopRequested& stop) {
  return work_->Answer(announcement, stop);
}

}  // namespace fabplan
