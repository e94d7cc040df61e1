// Whether a case had enough scenarios, by the multiple replications of Mak, Morton and Wood.
//
// Each replication draws fresh scenarios from the forecasts, costs the plan on them, and negotiates
// a lower bound on what any plan costs on them. That bound's mean is at most the forecasts' true
// optimum, so the mean of (cost - bound) is at least the plan's optimality gap.
//
// A plan's cost is skewed: it is usually near its least, and rarely far above. Student's interval
// then needs many observations, so the cost is taken over many more sets than are negotiated on.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/case/case.h"
#include "analysis/launch/local_run.h"
#include "analysis/planning/scenario_draws.h"
#include "common/model/plan.h"
#include "proto/planning.pb.h"

namespace fabplan {

// With fewer scenarios than this, the replications may all miss the rare ones that make the gap.
inline constexpr int kEnoughDraws = 20;

struct ConfidenceRequest {
  struct Side {
    std::optional<Forecast> forecast;  // Without one, the case's scenarios are taken for the truth.
    Correlations correlations;
  };

  Side capacity;
  Side demand;
  int replications = 10;
  // Of each side's scenarios. By default as many as the case has, and at least kEnoughDraws.
  std::optional<int> count;
  std::uint64_t seed = 1;
  LocalRun run;  // The gap, limits and threads of each negotiation.
};

// The plan's cost on each fresh set of scenarios, those of the replications first.
absl::StatusOr<std::vector<double>> CostOnFreshSets(const Case& whole, const Plan& plan,
                                                    const ConfidenceRequest& request,
                                                    const StopRequested& stop);

// Cancelled if `stop` says so.
absl::StatusOr<proto::Confidence> EstimateConfidence(const Case& whole, const Plan& plan,
                                                     const ConfidenceRequest& request,
                                                     const StopRequested& stop);

std::string DescribeConfidence(const proto::Confidence& confidence);

}  // namespace fabplan
