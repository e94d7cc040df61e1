#include "common/process/self.h"

#include <sched.h>
#include <signal.h>
#include <unistd.h>

#include <atomic>
#include <climits>
#include <fstream>

namespace fabplan {
namespace {

std::atomic<bool> signal_caught[NSIG];

}  // namespace

StopRequested CatchSignal(int signal) {
  struct sigaction action = {};
  action.sa_handler = [](int caught) { signal_caught[caught] = true; };
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
  // A parent may have blocked it, so that it waits for this handler instead of ending the process.
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  pthread_sigmask(SIG_UNBLOCK, &set, nullptr);
  return [signal] { return signal_caught[signal].load(); };
}

StopRequested CatchTermination() {
  CatchSignal(SIGTERM);
  struct sigaction hangup = {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) CatchSignal(SIGHUP);  // Under nohup it stays ignored.
  return [] { return signal_caught[SIGTERM] || signal_caught[SIGHUP]; };
}

StopRequested CatchInterrupts() {
  return [interrupted = CatchSignal(SIGINT), terminated = CatchTermination()] {
    return interrupted() || terminated();
  };
}

// getrusage would include the parent's memory from before the exec.
double PeakMemoryBytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kibibytes = 0; word == "VmHWM:" && status >> kibibytes) return kibibytes * 1024;
  }
  return 0;
}

int UsableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void UnbindIfCramped(int threads) {
  cpu_set_t cores;
  const int own = UsableCores();
  if (own < threads && sched_getaffinity(getppid(), sizeof cores, &cores) == 0 &&
      CPU_COUNT(&cores) > own) {
    sched_setaffinity(0, sizeof cores, &cores);
  }
}

std::string ExecutableFolder() {
  char buffer[PATH_MAX];
  const ssize_t length = readlink("/proc/self/exe", buffer, sizeof buffer);
  if (length <= 0) return ".";
  const std::string path(buffer, length);
  return path.substr(0, path.rfind('/'));
}

}  // namespace fabplan
