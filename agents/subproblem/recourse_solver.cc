#include "agents/subproblem/recourse_solver.h"

#include <algorithm>

#include "common/model/cost_ceiling.h"

namespace fabplan::subproblem {
namespace {

// Above this share of cells in stock, the last basis of the whole horizon is the better start.
constexpr double kMuchStock = 0.05;

// Where nothing is needed, nothing flows, and any demand dual up to the cost of the first wafer is
// optimal. The highest shows best whether stock from there would pay.
void RaiseDualsOfNoNeed(const CompactRecourse& recourse, Period t, Technology i, Duals& duals) {
  const CompactModel& model = recourse.model;
  double& dual = duals.demand(t, i) = lp::kInfinity;
  for (const Supply& supply : model.need(t, i).supplies) {
    if (supply.width.At(recourse.scenario.Demand(t, i)) > 0) dual = std::min(dual, supply.cost);
  }
  for (Route r : model.firm().RoutesOf(i)) {
    if (!recourse.Open(t, r)) continue;
    const double charge = recourse.CapacityCharge(t, r, duals);
    recourse.Cost(t, r).ForEachSegment(recourse.ShareCap(t, r), [&](double width, double slope) {
      if (width > 0) dual = std::min(dual, (slope + charge) / model.route(t, r).yield);
    });
  }
}

// Stock pays if, for some need,  holding[t-1] + dual[t-1] < carry * dual[t].  Where it does not,
// the periods' solutions together are optimal, with the duals that this leaves.
bool StockPays(const CompactRecourse& recourse, Duals& duals) {
  const CompactModel& model = recourse.model;
  for (Period t : model.firm().periods()) {
    for (Technology i : model.needs()) {
      const bool needed = recourse.scenario.Need(t, i) > 0;
      if (!needed) RaiseDualsOfNoNeed(recourse, t, i, duals);
      if (t == Period(0)) continue;
      const double from_stock =
          (duals.demand(t - 1, i) + model.need(t - 1, i).holding) / model.need(t, i).carry;
      if (duals.demand(t, i) <= from_stock) continue;
      if (needed) return true;
      duals.demand(t, i) = from_stock;
    }
  }
  return false;
}

double ShareStocked(const RecourseSolution& solution) {
  const std::vector<double>& stock = solution.stock.values();
  return 1 - static_cast<double>(std::ranges::count(stock, 0)) / static_cast<double>(stock.size());
}

}  // namespace

RecourseSolver::RecourseSolver(const Firm& firm) : cost_ceiling_(FirstCostCeiling(firm)) {}

TransportLp& RecourseSolver::Lp(const CompactRecourse& recourse, Range<Period> periods) {
  std::deque<TransportLp>& lps = lps_[recourse.priced()][periods.size() > 1];
  for (TransportLp& lp : lps) {
    if (lp.Fits(recourse.model, periods.front())) return lp;
  }
  return lps.emplace_back(recourse.model, recourse.priced(), periods);
}

// If stock then pays, joins the bases into a start for the whole horizon.
absl::Status RecourseSolver::SolveApart(const CompactRecourse& recourse, WarmStart& warm,
                                        RecourseSolution& solution, const StopRequested& stop) {
  const Range<Period> periods = recourse.model.firm().periods();
  const bool cold = warm.apart.empty() && warm.guess.values().empty();
  warm.apart.resize(periods.size());
  for (Period t : periods) {
    // With nothing else to go by, the period before is a guess.
    if (cold && t > Period(0)) {
      std::ranges::copy(solution.duals.capacity.In(t - 1), solution.duals.capacity.In(t).begin());
    }
    RETURN_IF_ERROR(Lp(recourse, {t, t + 1})
                        .Solve(recourse, t, cost_ceiling_,
                               cold ? solution.duals.capacity : warm.guess, warm.apart[t.value],
                               solution, stop));
  }
  if (StockPays(recourse, solution.duals)) {
    for (const Basis& basis : warm.apart) {
      warm.together.insert(warm.together.end(), basis.begin(), basis.end());
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<RecourseSolution> RecourseSolver::Solve(const CompactRecourse& recourse,
                                                       WarmStart& warm, const StopRequested& stop) {
  const Firm& firm = recourse.model.firm();
  RecourseSolution solution(firm);
  if (warm.together.empty()) RETURN_IF_ERROR(SolveApart(recourse, warm, solution, stop));
  if (!warm.together.empty()) {
    RETURN_IF_ERROR(
        Lp(recourse, firm.periods())
            .Solve(recourse, Period(0), cost_ceiling_, warm.guess, warm.together, solution, stop));
    if (ShareStocked(solution) < kMuchStock) warm.together.clear();
  }
  return solution;
}

}  // namespace fabplan::subproblem
