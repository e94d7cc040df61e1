#include "analysis/launch/folders.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

#include "analysis/launch/party_folder.h"
#include "analysis/launch/ssh.h"
#include "common/base/files.h"
#include "common/base/version.h"
#include "common/model/divisions.h"
#include "common/party/party_settings.h"
#include "common/sheets/source.h"
#include "common/tables/firm_tables.h"
#include "headquarters/app/result_file.h"

namespace fabplan {
namespace {

namespace fs = std::filesystem;

// A digest of the working folder, apart from what negotiations leave there. Placing a folder stores
// it in .placed, so a later launch can tell that replacing the folder would lose nothing.
constexpr char kDigestFunction[] =
    R"(digest() { find . \( -path ./results -o -path ./.incoming -o -path ./.placed \) -prune )"
    R"(-o ! -type d ! -name '*.log' -exec sha256sum {} + 2>&1 | LC_ALL=C sort | sha256sum; }; )";

// Prints the folder's state and the program's version.
constexpr char kCheckScript[] =
    R"sh(folder=$1 program=$2 mpirun=$3; )sh"
    R"sh(if [ -z "$(ls -A "$folder" 2>/dev/null)" ]; then echo vacant; )sh"
    R"sh(elif (cd "$folder" && [ -f .placed ] && [ "$(digest)" = "$(cat .placed)" ]); )sh"
    R"sh(then echo placed; else echo own; fi; )sh"
    R"sh(if [ -n "$mpirun" ] && ! command -v "$mpirun" >/dev/null; then )sh"
    R"sh(  echo "$mpirun is not found; install Open MPI" >&2; exit 1; )sh"
    R"sh(fi; )sh"
    R"sh(exec "$program" --version)sh";

// Takes a tar archive on standard input, and changes nothing until all of it has come.
constexpr char kPlaceScript[] =
    R"(set -e; umask 077; mkdir -p "$1"; cd "$1"; rm -rf .incoming; mkdir .incoming; )"
    R"(trap 'rm -rf .incoming' EXIT; trap '' HUP PIPE; )"
    R"((cd .incoming; tar --no-same-owner --no-same-permissions -xf -; digest >.placed); )"
    R"(chmod 700 .; )"
    R"(find . -mindepth 1 -maxdepth 1 ! -name results ! -name .incoming ! -name '*.log' )"
    R"(-exec rm -rf {} +; )"
    R"(find .incoming -mindepth 1 -maxdepth 1 -exec mv -t . {} +)";

// Takes a tar archive on standard input, in place of what the folder holds.
constexpr char kUnpackScript[] = R"(set -e; rm -rf "$1"; mkdir -p "$1"; cd "$1"; )"
                                 R"(exec tar --no-same-owner --no-same-permissions -xf -)";

// Prints a tar archive of those of the named entries that exist. tar's own -C would read a
// backslash in the folder's name as an escape.
constexpr char kPackScript[] =
    R"(cd "$1" || exit; shift; )"
    R"(for entry; do shift; [ ! -e "$entry" ] || set -- "$@" "$entry"; done; )"
    R"(exec tar -cf - "$@")";

// Runs tar here, in `folder`, and gives what it prints.
absl::StatusOr<std::string> Tar(const std::vector<std::string>& words, const fs::path& folder) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Child> tar,
                   Child::Start(words, {.working_folder = folder}));
  if (tar->Wait()->exit_status == 0) return std::move(tar->output());
  return absl::UnavailableError(absl::StripTrailingAsciiWhitespace(tar->errors()));
}

absl::Status CheckEachHasAHost(const fs::path& folders, const RemoteParties& parties) {
  // A fault in the tables is for headquarters to report.
  const absl::StatusOr<Firm> firm = ReadFirm(folders / kHeadquarters);
  if (!firm.ok()) return absl::OkStatus();
  const std::vector<std::string> roles = PartiesOf(*firm);
  const auto has_host = [&](const std::string& role) { return parties.contains(role); };
  if (roles.size() == parties.size() && std::ranges::all_of(roles, has_host))
    return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "the file of hosts must have just these parties: ", absl::StrJoin(roles, ", "),
      firm->divided() ? R"(; a division's entry is: division { name: "NAME" host: ... })" : ""));
}

absl::Status CheckIsOnlyItsOwn(const fs::path& folder, const std::string& role,
                               const RemoteParties& parties) {
  RETURN_IF_ERROR(ReadPartySettings(folder, role).status());
  ASSIGN_OR_RETURN(TableSource tables, TableSource::Open(folder));
  for (const auto& [other, party] : parties) {
    if (other == role || !tables.HoldsAnyOf(other)) continue;
    return absl::InvalidArgumentError(absl::StrCat(folder.string(), " holds tables of ", other,
                                                   ", which must not go to ", role, "'s host"));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::map<std::string, RemoteFolder>> CheckHosts(const RemoteParties& parties,
                                                               const StopRequested& stop) {
  SshSessions sessions;
  for (const auto& [role, party] : parties) {
    ASSIGN_OR_RETURN(SshSession session,
                     SshSession::Start(party, absl::StrCat(kDigestFunction, kCheckScript),
                                       {party.folder, party.program,
                                        party.mpirun.empty() ? "" : party.mpirun.front()}));
    sessions.emplace(role, std::move(session));
  }
  RETURN_IF_ERROR(FinishSessions(sessions, stop));
  std::map<std::string, RemoteFolder> folders;
  for (const auto& [role, party] : parties) {
    enum Word { kState, kProgram, kVersion, kWords };
    std::vector<std::string> said =
        absl::StrSplit(sessions.at(role).TakeOutput(), absl::ByAnyChar(" \r\n"), absl::SkipEmpty());
    said.resize(kWords, "unknown");
    if (said[kVersion] != Version()) {
      return absl::FailedPreconditionError(
          absl::StrCat(party.program, " on ", party.host, " has version ", said[kVersion],
                       ", and this is version ", Version(), "; install the same on every host"));
    }
    folders[role] = said[kState] == "vacant"   ? RemoteFolder::kVacant
                    : said[kState] == "placed" ? RemoteFolder::kPlaced
                                               : RemoteFolder::kOwn;
  }
  return folders;
}

absl::StatusOr<fs::path> PartiesToPlace(const std::string& source, const RemoteParties& parties,
                                        const fs::path& scratch) {
  const auto has_settings = [&](const auto& party) {
    std::error_code ignored;
    return fs::exists(fs::path(source) / party.first / kSettingsFile, ignored);
  };
  if (std::ranges::none_of(parties, has_settings)) {
    RETURN_IF_ERROR(
        SplitCase(source, LikelyAddress(parties.at(kHeadquarters)), scratch / "parties").status());
    RETURN_IF_ERROR(CheckEachHasAHost(scratch / "parties", parties));
    return scratch / "parties";
  }
  RETURN_IF_ERROR(CheckEachHasAHost(source, parties));
  for (const auto& [role, party] : parties) {
    RETURN_IF_ERROR(CheckIsOnlyItsOwn(fs::path(source) / role, role, parties));
  }
  return source;
}

absl::Status PlaceFolders(const fs::path& source, const RemoteParties& parties,
                          const StopRequested& stop) {
  SshSessions sessions;
  for (const auto& [role, party] : parties) {
    ASSIGN_OR_RETURN(const std::string archive,
                     Tar({"tar", "--dereference", "--exclude=./results", "--exclude=./.placed",
                          "--exclude=*.log", "-cf", "-", "."},
                         source / role));
    ASSIGN_OR_RETURN(SshSession session,
                     SshSession::Start(party, absl::StrCat(kDigestFunction, kPlaceScript),
                                       {party.folder}, {.input = archive}));
    sessions.emplace(role, std::move(session));
  }
  const absl::Status placed = FinishSessions(sessions, stop);
  if (placed.ok() || absl::IsCancelled(placed)) return placed;
  return absl::UnavailableError(absl::StrCat("cannot place the folders: ", placed.message()));
}

absl::Status SendInputs(const fs::path& source, const RemoteParty& headquarters,
                        const std::string& remote_folder, const StopRequested& stop) {
  ASSIGN_OR_RETURN(const std::string archive, Tar({"tar", "-cf", "-", "."}, source));
  ASSIGN_OR_RETURN(SshSession session, SshSession::Start(headquarters, kUnpackScript,
                                                         {remote_folder}, {.input = archive}));
  SshSessions sessions;
  sessions.emplace(headquarters.role, std::move(session));
  return FinishSessions(sessions, stop);
}

absl::Status BringBack(const RemoteParty& headquarters, const std::string& remote_out,
                       const fs::path& out) {
  SshSessions sessions;
  ASSIGN_OR_RETURN(SshSession packing,
                   SshSession::Start(headquarters, kPackScript,
                                     {remote_out, kLogFile, kPlanFolder, kCheaperPlanFolder,
                                      kAlternativesFile, kResultFile}));
  SshSession& session = sessions.emplace(headquarters.role, std::move(packing)).first->second;
  RETURN_IF_ERROR(FinishSessions(sessions));

  ASSIGN_OR_RETURN(const StagedFolder staged, StageResult(out));
  const fs::path staging = staged.path();
  RETURN_IF_ERROR(staged.Write("result.tar", session.TakeOutput()));
  RETURN_IF_ERROR(
      Tar({"tar", "--no-same-owner", "--no-same-permissions", "-xf", "result.tar"}, staging)
          .status());
  RETURN_IF_ERROR(ReadResult(staging).status());
  return InstallResult(staged, out, staging / kLogFile);
}

}  // namespace fabplan
