#include "analysis/launch/remote_run.h"

#include <csignal>
#include <iostream>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

#include "analysis/launch/ssh.h"
#include "common/base/display.h"
#include "common/model/party.h"
#include "common/party/party_settings.h"
#include "common/process/self.h"

namespace fabplan {
namespace {

// Runs a command until it ends, or else until standard input closes, which also happens if the
// launcher or the connection dies: ssh passes on no signals, so the end of input stands for one.
// The party then has 20 seconds to write what it has.
constexpr char kLeashScript[] =
    R"(exec 3<&0; trap '' PIPE; )"
    R"("$@" </dev/null 3<&- & party=$!; )"
    R"({ read -r line; kill -TERM $party; kill -CONT $party; n=0; )"
    R"(  while [ $n -lt 200 ]; do sleep 0.1; kill -0 $party || exit; n=$((n + 1)); done; )"
    R"(  kill -KILL $party; )"
    R"(} <&3 >/dev/null 2>&1 & leash=$!; )"
    R"(wait $party 2>/dev/null; status=$?; kill $leash 2>/dev/null; exit $status)";

// After one party ends, how long the others have to end by themselves and say why.
constexpr absl::Duration kTimeToFollow = absl::Seconds(2);
// After which a connection is given up. Longer than the remote side waits before it kills.
constexpr absl::Duration kTimeToStopRemotely = absl::Seconds(30);
constexpr absl::Duration kRestartPause = absl::Seconds(1);
constexpr int kMostRestarts = 3;  // Of each manager.

class RemoteRun {
 public:
  explicit RemoteRun(const RemoteParties& parties) : parties_(parties) {}

  absl::Status Start(const std::string& role) {
    const RemoteParty& party = parties_.at(role);
    std::vector<std::string> words = party.mpirun;
    // After mpirun, which does not pass its environment on to other nodes.
    if (!party.address.empty()) {
      words.insert(words.end(),
                   {"sh", "-c", R"(FABPLAN_HEADQUARTERS=$0 exec "$@")", party.address});
    }
    words.insert(words.end(), {party.program, party.folder});
    words.insert(words.end(), party.flags.begin(), party.flags.end());
    // Ctrl-C reaches ssh too, which must stay to carry the parties' last words.
    ASSIGN_OR_RETURN(SshSession session,
                     SshSession::Start(party, kLeashScript, words,
                                       {.blocked_signals = {SIGINT}, .pipe_input = true}));
    sessions_.insert_or_assign(role, std::move(session));
    return absl::OkStatus();
  }

  // Headquarters is stopped first, so that it can close the negotiation with the managers.
  absl::StatusOr<RemoteOutcome> Supervise(const StopRequested& stop) {
    SshSession& headquarters = sessions_.at(kHeadquarters);
    std::optional<Stopwatch> since_end, since_stop;
    for (bool running = true; running;) {
      running = TendSessions(sessions_);
      const bool led = !headquarters.ssh().ending();
      if (!led) fault_.Update(headquarters.Fault());
      if (!since_stop) {
        for (const auto& [role, party] : parties_) {
          if (role != kHeadquarters) Watch(role, led && fault_.ok() && !stop());
        }
      }
      if (!since_end && (!led || !fault_.ok())) since_end.emplace();
      const bool overdue = since_end && since_end->Elapsed() > kTimeToFollow;
      if (!since_stop && (stop() || overdue)) {
        since_stop.emplace();
        headquarters.ssh().CloseInput();
      }
      if (!since_stop) continue;
      for (const auto& [role, session] : sessions_) {
        if (overdue && !led) session.ssh().CloseInput();
        if (since_stop->Elapsed() > kTimeToStopRemotely) session.ssh().Signal(SIGKILL);
      }
    }
    if (!headquarters.Fault().ok()) return fault_;
    return RemoteOutcome{static_cast<Exit>(headquarters.ssh().ending()->exit_status),
                         headquarters.TakeOutput(), fault_};
  }

 private:
  // A manager that was killed or cut off may do better next time. One that gave a reason will not.
  void Watch(const std::string& manager, bool may_restart) {
    const SshSession& session = sessions_.at(manager);
    if (!session.ssh().ending()) return;
    absl::Status fault = session.Fault();
    const int status = session.ssh().ending()->exit_status;
    // mpirun catches SIGTERM, ends its ranks, and exits as if one of them had failed.
    const bool killed_or_cut_off =
        status > 128 || (status == static_cast<int>(Exit::kFailure) && !session.gave_reason());
    if (may_restart && killed_or_cut_off && restarts_[manager]++ < kMostRestarts) {
      std::cerr << ShowText(absl::StrCat(fault.message(), "; starting it again")) << "\n";
      absl::SleepFor(kRestartPause);
      fault = Start(manager);
    }
    fault_.Update(fault);
  }

  const RemoteParties& parties_;
  SshSessions sessions_;
  std::map<std::string, int> restarts_;
  absl::Status fault_;  // Of the first party to fail by itself.
};

}  // namespace

absl::StatusOr<RemoteOutcome> RunRemotely(const RemoteParties& parties, const StopRequested& stop) {
  RemoteRun run(parties);
  for (const auto& [role, party] : parties) RETURN_IF_ERROR(run.Start(role));
  return run.Supervise(stop);
}

}  // namespace fabplan
