// The true cost of a plan, and its outlook.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/case/case.h"
#include "common/base/status.h"
#include "common/base/stop.h"
#include "common/model/plan.h"
#include "proto/analysis.pb.h"

namespace fabplan {

struct EvaluationSettings {
  std::optional<int> sample = {};  // How many pairs to draw, in place of solving them all.
  std::uint64_t seed = 1;
  std::optional<int> threads = {};  // By default one a core. The result does not depend on it.
  bool quiet = true;                // Otherwise a long evaluation shows its progress.
  StopRequested stop = {};
};

// InvalidArgument, naming the rule, if the plan breaks one of the first stage.
absl::StatusOr<proto::Evaluation> Evaluate(const Case& whole, const Plan& plan,
                                           const EvaluationSettings& settings = {});

std::string DescribeEvaluation(const proto::Evaluation& evaluation);

inline constexpr char kOutlookTable[] = "outlook";
inline constexpr char kFabUseTable[] = "fab_use";
inline constexpr char kBottlenecksTable[] = "bottlenecks";

// Those two, with a column for each field of their rows.
std::vector<Table> OutlookTables(const proto::Evaluation& evaluation);

}  // namespace fabplan
