#include "common/party/party_settings.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

#include "common/base/text_proto.h"
#include "common/model/divisions.h"
#include "common/model/party.h"
#include "common/policy/policy_settings.h"
#include "common/tables/firm_tables.h"
#include "proto/settings.pb.h"

namespace fabplan {
namespace {

constexpr char kAddressVariable[] = "FABPLAN_HEADQUARTERS";

std::string InPartyFolder(const std::string& folder, const std::string& name) {
  return std::filesystem::path(folder) / name;
}

absl::StatusOr<Address> AddressInField(const std::string& text, const std::string& field,
                                       const TextPlaces& places) {
  absl::StatusOr<Address> address = ParseAddress(text);
  if (!address.ok())
    return places.Fault(field, absl::StrCat(field, " ", address.status().message()));
  return address;
}

absl::StatusOr<Address> AddressOfRole(const proto::PartySettings& file, const TextPlaces& places) {
  // A batch system chooses headquarters' machine only when the job starts.
  const char* chosen = std::getenv(kAddressVariable);
  absl::StatusOr<Address> address =
      chosen != nullptr ? AddressInField(chosen, kAddressVariable, TextPlaces())
                        : AddressInField(file.headquarters(), "headquarters", places);
  if (!address.ok()) return address;
  if (address->host == "*") {
    return places.Fault("headquarters", "managers cannot dial *; give headquarters' host");
  }
  if (file.role() != kHeadquarters) return address;
  if (chosen == nullptr && !file.listen().empty()) {
    return AddressInField(file.listen(), "listen", places);
  }
  if (!IsLoopback(*address)) address->host = "*";
  return address;
}

absl::StatusOr<std::map<std::string, PublicKey>> ListedPublicKeys(const proto::PartySettings& file,
                                                                  const TextPlaces& places) {
  std::map<std::string, PublicKey> keys;
  for (int i = 0; i < file.party_size(); ++i) {
    const std::string field = absl::StrCat("party[", i, "]");
    const std::string& role = file.party(i).role();
    if (absl::Status known = CheckRole(role); !known.ok()) {
      return places.Fault(field + ".role", std::string(known.message()));
    }
    const std::optional<PublicKey> key = ParsePublicKey(file.party(i).public_key());
    if (!key) {
      return places.Fault(field + ".public_key",
                          "the public key of " + role + " is not a key of 64 hexadecimal digits");
    }
    if (keys.contains(role)) return places.Fault(field, role + " is listed twice");
    for (const auto& [other, other_key] : keys) {
      if (other_key == *key) {
        return places.Fault(field, absl::StrCat(role, " and ", other, " have the same key"));
      }
    }
    keys[role] = *key;
  }
  return keys;
}

// A setting that has no effect on this role is more likely a mistake than a leftover.
absl::Status CheckFieldsOfRole(const proto::PartySettings& file, const TextPlaces& places) {
  if (file.role() != kHeadquarters) {
    return file.listen().empty() ? absl::OkStatus()
                                 : places.Fault("listen", "only headquarters listens");
  }
  if (!file.disclosure_cap().empty()) {
    return places.Fault("disclosure_cap", "a cap belongs in the settings of the manager it guards");
  }
  if (!file.policy_script().empty()) {
    return places.Fault("policy_script[0]", "only a manager runs a script");
  }
  if (file.has_reduce_scenarios()) {
    return places.Fault("reduce_scenarios", "only a manager has scenarios");
  }
  if (file.stand_in() != 0) {
    return places.Fault("stand_in", "a stand-in belongs in the settings of the manager it guards");
  }
  if (file.refuse_misreports()) {
    return places.Fault("refuse_misreports", "only a manager can be ordered to misreport");
  }
  if (file.withhold_usage())
    return places.Fault("withhold_usage", "only a manager sends its usage");
  if (!file.log_file().empty()) {
    return places.Fault("log_file", "headquarters keeps its log in the folder given by --out");
  }
  return absl::OkStatus();
}

absl::Status ReadManagerFields(const std::string& folder, const proto::PartySettings& file,
                               const TextPlaces& places, PartySettings& settings) {
  settings.disclosure_cap = file.disclosure_cap().empty() ? kDefaultCap : file.disclosure_cap();
  if (const auto cap = ParseCap(settings.disclosure_cap); !cap.ok()) {
    return places.Fault("disclosure_cap", std::string(cap.status().message()));
  }
  if (!file.log_file().empty()) settings.log_file = InPartyFolder(folder, file.log_file());
  for (const std::string& script : file.policy_script()) {
    settings.policy_scripts.push_back(InPartyFolder(folder, script));
  }
  if (file.has_reduce_scenarios()) settings.reduce_scenarios = file.reduce_scenarios();
  if (settings.reduce_scenarios.value_or(1) < 1) {
    return places.Fault("reduce_scenarios", "it must be at least 1");
  }
  if (const absl::Status level = CheckStandIn("stand_in", file.stand_in()); !level.ok()) {
    return places.Fault("stand_in", std::string(level.message()));
  }
  settings.stand_in = file.stand_in() + 0.0;  // Never -0.
  settings.refuse_misreports = file.refuse_misreports();
  // Time and memory spent on reading the true tables do not depend on the stand-in alone.
  settings.withhold_usage = file.withhold_usage() || file.stand_in() > 0;
  settings.file = InPartyFolder(folder, kSettingsFile);
  const std::map<std::string, PublicKey>& keys = settings.endpoint.public_keys;
  SealingKeys& sealing = settings.sealing.emplace();
  sealing.own = settings.endpoint.secret_key;
  if (IsProductManager(file.role())) {
    sealing.peer = keys.at(kManufacturing);
    return absl::OkStatus();
  }
  for (const auto& [role, key] : keys) {
    if (role == kProduct) sealing.peer = key;
    if (!DivisionOfParty(role).empty()) sealing.divisions[role] = key;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckRole(const std::string& role) {
  if (role == kHeadquarters || role == kManufacturing || IsProductManager(role))
    return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "the role \"", absl::CHexEscape(role),
      "\" is none of headquarters, manufacturing and product, nor a division's product-NAME"));
}

std::string ProgramOf(const std::string& role) {
  return absl::StrCat("fabplan-", IsProductManager(role) ? kProduct : role);
}

std::vector<std::string> MissingKeys(const std::string& folder, const std::string& role,
                                     const std::map<std::string, PublicKey>& held) {
  std::vector<std::string> needed = {kHeadquarters, kManufacturing, kProduct};
  const auto is_division = [](const auto& entry) { return !DivisionOfParty(entry.first).empty(); };
  if (IsProductManager(role)) {
    needed.back() = role;
  } else if (const absl::StatusOr<Firm> firm = ReadFirm(folder); firm.ok()) {
    needed = PartiesOf(*firm);
  } else if (std::ranges::any_of(held, is_division)) {
    needed.pop_back();  // Only the firm's tables can say which divisions there are.
  }
  std::erase_if(needed, [&](const std::string& party) { return held.contains(party); });
  return needed;
}

absl::StatusOr<SettingsFile> ReadSettingsFile(const std::string& folder,
                                              proto::PartySettings& file) {
  const std::string path = InPartyFolder(folder, kSettingsFile);
  if (std::error_code error; !std::filesystem::exists(path, error) && !error) {
    return absl::InvalidArgumentError(
        path + " is missing; `fabplan split` or `fabplan init` makes a party's folder");
  }
  ASSIGN_OR_RETURN(TextPlaces places, ReadTextProto(path, file));
  if (file.format() != kSettingsFormat) {
    return places.Fault("format", absl::StrCat("this release reads settings with format: ",
                                               kSettingsFormat, ", not ", file.format()));
  }
  if (absl::Status known = CheckRole(file.role()); !known.ok()) {
    return places.Fault("role", std::string(known.message()));
  }
  RETURN_IF_ERROR(CheckFieldsOfRole(file, places));
  ASSIGN_OR_RETURN(auto public_keys, ListedPublicKeys(file, places));
  return SettingsFile{path, std::move(places), std::move(public_keys)};
}

absl::StatusOr<PartySettings> ReadPartySettings(const std::string& folder,
                                                const std::string& role) {
  proto::PartySettings file;
  ASSIGN_OR_RETURN(const SettingsFile read, ReadSettingsFile(folder, file));
  const TextPlaces& places = read.places;
  if (file.role() != role) {
    return places.Fault("role", absl::StrCat("this is the folder of ", file.role(), ", not of ",
                                             role, "; start ", ProgramOf(file.role()), " on it"));
  }
  if (const auto missing = MissingKeys(folder, role, read.public_keys); !missing.empty()) {
    return places.Fault("", absl::StrCat("the public key of ", missing.front(),
                                         " is missing; add it with `fabplan trust`"));
  }

  PartySettings settings;
  settings.endpoint.public_keys = read.public_keys;
  ASSIGN_OR_RETURN(settings.endpoint.address, AddressOfRole(file, places));
  const std::string key_file =
      file.secret_key_file().empty() ? kSecretKeyFile : file.secret_key_file();
  ASSIGN_OR_RETURN(settings.endpoint.secret_key, ReadSecretKey(InPartyFolder(folder, key_file)));
  if (PublicKeyOf(settings.endpoint.secret_key) != read.public_keys.at(role)) {
    return places.Fault(
        "secret_key_file",
        absl::StrCat("the secret key in ", key_file, " does not match the public key of ", role));
  }
  const double seconds = file.has_wait_seconds() ? file.wait_seconds() : kDefaultWaitSeconds;
  if (!std::isfinite(seconds) || seconds < kMinWaitSeconds) {
    return places.Fault("wait_seconds",
                        absl::StrCat("wait_seconds must be finite and at least ", kMinWaitSeconds));
  }
  settings.wait = absl::Seconds(seconds);
  if (role != kHeadquarters) RETURN_IF_ERROR(ReadManagerFields(folder, file, places, settings));
  return settings;
}

}  // namespace fabplan
