#include "analysis/launch/party_folder.h"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/substitute.h"

#include "analysis/case/case.h"
#include "common/base/files.h"
#include "common/model/divisions.h"
#include "common/party/party_settings.h"
#include "common/policy/policy_settings.h"
#include "proto/settings.pb.h"

namespace fabplan {
namespace {

constexpr char kPublicKeyLabel[] = "fabplan-public-key-1";
constexpr size_t kMaxSettingsBytes = 1 << 20;

std::string PublicKeyFile(const std::string& folder, const std::string& role) {
  return std::filesystem::path(folder) / (role + ".pub");
}

std::string PartyLine(const std::string& role, const PublicKey& key) {
  return absl::Substitute("party { role: \"$0\" public_key: \"$1\" }\n", role,
                          FormatPublicKey(key));
}

// The public keys come last, so that `trust` can append to them.
std::string NewSettingsText(const std::string& role, const Address& address, const PublicKey& key,
                            const std::string& cap, const Guards& guards) {
  std::string text =
      absl::Substitute(R"(format: $0
role: "$1"

# Where the managers reach headquarters.
headquarters: "$2"

# How long to wait for a party that is absent.
wait_seconds: $3

)",
                       kSettingsFormat, role, FormatAddress(address), kDefaultWaitSeconds);
  if (role == kHeadquarters) {
    absl::SubstituteAndAppend(&text, R"(# To listen on one interface only, or on another port:
# listen: "192.0.2.1:$0"

)",
                              address.port);
  } else {
    absl::SubstituteAndAppend(&text, R"(# This manager refuses any policy that reveals more.
disclosure_cap: "$0"

# Above 0, such as 0.05, this manager negotiates on a stand-in for its scenarios, with that much
# noise in each cell. The secret key fixes the noise.
stand_in: $2

# Whether to refuse an order to distort its disclosure, or only to warn of it.
refuse_misreports: $3

# Whether to keep its working time and memory from headquarters.
withhold_usage: true

# To let headquarters ask for a policy in Python, which the cap also binds:
# policy_script: "mine.py"

# To keep a log of this side of the negotiation:
# log_file: "$1.log"

)",
                              cap, role, guards.stand_in.value_or(0), guards.refuse_misreports);
  }
  return text + "# Each party's public key. `fabplan trust` adds to these.\n" +
         PartyLine(role, key);
}

absl::StatusOr<Address> AddressToDial(const std::string& text) {
  absl::StatusOr<Address> address = ParseAddress(text);
  if (!address.ok()) {
    return absl::InvalidArgumentError(absl::StrCat("--headquarters ", address.status().message()));
  }
  if (address->host != "*") return address;
  return absl::InvalidArgumentError("--headquarters needs the host that the managers dial, not *");
}

struct RoleKey {
  std::string role;
  PublicKey key;
};

// The faults quote nothing of the file, which may be a secret key given by mistake.
absl::StatusOr<RoleKey> ReadPublicKeyFile(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text, ReadFile(path, kMaxSettingsBytes));
  if (text.starts_with("fabplan-secret-key")) {
    return absl::InvalidArgumentError(
        path + ": this is a secret key, which must stay with its owner; give the .pub file");
  }
  const std::vector<std::string> words =
      absl::StrSplit(text, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  if (words.size() == 3 && words[0] == kPublicKeyLabel && CheckRole(words[1]).ok()) {
    if (const std::optional<PublicKey> key = ParsePublicKey(words[2])) {
      return RoleKey{words[1], *key};
    }
  }
  return absl::InvalidArgumentError(absl::StrCat(path, ": not a public key; expected one line: ",
                                                 kPublicKeyLabel, " ROLE 64-HEXADECIMAL-DIGITS"));
}

absl::Status CheckKeyIsNew(const RoleKey& offered, const std::string& path,
                           const SettingsFile& settings) {
  for (const auto& [role, key] : settings.public_keys) {
    if (role == offered.role && key != offered.key) {
      return absl::InvalidArgumentError(
          absl::StrCat(path, ": another key is already given for ", role,
                       "; to replace it, first delete its `party` line from ", settings.path));
    }
    if (role != offered.role && key == offered.key) {
      return absl::InvalidArgumentError(absl::StrCat(path, ": this is the key of ", role));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::string> InitPartyFolder(const std::string& folder, const std::string& role,
                                            const std::string& headquarters, const Guards& guards) {
  RETURN_IF_ERROR(CheckRole(role));
  if (role == kHeadquarters && (guards.cap || guards.stand_in || guards.refuse_misreports)) {
    const char* flag = guards.cap        ? "--disclosure-cap"
                       : guards.stand_in ? "--stand-in"
                                         : "--refuse-misreports";
    return absl::InvalidArgumentError(absl::StrCat(flag, " is for a manager's folder"));
  }
  RETURN_IF_ERROR(CheckStandIn("--stand-in", guards.stand_in.value_or(0)));
  ASSIGN_OR_RETURN(const PolicyName most, ParseCap(guards.cap.value_or(kDefaultCap)));
  ASSIGN_OR_RETURN(const Address address, AddressToDial(headquarters));
  if (folder.empty()) return absl::InvalidArgumentError("FOLDER needs a name");
  const std::filesystem::path root = folder;
  const std::array<std::string, 3> files = {root / kSecretKeyFile, PublicKeyFile(folder, role),
                                            root / kSettingsFile};
  std::error_code ignored;
  for (const std::string& file : files) {
    if (std::filesystem::exists(std::filesystem::symlink_status(file, ignored))) {
      return absl::InvalidArgumentError(file + " already exists, and is left as it is");
    }
  }
  const bool existed = std::filesystem::exists(root, ignored);
  const SecretKey secret = NewSecretKey();
  const PublicKey key = PublicKeyOf(secret);
  RETURN_IF_ERROR(WriteSecretKey(files[0], secret));
  absl::Status written = WriteFile(
      files[1], absl::StrCat(kPublicKeyLabel, " ", role, " ", FormatPublicKey(key), "\n"));
  if (written.ok())
    written = WriteFile(files[2], NewSettingsText(role, address, key, most.Spell(), guards));
  if (!written.ok()) {
    std::filesystem::remove(files[0], ignored);
    std::filesystem::remove(files[1], ignored);
    return written;
  }
  if (!existed) chmod(folder.c_str(), 0700);  // Private tables will follow.
  return FormatPublicKey(key);
}

absl::StatusOr<std::string> TrustPublicKeys(const std::string& folder,
                                            const std::vector<std::string>& key_files) {
  proto::PartySettings fields;
  ASSIGN_OR_RETURN(SettingsFile settings, ReadSettingsFile(folder, fields));
  ASSIGN_OR_RETURN(std::string text, ReadFile(settings.path, kMaxSettingsBytes));
  if (!text.ends_with('\n')) text += '\n';
  std::string report;
  for (const std::string& path : key_files) {
    ASSIGN_OR_RETURN(const RoleKey offered, ReadPublicKeyFile(path));
    RETURN_IF_ERROR(CheckKeyIsNew(offered, path, settings));
    const bool added = settings.public_keys.emplace(offered.role, offered.key).second;
    if (added) text += PartyLine(offered.role, offered.key);
    absl::StrAppend(&report, added ? "Now trusts " : "Already trusts ", offered.role, ": ",
                    FormatPublicKey(offered.key), "\n");
  }
  const auto mode = std::filesystem::status(settings.path).permissions();
  RETURN_IF_ERROR(WriteFile(settings.path, text, Overwrite::kReplace, static_cast<int>(mode)));
  for (const std::string& role : MissingKeys(folder, fields.role(), settings.public_keys)) {
    absl::StrAppend(&report, "Still needs ", role, ".pub\n");
  }
  return report;
}

absl::StatusOr<std::vector<std::string>> SplitCase(const std::string& case_path,
                                                   const std::string& headquarters,
                                                   const std::string& out, const Guards& guards) {
  RETURN_IF_ERROR(AddressToDial(headquarters).status());
  Notes notes;
  ASSIGN_OR_RETURN(const Case whole, ReadAnyCase(case_path, &notes));
  for (const std::string& note : notes) std::cerr << LabelledNote(note) << "\n";
  ASSIGN_OR_RETURN(StagedFolder staged, StagedFolder::Create(out));
  const std::filesystem::path root = staged.path();
  std::vector<std::string> roles = PartiesOf(whole.firm);
  std::vector<std::string> key_files;
  for (const std::string& role : roles) {
    const bool manages = role != kHeadquarters;
    RETURN_IF_ERROR(
        InitPartyFolder(root / role, role, headquarters, manages ? guards : Guards()).status());
    RETURN_IF_ERROR(WritePart(whole, role, root / role));
    key_files.push_back(PublicKeyFile(root / role, role));
  }
  for (const std::string& role : roles)
    RETURN_IF_ERROR(TrustPublicKeys(root / role, key_files).status());
  RETURN_IF_ERROR(staged.Publish());
  return roles;
}

}  // namespace fabplan
