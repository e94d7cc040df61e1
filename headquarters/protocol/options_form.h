// The headquarters/ tables as the log's header holds them.
#pragma once

#include "common/firm.h"
#include "common/status.h"
#include "headquarters/options.h"
#include "proto/log.pb.h"

namespace fabplan {

proto::Options ToProto(const Options& options);

// Checks every index and number.
absl::StatusOr<Options> FromProto(const proto::Options& form, const Firm& firm);

}  // namespace fabplan
