// The settings of a party that runs on its own machine.
#pragma once

#include <optional>
#include <string>

#include "absl/time/time.h"

#include "common/net/link.h"
#include "common/net/seal.h"
#include "common/status.h"

namespace fabplan {

inline constexpr char kSettingsFile[] = "settings.textproto";

struct PartySettings {
  TcpEndpoint endpoint;  // For Link::Listen or Link::Dial, as the role has it.
  absl::Duration wait;   // For an absent party.

  // Managers only.
  std::optional<SealingKeys> sealing;
  std::string disclosure_cap;           // A policy as `--policy` names it, such as "buckets:3".
  std::optional<std::string> log_file;  // With the folder's path before it.
};

// Reads the folder's settings and secret key, and checks that they are those of `role`.
absl::StatusOr<PartySettings> ReadPartySettings(const std::string& folder, const std::string& role);

}  // namespace fabplan
