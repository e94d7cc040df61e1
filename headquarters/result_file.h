// The files in a run's folder, and result.json.
#pragma once

#include <string>

#include "common/status.h"
#include "proto/result.pb.h"

namespace fabplan {

inline constexpr char kResultFile[] = "result.json";
inline constexpr char kPlanFolder[] = "plan";
inline constexpr char kLogFile[] = "negotiation.log";

// The one `status` that means the gap is proven.
inline constexpr char kOptimal[] = "optimal";

std::string ResultJson(const proto::Result& result);

// Reads `folder`/result.json. Fields from a later release are skipped.
absl::StatusOr<proto::Result> ReadResult(const std::string& folder);

}  // namespace fabplan
