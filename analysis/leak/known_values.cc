#include "analysis/leak/known_values.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace fabplan::leak {
namespace {

// Guesses that are left over tile the range around the mean.
Estimate GuessTheValues(const HintsByCell& values, int count) {
  Estimate estimate;
  for (const std::vector<Hint>& cell : values) {
    std::vector<double>& guesses = estimate.guesses.emplace_back();
    double& mean = estimate.mean.emplace_back();
    for (const Hint& hint : cell) {
      guesses.push_back(hint.value);
      mean += hint.weight * hint.value;
    }
    const std::vector<double> tiles = BestGuesses({{mean, 1}}, count);
    guesses.insert(guesses.end(), tiles.begin() + 1, tiles.end());
    guesses.resize(count);
  }
  return estimate;
}

// Changes the guesses of the cells that have a value above 0 for each scenario. Those are sorted.
Estimate WithSharedLevels(Estimate estimate, const HintsByCell& values, int count) {
  std::map<size_t, double> log_means;
  std::vector<double> log_levels(count);
  for (size_t cell = 0; cell < values.size(); ++cell) {
    if (std::ssize(values[cell]) != count || values[cell][0].value <= 0) continue;
    double& log_mean = log_means[cell];
    for (const Hint& hint : values[cell]) log_mean += std::log(hint.value) / count;
    for (int k = 0; k < count; ++k) log_levels[k] += std::log(values[cell][k].value) - log_mean;
  }
  const auto cells = static_cast<double>(log_means.size());
  for (const auto& [cell, log_mean] : log_means) {
    for (int k = 0; k < count; ++k) {
      estimate.guesses[cell][k] = std::exp(log_mean + log_levels[k] / cells);
    }
  }
  return estimate;
}

}  // namespace

HintsByCell ValuesIn(const std::vector<FlatScenario>& tables) {
  HintsByCell values(tables.front().cells.size());
  for (size_t cell = 0; cell < values.size(); ++cell) {
    std::map<double, double> probabilities;
    for (const FlatScenario& table : tables) probabilities[table.cells[cell]] += table.probability;
    for (const auto& [value, probability] : probabilities) {
      values[cell].push_back({value, probability});
    }
  }
  return values;
}

Reading ReadValues(HintsByCell values, const Truth& truth) {
  for (std::vector<Hint>& cell : values) std::ranges::sort(cell, {}, &Hint::value);
  const int count = static_cast<int>(truth.tables.size());
  const Estimate plain = GuessTheValues(values, count);
  return {std::max(ShareRecovered(plain, truth),
                   ShareRecovered(WithSharedLevels(plain, values, count), truth)),
          MeanError(plain, truth)};
}

}  // namespace fabplan::leak
