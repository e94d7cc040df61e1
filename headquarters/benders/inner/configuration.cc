#include "headquarters/benders/inner/configuration.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace fabplan::benders {
namespace {

// Whatever precision is needed, a technology's typical starts keep from three digits to twelve.
constexpr double kFinestShare = 1e-12;
constexpr double kCoarsestShare = 0.005;
// A start under this share of its technology's total moves to a larger route. That keeps the total,
// so it costs less than rounding does, but the limit stays between these many spacings of the grid.
constexpr double kSliver = 0.002;
constexpr double kLeastSliver = 5;
constexpr double kMostSliver = 100;
// A slope is a cliff if it reaches the cost ceiling in scenarios of about this probability.
constexpr double kLeastChanceOfCliff = 0.03;

}  // namespace

// A start that is off by a share of its technology's size costs up to that share of size * price,
// and rounding moves it by a quarter of the spacing on average.
StartGrids GridsFor(const Problem& problem, const Scales& scales, double precision) {
  const Firm& firm = problem.firm;
  double at_stake = 0;
  for (Period t : firm.periods()) {
    for (Technology i : firm.technologies()) at_stake += scales.Size(t, i) * scales.Price(t, i);
  }
  const double share = std::clamp(4 * precision / at_stake, kFinestShare, kCoarsestShare);
  StartGrids grids(firm.periods(), firm.technologies(), DecimalGrid(1));
  for (Period t : firm.periods()) {
    for (Technology i : firm.technologies()) grids(t, i) = DecimalGrid(share * scales.Size(t, i));
  }
  return grids;
}

// From the smallest start to the largest, each takes on what rounding those before it has left.
Schedule<Route> Rounded(const Problem& problem, const StartGrids& grids, Schedule<Route> starts) {
  const Firm& firm = problem.firm;
  std::vector<Route> used;
  for (Period t : firm.periods()) {
    for (Technology i : firm.technologies()) {
      used.clear();
      double total = 0;
      for (Route r : firm.RoutesOf(i)) {
        if (starts(t, r) > 0) used.push_back(r);
        total += starts(t, r);
      }
      std::ranges::stable_sort(used, {}, [&](Route r) { return starts(t, r); });
      const double spacing = grids(t, i).spacing();
      const double least =
          std::clamp(kSliver * total, kLeastSliver * spacing, kMostSliver * spacing);
      double left = 0;  // In good wafers.
      for (Route r : used) {
        const double wanted = starts(t, r) + left / firm.Yield(t, r);
        const double rounded = wanted < least ? 0 : grids(t, i).Nearest(wanted);
        starts(t, r) =
            std::min(std::max(rounded, problem.limits.least(t, r)), problem.limits.most(t, r));
        left = (wanted - starts(t, r)) * firm.Yield(t, r);
      }
    }
  }
  return starts;
}

bool RetreatFromCliffs(const Problem& problem, const StartGrids& grids, const PooledBids& bids,
                       double excess, Schedule<Route>& starts) {
  const Firm& firm = problem.firm;
  Schedule<Route> slopes = StartSlopes(bids);
  double fall = 0;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      double& slope = slopes(t, r) += firm.RunningWeight(t) * firm.ProductionCost(t, r);
      const bool can_move = slope > 0 ? starts(t, r) > problem.limits.least(t, r)
                                      : starts(t, r) < problem.limits.most(t, r);
      if (!can_move ||
          std::abs(slope) < kLeastChanceOfCliff * firm.RunningWeight(t) * problem.cost_ceiling)
        slope = 0;
      fall += std::abs(slope);
    }
  }
  if (fall == 0) return false;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const DecimalGrid& grid = grids(t, firm.route[r].technology);
      const double step = std::max(2 * excess / fall, grid.spacing() / 2);
      if (slopes(t, r) > 0) starts(t, r) = std::max(0.0, grid.Below(starts(t, r) - step));
      if (slopes(t, r) < 0) starts(t, r) = grid.Above(starts(t, r) + step);
    }
  }
  return true;
}

}  // namespace fabplan::benders
