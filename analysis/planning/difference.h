// Two results side by side. Decisions are matched by name, in any spelling that a case would
// take for it, so the cases may differ in anything.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/planning/problem_identity.h"
#include "common/base/status.h"
#include "common/sheets/diagnostics.h"
#include "common/sheets/table.h"
#include "proto/analysis.pb.h"
#include "proto/planning.pb.h"
#include "proto/result.pb.h"

namespace fabplan {

struct Contender {
  std::string name;
  std::vector<Table> plan;  // The configuration, the expansions and the certifications.
  std::optional<proto::Result> result;
  std::optional<proto::Evaluation> evaluation;
  absl::StatusOr<ProblemIdentity> problem;  // Of a run whose log can be read.
};

// `path` is a run's folder, or a plan's folder or workbook. The evaluation is left to the caller.
absl::StatusOr<Contender> ReadContender(const std::string& path, Notes& notes);

proto::Difference Contrast(const Contender& first, const Contender& second);

std::string DescribeDifference(const proto::Difference& difference);

}  // namespace fabplan
