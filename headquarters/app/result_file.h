// The files in a run's folder, and result.json.
#pragma once

#include <optional>
#include <string>

#include "common/base/files.h"
#include "common/base/status.h"
#include "common/model/plan.h"
#include "common/protocol/statuses.h"
#include "proto/result.pb.h"

namespace fabplan {

inline constexpr char kResultFile[] = "result.json";
inline constexpr char kPlanFolder[] = "plan";
inline constexpr char kCheaperPlanFolder[] = "cheaper-plan";  // If the explanation finds one.
inline constexpr char kAlternativesFile[] = "alternatives.csv";
inline constexpr char kLogFile[] = "negotiation.log";
// The log of a run that --force began, until that run has a plan to put in the old one's place.
inline constexpr char kNewLogFile[] = "negotiation.log.new";
inline constexpr char kReportFile[] = "report.html";

// In the head of every page that `fabplan report` writes.
inline constexpr char kReportSignature[] = R"(<meta name="generator" content="fabplan report">)";
bool IsReport(const std::string& path);

// Reads `folder`/result.json. Fields from a later release are skipped.
absl::StatusOr<proto::Result> ReadResult(const std::string& folder);

// Whether `folder` has all the files of this result.
bool HoldsResult(const std::string& folder, const proto::Result& result);

// Writes everything aside, and only then calls InstallResult.
absl::Status WriteResult(const proto::Result& result, const Firm& firm,
                         const std::optional<Plan>& plan, const std::string& folder,
                         const std::string& new_log = "");

// A hidden folder inside `folder`, in which to gather a result.
absl::StatusOr<StagedFolder> StageResult(const std::string& folder);

// Puts the staged result in place of the one in `folder`, and `new_log`, if given, in place of its
// log. result.json goes first and comes last, so it never stands beside another's plan or log.
absl::Status InstallResult(const StagedFolder& staged, const std::string& folder,
                           const std::string& new_log);

// Removes result.json, the plans, alternatives.csv and the report of them, if they are there.
absl::Status RemoveResult(const std::string& folder);

bool HoldsFile(const std::string& folder, const char* name);

}  // namespace fabplan
