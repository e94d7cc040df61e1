// An experiment's summary as tables and figures.
#pragma once

#include <string>
#include <vector>

#include "common/base/display.h"
#include "common/sheets/table.h"
#include "proto/experiment.pb.h"

namespace fabplan::experiment {

// Such as "1,598 of 1,600 runs have a plan; 2 failed." It also says if releases are mixed.
std::string DescribeProgress(const proto::ExperimentSummary& summary);

// Each has a header row, and may have no other.
TextTable OptimumTable(const proto::ExperimentSummary::Group& group);  // The paper's Table 4.
TextTable LossTable(const proto::ExperimentSummary::Group& group);     // Its Figure 1.
TextTable PolicyTable(const proto::ExperimentSummary::Group& group);   // Its Table 5, and more.
TextTable LieTable(const proto::ExperimentSummary::Group& group);

struct Figure {
  std::string file;
  std::string caption;
  std::string svg;
};

// Loss by cell, time by policy, loss against numbers disclosed and against the leak, and what lies
// gain and cost, each with a panel for every group. One with nothing to show is left out.
std::vector<Figure> Figures(const proto::ExperimentSummary& summary);

// All of the above, as Markdown.
std::string SummaryPage(const proto::ExperimentSummary& summary);

// One tidy row for each cell and policy. Cell "all" holds a group's figures, if it has several.
Table SummaryTable(const proto::ExperimentSummary& summary);

}  // namespace fabplan::experiment
