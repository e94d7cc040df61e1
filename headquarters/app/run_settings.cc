#include "headquarters/app/run_settings.h"

#include <cmath>

#include "absl/strings/str_cat.h"

#include "common/policy/policy_settings.h"
#include "common/sheets/table.h"

namespace fabplan {

std::vector<Argument> RunArguments(RunSettings& settings) {
  return {
      {"--out", "DIR", "Where to write result.json, plan/ and negotiation.log", &settings.out,
       true},
      {"--policy", "P",
       absl::StrCat("What the managers disclose: ", PolicyNames(), ", or a policy file (default ",
                    kDefaultPolicy, ")"),
       &settings.policy},
      {"--gap", "G",
       absl::StrCat("The relative gap to prove, such as 0.01 or 1% (default ", kDefaultGap, ")"),
       &settings.gap},
      {"--alpha", "A", "The weight of manufacturing's view, from 0 to 1 (default 0.5)",
       &settings.alpha},
      {"--stages", "N", "Let the managers disclose up to N times, each after seeing a plan",
       &settings.stages},
      {"--start", "PLAN", "Begin from an earlier plan: its folder or workbook, or a run's folder",
       &settings.start},
      {"--time-limit", "S", "Stop after this many seconds, with the best plan so far",
       &settings.time_limit_seconds},
      {"--max-rounds", "N", "Stop after round N, with the best plan so far", &settings.max_rounds},
      {"--explain", "", "Also prove what reversing each choice would cost, in alternatives.csv",
       &settings.explain},
      {"--method", "M", kMethodHelp, &settings.method},
      {"--resume", "", "Carry on from the log in DIR", &settings.resume},
      {"--force", "", "Replace the result and the log in DIR, once there is a new plan",
       &settings.force},
  };
}

std::vector<std::string> RunFlags(const RunSettings& settings) {
  std::vector<std::string> flags = {"--out", settings.out};
  if (settings.policy) flags.insert(flags.end(), {"--policy", *settings.policy});
  if (settings.start) flags.insert(flags.end(), {"--start", *settings.start});
  const auto add_number = [&](const char* flag, std::optional<double> value) {
    if (value) flags.insert(flags.end(), {flag, FormatNumber(*value)});
  };
  add_number("--gap", settings.gap);
  add_number("--alpha", settings.alpha);
  add_number("--stages", settings.stages);
  add_number("--time-limit", settings.time_limit_seconds);
  add_number("--max-rounds", settings.max_rounds);
  if (settings.explain) flags.push_back("--explain");
  if (settings.method) flags.insert(flags.end(), {"--method", *settings.method});
  if (settings.resume) flags.push_back("--resume");
  if (settings.force) flags.push_back("--force");
  return flags;
}

absl::StatusOr<proto::PolicySettings> PolicyOfRun(const RunSettings& settings) {
  return LoadPolicySettings(settings.policy.value_or(kDefaultPolicy), settings.alpha,
                            settings.stages);
}

absl::Status CheckRunSettings(const RunSettings& settings) {
  if (settings.out.empty()) return absl::InvalidArgumentError("--out needs the name of a folder");
  if (settings.gap && !(*settings.gap >= 0 && *settings.gap < 1)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--gap is ", *settings.gap, "; it must be at least 0 and below 1, such as 0.001 for 0.1%"));
  }
  if (const auto& seconds = settings.time_limit_seconds;
      seconds && !(*seconds >= 0 && std::isfinite(*seconds))) {
    return absl::InvalidArgumentError(
        absl::StrCat("--time-limit is ", *seconds, "; it must be a number of seconds, 0 or more"));
  }
  if (settings.max_rounds && *settings.max_rounds < 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("--max-rounds is ", *settings.max_rounds, "; it must be at least 1"));
  }
  if (settings.resume && settings.force) {
    return absl::InvalidArgumentError("--resume keeps the log and --force replaces it; give one");
  }
  return absl::OkStatus();
}

}  // namespace fabplan
