#include "analysis/leak/same_case.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"

#include "agents/app/private_tables.h"
#include "agents/reduction/reduce_scenarios.h"
#include "agents/subproblem/bidder.h"
#include "common/policy/policy_settings.h"
#include "common/tables/firm_names.h"

namespace fabplan::leak {
namespace {

// Two releases' solvers agree on a cost to well within this share of it.
constexpr double kSameCost = 1e-7;

absl::Status CheckFingerprints(const Case& whole, const RunState& state) {
  const PerManager<PrivateData> data = {PrivateDataOf(whole.firm, whole.manufacturing, {}),
                                        PrivateDataOf(whole.firm, whole.product, {})};
  std::string differing;
  for (int m = 0; m < std::ssize(data); ++m) {
    if (!state.tables(m)) continue;
    const std::string own = DifferingTables(*state.tables(m), data[m].hello().tables());
    absl::StrAppend(&differing, differing.empty() || own.empty() ? "" : ", ", own);
  }
  if (differing.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError("they differ in " + differing);
}

double WeightedCost(const proto::Bid& bid) {
  double sum = 0;
  for (const proto::ScenarioBid& part : bid.scenarios()) {
    for (const double cost : part.costs()) sum += part.weight() * cost;
  }
  return sum;
}

absl::Status CheckCosts(const Case& whole, const RunState& state, const Round& round) {
  const PerManager<Side> sides = {SideInLog(whole, state, 0), SideInLog(whole, state, 1)};
  const proto::PolicySettings& policy = state.header().policy();
  for (size_t m = 0; m < sides.size(); ++m) {
    ASSIGN_OR_RETURN(const proto::Disclosure heard, sides[1 - m].Disclose(policy));
    ASSIGN_OR_RETURN(View view, sides[m].MakeView(policy, heard));
    ASSIGN_OR_RETURN(const proto::Bid bid,
                     Bidder(whole.firm, std::move(view), 1).Answer(round.announcements[m]));
    const double logged = WeightedCost(round.bids[m]);
    if (std::abs(WeightedCost(bid) - logged) > kSameCost * std::abs(logged)) {
      return absl::InvalidArgumentError(absl::StrCat("its tables do not give ", kManagers[m],
                                                     "'s bid in round ", round.summary.round));
    }
  }
  return absl::OkStatus();
}

}  // namespace

bool FollowsFromCase(const RunState& state, int manager) {
  return state.own_stand_in(manager) == 0 &&
         ScriptsOf(state.header().policy(), kManagers[manager]).empty();
}

Side SideInLog(const Case& whole, const RunState& state, int manager) {
  const auto prepared = [&](const auto& truth) {
    auto data = Perturbed(state.firm(), truth,
                          OrderedStandIn(PolicyOf(state.header().policy(), kManagers[manager])));
    if (const int count = static_cast<int>(state.reduced_to(manager)); count > 0) {
      ReduceScenarios(state.firm(), count, kManagers[manager], data.scenarios, nullptr,
                      state.header().reduction_weighs_periods() ? PeriodWeights::kAsInCosts
                                                                : PeriodWeights::kEqual);
    }
    return data;
  };
  return manager == 0 ? Side::Manufacturing(state.firm(), prepared(whole.manufacturing))
                      : Side::Product(state.firm(), prepared(whole.product));
}

absl::StatusOr<std::optional<std::string>> CheckSameCase(Case whole, const RunState& state,
                                                         const std::optional<Round>& first_plan) {
  whole.firm = WithStoredPeriods(whole.firm, state.firm().period_name.values());
  const std::string differing =
      DifferingTables(state.header().basis().firm(), BasisOf(whole.firm).firm());
  if (!differing.empty()) return absl::InvalidArgumentError("they differ in " + differing);
  if (whole.firm != state.firm()) return absl::InvalidArgumentError("they differ in firm/");
  if (!state.disclosure(0) || !state.disclosure(0)->sealed()) {
    RETURN_IF_ERROR(CheckFingerprints(whole, state));
    return std::nullopt;
  }
  if (!first_plan || !FollowsFromCase(state, 0) || !FollowsFromCase(state, 1)) {
    return "only firm/ could be checked against this sealed log, so make sure that the managers' "
           "true tables have not changed since";
  }
  RETURN_IF_ERROR(CheckCosts(whole, state, *first_plan));
  return std::nullopt;
}

}  // namespace fabplan::leak
