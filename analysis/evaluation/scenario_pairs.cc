#include "analysis/evaluation/scenario_pairs.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

#include "agents/disclosure/divisions.h"
#include "agents/model/joint_scenarios.h"
#include "common/base/display.h"
#include "common/base/random.h"

namespace fabplan {
namespace {

// An evaluation keeps about 250 bytes for each.
constexpr int kMostPairs = 10'000'000;
// With divisions, each may have a demand table of its own.
constexpr int kMostCombinations = 20'000;
constexpr int kDrawsOfCombinations = 2'000;
constexpr double kMostCellsDrawn = 2e8;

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
    pairs.view.product =
        whole.firm.divided() ? DefaultTerms<ProductTerms>(whole.firm) : whole.product.terms;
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

// The divisions' possible scenarios, from which the whole firm's demand tables are put together.
class Combinations {
 public:
  using Choice = std::vector<int>;  // A scenario of each division.

  explicit Combinations(const Case& whole) : whole_(whole) {
    for (int d = 0; d < std::ssize(whole.divisions); ++d) {
      Division& own = divisions_.emplace_back(Division{SubFirmOf(whole.firm, d + 1)});
      own.odds = own.cumulative =
          AddPossibleScenarios(whole.divisions[d].scenarios, own.names, own.tables);
      std::partial_sum(own.odds.begin(), own.odds.end(), own.cumulative.begin());
    }
  }

  void PutTerms(ProductTerms& terms) const {
    for (size_t d = 0; d < divisions_.size(); ++d)
      PasteTerms(divisions_[d].part, whole_.divisions[d].terms, terms);
  }

  // Adds its name and table, and gives its probability.
  double Add(const Choice& choice, ScenarioPairs& pairs) const {
    auto& demand =
        pairs.view.demands.emplace_back(whole_.firm.periods(), whole_.firm.technologies());
    std::string& name = pairs.demand_names.emplace_back();
    double probability = 1;
    for (size_t d = 0; d < divisions_.size(); ++d) {
      const Division& own = divisions_[d];
      own.part.Paste(own.tables[choice[d]], demand);
      absl::StrAppend(&name, d > 0 ? ", " : "", whole_.firm.division_name[d], ": ",
                      own.names[choice[d]]);
      probability *= own.odds[choice[d]];
    }
    return probability;
  }

  std::vector<double> AddAll(ScenarioPairs& pairs) const {
    std::vector<double> probabilities;
    Choice choice(divisions_.size());
    for (auto d = std::ssize(choice); d >= 0;) {
      probabilities.push_back(Add(choice, pairs));
      for (d = std::ssize(choice) - 1; d >= 0 && ++choice[d] == std::ssize(divisions_[d].odds); --d)
        choice[d] = 0;
    }
    return probabilities;
  }

  // The position among the demand tables of `pairs`, to which a new combination is added.
  int Draw(Random& random, ScenarioPairs& pairs) {
    Choice choice;
    for (const Division& own : divisions_) choice.push_back(DrawPosition(own.cumulative, random));
    const auto [entry, is_new] = drawn_.try_emplace(choice, std::ssize(drawn_));
    if (is_new) Add(choice, pairs);
    return entry->second;
  }

 private:
  struct Division {
    SubFirm part;
    std::vector<std::string> names = {};
    std::vector<Schedule<Technology>> tables = {};
    std::vector<double> odds = {};
    std::vector<double> cumulative = {};
  };

  const Case& whole_;
  std::vector<Division> divisions_;
  std::map<Choice, int> drawn_;
};

double CountPairs(const Case& whole) {
  const auto possible = [](const auto& scenarios) {
    return static_cast<double>(
        std::ranges::count_if(scenarios, [](const auto& each) { return each.probability > 0; }));
  };
  double count = possible(whole.manufacturing.scenarios);
  for (const ProductData& data : whole.products()) count *= possible(data.scenarios);
  return count;
}

}  // namespace

std::optional<int> DrawsIfTooMany(const Case& whole) {
  if (!whole.firm.divided() || CountPairs(whole) <= kMostCombinations) return std::nullopt;
  return kDrawsOfCombinations;
}

absl::StatusOr<ScenarioPairs> AllPairs(const Case& whole) {
  auto [pairs, capacity_odds, demand_odds] = UnpairedScenarios(whole);
  if (DrawsIfTooMany(whole)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the divisions' scenarios make over ", ShowAmount(kMostCombinations),
                     " combinations; `fabplan evaluate` estimates from fewer"));
  }
  if (whole.firm.divided()) {
    const Combinations combinations(whole);
    combinations.PutTerms(*pairs.view.product);
    demand_odds = combinations.AddAll(pairs);
  }
  if (capacity_odds.size() * demand_odds.size() > kMostPairs) {
    return absl::InvalidArgumentError(absl::StrCat(
        capacity_odds.size(), " x ", demand_odds.size(), " scenarios are over the limit of ",
        ShowAmount(kMostPairs), " pairs; `fabplan evaluate --sample N` estimates from fewer"));
  }
  pairs.view.joint_scenarios = EveryPair(capacity_odds, demand_odds, 1);
  return std::move(pairs);
}

absl::StatusOr<ScenarioPairs> SamplePairs(const Case& whole, int draws, std::uint64_t seed) {
  const Firm& firm = whole.firm;
  const double cells = 1.0 * firm.periods().size() * firm.technologies().size();
  const int most = !firm.divided()
                       ? kMostPairs
                       : static_cast<int>(std::clamp<double>(kMostCellsDrawn / cells,
                                                             kDrawsOfCombinations, kMostPairs));
  if (draws < 2 || draws > most) {
    return absl::InvalidArgumentError(
        absl::StrCat("--sample is ", draws, "; it must be from 2 to ", most));
  }
  auto [pairs, capacity_odds, demand_odds] = UnpairedScenarios(whole);
  std::partial_sum(capacity_odds.begin(), capacity_odds.end(), capacity_odds.begin());
  std::partial_sum(demand_odds.begin(), demand_odds.end(), demand_odds.begin());
  Combinations combinations(whole);
  combinations.PutTerms(*pairs.view.product);
  Random random(seed);
  std::map<std::pair<int, int>, int> times_drawn;
  for (int k = 0; k < draws; ++k) {
    const int c = DrawPosition(capacity_odds, random);
    ++times_drawn[{
        c, firm.divided() ? combinations.Draw(random, pairs) : DrawPosition(demand_odds, random)}];
  }
  for (const auto& [pair, times] : times_drawn) {
    pairs.view.joint_scenarios.push_back({1.0 * times / draws, pair.first, pair.second});
  }
  return std::move(pairs);
}

}  // namespace fabplan
