// The settings of a party that runs on its own machine.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "common/base/status.h"
#include "common/base/text_proto.h"
#include "common/model/party.h"
#include "common/net/link.h"
#include "common/net/seal.h"

namespace fabplan {

namespace proto {
class PartySettings;
}

// Of a firm with one product manager.
inline constexpr std::array<const char*, 3> kRoles = {kHeadquarters, kManufacturing, kProduct};

inline constexpr char kSettingsFile[] = "settings.txtpb";
inline constexpr char kSecretKeyFile[] = "secret.key";
inline constexpr unsigned kSettingsFormat = 1;
inline constexpr char kDefaultCap[] = "partial";
inline constexpr double kDefaultWaitSeconds = 600;
inline constexpr double kMinWaitSeconds = 1;

struct PartySettings {
  TcpEndpoint endpoint;  // For Link::Listen or Link::Dial, as the role has it.
  absl::Duration wait;   // For an absent party.

  // Managers only.
  std::optional<SealingKeys> sealing;
  std::string disclosure_cap;           // A policy as `--policy` names it, such as "buckets:3".
  std::optional<std::string> log_file;  // With the folder's path before it, like the next two.
  std::vector<std::string> policy_scripts;
  std::string file;  // That these settings came from.
  std::optional<int> reduce_scenarios;
  double stand_in = 0;
  bool refuse_misreports = false;
  bool withhold_usage = false;
};

// Reads the folder's settings and secret key, and checks that they are those of `role`.
absl::StatusOr<PartySettings> ReadPartySettings(const std::string& folder, const std::string& role);

absl::Status CheckRole(const std::string& role);
// Every division runs fabplan-product.
std::string ProgramOf(const std::string& role);

// The parties whose public keys `role` needs and does not hold. A division needs no other's.
std::vector<std::string> MissingKeys(const std::string& folder, const std::string& role,
                                     const std::map<std::string, PublicKey>& held);

struct SettingsFile {
  std::string path;
  TextPlaces places;
  std::map<std::string, PublicKey> public_keys;
};

// The file alone, for a folder that is still being set up and may lack the others' public keys.
absl::StatusOr<SettingsFile> ReadSettingsFile(const std::string& folder,
                                              proto::PartySettings& file);

}  // namespace fabplan
