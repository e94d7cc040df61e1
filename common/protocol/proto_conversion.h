// The firm and a plan as messages. Reading checks every size and index, since the bytes may have
// come from anywhere.
#pragma once

#include "common/base/status.h"
#include "common/model/plan.h"
#include "proto/log.pb.h"

namespace fabplan {

proto::Firm ToProto(const Firm& firm);
absl::StatusOr<Firm> FromProto(const proto::Firm& form);

absl::StatusOr<Edition> EditionNumbered(std::uint32_t number);

proto::Plan ToProto(const Plan& plan);
absl::StatusOr<Plan> FromProto(const proto::Plan& form, const Firm& firm);

template <typename I>
absl::StatusOr<I> IndexIn(Range<I> range, std::uint32_t position) {
  if (position < static_cast<std::uint32_t>(range.size())) return I(static_cast<int>(position));
  return absl::FailedPreconditionError("index " + std::to_string(position) + " is out of range");
}

}  // namespace fabplan
