#include "analysis/launch/flags.h"

#include "absl/strings/str_cat.h"

namespace fabplan {

std::vector<Argument> LauncherArguments(RunSettings& settings, std::optional<int>& reduce_scenarios,
                                        std::optional<int>& threads, bool& quiet) {
  std::vector<Argument> arguments = RunArguments(settings);
  arguments.insert(
      arguments.end(),
      {{"--reduce-scenarios", "K",
        "Each manager keeps at most K of its scenarios; the bound is then for that problem",
        &reduce_scenarios},
       {"--threads", "N",
        "Threads for each manager (default: one a core, and under run at most 16)", &threads},
       {"--quiet", "", "Show no progress and no notes", &quiet}});
  return arguments;
}

std::vector<std::string> FlagsForManager(std::optional<int> threads,
                                         std::optional<int> reduce_scenarios) {
  std::vector<std::string> flags;
  if (threads) flags.push_back(absl::StrCat("--threads=", *threads));
  if (reduce_scenarios) flags.push_back(absl::StrCat("--reduce-scenarios=", *reduce_scenarios));
  return flags;
}

}  // namespace fabplan
