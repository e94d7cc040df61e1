// Carries out a design's runs. Both `compare` and `experiment` negotiate through this, and differ
// in the design that they give it and in what they keep.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "analysis/experiment/design.h"
#include "common/base/status.h"
#include "common/base/stop.h"

namespace fabplan::experiment {

struct Workers {
  int jobs = 1;                    // Negotiations at once.
  std::optional<int> threads = 1;  // As in LocalRun, like `bin_folder`.
  std::string bin_folder = {};
  bool quiet = false;  // Shows no progress.
};

// What becomes of a run. Several threads may call these at once, each for another run.
struct Keeper {
  // Takes the run's trial, which may be a failed one.
  std::function<absl::Status(const Run&, const proto::Trial&)> keep_trial;
  // Names a folder for the run's plan, result and log. Without this they are thrown away.
  std::function<std::string(const Run&)> folder_of = {};
};

// Does `runs`, which are some or all of the design's, in their order. After an interruption it
// starts no more, and those that were under way have no trial. Only the keeper's faults are faults.
absl::Status Drive(const Design& design, const std::vector<Run>& runs, const Workers& workers,
                   const Keeper& keeper, const StopRequested& stop);

// One for each of the design's runs; empty where it has not been done.
using Outcomes = std::vector<std::optional<proto::Trial>>;

bool HasPlan(const std::optional<proto::Trial>& trial);

// For each instance, the trial that losses are measured against: that of `full`, or failing that
// of the first policy that discloses as much. One with no such plan is left out.
std::map<int, const proto::Trial*> Baselines(const Design& design, const Outcomes& outcomes);

// Sets `loss` wherever there is a baseline and the ratio means something, and measures the lies.
void MeasureLosses(const Design& design, Outcomes& outcomes);

}  // namespace fabplan::experiment
