#include "analysis/evaluation/scenario_pairs.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

#include "agents/model/joint_scenarios.h"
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

}  // namespace

absl::StatusOr<ScenarioPairs> AllPairs(const Case& whole) {
  auto [pairs, capacity_odds, demand_odds] = UnpairedScenarios(whole);
  if (capacity_odds.size() * demand_odds.size() > kMostPairs) {
    return absl::InvalidArgumentError(absl::StrCat(
        capacity_odds.size(), " x ", demand_odds.size(), " scenarios are over the limit of ",
        ShowAmount(kMostPairs), " pairs; `fabplan evaluate --sample N` estimates from fewer"));
  }
  pairs.view.joint_scenarios = EveryPair(capacity_odds, demand_odds, 1);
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

}  // namespace fabplan
