// Runs an experiment into a folder. Each run's record is a file of its own, written whole, so an
// interruption loses only the runs in progress and shards can share the folder.
#pragma once

#include <optional>
#include <string>

#include "analysis/experiment/design.h"
#include "analysis/experiment/driver.h"
#include "common/base/status.h"
#include "common/base/stop.h"
#include "proto/experiment.pb.h"

namespace fabplan::experiment {

inline constexpr char kSummaryFile[] = "summary.json";

struct Shard {
  int index = 0;  // From 0.
  int count = 1;
};

// "I/N". Shard N is shard 0, so an array may count from 0 or from 1.
absl::StatusOr<Shard> ParseShard(const std::string& text);

struct Execution {
  std::string out;
  Workers workers;
  Shard shard;
  bool summarise_only = false;
};

struct Progress {
  proto::ExperimentSummary summary;  // Of every run that the settings ask for.

  int left_out = 0;  // Records of runs that the settings no longer ask for.

  // Of this shard alone.
  int failed = 0;
  int unproven = 0;
  int missing = 0;
  std::string first_error;
};

// Does the shard's runs that the folder lacks a proven result for, then writes the tables and
// figures for all that are done. InvalidArgument if the folder holds another experiment.
absl::StatusOr<Progress> RunExperiment(const Design& design, const Execution& execution,
                                       const StopRequested& stop = {});

}  // namespace fabplan::experiment
