// The parties' folders on their hosts: checking them, placing them, and fetching a result.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "analysis/launch/hosts.h"
#include "common/base/stop.h"

namespace fabplan {

enum class RemoteFolder {
  kVacant,  // Absent or empty.
  kPlaced,  // As PlaceFolders left it, but for results and logs.
  kOwn,     // Holds something that exists nowhere else, for all that we know.
};

// Fails unless every host answers and has this release. Gives each folder's state, by role.
absl::StatusOr<std::map<std::string, RemoteFolder>> CheckHosts(const RemoteParties& parties,
                                                               const StopRequested& stop);

// The folder that holds the three parties' folders: `source` itself if `fabplan split` wrote it, or
// else a new one in `scratch`, into which the case at `source` is split.
absl::StatusOr<std::filesystem::path> PartiesToPlace(const std::string& source,
                                                     const RemoteParties& parties,
                                                     const std::filesystem::path& scratch);

// Sends each host its own folder from `source`. None of the hosts' folders may be kOwn.
absl::Status PlaceFolders(const std::filesystem::path& source, const RemoteParties& parties,
                          const StopRequested& stop);

// Makes `remote_folder` on headquarters' host a copy of `source`.
absl::Status SendInputs(const std::filesystem::path& source, const RemoteParty& headquarters,
                        const std::string& remote_folder, const StopRequested& stop);

// Replaces only the result's own files in `out`, and result.json last of all.
absl::Status BringBack(const RemoteParty& headquarters, const std::string& remote_out,
                       const std::filesystem::path& out);

}  // namespace fabplan
