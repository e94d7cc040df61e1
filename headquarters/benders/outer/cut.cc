#include "headquarters/benders/outer/cut.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/protocol/rounding.h"

namespace fabplan::benders {
namespace {

double Dot(std::span<const double> slopes, std::span<const double> amounts) {
  return std::inner_product(slopes.begin(), slopes.end(), amounts.begin(), 0.0);
}

// Adds the least that x can cost, within the limits, at the prices that the managers really used.
void ChargeRemainder(const Problem& problem, const PooledBids& bids, LagrangianCut& cut) {
  const Firm& firm = problem.firm;
  const Schedule<Route> slopes = StartSlopes(bids);
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const double remainder = problem.CostsOfStart(t, r).production + slopes(t, r);
      const double most = problem.limits.most(t, r);
      if (remainder >= 0) {
        cut.constant[t] += remainder * problem.limits.least(t, r);
      } else if (most < lp::kInfinity && -remainder > 1e-12 * -slopes(t, r)) {
        (firm.route[r].certified ? cut.constant[t] : cut.certification(t, r)) += remainder * most;
      }  // Otherwise the remainder is rounding: the prices were announced, and checked, to leave 0.
    }
  }
}

// The divisions' cuts are linear in their allotments. The least that any allotment can cost is to
// give each market whole to the division with the least slope.
void ChargeAllotments(const Firm& firm, const PooledBid& side, LagrangianCut& cut) {
  if (!side.allotted) return;
  for (Period t : firm.periods()) {
    for (CapacityRow k : firm.capacity_rows()) {
      double least_of_share = lp::kInfinity;
      double least_of_added = lp::kInfinity;
      for (const DivisionBid& bid : side.divisions) {
        least_of_share = std::min(least_of_share, bid.slopes.share(t, k));
        least_of_added = std::min(least_of_added, bid.slopes.added(t, k));
        cut.constant[t] -= side.weight * (bid.slopes.share(t, k) * bid.announced.share(t, k) +
                                          bid.slopes.added(t, k) * bid.announced.added(t, k));
      }
      cut.constant[t] += side.weight * (least_of_share - kRoundingOfCut * std::abs(least_of_share));
      cut.expansion(t, k) += side.weight * least_of_added;
    }
  }
}

}  // namespace

double LagrangianCut::At(const CumulativeInvestments& invested, Period t) const {
  return constant[t] + Dot(expansion.In(t), invested.expanded.In(t)) +
         Dot(certification.In(t), invested.certified.In(t));
}

double LagrangianCut::At(const CumulativeInvestments& invested) const {
  double sum = 0;
  for (Period t : constant.indices()) sum += At(invested, t);
  return sum;
}

LagrangianCut CutFromBids(const Problem& problem, const CumulativeInvestments& invested,
                          const PooledBids& bids) {
  const Firm& firm = problem.firm;
  LagrangianCut cut{By<Period>(firm.periods()),
                    {firm.periods(), firm.capacity_rows()},
                    {firm.periods(), firm.routes()}};
  for (Period t : firm.periods()) {
    double cost = 0;
    for (const PooledBid& bid : bids) {
      cost += bid.weight * bid.costs[t];
      for (CapacityRow k : firm.capacity_rows()) {
        cut.expansion(t, k) += bid.weight * bid.expansion_slopes(t, k);
      }
      for (Route r : problem.uncertified) {
        cut.certification(t, r) += bid.weight * bid.certification_slopes(t, r);
      }
    }
    double size = std::abs(cost);
    for (CapacityRow k : firm.capacity_rows()) {
      size += std::abs(cut.expansion(t, k)) * invested.expanded(t, k);
    }
    for (Route r : problem.uncertified) size += std::abs(cut.certification(t, r));
    cut.constant[t] = cost - cut.At(invested, t) - kRoundingOfCut * size;
  }
  ChargeRemainder(problem, bids, cut);
  ChargeAllotments(firm, bids[1], cut);
  return cut;
}

}  // namespace fabplan::benders
