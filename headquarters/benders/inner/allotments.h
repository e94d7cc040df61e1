// The consensus on allotments, beside that on x. Each capacity row and period has two markets: one
// for the shares, which add up to 1, and one for the added amounts, which add up to Y. Each is
// cleared by exchange ADMM (Boyd et al., Foundations and Trends in Machine Learning 3(1), 2011,
// section 7.3.2), with inverse weights m and relaxation a:
//
//   z_k      = argmin F_k(z) + q_k * z + (z - centre_k)^2 / (2 * m_k)     at each division
//   y_k      = centre_k + a * (z_k - centre_k)
//   centre_k = max(0, y_k + m_k * (q_k - price)),  at the price for which these add up
//   q_k      = q_k + (y_k - centre_k) / m_k.
//
// This only steers. The cut charges each market at its highest bid, whatever is allotted here.
#pragma once

#include <array>
#include <vector>

#include "headquarters/benders/inner/scales.h"

namespace fabplan::benders {

class AllotmentConsensus {
 public:
  // Begins with equal allotments. Keeps references to `problem` and `scales`.
  AllotmentConsensus(const Problem& problem, const Scales& scales,
                     const Schedule<CapacityRow>& expanded);

  // Goes on with another Y, of which each division keeps its proportion.
  void MoveTo(const Schedule<CapacityRow>& expanded);

  // What each division hears in a step.
  std::vector<proto::Allotting> Ask();
  // Takes the product side's answer. The averages move these shares of the way to the latest
  // allotments and prices. Returns the weighted sum of (z_k - centre_k)^2 / m_k.
  double Update(const PooledBid& side, double effort, double averaging, double price_averaging);

  // What each division hears in a price round.
  std::vector<proto::Allotting> PriceTargets() const;
  // The averages, in numbers as round as a cost of `precision` allows.
  std::vector<Allotment> Rounded(double precision) const;

 private:
  struct Holding {
    double centre = 0;
    double price = 0;
    double mobility = 1;
    double average = 0;
    double average_worth = 0;
    Scales::Entry entry = {};
  };
  struct Market {
    double total = 0;
    std::vector<Holding> holdings;  // By division.
  };
  using Markets = AllotmentOf<Market>;

  static double Clear(const Market& market, const std::vector<double>& demands);
  double Trade(const std::vector<double>& wanted, double effort, Market& market) const;
  double AtStake(Period t) const;
  std::vector<Allotment> Table(double Holding::*figure) const;

  const Problem& problem_;
  const Firm& firm_;
  const Scales& scales_;
  Markets markets_;
  Schedule<CapacityRow> installed_;  // p, as the ratio of the two prices suggests it.
};

}  // namespace fabplan::benders
