// The figures for a report on one run.
#pragma once

#include <string>

#include "analysis/case/case.h"
#include "common/base/status.h"
#include "proto/report.pb.h"

namespace fabplan::report {

// Works from the log in `folder`, or from result.json and plan/ where there is none. `given` may be
// null; InvalidArgument if it describes another firm than the run's.
absl::Status AddRun(const std::string& folder, const Case* given, proto::Report& report);

}  // namespace fabplan::report
