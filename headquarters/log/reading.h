// The one loop by which resume, replay and the report read headquarters' log.
#pragma once

#include <memory>
#include <string>

#include "common/log/log_reader.h"
#include "headquarters/protocol/run_state.h"

namespace fabplan {

// That in which the tables were read for any party's log. If the log does not open it is the
// latest, and whoever reads the log next reports why.
Edition EditionOfLog(const std::string& path);

// Reads the header.
absl::StatusOr<std::unique_ptr<RunState>> OpenRunState(LogReader& log);

// Enters each remaining record in the run state, and then visits it.
absl::Status ReadRecords(LogReader& log, RunState& state, const RecordVisitor& visit);

}  // namespace fabplan
