#include "agents/bidding/scenario_solver.h"

#include <numeric>

#include "agents/bidding/cut.h"

namespace fabplan::bidding {
namespace {

// Only such a round gives a plan's cost, which must come from a reaction and not from duals.
bool CostsAPlan(const Question& question) { return !question.priced && !question.without_stock && !question.stock_given; }

double CutValue(const Reaction& reaction, const Duals& duals) {
  proto::ScenarioBid cut;
  WriteCut(reaction, duals, cut);
  return std::accumulate(cut.costs().begin(), cut.costs().end(), 0.0);
}

}  // namespace

absl::Status ScenarioSolver::Solve(const Reaction& reaction, Range<Period> periods, Basis& basis,
                                   Solution& solution, const StopRequested& stop) {
  const bool priced = reaction.question().priced;
  std::optional<TransportLp>& lp = lps_[priced][periods.size() > 1];
  if (!lp) lp.emplace(firm_, view_, priced, periods.size());
  RETURN_IF_ERROR(lp->Solve(reaction, periods.front(), basis, stop));
  lp->ReadDuals(solution.duals);
  solution.much_stock = periods.size() > 1 && lp->ShareStocked() > (getenv("K_much") ? atof(getenv("K_much")) : 0.05);
  if (CostsAPlan(reaction.question())) lp->ReadOutcome(reaction, solution.cost, solution.stock);
  return absl::OkStatus();
}

absl::StatusOr<double> ScenarioSolver::Bid(const Reaction& reaction, WarmStart& warm,
                                           proto::ScenarioBid& bid, const StopRequested& stop) {
  const Question& question = reaction.question();
  Solution solution{
      {{firm_.periods(), firm_.facilities()}, {firm_.periods(), firm_.technologies()}},
      By<Period>(firm_.periods()),
      {firm_.periods(), firm_.technologies()}};
  Duals& duals = solution.duals;
  const bool stock_counts = question.priced || CostsAPlan(question);
  std::optional<double> cost_apart;

  if (question.without_stock || question.stock_given) warm.together.clear();
  if (warm.together.empty()) {
    warm.apart.resize(firm_.periods().size());
    for (Period t : question.periods) {
      RETURN_IF_ERROR(Solve(reaction, {t, t + 1}, warm.apart[t.value], solution, stop));
    }
    RepairWithinPeriods(reaction, duals);
    if (Duals repaired = duals; stock_counts && RepairAcrossPeriods(reaction, repaired) > 0) {
      if (question.priced && question.without_stock) cost_apart = CutValue(reaction, duals);
      for (const Basis& basis : warm.apart) {
        warm.together.insert(warm.together.end(), basis.begin(), basis.end());
      }
    }
  }
  if (!warm.together.empty()) {
    RETURN_IF_ERROR(Solve(reaction, firm_.periods(), warm.together, solution, stop));
    RepairWithinPeriods(reaction, duals);
    if (!solution.much_stock) warm.together.clear();
  }
  if (stock_counts) RepairAcrossPeriods(reaction, duals);

  WriteCut(reaction, duals, bid);
  if (question.stock_given && view_.product) {
    for (Period t : firm_.periods()) for (Technology i : firm_.technologies()) {
      const int k = t.value * firm_.technologies().size() + i.value;
      bid.add_stock(reaction.stock_(t, i));
      (*bid.mutable_costs())[t.value] += bid.closing_stock_slopes(k) * reaction.stock_(t, i) + (t.value ? bid.opening_stock_slopes(k) * reaction.stock_(t - 1, i) : 0);
    }
  }
  if (CostsAPlan(question)) {
    bid.mutable_costs()->Assign(solution.cost.values().begin(), solution.cost.values().end());
    const std::vector<double>& stock = solution.stock.values();
    if (view_.product) bid.mutable_stock()->Assign(stock.begin(), stock.end());
  }
  return cost_apart ? std::max(0.0, *cost_apart - CutValue(reaction, duals)) : 0;
}

}  // namespace fabplan::bidding
