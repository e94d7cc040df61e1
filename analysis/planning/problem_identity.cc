#include "analysis/planning/problem_identity.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/util/message_differencer.h"

#include "agents/app/private_tables.h"
#include "analysis/replay/history.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/wire.h"

namespace fabplan {
namespace {

// A field that is stated at its default is as good as absent.
bool PreparedAlike(const proto::Hello& first, const proto::Hello& second) {
  return google::protobuf::util::MessageDifferencer::Equivalent(first, second);
}

std::string ChangedTables(const ProblemIdentity& first, const ProblemIdentity& second) {
  std::vector<std::string> files = {DifferingTables(first.firm, second.firm)};
  for (size_t m = 0; m < kManagers.size(); ++m) {
    files.push_back(DifferingTables(first.managers[m].tables, second.managers[m].tables));
  }
  std::erase(files, "");
  return absl::StrJoin(files, ", ");
}

// Disclosures cannot be set side by side if they are sealed, or of other tables. Then they are
// known to be alike only where they follow from the tables by a built-in policy.
std::optional<std::string> WhyDisclosuresDiffer(const ProblemIdentity& first,
                                                const ProblemIdentity& second, size_t m,
                                                bool same_tables) {
  const proto::Disclosed& a = first.managers[m].disclosure;
  const proto::Disclosed& b = second.managers[m].disclosure;
  if (a.content() == b.content()) return std::nullopt;
  if (same_tables && (!(a.sealed() || b.sealed()) || a.description() != b.description())) {
    return absl::StrCat(kManagers[m], " disclosed other things in one run than in the other");
  }
  if (first.stage > 1 || second.stage > 1) {
    return absl::StrCat("what ", kManagers[m], " disclosed in a later stage depends on the plan");
  }
  if (a.has_script_sha256() || b.has_script_sha256()) {
    return absl::StrCat(kManagers[m], "'s script may have disclosed otherwise in each run");
  }
  return std::nullopt;
}

}  // namespace

bool ProblemIdentity::IsPrepared() const {
  return policy.manufacturing().stand_in() > 0 || policy.product().stand_in() > 0 ||
         std::ranges::any_of(managers,
                             [](const Manager& m) { return !PreparedAlike(m.preparation, {}); });
}

absl::StatusOr<ProblemIdentity> ReadProblemIdentity(const std::string& run,
                                                    const proto::Result& result) {
  ProblemIdentity problem;
  HistoryListeners listeners;
  listeners.on_record = [&problem](const RunState& state, const proto::Record& record,
                                   const proto::Message& message) {
    RETURN_IF_ERROR(RefuseDivisions(state.firm(), "comparing the problems of two runs"));
    if (message.has_hello() && record.traffic().use() == proto::Traffic::FIRST) {
      ProblemIdentity::Manager& manager =
          problem.managers[*state.ManagerNamed(record.traffic().peer())];
      manager.tables = message.hello().tables();
      manager.preparation = message.hello();
      manager.preparation.clear_basis();
      manager.preparation.clear_tables();
    }
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const History history, ReadHistory(run, listeners));
  const RunState& state = *history.state;
  if (state.bounds().objective != result.objective() ||
      state.bounds().lower_bound != result.lower_bound()) {
    return absl::FailedPreconditionError("it does not end in the cost and bound of result.json");
  }
  problem.firm = state.header().basis().firm();
  problem.policy = WithoutFolders(state.header().policy());
  problem.policy.clear_name();
  problem.policy.clear_stages();
  problem.stage = state.stage();
  problem.reduction_weighs_periods =
      !result.reductions().empty() && state.header().reduction_weighs_periods();
  for (const StageDisclosure& said : history.disclosures) {
    if (said.stage <= problem.stage) problem.managers[said.manager].disclosure = said.disclosed;
  }
  return problem;
}

bool IsOfCase(const ProblemIdentity& problem, const Case& whole) {
  ProblemIdentity given;
  given.firm = BasisOf(whole.firm).firm();
  given.managers[0].tables = PrivateDataOf(whole.firm, whole.manufacturing, {}).hello().tables();
  given.managers[1].tables = PrivateDataOf(whole.firm, whole.product, {}).hello().tables();
  return !problem.IsPrepared() && ChangedTables(problem, given).empty();
}

std::optional<std::string> WhyIncomparable(const ProblemIdentity& first,
                                           const ProblemIdentity& second) {
  if (first.policy.SerializeAsString() != second.policy.SerializeAsString()) {
    return "the runs differ in policy or alpha";
  }
  for (size_t m = 0; m < kManagers.size(); ++m) {
    if (!PreparedAlike(first.managers[m].preparation, second.managers[m].preparation)) {
      return absl::StrCat(kManagers[m],
                          " reduced or altered its tables, and not alike in both runs");
    }
  }
  if (first.reduction_weighs_periods != second.reduction_weighs_periods) {
    return "the runs are of releases that reduce scenarios in different ways";
  }
  // A fingerprint shows that a table is another, but not whether the user changed it.
  const std::string changed = ChangedTables(first, second);
  if (!changed.empty() && !(first.of_given_case && second.of_given_case)) {
    return absl::StrCat("the runs differ in ", changed, ", and ",
                        first.IsPrepared()
                            ? "neither is on a case's own tables"
                            : "--case and --second-case do not give the tables of both");
  }
  for (size_t m = 0; m < kManagers.size(); ++m) {
    if (auto why = WhyDisclosuresDiffer(first, second, m, changed.empty())) return why;
  }
  return std::nullopt;
}

}  // namespace fabplan
