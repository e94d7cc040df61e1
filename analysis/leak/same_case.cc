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

absl::Status CheckCosts(Case whole, const RunState& state, const Round& round) {
  const auto limit = [&state](int m) {
    return state.reduced_to(m) > 0 ? std::optional<int>(state.reduced_to(m)) : std::nullopt;
  };
  ReduceScenarios(limit(0), kManufacturing, whole.manufacturing.scenarios, nullptr);
  ReduceScenarios(limit(1), kProduct, whole.product.scenarios, nullptr);
  const PerManager<Side> sides = {Side::Manufacturing(whole.firm, whole.manufacturing),
                                  Side::Product(whole.firm, whole.product)};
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
  const proto::PolicySettings& policy = state.header().policy();
  if (!first_plan || !ScriptsOf(policy, kManufacturing).empty() ||
      !ScriptsOf(policy, kProduct).empty()) {
    return "only firm/ could be checked against this sealed log, so make sure that the managers' "
           "tables are the ones that they negotiated on";
  }
  RETURN_IF_ERROR(CheckCosts(whole, state, *first_plan));
  return std::nullopt;
}

}  // namespace fabplan::leak
