#include "agents/model/joint_scenarios.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fabplan {
namespace {

// A side that the view lacks counts as one table.
template <typename I>
std::vector<int> RanksByTotal(const std::vector<Schedule<I>>& tables) {
  std::vector<std::pair<double, size_t>> totals;
  for (const Schedule<I>& table : tables) {
    totals.emplace_back(std::accumulate(table.values().begin(), table.values().end(), 0.0),
                        totals.size());
  }
  std::ranges::sort(totals);
  std::vector<int> ranks(std::max<size_t>(tables.size(), 1));
  for (int rank = 0; rank < std::ssize(totals); ++rank) ranks[totals[rank].second] = rank;
  return ranks;
}

}  // namespace

std::vector<JointScenario> EveryPair(const std::vector<double>& capacity_odds,
                                     const std::vector<double>& demand_odds, double weight) {
  std::vector<JointScenario> pairs;
  for (int c = 0; c < std::ssize(capacity_odds); ++c) {
    for (int d = 0; d < std::ssize(demand_odds); ++d) {
      const double pair_weight = weight * capacity_odds[c] * demand_odds[d];
      if (pair_weight > 0) pairs.push_back({pair_weight, c, d});
    }
  }
  return pairs;
}

std::vector<int> NeighbourlyOrder(const View& view) {
  const std::vector<int> capacity_ranks = RanksByTotal(view.capacities);
  const std::vector<int> demand_ranks = RanksByTotal(view.demands);
  std::vector<int> order(view.joint_scenarios.size());
  std::iota(order.begin(), order.end(), 0);
  // Demand has the more cells, so it is the table that changes seldom.
  std::ranges::sort(order, {}, [&](int s) {
    const int demand = demand_ranks[view.joint_scenarios[s].demand];
    const int capacity = capacity_ranks[view.joint_scenarios[s].capacity];
    return std::pair(demand, demand % 2 == 0 ? capacity : -capacity);
  });
  return order;
}

}  // namespace fabplan
