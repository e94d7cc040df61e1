// From an experiment's runs to means with confidence intervals.
#pragma once

#include "analysis/experiment/design.h"
#include "analysis/experiment/driver.h"
#include "common/sheets/table.h"
#include "proto/experiment.pb.h"

namespace fabplan::experiment {

// One tidy row for each run that has been done.
Table RunsTable(const Design& design, const Outcomes& outcomes);

proto::ExperimentSummary Summarise(const Design& design, const Outcomes& outcomes);

}  // namespace fabplan::experiment
