// Makes and amends the folder with which a party runs on its own machine.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace fabplan {

// What a manager's new settings are to guard it with. proto/settings.proto describes each.
struct Guards {
  std::optional<std::string> cap = {};
  std::optional<double> stand_in = {};
  bool refuse_misreports = false;
};

// Writes the settings, a new secret key and ROLE.pub into `folder`, beside any tables there.
// `headquarters` is HOST:PORT. Returns the public key's text.
absl::StatusOr<std::string> InitPartyFolder(const std::string& folder, const std::string& role,
                                            const std::string& headquarters,
                                            const Guards& guards = {});

// Adds the keys in the given .pub files to the folder's settings, all or none, and keeps the rest
// of that file as it is. Returns lines that say what was done and what is still missing.
absl::StatusOr<std::string> TrustPublicKeys(const std::string& folder,
                                            const std::vector<std::string>& key_files);

// Writes OUT/ROLE for each party, whole or not at all, and gives the roles.
absl::StatusOr<std::vector<std::string>> SplitCase(const std::string& case_path,
                                                   const std::string& headquarters,
                                                   const std::string& out,
                                                   const Guards& guards = {});

}  // namespace fabplan
