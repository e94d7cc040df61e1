#include "headquarters/app/result_file.h"

#include <filesystem>
#include <fstream>
#include <string_view>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "common/base/files.h"
#include "common/base/json.h"
#include "common/protocol/proto_conversion.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/alternatives.h"

namespace fabplan {
namespace {

absl::Status CannotReplace(const std::string& path, const std::error_code& error) {
  return absl::UnavailableError(absl::StrCat("cannot replace ", path, ": ", error.message()));
}

}  // namespace

absl::StatusOr<proto::Result> ReadResult(const std::string& folder) {
  const std::string path = absl::StrCat(folder, "/", kResultFile);
  ASSIGN_OR_RETURN(const std::string json, ReadFile(path, size_t{64} << 20));
  proto::Result result;
  if (!FromJson(json, result) || result.status().empty()) {
    return absl::InvalidArgumentError(absl::StrCat(path, " is not the result of a fabplan run"));
  }
  return result;
}

bool IsReport(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return false;
  std::string head(512, '\0');
  std::ifstream(path).read(head.data(), std::ssize(head));
  return absl::StrContains(head, kReportSignature);
}

bool HoldsResult(const std::string& folder, const proto::Result& result) {
  const absl::StatusOr<proto::Result> held = ReadResult(folder);
  const auto ending = [](const proto::Result& one) {
    return std::tuple(one.status(), one.rounds(), one.requested_gap(), one.has_explanation());
  };
  return held.ok() && ending(*held) == ending(result) &&
         HoldsFile(folder, kPlanFolder) == result.has_objective() &&
         HoldsFile(folder, kCheaperPlanFolder) == result.explanation().has_cheaper() &&
         HoldsFile(folder, kAlternativesFile) == result.has_explanation();
}

absl::Status RemoveResult(const std::string& folder) {
  for (const char* name :
       {kResultFile, kReportFile, kPlanFolder, kCheaperPlanFolder, kAlternativesFile}) {
    const std::string path = absl::StrCat(folder, "/", name);
    if (std::string_view(name) == kReportFile && !IsReport(path)) continue;
    std::error_code error;
    if (std::filesystem::remove_all(path, error); error) return CannotReplace(path, error);
  }
  return absl::OkStatus();
}

absl::StatusOr<StagedFolder> StageResult(const std::string& folder) {
  return StagedFolder::Create(folder + "/.incoming");
}

absl::Status InstallResult(const StagedFolder& staged, const std::string& folder,
                           const std::string& new_log) {
  const auto install = [&](const std::string& from, const char* name) {
    const std::string path = absl::StrCat(folder, "/", name);
    std::error_code error;
    std::filesystem::rename(from, path, error);
    SyncFolderOf(path);
    return error ? CannotReplace(path, error) : absl::OkStatus();
  };
  RETURN_IF_ERROR(RemoveResult(folder));
  if (!new_log.empty()) RETURN_IF_ERROR(install(new_log, kLogFile));
  for (const char* name : {kPlanFolder, kCheaperPlanFolder, kAlternativesFile, kResultFile}) {
    // A limit may come before the first plan.
    if (!HoldsFile(staged.path(), name)) continue;
    RETURN_IF_ERROR(install(absl::StrCat(staged.path(), "/", name), name));
  }
  return absl::OkStatus();
}

absl::Status WriteResult(const proto::Result& result, const Firm& firm,
                         const std::optional<Plan>& plan, const std::string& folder,
                         const std::string& new_log) {
  ASSIGN_OR_RETURN(const StagedFolder staged, StageResult(folder));
  if (plan) RETURN_IF_ERROR(WritePlan(firm, *plan, absl::StrCat(staged.path(), "/", kPlanFolder)));
  if (result.has_explanation()) {
    RETURN_IF_ERROR(
        staged.Write(kAlternativesFile, ToCsv(AlternativesTable(result.explanation()))));
  }
  proto::Result shown = result;
  if (result.explanation().has_cheaper_plan()) {
    ASSIGN_OR_RETURN(const Plan cheaper, FromProto(result.explanation().cheaper_plan(), firm));
    RETURN_IF_ERROR(WritePlan(firm, cheaper, absl::StrCat(staged.path(), "/", kCheaperPlanFolder)));
    shown.mutable_explanation()->clear_cheaper_plan();
  }
  // These lists appear only when they have entries, so that an earlier release's log gives the same
  // bytes.
  const std::string json = absl::StrReplaceAll(
      ToJson(shown), {{",\n \"stages\": []", ""}, {",\n \"releases\": []", ""}});
  RETURN_IF_ERROR(staged.Write(kResultFile, json));
  return InstallResult(staged, folder, new_log);
}

bool HoldsFile(const std::string& folder, const char* name) {
  std::error_code ignored;
  return exists(std::filesystem::symlink_status(absl::StrCat(folder, "/", name), ignored));
}

}  // namespace fabplan
