#include "analysis/evaluation/scenario_pairs.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/base/random.h"

namespace fabplan {
namespace {

// An evaluation keeps about 250 bytes for each.
constexpr int kMostPairs = 10'000'000;

// Gives the probabilities of the scenarios that it adds.
template <typename I>
std::vector<double> AddPossibleScenarios(const std::vector<Scenario<I>>& scenarios,
                                         std::vector<std::string>& names,
                                         std::vector<Schedule<I>>& tables) {
  std::vector<double> probabilities;
  for (const Scenario<I>& scenario : scenarios) {
    if (scenario.probability == 0) continue;
    probabilities.push_back(scenario.probability);
    names.push_back(scenario.name);
    tables.push_back(scenario.table);
  }
  return probabilities;
}

// Both sides' scenarios, before any are paired.
struct UnpairedScenarios {
  explicit UnpairedScenarios(const Case& whole) {
    pairs.view.manufacturing = whole.manufacturing.terms;
    pairs.view.product = whole.product.terms;
    capacity_odds = AddPossibleScenarios(whole.manufacturing.scenarios, pairs.capacity_names,
                                         pairs.view.capacities);
    demand_odds =
        AddPossibleScenarios(whole.product.scenarios, pairs.demand_names, pairs.view.demands);
  }

  ScenarioPairs pairs;
  std::vector<double> capacity_odds;
  std::vector<double> demand_odds;
};

int DrawPosition(const std::vector<double>& cumulative, Random& random) {
  const double level = random.Uniform(0, cumulative.back());
  return static_cast<int>(std::upper_bound(cumulative.begin(), cumulative.end() - 1, level) -
                          cumulative.begin());
}

template <typename I>
std::vector<int> RanksByTotal(const std::vector<Schedule<I>>& tables) {
  std::vector<std::pair<double, size_t>> totals;
  for (const Schedule<I>& table : tables) {
    totals.emplace_back(std::accumulate(table.values().begin(), table.values().end(), 0.0),
                        totals.size());
  }
  std::ranges::sort(totals);
  std::vector<int> ranks(tables.size());
  for (int rank = 0; rank < std::ssize(totals); ++rank) ranks[totals[rank].second] = rank;
  return ranks;
}

}  // namespace

absl::StatusOr<ScenarioPairs> AllPairs(const Case& whole) {
  auto [pairs, capacity_odds, demand_odds] = UnpairedScenarios(whole);
  if (capacity_odds.size() * demand_odds.size() > kMostPairs) {
    return absl::InvalidArgumentError(absl::StrCat(
        capacity_odds.size(), " x ", demand_odds.size(), " scenarios are over the limit of ",
        ShowAmount(kMostPairs), " pairs; `fabplan evaluate --sample N` estimates from fewer"));
  }
  for (int c = 0; c < std::ssize(capacity_odds); ++c) {
    for (int d = 0; d < std::ssize(demand_odds); ++d) {
      const double weight = capacity_odds[c] * demand_odds[d];
      if (weight > 0) pairs.view.joint_scenarios.push_back({weight, c, d});
    }
  }
  return std::move(pairs);
}

absl::StatusOr<ScenarioPairs> SamplePairs(const Case& whole, int draws, std::uint64_t seed) {
  if (draws < 2 || draws > kMostPairs) {
    return absl::InvalidArgumentError(
        absl::StrCat("--sample is ", draws, "; it must be from 2 to ", kMostPairs));
  }
  auto [pairs, capacity_odds, demand_odds] = UnpairedScenarios(whole);
  std::partial_sum(capacity_odds.begin(), capacity_odds.end(), capacity_odds.begin());
  std::partial_sum(demand_odds.begin(), demand_odds.end(), demand_odds.begin());
  Random random(seed);
  std::map<std::pair<int, int>, int> times_drawn;
  for (int k = 0; k < draws; ++k) {
    const int c = DrawPosition(capacity_odds, random);
    ++times_drawn[{c, DrawPosition(demand_odds, random)}];
  }
  for (const auto& [pair, times] : times_drawn) {
    pairs.view.joint_scenarios.push_back({1.0 * times / draws, pair.first, pair.second});
  }
  return std::move(pairs);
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
