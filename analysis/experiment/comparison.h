// What each policy costs on one case, and what planning for uncertainty is worth there: an
// experiment on that case, and then a negotiation on each pair of its scenarios alone.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/case/case.h"
#include "analysis/launch/local_run.h"
#include "common/base/status.h"
#include "common/base/stop.h"
#include "common/sheets/table.h"
#include "proto/analysis.pb.h"

namespace fabplan {

inline constexpr char kComparisonFile[] = "comparison.json";

struct ComparisonRequest {
  // The case, and the limits of each negotiation. Each policy's run goes into a folder of its own
  // under `run.settings.out`.
  LocalRun run;
  // Names or files; if empty, the paper's policies and buckets:2. `expected` and `full` always
  // run.
  std::vector<std::string> policies;
  // Negotiations at once. By default policies take turns, so that their times compare.
  std::optional<int> jobs;
  // Takes one more negotiation for each pair of scenarios.
  bool perfect_information = true;
  // Measures what each policy's log gives away.
  bool leak = false;
};

// A policy that fails is reported as such. If `stop` ends the work early, the result lacks the
// rest.
absl::StatusOr<proto::Comparison> Compare(const Case& whole, const ComparisonRequest& request,
                                          const StopRequested& stop = {});

std::string DescribeComparison(const proto::Comparison& comparison);

// One row for each policy. The case's own figures repeat in each.
Table ComparisonTable(const proto::Comparison& comparison);

}  // namespace fabplan
