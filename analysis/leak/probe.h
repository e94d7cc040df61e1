// A headquarters that chooses its announcements, against managers that run in this process.
//
// It proposes `none`, which every cap allows, and announces only plans to be costed. A manager's
// expected cost is convex and piecewise linear in the starts of one route, with a kink for each
// scenario's value in that route's cell. The rise of the slope there is in proportion to the
// scenario's probability.
#pragma once

#include <cstdint>
#include <string>

#include "analysis/case/case.h"
#include "common/base/status.h"
#include "proto/leak.pb.h"

namespace fabplan {

// Each manager has a stand-in of that level, with a secret that `seed` fixes. The prober sees
// nothing of `whole` but the firm, the bids, and how many scenarios each manager has.
// InvalidArgument for a level out of range, or for too many scenarios.
absl::StatusOr<proto::Probe> MeasureProbing(const Case& whole, double stand_in, std::uint64_t seed);

std::string DescribeProbing(const proto::Probe& probe);

}  // namespace fabplan
