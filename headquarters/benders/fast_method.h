// The default method: the coordinator's negotiation, and then on request the explainer's.
#pragma once

#include "headquarters/method/method.h"

namespace fabplan::benders {

std::unique_ptr<Method> MakeFastMethod(const Firm& firm, const Options& options, double gap,
                                       const proto::MethodSettings& settings, const Start& start);

}  // namespace fabplan::benders
