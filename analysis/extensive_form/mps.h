// Models as free-format MPS files, for any solver.
#pragma once

#include <string>

#include "analysis/case/case.h"
#include "common/base/status.h"
#include "common/lp/model.h"
#include "proto/policy.pb.h"

namespace fabplan {

// Numbers read back exactly. Names keep letters, digits and `_.,[]`, and are made distinct.
std::string ToMps(const lp::Model& model);

struct Export {
  std::string mps;
  int rows = 0;
  int columns = 0;
  int binaries = 0;
  std::string note;     // Empty unless huge costs were lowered.
  int tool_counts = 0;  // Integer columns besides the binaries.
};

// The extensive form, whose minimum is the objective that a negotiation would reach.
absl::StatusOr<Export> ExportModel(const Case& whole, const proto::PolicySettings& settings);

}  // namespace fabplan
