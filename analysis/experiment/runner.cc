#include "analysis/experiment/runner.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <set>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

#include "analysis/experiment/presentation.h"
#include "analysis/experiment/summary.h"
#include "common/base/display.h"
#include "common/base/files.h"
#include "common/base/json.h"
#include "headquarters/app/result_file.h"

namespace fabplan::experiment {
namespace {

namespace fs = std::filesystem;

constexpr int kRecordFormat = 1;
constexpr size_t kLargestRecord = 1 << 20;

std::string RecordFolder(const std::string& out) { return out + "/runs"; }

std::string RecordPath(const std::string& out, const Run& run) {
  return absl::StrCat(RecordFolder(out), "/", run.id, ".json");
}

// Empty if the record is missing or damaged, so that the run is done again.
std::optional<proto::Trial> ReadRecord(const std::string& path) {
  const absl::StatusOr<std::string> json = ReadFile(path, kLargestRecord);
  proto::RunRecord record;
  if (!json.ok() || !FromJson(*json, record) || record.trial().status().empty())
    return std::nullopt;
  proto::Trial& trial = *record.mutable_trial();
  // The first two releases did not name themselves, but only the second counted a plan's stages.
  if (trial.release().empty() && trial.status() != kFailed) {
    trial.set_release(trial.stages() == 0 ? "0.1.0" : "0.2.0");
  }
  return trial;
}

Outcomes ReadRecords(const Design& design, const std::string& out) {
  Outcomes outcomes;
  for (const Run& run : design.runs) {
    std::optional<proto::Trial>& trial = outcomes.emplace_back(ReadRecord(RecordPath(out, run)));
    if (trial) trial->set_policy(design.arms[run.arm].label);
  }
  return outcomes;
}

// Settings may gain and lose seeds, cells and policies, since a record's name says what it is of.
// Counts the records that they have lost. If those are all, the folder is another experiment's.
absl::StatusOr<int> ClaimFolder(const Design& design, const std::string& out) {
  std::error_code error;
  // In this order, since another shard may make the folder between the two questions.
  const absl::Status vacant = CheckVacant(out);
  if (!vacant.ok() && !fs::is_directory(RecordFolder(out), error)) return vacant;
  fs::create_directories(RecordFolder(out), error);
  if (error) {
    return absl::InvalidArgumentError(
        absl::StrCat(ShowText(out), ": cannot make the folder: ", error.message()));
  }
  std::set<std::string> planned;
  for (const Run& run : design.runs) planned.insert(run.id + ".json");
  int kept = 0;
  int left_out = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(RecordFolder(out), error)) {
    const std::string name = entry.path().filename();
    if (planned.contains(name)) {
      ++kept;
    } else if (!name.starts_with(".")) {
      const std::optional<proto::Trial> trial = ReadRecord(entry.path());
      left_out += !trial || trial->status() != kFailed;  // A failed one's case may be mended since.
    }
  }
  if (kept > 0 || left_out == 0) return left_out;
  return absl::InvalidArgumentError(absl::StrCat(
      ShowText(out), " holds runs that these settings do not ask for, and none that they do; the ",
      "cases, policies, method or gap have changed, so choose another folder"));
}

// Dealt like cards with a shift for each case, so that no shard gets all of the slowest policy.
bool InShard(const Run& run, const Shard& shard) {
  return (run.instance + run.arm) % shard.count == shard.index;
}

absl::Status RunPending(const Design& design, const Execution& execution,
                        const StopRequested& stop) {
  const Outcomes before = ReadRecords(design, execution.out);
  std::vector<Run> pending;
  for (size_t r = 0; r < design.runs.size(); ++r) {
    const bool done =
        before[r] && before[r]->status() == kOptimal && (before[r]->has_leak() || !design.leak);
    if (!done && InShard(design.runs[r], execution.shard)) pending.push_back(design.runs[r]);
  }
  const auto write_record = [&execution](const Run& run, const proto::Trial& trial) {
    proto::RunRecord record;
    record.set_format(kRecordFormat);
    *record.mutable_trial() = trial;
    return WriteFile(RecordPath(execution.out, run), ToJson(record), Overwrite::kReplace);
  };
  return Drive(design, pending, execution.workers, {write_record}, stop);
}

void CountShard(const Design& design, const Outcomes& outcomes, const Shard& shard,
                Progress& progress) {
  for (size_t r = 0; r < outcomes.size(); ++r) {
    if (!InShard(design.runs[r], shard)) continue;
    if (!outcomes[r]) {
      ++progress.missing;
    } else if (outcomes[r]->status() == kFailed) {
      if (++progress.failed == 1) progress.first_error = ShowText(outcomes[r]->error());
    } else if (outcomes[r]->status() != kOptimal) {
      ++progress.unproven;
    }
  }
}

}  // namespace

absl::StatusOr<Shard> ParseShard(const std::string& text) {
  const std::pair<std::string, std::string> parts = absl::StrSplit(text, absl::MaxSplits('/', 1));
  Shard shard;
  if (!absl::SimpleAtoi(parts.first, &shard.index) ||
      !absl::SimpleAtoi(parts.second, &shard.count) || shard.count < 1 || shard.index < 0 ||
      shard.index > shard.count) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--shard is \"", ShowText(text), "\"; give I/N with I from 0 to N - 1 or from 1 to N"));
  }
  shard.index %= shard.count;
  return shard;
}

absl::StatusOr<Progress> RunExperiment(const Design& design, const Execution& execution,
                                       const StopRequested& stop) {
  ASSIGN_OR_RETURN(const int left_out, ClaimFolder(design, execution.out));
  if (!execution.summarise_only) RETURN_IF_ERROR(RunPending(design, execution, stop));

  // Shards take turns, so that the last to write has read every record. Where the file system has
  // no locks, --summary-only writes it all again.
  const int lock =
      open((RecordFolder(execution.out) + "/.lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  const absl::Cleanup unlock = [lock] { close(lock); };
  flock(lock, LOCK_EX);

  Outcomes outcomes = ReadRecords(design, execution.out);
  MeasureLosses(design, outcomes);
  Progress progress;
  progress.left_out = left_out;
  progress.summary = Summarise(design, outcomes);
  CountShard(design, outcomes, execution.shard, progress);

  std::vector<std::pair<std::string, std::string>> files = {
      {"runs.csv", CsvFileStart() + ToCsv(RunsTable(design, outcomes))},
      {"summary.csv", CsvFileStart() + ToCsv(SummaryTable(progress.summary))},
      {"summary.md", SummaryPage(progress.summary)},
      {kSummaryFile, ToJson(progress.summary)}};
  for (const Figure& figure : Figures(progress.summary))
    files.emplace_back(figure.file, figure.svg);
  for (const auto& [name, contents] : files) {
    RETURN_IF_ERROR(
        WriteFile(absl::StrCat(execution.out, "/", name), contents, Overwrite::kReplace));
  }
  return progress;
}

}  // namespace fabplan::experiment
