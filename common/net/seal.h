// Sealing from one manager to the other, so that headquarters can relay and log a disclosure but
// neither read, alter nor reflect it.
#pragma once

#include <map>
#include <string>

#include "common/base/status.h"
#include "common/net/keys.h"

namespace fabplan {

struct SealingKeys {
  SecretKey own;
  PublicKey peer;  // The other manager's.
  // In place of that, manufacturing has one for each division's manager.
  std::map<std::string, PublicKey> divisions = {};
};

// `context` is authenticated but not included: both sides must derive it for themselves, for
// example from the firm's digest and the policy. The same arguments give the same bytes, so a
// restarted manager repeats its disclosure exactly. An onlooker learns only the length, and whether
// two sealed texts are equal.
absl::StatusOr<std::string> Seal(const SealingKeys& keys, const std::string& context,
                                 const std::string& plain);

// Opens what the peer sealed for this manager, in this run of the process or any earlier one.
absl::StatusOr<std::string> Unseal(const SealingKeys& keys, const std::string& context,
                                   const std::string& sealed);

}  // namespace fabplan
