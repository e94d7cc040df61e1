// The mean of independent observations, and how far it may be from the expectation.
#pragma once

#include <optional>
#include <vector>

namespace fabplan {

struct MeanEstimate {
  double mean = 0;
  std::optional<double> half_width = {};  // Of Student's 95% interval. None from one observation.
};

// There must be at least one observation.
MeanEstimate EstimateMean(const std::vector<double>& observations);

}  // namespace fabplan
