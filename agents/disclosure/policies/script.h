// A policy that a user wrote in Python. agents/script/ runs it; nothing here does I/O.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "agents/disclosure/policies/policy.h"

namespace fabplan {

namespace proto {
class ScriptCall;
class ScriptSettings;
}  // namespace proto

// A file that this manager was told it may run.
struct Script {
  // Gives tables of the right shape and range, whose probabilities add up to 1.
  using Runner = std::function<absl::StatusOr<std::vector<FlatScenario>>(proto::ScriptCall,
                                                                         const StopRequested&)>;

  std::string name;  // Without its folder.
  std::string sha256;
  Runner run;
};

// Without `draws_by_stage`, every stage has the first one's random numbers.
std::unique_ptr<Policy> ScriptPolicy(Script::Runner run, const proto::ScriptSettings& settings,
                                     bool draws_by_stage = true);

}  // namespace fabplan
