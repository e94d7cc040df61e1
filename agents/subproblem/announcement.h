// An announcement that has been checked, in the firm's own terms.
#pragma once

#include <optional>

#include "common/base/status.h"
#include "common/lp/model.h"
#include "common/metric/metric.h"
#include "common/model/plan.h"
#include "proto/round.pb.h"

namespace fabplan::subproblem {

// What a kind of round does not have is empty. proto/round.proto describes the fields.
struct Announcement {
  Schedule<Route> starts;
  Schedule<Route> prices;
  CumulativeInvestments invested;
  Schedule<CapacityRow> expansion_ceiling;
  Schedule<Route> certificate_dates;  // 1 or 0.
  std::optional<Metric> metric;
  Schedule<Technology> typical_prices;
  // Only in an allotted view, like `invested.allotment`. The second holds inverse weights.
  Allotment allotment_prices;
  Allotment allotment_metric;
  double accuracy = 0;
  double cost_ceiling = lp::kInfinity;
};

absl::StatusOr<Announcement> ReadAnnouncement(const Firm& firm, const proto::Announcement& said,
                                              bool allotted = false);

}  // namespace fabplan::subproblem
