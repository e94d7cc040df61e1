#include "headquarters/method/method.h"

#include "headquarters/benders/fast_method.h"
#include "headquarters/paper/paper_method.h"

namespace fabplan {

std::unique_ptr<Method> MakeMethod(const Firm& firm, const Options& options, double gap,
                                   const proto::MethodSettings& settings, const Start& start) {
  if (settings.name() == kPaperMethod) {
    return paper::MakePaperMethod(firm, options, gap, settings, start);
  }
  return benders::MakeFastMethod(firm, options, gap, settings, start);
}

}  // namespace fabplan
