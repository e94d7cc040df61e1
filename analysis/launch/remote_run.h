// One negotiation between three hosts, watched over ssh.
#pragma once

#include <string>

#include "analysis/launch/hosts.h"
#include "common/base/stop.h"
#include "common/runtime/command_line.h"

namespace fabplan {

// How a run ended in which headquarters wrote a result.
struct RemoteOutcome {
  Exit exit = Exit::kDone;
  std::string summary;  // What headquarters printed.
  absl::Status fault;   // Of a manager that was lost for good.
};

// A manager that is killed or cut off is started again. No party outlives the call, or this
// process.
absl::StatusOr<RemoteOutcome> RunRemotely(const RemoteParties& parties, const StopRequested& stop);

}  // namespace fabplan
