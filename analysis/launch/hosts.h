// The file of hosts that `fabplan launch` reads.
#pragma once

#include <map>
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
  int threads = 0;      // 0 leaves it to the manager.
  std::string address;  // Of headquarters. If it is empty, the folder's settings give it.
};

// By role.
using RemoteParties = std::map<std::string, RemoteParty>;

absl::StatusOr<RemoteParties> ReadHosts(const std::string& path);

// Where managers would find headquarters if no folder said otherwise, as HOST:PORT.
std::string LikelyAddress(const RemoteParty& headquarters);

}  // namespace fabplan
