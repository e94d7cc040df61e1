// An explanation as alternatives.csv, and in a few lines for the terminal.
#pragma once

#include <string>

#include "common/sheets/table.h"
#include "proto/explanation.pb.h"

namespace fabplan {

// Both ends of an interval read "forbidden" if the rules forbid the reversal. A high end reads
// "inf" until a plan with the reversal has been costed.
Table AlternativesTable(const proto::Explanation& explanation);

// The closest calls, and what the rules cost.
std::string SummaryOfExplanation(const proto::Explanation& explanation);

}  // namespace fabplan
