// The flags that `fabplan run` and `fabplan-headquarters` share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/runtime/command_line.h"
#include "proto/policy.pb.h"

namespace fabplan {

inline constexpr char kDefaultPolicy[] = "partial";
inline constexpr double kDefaultGap = 0.001;
inline constexpr char kMethodHelp[] =
    "fast (the default), paper, or a file of the method's settings, such as `max_steps: 30`";

// A policy, gap, alpha or number of stages that is left out is that of the log when resuming, and
// else the default.
struct RunSettings {
  std::string out;
  std::optional<std::string> policy;  // A name or a file.
  std::optional<double> gap;
  std::optional<double> alpha;
  std::optional<double> time_limit_seconds;
  std::optional<int> max_rounds;
  std::optional<std::string> method;  // A name, or a file of changes to the method's settings.
  bool explain = false;
  bool resume = false;
  bool force = false;
  std::optional<int> stages;
  std::optional<std::string> start;  // A plan's path.
};

// The flags, pointing into `settings`.
std::vector<Argument> RunArguments(RunSettings& settings);

// The words that give `settings` to another process.
std::vector<std::string> RunFlags(const RunSettings& settings);

// The policy that the flags ask for, in a run that starts afresh.
absl::StatusOr<proto::PolicySettings> PolicyOfRun(const RunSettings& settings);

// InvalidArgument for a value out of range.
absl::Status CheckRunSettings(const RunSettings& settings);

}  // namespace fabplan
