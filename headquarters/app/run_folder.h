// What headquarters finds in the folder of a run: nothing yet, or a log to carry on.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "common/log/log_reader.h"
#include "common/log/log_writer.h"
#include "common/sheets/diagnostics.h"
#include "headquarters/app/run_settings.h"
#include "headquarters/protocol/run_state.h"

namespace fabplan {

// Keeps other runs out of a folder for as long as it lives.
class FolderClaim {
 public:
  // Makes the folder if need be.
  static absl::StatusOr<std::unique_ptr<FolderClaim>> Take(const std::string& folder);
  FolderClaim(const FolderClaim&) = delete;
  ~FolderClaim();

 private:
  explicit FolderClaim(int fd) : fd_(fd) {}

  int fd_;
};

struct RunFolder {
  std::unique_ptr<FolderClaim> claim;
  std::unique_ptr<RunState> state;  // Holds the header alone.
  std::optional<LogReader> log;     // When resuming: read as far as the header.
  std::optional<double> gap;        // Empty to keep the log's.
  // The run is to replace another, which stays until then, so it logs to kNewLogFile.
  bool replacing = false;
  Fingerprints respelt_firm;  // As in Negotiation::Settings.
};

// In which to read the case: that of the log which would be carried on, or else the latest.
Edition EditionOfRun(const RunSettings& settings, bool resume_unfinished = false);

// Reads firm/ and headquarters/ from `case_path`, and holds them against any log in the run's
// folder. With `resume_unfinished`, a log without a result is carried on even without --resume.
// Changes no file.
absl::StatusOr<RunFolder> OpenRun(const std::string& case_path, const RunSettings& settings,
                                  bool resume_unfinished, Notes& notes);

// For when the negotiation is under way. The log of a false start is kept under a numbered name.
absl::StatusOr<std::unique_ptr<LogSink>> OpenLog(const RunSettings& settings, const RunFolder& run);

// Writes the result of a negotiation that has ended. Fails rather than replace a plan with none.
absl::Status KeepResult(const RunState& state, const std::string& out, bool replacing);

// The name of the log that --resume would carry on in `out`: that of a run which --force began, if
// there is one.
const char* LogToResume(const std::string& out);

}  // namespace fabplan
