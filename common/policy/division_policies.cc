#include "common/policy/division_policies.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"

namespace fabplan {
namespace {

absl::Status NoReading(const std::string& what, const std::string& reason) {
  return absl::InvalidArgumentError(absl::StrCat(
      what, " has no reading in a firm with divisions: ", reason,
      "; choose none, expected, partial, extremes, buckets:K, clusters:K, full or a script"));
}

}  // namespace

absl::Status CheckPoliciesFor(const Firm& firm, const proto::PolicySettings& settings) {
  for (const auto& own : settings.division()) {
    if (std::ranges::count(firm.division_name, own.name()) > 0) continue;
    return absl::InvalidArgumentError(absl::StrCat("the policy names the division \"",
                                                   ShowText(own.name()),
                                                   "\", which is not in firm/divisions.csv"));
  }
  if (!firm.divided()) return absl::OkStatus();
  const std::vector<std::string> managers = ManagersOf(firm);
  for (const std::string& manager : managers) {
    ASSIGN_OR_RETURN(const PolicyName name, ParsePolicyName(PolicyOf(settings, manager).policy()));
    if (name.is_script()) continue;
    if (name.stem() == "simple") {
      return NoReading("the policy simple",
                       "its base and prices take each fab as one manager's, with no allotments");
    }
    if (name.stem() == "adaptive") {
      return NoReading(
          "the policy adaptive",
          "a division would refine its tables against whole fabs, which it does not have");
    }
  }
  if (MostStages(settings) > 1) {
    return NoReading("a second stage",
                     "manufacturing would revise its tables by what every division disclosed, and "
                     "so pass that on");
  }
  const auto silent = [&](const std::string& manager) {
    return PolicyOf(settings, manager).policy() == "none";
  };
  const auto count = std::count_if(managers.begin() + 1, managers.end(), silent);
  if (count == 0 || count == std::ssize(managers) - 1) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      *std::find_if(managers.begin() + 1, managers.end(), silent),
      " has the policy none, but another division discloses. Manufacturing's view would then fill "
      "the fabs for free with that division's wafers; give none to every division or to no "
      "division"));
}

double AlphaFor(const Firm& firm, const proto::PolicySettings& settings) {
  const std::string& policy = settings.manufacturing().policy();
  if (!firm.divided() || (policy != "full" && policy != "expected")) return settings.alpha();
  const auto alike = [&](const std::string& manager) {
    const proto::ManagerPolicy& asked = PolicyOf(settings, manager);
    return asked.policy() == policy && !asked.has_misreport();
  };
  return std::ranges::all_of(ManagersOf(firm), alike) ? 1 : settings.alpha();
}

}  // namespace fabplan
