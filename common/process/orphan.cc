#include "common/process/orphan.h"

#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

namespace fabplan {
namespace {

// Set before the handler is, and never freed, so that the handler can read it at any time.
struct Leftovers {
  pid_t parent;
  std::string folder;
  std::string file;
};
const Leftovers* leftovers = nullptr;

void EndIfOrphaned(int /*signal*/) {
  if (getppid() == leftovers->parent) return;
  unlink(leftovers->file.c_str());
  rmdir(leftovers->folder.c_str());
  raise(SIGKILL);
}

}  // namespace

void TidyUpIfOrphaned(const std::string& folder, const std::string& file) {
  int on_parents_death = 0;
  if (prctl(PR_GET_PDEATHSIG, &on_parents_death) != 0 || on_parents_death != SIGKILL) return;
  leftovers = new Leftovers{getppid(), folder, folder + "/" + file};
  // SIGCONT is the one signal with a handler that also reaches a process stopped by Ctrl-Z.
  struct sigaction action = {};
  action.sa_handler = EndIfOrphaned;
  action.sa_flags = SA_RESTART;
  sigaction(SIGCONT, &action, nullptr);
  prctl(PR_SET_PDEATHSIG, SIGCONT);
}

}  // namespace fabplan
