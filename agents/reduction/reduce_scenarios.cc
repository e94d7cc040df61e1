#include "agents/reduction/reduce_scenarios.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "agents/reduction/forward_selection.h"
#include "common/base/display.h"

namespace fabplan {

absl::Status CheckReduceFlag(std::optional<int> count) {
  if (count.value_or(1) >= 1) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("--reduce-scenarios is ", *count, "; it must be at least 1"));
}

template <typename I>
bool ReduceScenarios(const Firm& firm, std::optional<int> count, const std::string& manager,
                     std::vector<Scenario<I>>& scenarios, Notes* notes, PeriodWeights weights) {
  std::vector<WeightedPoint> points;
  std::vector<const Scenario<I>*> possible;
  for (const Scenario<I>& scenario : scenarios) {
    if (scenario.probability == 0) continue;
    points.push_back({scenario.probability, scenario.table.values()});
    possible.push_back(&scenario);
  }
  if (!count || std::ssize(points) <= *count) return false;

  Schedule<I> cell_weights(firm.periods(), IndicesOf<I>(firm), 1);
  if (weights == PeriodWeights::kAsInCosts) {
    // Over the first period's, so that periods that weigh alike weigh exactly 1.
    for (Period t : firm.periods()) {
      std::ranges::fill(cell_weights.In(t), firm.RunningWeight(t) / firm.RunningWeight(Period(0)));
    }
  }
  const SelectedPoints selected = SelectForward(points, cell_weights.values(), *count);
  std::vector<Scenario<I>> kept;
  for (size_t k = 0; k < possible.size(); ++k) {
    if (selected.probabilities[k] == 0) continue;
    kept.push_back({possible[k]->name, selected.probabilities[k], possible[k]->table});
  }
  if (notes != nullptr) {
    const double share = selected.distance == 0 ? 0 : selected.distance / selected.distance_of_one;
    notes->push_back(absl::StrCat(manager, " keeps ", kept.size(), " of its ", possible.size(),
                                  " scenarios, at a Kantorovich distance of ",
                                  ShowAmount(selected.distance), " wafers a ",
                                  NameOf(firm.amounts_per), ", which is ", ShowPercent(share, 1),
                                  " of that of the best single one"));
  }
  scenarios = std::move(kept);
  return true;
}

template bool ReduceScenarios(const Firm&, std::optional<int>, const std::string&,
                              std::vector<Scenario<CapacityRow>>&, Notes*, PeriodWeights);
template bool ReduceScenarios(const Firm&, std::optional<int>, const std::string&,
                              std::vector<Scenario<Technology>>&, Notes*, PeriodWeights);

}  // namespace fabplan
