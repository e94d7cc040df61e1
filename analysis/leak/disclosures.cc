#include "analysis/leak/disclosures.h"

#include <algorithm>
#include <utility>

#include "analysis/leak/known_values.h"
#include "analysis/leak/same_case.h"
#include "common/protocol/wire.h"

namespace fabplan::leak {

std::optional<std::vector<Information>> DisclosuresOf(const Case& whole, const History& history,
                                                      int manager) {
  const RunState& state = *history.state;
  std::vector<Information> stages;
  for (const StageDisclosure& said : history.disclosures) {
    if (said.manager != manager) continue;
    proto::Disclosure content;
    if (said.disclosed.sealed()) {
      if (said.stage > 1 || !FollowsFromCase(state, manager)) return std::nullopt;
      const auto again = SideInLog(whole, state, manager).Disclose(state.header().policy());
      if (!again.ok()) return std::nullopt;
      content = *again;
    } else if (!ParseQuietly(said.disclosed.content(), content)) {
      continue;
    }
    // Headquarters relays a disclosure unread, so a log may hold one that the other manager
    // refused.
    absl::StatusOr<Information> told = FromDisclosure(whole.firm, content);
    if (told.ok()) stages.push_back(*std::move(told));
  }
  return stages;
}

void ScoreDisclosures(const Subject& side, const std::vector<Information>& stages,
                      const Truth& truth, proto::Leak::Manager& score) {
  score.set_from_disclosure(0);
  for (const Information& told : stages) {
    std::vector<FlatScenario> tables = told.scenarios;
    if (told.deviation) {  // A base configuration is made with no expansion, and every route open.
      const Firm& firm = side.firm();
      CumulativeInvestments invested = Accumulate(firm, Plan());
      std::ranges::fill(invested.certified.values(), 1);
      tables = {{1, side.TableThatFits(told.deviation->base, invested)}};
    }
    if (tables.empty() || tables[0].cells.size() != truth.mean.size()) continue;
    const Reading reading = ReadValues(ValuesIn(tables), truth);
    score.set_from_disclosure(std::max(score.from_disclosure(), reading.recovered));
    if (!score.has_mean_error_from_disclosure() ||
        reading.mean_error < score.mean_error_from_disclosure()) {
      score.set_mean_error_from_disclosure(reading.mean_error);
    }
  }
}

}  // namespace fabplan::leak
