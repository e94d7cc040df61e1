// Many independent jobs on a few threads, with a progress bar.
#pragma once

#include <functional>
#include <string>

#include "common/base/status.h"

namespace fabplan {

struct Batch {
  std::string unit;  // What the progress bar counts, such as "runs".
  int count = 0;
  int jobs = 1;
  bool quiet = false;
};

// InvalidArgument unless `value`, given for a flag such as --jobs, is a sensible number of threads.
absl::Status CheckParallelism(const std::string& flag, int value);

// Calls `job` with 0 to count - 1, taken in order. After a fault it starts no more, and gives the
// first. Standard error gets a live bar on a terminal, and elsewhere a line now and then.
absl::Status RunBatch(const Batch& batch, const std::function<absl::Status(int)>& job);

}  // namespace fabplan
