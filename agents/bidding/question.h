// An announcement that has been checked, in the firm's own terms.
#pragma once

#include <span>
#include <vector>

#include "common/plan.h"
#include "common/status.h"
#include "proto/round.pb.h"

namespace fabplan::bidding {

struct Question {
  bool priced = false;  // A price round: `prices` stand in for `starts`.
  bool without_stock = false;
  bool stock_given = false;
  std::vector<Schedule<Technology>> stock;
  std::vector<Period> periods;
  Schedule<Route> starts;
  Footprint footprint;
  Schedule<Facility> expansion_ceiling;
  std::vector<Schedule<Route>> prices;  // For each situation of the view.
};

absl::StatusOr<Question> ReadQuestion(const Firm& firm, int situations,
                                      const proto::Announcement& announcement);

}  // namespace fabplan::bidding
