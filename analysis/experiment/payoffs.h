// Who gains, in comparisons and experiments: each party's payoff, and what a lie changes.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "analysis/experiment/driver.h"

namespace fabplan::experiment {

// Sets `lie` in each trial where one manager misreports, if the design has the same policy without
// the misreport.
void MeasureLies(const Design& design, Outcomes& outcomes);

// For a table whose rows are those of `trials`.
void AddPayoffColumns(const std::vector<const proto::Trial*>& trials, Table& table);

// The estimates of those columns, by name.
std::vector<std::pair<std::string, const proto::ExperimentSummary::Estimate*>> PayoffEstimates(
    const proto::ExperimentSummary::Policy& policy);

}  // namespace fabplan::experiment
