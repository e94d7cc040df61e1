// The leak's figures in comparisons and experiments: what headquarters can read, and apart from it
// what the other manager is told.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "proto/experiment.pb.h"

namespace fabplan::experiment {

// Each is a column of the tidy tables, and a field of ExperimentSummary.Policy.
const std::vector<std::string>& LeakFigureNames();

// Empty if the trial did not measure it, as those of earlier releases did not measure all.
std::optional<double> LeakFigure(const proto::Trial& trial, const std::string& name);

// It has no observations if no run measured it.
const proto::ExperimentSummary::Estimate& LeakEstimate(
    const proto::ExperimentSummary::Policy& policy, const std::string& name);
void SetLeakEstimate(const std::string& name, const proto::ExperimentSummary::Estimate& estimate,
                     proto::ExperimentSummary::Policy& policy);

// For a table that people read: the cells of one row, given its figures by name.
std::vector<std::string> LeakHeadings();
std::vector<std::string> LeakCells(
    const std::function<std::optional<double>(const std::string&)>& figure);
inline constexpr char kLeakLegend[] =
    "A leak is the share of a table's cells that headquarters can read to within 1% from the "
    "bids,\n"
    "and in brackets from the plan alone. Told is the share that the disclosure gives the other\n"
    "manager, and headquarters too unless it is sealed.\n";

// The charts of loss against a figure.
struct LeakChart {
  const char* figure;
  const char* title;
  const char* axis;
};
inline constexpr LeakChart kReadChart = {
    "cells_from_bids", "Loss against what the log gives away",
    "cells read from the bids, %: mean of demand and capacity"};
inline constexpr LeakChart kToldChart = {
    "cells_from_disclosure", "Loss against what the other manager is told",
    "cells read from the disclosures, %: mean of demand and capacity"};

}  // namespace fabplan::experiment
