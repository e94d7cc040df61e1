// A reference that huge numbers and residues do not mislead, for very small cases.
#pragma once

#include <optional>

#include "analysis/extensive_form/extensive_form.h"

namespace fabplan::test {

// Solves the plain extensive form by branch and bound, with each LP in rational arithmetic and no
// tolerance on integrality. Empty if no plan keeps the rules.
std::optional<double> ExactOptimum(const Case& whole, const std::vector<View>& views);

}  // namespace fabplan::test
