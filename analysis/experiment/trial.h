// A policy tried on a case: a real negotiation between three processes, then its plan's true cost.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "analysis/case/case.h"
#include "analysis/launch/local_run.h"
#include "common/base/status.h"
#include "common/base/stop.h"
#include "common/model/party.h"
#include "common/protocol/statuses.h"
#include "common/sheets/table.h"
#include "proto/analysis.pb.h"
#include "proto/policy.pb.h"

namespace fabplan {

// A policy under a label that no other in its list has.
struct Arm {
  std::string label;
  proto::PolicySettings settings;
  std::string policy = {};                     // As `--policy` takes it.
  PerManager<std::string> script_sha256 = {};  // Empty for a built-in policy.

  // Both managers truthfully disclose everything, so the plan is the one to measure losses against.
  bool IsFull() const;
};

// Adds a policy's name or file unless the list has it, and gives its position. InvalidArgument if
// other settings have taken its label. `alpha` and `stages`, if given, are those of the whole list.
absl::StatusOr<int> Enlist(const std::string& name_or_file, std::vector<Arm>& arms,
                           std::optional<double> alpha = {}, std::optional<int> stages = {});

// Negotiates under `full` on a case that is only in memory, and keeps no file. `run` gives the
// limits and the threads. Cancelled if it was interrupted.
absl::StatusOr<proto::Result> NegotiateUnderFull(const Case& whole, LocalRun run,
                                                 const StopRequested& stop);

// `run` gives the path of `whole`, the limits and the folder for the result. `leak` asks what the
// log gives away. Cancelled if it was interrupted.
absl::StatusOr<proto::Trial> RunTrial(const Case& whole, const Arm& arm, LocalRun run,
                                      const StopRequested& stop, bool leak = false);

proto::Trial FailedTrial(const Arm& arm, const absl::Status& cause);

// A trial as tidy columns, named as in its message. A failed one has no numbers.
std::vector<std::string> TrialColumns();
std::vector<Cell> TrialCells(const proto::Trial& trial);

// Ends a table whose rows are those of `trials`: with the leak, if any has one, the payoffs and the
// release.
void AddLastColumns(const std::vector<const proto::Trial*>& trials, Table& table);

// Empty unless `present`.
Cell CellIf(bool present, double value);

}  // namespace fabplan
