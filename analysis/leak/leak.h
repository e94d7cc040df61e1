// What an honest but curious headquarters could read from its log, and what each manager's
// disclosures tell the other, as docs/privacy.md describes it.
#pragma once

#include <string>

#include "analysis/case/case.h"
#include "common/base/status.h"
#include "proto/leak.pb.h"

namespace fabplan {

// `log` is headquarters' log of any release, or the folder of a run. The estimators see nothing of
// `whole` but how many scenarios each manager has. InvalidArgument if the log has no bids, or if
// `whole`, which messages call `case_name`, is not its case.
absl::StatusOr<proto::Leak> MeasureLeak(const std::string& log, const Case& whole,
                                        const std::string& case_name);

std::string DescribeLeak(const proto::Leak& leak);

// A percentage of two significant digits, since a mean table may be known to 0.001%.
std::string ShowMeanError(double error);

// The lines that say what a score means, given each table's guesses for a cell.
std::string DescribeScoring(unsigned demand_guesses, unsigned capacity_guesses);

}  // namespace fabplan
