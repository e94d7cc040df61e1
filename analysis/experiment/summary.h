// From an experiment's runs to means with confidence intervals.
#pragma once

#include <optional>
#include <vector>

#include "analysis/experiment/design.h"
#include "common/sheets/table.h"
#include "proto/experiment.pb.h"

namespace fabplan::experiment {

// One for each of the design's runs; empty where it has not been done.
using Outcomes = std::vector<std::optional<proto::Trial>>;

// Against `full` on the same tables, where it has run.
void MeasureLosses(const Design& design, Outcomes& outcomes);

// One tidy row for each run that has been done.
Table RunsTable(const Design& design, const Outcomes& outcomes);

// The mean of independent observations, at least one, with Student's 95% interval.
proto::ExperimentSummary::Estimate EstimateMean(const std::vector<double>& observations);

proto::ExperimentSummary Summarise(const Design& design, const Outcomes& outcomes);

}  // namespace fabplan::experiment
