#include "headquarters/app/run_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <map>
#include <string_view>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/policy/division_policies.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/proto_conversion.h"
#include "common/tables/firm_names.h"
#include "common/tables/firm_tables.h"
#include "headquarters/app/result_file.h"
#include "headquarters/log/reading.h"
#include "headquarters/tables/start.h"
#include "headquarters/tables/tables.h"

namespace fabplan {
namespace {

absl::Status CannotResume(const std::string& cause) {
  return absl::InvalidArgumentError(absl::StrCat(
      "cannot resume: ", ShowText(cause), "; use another --out, or start again with --force"));
}

// Each table's rows as CSV, by the table's name.
std::map<std::string, std::vector<std::string>> RowsOf(const Firm& firm, const Options& options) {
  std::map<std::string, std::vector<std::string>> rows;
  for (const auto& tables : {FirmTables(firm), HeadquartersTables(firm, options)}) {
    for (const Table& table : tables) {
      rows[table.name] = absl::StrSplit(ToCsv(table), absl::ByAnyChar("\r\n"), absl::SkipEmpty());
      rows[table.name].erase(rows[table.name].begin());
    }
  }
  return rows;
}

absl::Status CheckSameTables(const RunState& logged, const Firm& firm, const Options& options) {
  auto then = RowsOf(logged.firm(), logged.options());
  auto now = RowsOf(firm, options);
  for (const auto& table : then) now.try_emplace(table.first);
  for (const auto& [name, rows] : now) {
    const std::vector<std::string>& old_rows = then[name];
    const auto [is, was] = std::ranges::mismatch(rows, old_rows);
    if (is == rows.end() && was == old_rows.end()) continue;
    return CannotResume(absl::StrCat(name, ".csv changed since the negotiation began: it has ",
                                     is == rows.end() ? "no row" : "the row " + *is,
                                     " where the log has ", was == old_rows.end() ? "none" : *was));
  }
  return absl::OkStatus();
}

absl::Status CheckSamePolicy(const proto::PolicySettings& logged, RunSettings settings) {
  if (settings.resume) {
    // A policy file has an alpha and stages of its own, and a name only if they are spelt out.
    const std::string policy = settings.policy.value_or(kDefaultPolicy);
    const auto inherits = [&](const char* spelt) {
      return ParsePolicyName(WithoutOverrides(policy)).ok() && !absl::StrContains(policy, spelt);
    };
    if (!settings.alpha && inherits(":alpha=")) settings.alpha = logged.alpha();
    if (!settings.stages && inherits(":stages=")) settings.stages = MostStages(logged);
  }
  ASSIGN_OR_RETURN(proto::PolicySettings asked, PolicyOfRun(settings));
  const int stages = MostStages(asked);
  if (settings.resume && !settings.policy) {
    asked = logged;
    asked.set_alpha(*settings.alpha);
  }
  asked = WithoutFolders(asked);
  if (PolicyLabel(asked) != PolicyLabel(logged)) {
    return CannotResume(absl::StrCat("the policy is ", PolicyLabel(asked), ", and the log has ",
                                     PolicyLabel(logged)));
  }
  if (asked.alpha() != logged.alpha()) {
    return CannotResume(
        absl::StrCat("alpha is ", asked.alpha(), ", and the log has ", logged.alpha()));
  }
  if (stages != MostStages(logged)) {
    return CannotResume(
        absl::StrCat("stages is ", stages, ", and the log has ", MostStages(logged)));
  }
  if (asked.SerializeAsString() != logged.SerializeAsString()) {
    return CannotResume(absl::StrCat("the policy is {", asked.ShortDebugString(),
                                     "}, and the log has {", logged.ShortDebugString(), "}"));
  }
  return absl::OkStatus();
}

absl::Status CheckMethodCanExplain(const proto::MethodSettings& method,
                                   const RunSettings& settings) {
  if (!settings.explain || method.name() == kFastMethod) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "--explain needs the fast method; run that into another folder, with --start to begin from "
      "a plan of the paper's method");
}

// This method takes over from an earlier one.
absl::Status CheckMethodCanCarryOn(const proto::Header& header) {
  const std::uint32_t version = header.basis().method_version();
  if (version <= kMethodVersion) return absl::OkStatus();
  return CannotResume(absl::StrCat(
      "fabplan ", header.basis().release(), " wrote the log with method version ", version,
      ", and this release has version ", kMethodVersion, " (fabplan replay still gives its plan)"));
}

// Empty if a crash cut the log short within its header, so that it holds nothing.
absl::StatusOr<std::optional<LogReader>> OpenUnlessEmpty(const std::string& path) {
  ASSIGN_OR_RETURN(LogReader probe, LogReader::Open(path));
  proto::Record first;
  ASSIGN_OR_RETURN(const bool whole, probe.Next(first));
  if (!whole) return std::nullopt;
  return LogReader::Open(path);
}

// Whether the log ends before its first round does, as after a manager's refusal.
bool IsFalseStart(const std::string& path) {
  absl::StatusOr<LogReader> log = LogReader::Open(path);
  if (!log.ok()) return false;
  for (proto::Record record; record.standing().rounds() == 0;) {
    const absl::StatusOr<bool> more = log->Next(record);
    if (!more.ok() || !*more) return more.ok();
  }
  return false;
}

bool HoldsOutput(const std::string& out) {
  return HoldsFile(out, kResultFile) || HoldsFile(out, kPlanFolder) ||
         HoldsFile(out, kAlternativesFile);
}

// The log to carry on, if there is one.
absl::StatusOr<std::optional<LogReader>> FindLog(const RunSettings& settings,
                                                 bool resume_unfinished, Notes& notes) {
  const std::string& out = settings.out;
  if (settings.force) return std::nullopt;
  const bool has_result = HoldsFile(out, kResultFile);
  const bool has_plan = HoldsFile(out, kPlanFolder);
  const bool has_output = HoldsOutput(out);
  if (const char* name = LogToResume(out); HoldsFile(out, name)) {
    const std::string path = absl::StrCat(out, "/", name);
    const bool replacing = std::string_view(name) == kNewLogFile;
    if (!settings.resume && !replacing && !has_output && IsFalseStart(path)) return std::nullopt;
    if (!settings.resume && (has_result || !resume_unfinished)) {
      return absl::InvalidArgumentError(absl::StrCat(
          out, " already holds ", has_result ? "a result" : "the log of an unfinished run",
          "; use another --out, carry on with --resume, or replace it with --force"));
    }
    if (replacing) {
      notes.push_back(absl::StrCat(
          "carrying on the run that --force began; to go back to the earlier one, remove ", path));
    }
    ASSIGN_OR_RETURN(std::optional<LogReader> log, OpenUnlessEmpty(path));
    if (log) return log;
  }
  if (has_output) {
    return absl::InvalidArgumentError(
        absl::StrCat(out, " already holds ",
                     has_result ? kResultFile
                     : has_plan ? "plan/"
                                : kAlternativesFile,
                     " and no log to resume; use another --out, or replace it with --force"));
  }
  if (settings.resume) notes.push_back(out + " has no log to resume, so this run starts afresh");
  return std::nullopt;
}

}  // namespace

absl::StatusOr<std::unique_ptr<FolderClaim>> FolderClaim::Take(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  const int fd = error ? -1 : open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  std::unique_ptr<FolderClaim> claim(new FolderClaim(fd));
  if (fd < 0 || access(folder.c_str(), W_OK) != 0) {
    return absl::InvalidArgumentError(absl::StrCat("cannot use ", folder, " as the --out folder: ",
                                                   error ? error.message() : strerror(errno)));
  }
  // A run that was just killed may need a moment to let go.
  for (int tries = 0; flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++tries) {
    if (tries == 50) return absl::InvalidArgumentError("another run is writing to " + folder);
    usleep(10'000);
  }
  return claim;
}

FolderClaim::~FolderClaim() {
  if (fd_ >= 0) close(fd_);
}

Edition EditionOfRun(const RunSettings& settings, bool resume_unfinished) {
  Notes said_later;
  const auto log = FindLog(settings, resume_unfinished, said_later);
  return log.ok() && *log ? EditionOfLog((*log)->name()) : Edition::kLatest;
}

absl::StatusOr<RunFolder> OpenRun(const std::string& case_path, const RunSettings& settings,
                                  bool resume_unfinished, Notes& notes) {
  RETURN_IF_ERROR(CheckRunSettings(settings));
  ASSIGN_OR_RETURN(const proto::PolicySettings policy, PolicyOfRun(settings));
  ASSIGN_OR_RETURN(const Firm firm,
                   ReadFirm(case_path, &notes, EditionOfRun(settings, resume_unfinished)));
  RETURN_IF_ERROR(CheckPoliciesFor(firm, policy));
  if (settings.explain) RETURN_IF_ERROR(RefuseDivisions(firm, "--explain"));
  ASSIGN_OR_RETURN(const Options options, ReadOptions(case_path, firm, &notes));
  const double gap = settings.gap.value_or(kDefaultGap);
  proto::Header fresh = NewHeader(firm, options, policy, gap);
  if (settings.start) {
    ASSIGN_OR_RETURN(const Plan start, ReadStart(*settings.start, firm, notes));
    *fresh.mutable_start() = ToProto(start);
  }
  if (settings.method) {
    ASSIGN_OR_RETURN(*fresh.mutable_method(), ReadMethodSettings(*settings.method, notes));
  }
  RETURN_IF_ERROR(CheckMethodCanExplain(fresh.method(), settings));

  RunFolder run;
  ASSIGN_OR_RETURN(run.claim, FolderClaim::Take(settings.out));
  ASSIGN_OR_RETURN(std::optional<LogReader> log, FindLog(settings, resume_unfinished, notes));
  if (!log) {
    run.replacing =
        settings.force && (HoldsOutput(settings.out) || HoldsFile(settings.out, kLogFile));
    ASSIGN_OR_RETURN(run.state, RunState::Open(fresh));
    return run;
  }
  run.replacing = log->name().ends_with(kNewLogFile);
  ASSIGN_OR_RETURN(run.state, OpenRunState(*log));
  const proto::Header& header = run.state->header();
  RETURN_IF_ERROR(CheckMethodCanCarryOn(header));
  RETURN_IF_ERROR(CheckMethodCanExplain(header.method(), settings));
  RETURN_IF_ERROR(CheckSamePolicy(WithoutFolders(header.policy()), settings));
  if (settings.method) {
    const std::string difference = FirstDifference(fresh.method(), run.state->method_settings());
    // The numbers of an earlier method version say nothing of this one's.
    if (!difference.empty() && (header.basis().method_version() == kMethodVersion ||
                                fresh.method().name() != header.method().name())) {
      return CannotResume(difference);
    }
  }
  const Firm as_logged = WithStoredPeriods(firm, run.state->firm().period_name.values());
  RETURN_IF_ERROR(CheckSameTables(*run.state, as_logged, options));
  if (as_logged != firm) {
    run.respelt_firm = fresh.basis().firm();
    notes.push_back("the periods keep the names that the log has for them, such as " +
                    as_logged.period_name[Period(0)]);
  }
  if (settings.start && fresh.start().SerializeAsString() != header.start().SerializeAsString()) {
    return CannotResume("the log did not begin from the plan in " + *settings.start);
  }
  run.log.emplace(*std::move(log));
  run.gap = settings.resume ? settings.gap : gap;
  return run;
}

absl::StatusOr<std::unique_ptr<LogSink>> OpenLog(const RunSettings& settings,
                                                 const RunFolder& run) {
  const std::string path = absl::StrCat(settings.out, "/", run.replacing ? kNewLogFile : kLogFile);
  if (run.log) return LogWriter::Open(path, run.log->position());
  std::error_code error;
  if (!run.replacing && !settings.resume && HoldsFile(settings.out, kLogFile)) {
    int number = 1;
    while (HoldsFile(settings.out, absl::StrCat(kLogFile, ".", number).c_str())) ++number;
    std::filesystem::rename(path, absl::StrCat(path, ".", number), error);
  }
  // What is left there was given up by --force, or holds no round.
  if (!error) std::filesystem::remove(path, error);
  if (!error) std::filesystem::remove(absl::StrCat(settings.out, "/", kNewLogFile), error);
  if (!error) return LogWriter::Open(path);
  return absl::UnavailableError(absl::StrCat("cannot replace ", path, ": ", error.message()));
}

absl::Status KeepResult(const RunState& state, const std::string& out, bool replacing) {
  const proto::Result result = state.Result();
  if (replacing && !result.has_objective() && HoldsFile(out, kPlanFolder)) {
    return absl::AbortedError(absl::StrCat(result.reason(),
                                           " before there was a plan, so the earlier one in ", out,
                                           " stays; --resume carries on"));
  }
  return WriteResult(result, state.firm(), state.bounds().plan, out,
                     replacing ? absl::StrCat(out, "/", kNewLogFile) : "");
}

const char* LogToResume(const std::string& out) {
  if (!HoldsFile(out, kNewLogFile)) return kLogFile;
  const auto log = OpenUnlessEmpty(absl::StrCat(out, "/", kNewLogFile));
  return log.ok() && !*log ? kLogFile : kNewLogFile;
}

}  // namespace fabplan
