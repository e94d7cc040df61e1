#include "analysis/launch/hosts.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

#include "common/base/text_proto.h"
#include "common/model/party.h"
#include "common/party/party_settings.h"
#include "proto/hosts.pb.h"

namespace fabplan {
namespace {

constexpr int kDefaultPort = 7000;

// Three password prompts at once could not be told apart. ssh keeps the first value that it is
// given for an option, so the user's own come before these.
constexpr std::array kSshOptions = {"-T", "-oBatchMode=yes", "-oConnectTimeout=20",
                                    "-oServerAliveInterval=15"};

// A remote command starts in the user's home, and a quoted ~ would not expand.
std::string FromRemoteHome(absl::string_view path) {
  if (path == "~") return ".";
  if (absl::ConsumePrefix(&path, "~/") || !absl::StartsWith(path, "/")) {
    return absl::StrCat("./", path);
  }
  return std::string(path);
}

absl::Status CheckHostEntry(const std::string& role, const std::string& field,
                            const proto::Hosts::Host& entry, const TextPlaces& places) {
  const bool is_division = field != role;
  if (is_division ? !IsDivisionName(entry.name()) : !entry.name().empty()) {
    return places.Fault(field, R"(each division, and no other party, has a name: name: "logic")");
  }
  if (entry.host().empty() || entry.folder().empty()) {
    return places.Fault(field, absl::StrCat(role, " needs a host and a folder, as in: ",
                                            entry.name().empty() ? role : "division",
                                            R"( { host: "user@machine" folder: "fabplan" })"));
  }
  if (entry.host().starts_with('-') ||
      !std::ranges::all_of(entry.host(), [](unsigned char c) { return absl::ascii_isgraph(c); })) {
    return places.Fault(field + ".host", "a host is HOST or USER@HOST; options go under `ssh`");
  }
  if (role == kHeadquarters && entry.threads() != 0) {
    return places.Fault(field + ".threads", "only a manager takes a number of threads");
  }
  if (role == kHeadquarters && entry.ranks() != 0) {
    return places.Fault(field + ".ranks", "only a manager takes a number of ranks");
  }
  if (entry.ranks() == 0 && !entry.mpirun().empty()) {
    return places.Fault(field, "mpirun is used only with a number of ranks");
  }
  if (entry.address().empty()) return absl::OkStatus();
  if (role != kHeadquarters) {
    return places.Fault(field + ".address", "only headquarters has an address");
  }
  const absl::Status address = ParseAddress(entry.address()).status();
  if (address.ok()) return address;
  return places.Fault(field + ".address", absl::StrCat("address ", address.message()));
}

RemoteParty RemotePartyOf(const std::string& role, const proto::Hosts::Host& entry,
                          const proto::Hosts& hosts) {
  RemoteParty party{
      role,
      entry.host(),
      {hosts.ssh().begin(), hosts.ssh().end()},
      FromRemoteHome(entry.folder()),
      {entry.mpirun().begin(), entry.mpirun().end()},
      entry.ranks() > 0 ? "fabplan-manager-mpi" : ProgramOf(role),
      entry.threads() == 0 ? std::nullopt : std::optional(static_cast<int>(entry.threads())),
      hosts.headquarters().address()};
  if (party.ssh.empty()) party.ssh = {"ssh"};
  party.ssh.insert(party.ssh.end(), kSshOptions.begin(), kSshOptions.end());
  party.ssh.push_back(party.host);
  if (entry.ranks() > 0) {
    // Open MPI would bind the ranks of two managers on one host to the same cores.
    if (party.mpirun.empty()) party.mpirun = {"mpirun", "--bind-to", "none"};
    party.mpirun.insert(party.mpirun.end(), {"-n", absl::StrCat(entry.ranks())});
  }
  if (!entry.bin_folder().empty()) {
    party.program = absl::StrCat(FromRemoteHome(entry.bin_folder()), "/", party.program);
  }
  return party;
}

bool ShareAFolder(const RemoteParty& one, const RemoteParty& other) {
  const auto normal = [](const std::string& folder) {
    return (std::filesystem::path(folder) / "").lexically_normal();
  };
  return one.host == other.host && normal(one.folder) == normal(other.folder);
}

}  // namespace

absl::StatusOr<RemoteParties> ReadHosts(const std::string& path) {
  proto::Hosts hosts;
  ASSIGN_OR_RETURN(const TextPlaces places, ReadTextProto(path, hosts));
  if (hosts.format() > 1) {
    return places.Fault("format", "this release reads a file of hosts with format: 1");
  }
  struct Entry {
    std::string role, field;
    const proto::Hosts::Host* host;
  };
  std::vector<Entry> entries = {{kHeadquarters, kHeadquarters, &hosts.headquarters()},
                                {kManufacturing, kManufacturing, &hosts.manufacturing()}};
  if (hosts.division().empty()) {
    entries.push_back({kProduct, kProduct, &hosts.product()});
  } else if (hosts.has_product()) {
    return places.Fault(kProduct, "a firm has either product or divisions");
  }
  for (int d = 0; d < hosts.division_size(); ++d) {
    const proto::Hosts::Host& host = hosts.division(d);
    entries.push_back({ProductManager(host.name()), absl::StrCat("division[", d, "]"), &host});
  }
  RemoteParties parties;
  for (const auto& [role, field, entry] : entries) {
    RETURN_IF_ERROR(CheckHostEntry(role, field, *entry, places));
    if (parties.contains(role)) return places.Fault(field, role + " is listed twice");
    const RemoteParty party = RemotePartyOf(role, *entry, hosts);
    for (const auto& [other_role, other] : parties) {
      if (!ShareAFolder(party, other)) continue;
      return places.Fault(field + ".folder",
                          absl::StrCat(role, " and ", other_role, " need a folder each"));
    }
    parties[role] = party;
  }
  return parties;
}

std::string LikelyAddress(const RemoteParty& headquarters) {
  if (!headquarters.address.empty()) return headquarters.address;
  return FormatAddress({headquarters.host.substr(headquarters.host.rfind('@') + 1), kDefaultPort});
}

}  // namespace fabplan
