// Makes a case with divisions of one that has a single product manager.
#pragma once

#include "analysis/case/case.h"

namespace fabplan {

// Deals the technologies out in turn to the divisions line-01, line-02 and so on. Each keeps its
// rows of every demand scenario, but the divisions' scenarios are then independent.
absl::StatusOr<Case> Divide(Case whole, int divisions);

}  // namespace fabplan
