// Planners write 1e12 for "no limit" and for "never". As the M of size <= M * open, such a number
// lets a solver build through a binary that it takes for 0, and as a cost it hides every other
// cost within the solver's tolerance. This puts numbers in their place that are just large enough.
#pragma once

#include "analysis/extensive_form/extensive_form.h"

namespace fabplan {

struct ConditionedForm {
  ExtensiveForm form;

  // Sizes and capacities are cut only as far as provably leaves the optimum as it is. Costs are
  // lowered to `cost_ceiling`, at which a ten-thousandth of the largest amount costs more than a
  // known plan. A solution in which those columns are 0 is optimal at the true costs too.
  int lowered_costs = 0;
  double cost_ceiling = 0;
};

ConditionedForm BuildConditionedForm(const Firm& firm, const Options& options,
                                     const std::vector<View>& views);

}  // namespace fabplan
