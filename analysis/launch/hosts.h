// The file of hosts that `fabplan launch` reads.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace fabplan {

struct RemoteParty {
  std::string role;
  std::string host;
  std::vector<std::string> ssh;  // Every word up to the remote command.
  std::string folder;
  std::vector<std::string> mpirun;  // Every word before the program; none without MPI.
  std::string program;
  std::optional<int> threads;  // By default the manager chooses.
  std::string address;         // Of headquarters. If it is empty, the folder's settings give it.

  std::vector<std::string> flags = {};  // For the program.
  bool quiet = false;                   // What it says is shown only if it fails.
};

// By role.
using RemoteParties = std::map<std::string, RemoteParty>;

absl::StatusOr<RemoteParties> ReadHosts(const std::string& path);

// Where managers would find headquarters if no folder said otherwise, as HOST:PORT.
std::string LikelyAddress(const RemoteParty& headquarters);

}  // namespace fabplan
