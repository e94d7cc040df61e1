#include "headquarters/method/method.h"

#include "headquarters/benders/fast_method.h"

namespace fabplan {

std::unique_ptr<Method> MakeMethod(const Firm& firm, const Options& options, double gap,
                                   const proto::MethodSettings& settings, const Start& start) {
  return benders::MakeFastMethod(firm, options, gap, settings, start);
}

}  // namespace fabplan
