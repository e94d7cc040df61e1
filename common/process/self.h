// This process: its clock, memory, signals and place on disk.
#pragma once

#include <chrono>
#include <string>

#include "absl/time/time.h"

#include "common/base/stop.h"

namespace fabplan {

// Time since construction, on a clock that is never set back.
class Stopwatch {
 public:
  absl::Duration Elapsed() const {
    return absl::FromChrono(std::chrono::steady_clock::now() - start_);
  }
  double Seconds() const { return absl::ToDoubleSeconds(Elapsed()); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// From now on Ctrl-C, SIGTERM and SIGHUP do not end the process, but make the result return true.
StopRequested CatchInterrupts();

// The same for SIGTERM and SIGHUP alone.
StopRequested CatchTermination();

// The same for one other signal.
StopRequested CatchSignal(int signal);

// The most that was resident at once; 0 if the system does not say.
double PeakMemoryBytes();

// The cores that this process may use.
int UsableCores();

// A launcher such as mpirun may have bound this process to fewer cores than it has threads. If so,
// this thread and those that it starts may use all the cores that the launcher may.
void UnbindIfCramped(int threads);

// The folder of this executable, with links followed.
std::string ExecutableFolder();

}  // namespace fabplan
