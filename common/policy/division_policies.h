// How policies read in a firm with divisions.
#pragma once

#include "common/base/status.h"
#include "common/model/firm.h"
#include "proto/policy.pb.h"

namespace fabplan {

// InvalidArgument, with the reason, if the firm has divisions and the settings have no reading
// there.
absl::Status CheckPoliciesFor(const Firm& firm, const proto::PolicySettings& settings);

// The weight of manufacturing's view. Where all disclose truthfully under `full`, or all under
// `expected`, that view is the policy's whole objective, and the divisions' views could only blur
// it.
double AlphaFor(const Firm& firm, const proto::PolicySettings& settings);

}  // namespace fabplan
