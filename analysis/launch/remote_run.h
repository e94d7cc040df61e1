// One negotiation between three hosts, watched over ssh.
#pragma once

#include <string>
#include <vector>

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

// `flags` go to headquarters, with `policy` as its policy file unless that is empty. A manager that
// is killed or cut off is started again. No party outlives the call, or this process.
absl::StatusOr<RemoteOutcome> RunRemotely(const RemoteParties& parties,
                                          const std::vector<std::string>& flags,
                                          const std::string& policy, const StopRequested& stop);

}  // namespace fabplan
