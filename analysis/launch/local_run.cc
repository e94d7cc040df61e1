#include "analysis/launch/local_run.h"

#include <signal.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <map>
#include <memory>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

#include "analysis/case/case.h"
#include "analysis/launch/flags.h"
#include "common/log/log_reader.h"
#include "common/model/divisions.h"
#include "common/net/address.h"
#include "common/party/party_settings.h"
#include "common/policy/policy_settings.h"
#include "common/process/child.h"
#include "common/process/orphan.h"
#include "common/process/self.h"
#include "common/runtime/effect_runner.h"
#include "common/sheets/source.h"
#include "common/tables/firm_tables.h"
#include "headquarters/app/result_file.h"
#include "headquarters/app/run_folder.h"

namespace fabplan {
namespace {

// Each manager may use every core, so that the one with less to do leaves none idle.
constexpr int kMostThreadsUnasked = 16;

// How long headquarters has to write its result once it is told to stop.
constexpr absl::Duration kTimeToStop = absl::Seconds(15);

// The managers are told where their scripts are, since headquarters sends only a name. Any fault
// here is left for headquarters to report.
proto::PolicySettings PolicyWithPaths(const RunSettings& settings) {
  if (settings.policy || !settings.resume)
    return PolicyOfRun(settings).value_or(proto::PolicySettings());
  absl::StatusOr<LogReader> log =
      LogReader::Open(absl::StrCat(settings.out, "/", LogToResume(settings.out)));
  return log.ok() ? log->ReadHeader().value_or(proto::Header()).policy() : proto::PolicySettings();
}

struct LocalLayout {
  std::vector<std::string> managers = {kManufacturing, kProduct};
  // Holds a folder for each party. If it is empty, each finds its own tables in the case.
  std::string parts = {};
};

// The processes of one run.
class LocalParties {
 public:
  LocalParties(const LocalRun& run, LocalLayout layout)
      : run_(run), managers_(std::move(layout.managers)), parts_(std::move(layout.parts)) {}

  absl::Status Start(const std::string& socket_folder) {
    const std::string edition = absl::StrCat(static_cast<int>(EditionOfRun(run_.settings)));
    std::vector<std::string> flags = RunFlags(run_.settings);
    const char* progress = run_.quiet ? "none" : isatty(STDERR_FILENO) ? "live" : "plain";
    flags.insert(flags.end(), {"--progress", progress});
    // Headquarters unblocks these once it can act on them.
    RETURN_IF_ERROR(Start(kHeadquarters, socket_folder, flags, {SIGINT, SIGTERM, SIGUSR1}));
    const int threads = run_.threads.value_or(std::min(UsableCores(), kMostThreadsUnasked));
    const proto::PolicySettings policy = PolicyWithPaths(run_.settings);
    for (const std::string& manager : managers_) {
      flags = FlagsForManager(threads, run_.reduce_scenarios);
      flags.insert(flags.end(), {"--edition", edition});
      if (const std::string division = DivisionOfParty(manager); !division.empty()) {
        flags.insert(flags.end(), {"--division", division});
      }
      for (const std::string& script : ScriptsOf(policy, manager)) {
        flags.insert(flags.end(), {"--script", script});
      }
      // Ctrl-C reaches them all, but it is for headquarters to end the negotiation.
      RETURN_IF_ERROR(Start(manager, socket_folder, flags, {SIGINT}));
    }
    return absl::OkStatus();
  }

  // Returns OK once headquarters has written a result.
  absl::Status Supervise(const StopRequested& stop) {
    Child& headquarters = *children_[kHeadquarters];
    std::optional<Stopwatch> told_to_stop;
    absl::Status lost_manager;
    while (!headquarters.ending()) {
      Await();
      if (told_to_stop) {
        if (told_to_stop->Elapsed() > kTimeToStop) headquarters.Signal(SIGKILL);
      } else if (stop && stop()) {
        headquarters.Signal(SIGTERM);
        told_to_stop.emplace();
      } else if (lost_manager = FirstFaultOfAManager(); !lost_manager.ok()) {
        if (absl::IsInvalidArgument(lost_manager)) return lost_manager;
        headquarters.Signal(SIGUSR1);
        told_to_stop.emplace();
      }
    }
    // A manager that headquarters dismissed only repeats the reason.
    RETURN_IF_ERROR(FaultOf(kHeadquarters));
    return stop && stop() ? absl::OkStatus() : lost_manager;
  }

 private:
  absl::Status Start(const std::string& party, const std::string& socket_folder,
                     const std::vector<std::string>& flags, const std::vector<int>& blocked) {
    const std::string folder = run_.bin_folder.empty() ? ExecutableFolder() : run_.bin_folder;
    std::vector<std::string> words = {absl::StrCat(folder, "/", ProgramOf(party)), "--local",
                                      socket_folder};
    words.insert(words.end(), flags.begin(), flags.end());
    words.insert(words.end(), {"--", parts_.empty() ? run_.case_path : parts_ + "/" + party});
    ASSIGN_OR_RETURN(children_[party], Child::Start(words, {.blocked_signals = blocked}));
    return absl::OkStatus();
  }

  void Await() {
    std::vector<Child*> all;
    for (const auto& [party, child] : children_) all.push_back(child.get());
    AwaitChildren(all, absl::Milliseconds(50));
    for (const auto& [party, child] : children_) Relay(party, child->errors());
  }

  // Passes on whole lines, but holds back the fault with which a program ends. They all read
  // firm/, so a note on it would come three times.
  void Relay(const std::string& party, std::string& errors) {
    while (!absl::StartsWith(errors, ProgramOf(party) + ": ")) {
      const size_t end = errors.find_first_of("\r\n");
      if (end == std::string::npos) return;
      const std::string line = errors.substr(0, end + 1);
      errors.erase(0, end + 1);
      const bool repeated = (line.starts_with("note: ") || line.starts_with("warning: ")) &&
                            !notes_.insert(line).second;
      if (!run_.quiet && !repeated) std::cerr << line;
    }
  }

  absl::Status FirstFaultOfAManager() {
    for (const std::string& manager : managers_) RETURN_IF_ERROR(FaultOf(manager));
    return absl::OkStatus();
  }

  absl::Status FaultOf(const std::string& party) {
    Child& child = *children_[party];
    if (!child.ending()) return absl::OkStatus();
    const auto exit = static_cast<Exit>(child.ending()->exit_status);
    if (exit == Exit::kDone || exit == Exit::kStoppedAtLimit) return absl::OkStatus();
    absl::string_view said = absl::StripTrailingAsciiWhitespace(child.errors());
    if (!absl::ConsumePrefix(&said, ProgramOf(party) + ": ")) {
      return absl::AbortedError(absl::StrCat("fabplan-", party, " ", child.ending()->Describe(),
                                             "; --resume carries on from the log"));
    }
    return exit == Exit::kBadInput ? absl::InvalidArgumentError(said) : absl::AbortedError(said);
  }

  const LocalRun& run_;
  const std::vector<std::string> managers_;
  const std::string parts_;
  std::map<std::string, std::unique_ptr<Child>> children_;
  std::set<std::string> notes_;
};

// No party could open its own sheets of a whole case's workbook without opening the others'. So the
// workbook is read here, where faults and notes still name its cells, and each party gets a folder.
// Of any other case only firm/ is read here, for the names of its divisions.
absl::StatusOr<LocalLayout> LayOut(const LocalRun& run, const PrivateFolder& folder) {
  ASSIGN_OR_RETURN(TableSource source, TableSource::Open(run.case_path));
  if (!source.is_one_workbook()) {
    LocalLayout layout;
    if (source.Holds(kFirmFolder, "divisions")) {
      ASSIGN_OR_RETURN(const Firm firm,
                       ReadFirm(run.case_path, nullptr, EditionOfRun(run.settings)));
      source.DeclareDivisions(firm.division_name);
      layout.managers = ManagersOf(firm);
    }
    // Each party names what is unread among its own tables, which leaves what is nobody's.
    Diagnostics unclaimed;
    source.NoteUnclaimed(unclaimed);
    if (!run.quiet) PrintNotes(unclaimed.notes());
    return layout;
  }
  Notes notes;
  const absl::StatusOr<Case> whole = ReadAnyCase(run.case_path, &notes, EditionOfRun(run.settings));
  if (!run.quiet) PrintNotes(notes);
  RETURN_IF_ERROR(whole.status());
  const std::string parts = absl::StrCat(folder.path(), "/", kPartsEntry);
  for (const std::string& party : PartiesOf(whole->firm)) {
    RETURN_IF_ERROR(WritePart(*whole, party, absl::StrCat(parts, "/", party)));
  }
  return LocalLayout{ManagersOf(whole->firm), parts};
}

}  // namespace

absl::StatusOr<proto::Result> RunLocally(const LocalRun& run, const StopRequested& stop) {
  RETURN_IF_ERROR(CheckRunSettings(run.settings));
  ASSIGN_OR_RETURN(const PrivateFolder socket_folder, PrivateFolder::Create());
  ASSIGN_OR_RETURN(const LocalLayout layout, LayOut(run, socket_folder));
  const std::string& out = run.settings.out;
  const bool out_existed = access(out.c_str(), F_OK) == 0;
  const absl::Status status = [&] {
    LocalParties parties(run, layout);
    RETURN_IF_ERROR(parties.Start(socket_folder.path()));
    return parties.Supervise(stop);
  }();
  if (status.ok()) return ReadResult(out);
  if (!out_existed) rmdir(out.c_str());  // Only goes if nothing was written to it.
  return status;
}

}  // namespace fabplan
