// Headquarters' main loop. The program runs it on real sockets, files and time, and the fault
// simulation on simulated ones.
#pragma once

#include <functional>
#include <mutex>
#include <optional>

#include "common/log/log_reader.h"
#include "common/runtime/effect_runner.h"
#include "headquarters/protocol/negotiation.h"

namespace fabplan {

class HeadquartersLoop {
 public:
  // How the loop is watched and stopped from outside. Any of the functions may be empty.
  struct Controls {
    StopRequested interrupted = {};
    std::optional<double> time_limit_seconds = {};
    // Only under `fabplan run`, which starts the managers at the same moment and sees one die long
    // before its silence would show.
    StopRequested manager_died = {};
    std::function<void(const Bounds&, double seconds, bool catching_up)> show_progress = {};
    // Leaves without closing the negotiation, so that the managers wait for the next process.
    StopRequested suspended = {};
  };

  // `negotiation` and `runner` must outlive the loop.
  HeadquartersLoop(Negotiation& negotiation, EffectRunner& runner, Controls controls);

  // Takes in the rest of an earlier process's log, whose header has been read.
  absl::Status Resume(LogReader& log);

  // Returns when the negotiation is finished: OK if it has a result to write. Cancelled if it
  // was suspended.
  absl::Status Run();

 private:
  // A reason from outside the negotiation to stop it.
  struct Alarm {
    const char* status;
    const char* reason;
  };

  absl::Status Turn();
  absl::StatusOr<Effects> Act();
  std::optional<Alarm> DueAlarm();
  void ShowProgress();
  bool interrupted() const { return controls_.interrupted && controls_.interrupted(); }
  bool suspended() const { return controls_.suspended && controls_.suspended(); }
  bool manager_died() const { return controls_.manager_died && controls_.manager_died(); }

  static constexpr Alarm kInterruption = {kInterrupted, "headquarters was interrupted"};

  Negotiation& negotiation_;
  EffectRunner& runner_;
  const Controls controls_;
  double start_seconds_ = 0;    // The time limit counts from here.
  bool resuming_ = false;       // Until all three have caught up with the log.
  bool off_the_clock_ = false;  // This turn does not count against the time limit.
  std::optional<Alarm> raised_;
  double grace_ends_seconds_ = 0;
  std::mutex stop_mutex_;  // The method may poll from several threads.
};

}  // namespace fabplan
