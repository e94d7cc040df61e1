// The flags that `fabplan run` and `fabplan launch` share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "headquarters/app/run_settings.h"

namespace fabplan {

// Headquarters' flags, the managers' and the launcher's own, pointing into the arguments.
std::vector<Argument> LauncherArguments(RunSettings& settings, std::optional<int>& reduce_scenarios,
                                        std::optional<int>& threads, bool& quiet);

// The words that give a manager its share of them.
std::vector<std::string> FlagsForManager(std::optional<int> threads,
                                         std::optional<int> reduce_scenarios);

}  // namespace fabplan
