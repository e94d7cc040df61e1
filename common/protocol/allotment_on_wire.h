#pragma once

#include "common/model/plan.h"
#include "common/protocol/numbers_on_wire.h"
#include "proto/round.pb.h"

namespace fabplan {

inline void PutAllotment(const Allotment& allotment, proto::Allotment& wire) {
  PutOnWire(allotment.share, wire.mutable_share());
  PutOnWire(allotment.added, wire.mutable_added());
}

// `allotment` must have its size already.
inline absl::Status TakeAllotment(const char* field, const proto::Allotment& wire,
                                  Allotment& allotment, double lowest = -kLargestOnWire) {
  RETURN_IF_ERROR(TakeFromWire(field, wire.share(), allotment.share, lowest));
  return TakeFromWire(field, wire.added(), allotment.added, lowest);
}

}  // namespace fabplan
