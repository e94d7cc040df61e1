// Shell scripts run on the parties' hosts.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "analysis/launch/hosts.h"
#include "common/base/stop.h"
#include "common/process/child.h"

namespace fabplan {

// One `sh` script on one host.
class SshSession {
 public:
  // `script` must be one line, since some login shells cannot quote a line break. Each of
  // `arguments` arrives as it is, whatever a shell would make of it. `party` must outlive the
  // session.
  static absl::StatusOr<SshSession> Start(const RemoteParty& party, const std::string& script,
                                          const std::vector<std::string>& arguments,
                                          const Child::Options& options = {});

  Child& ssh() const { return *ssh_; }

  // Prints the whole lines that have come on standard error, under the party's name.
  void RelayErrors();
  // What the script printed, without any greeting from the login shell.
  std::string TakeOutput();
  // Once it has ended: OK if it exited as a party does that has finished or reached a limit.
  absl::Status Fault() const;
  // Whether the lines relayed so far hold the fault with which the party's program ends.
  bool gave_reason() const { return gave_reason_; }

 private:
  SshSession(const RemoteParty& party, std::unique_ptr<Child> ssh);

  const RemoteParty* party_;
  std::unique_ptr<Child> ssh_;
  bool gave_reason_ = false;
};

// By role.
using SshSessions = std::map<std::string, SshSession>;

// Waits a moment for any of them to speak or end, and relays what they said. False once all have
// ended.
bool TendSessions(SshSessions& sessions);

// Waits for all to end. The fault names every host that failed.
absl::Status FinishSessions(SshSessions& sessions, const StopRequested& stop = {});

}  // namespace fabplan
