// The commands that set up parties for separate machines: split, init and trust.
#include <filesystem>
#include <iostream>
#include <memory>

#include "analysis/launch/party_folder.h"
#include "cli/commands.h"
#include "common/party/party_settings.h"

namespace fabplan {
namespace {

Argument HeadquartersAddressFlag(std::string& target) {
  return {"--headquarters", "HOST:PORT",
          "Where the managers reach headquarters; an IPv6 number goes in brackets", &target, true};
}

Argument DisclosureCapFlag(std::optional<std::string>& target) {
  return {"--disclosure-cap", "P",
          "The most revealing policy that a manager accepts (default partial)", &target};
}

Argument StandInFlag(std::optional<double>& target) {
  return {"--stand-in", "LEVEL",
          "A manager negotiates on tables with this much secret noise, such as 0.05 (default 0)",
          &target};
}

Argument RefuseMisreportsFlag(bool& target) {
  return {"--refuse-misreports", "", "A manager refuses an order to distort its disclosure",
          &target};
}

Command SplitCommand() {
  struct Flags {
    std::string case_path, headquarters, out;
    Guards guards;
  };
  const auto flags = std::make_shared<Flags>();
  return {"split",
          "Write a folder for each party, with its tables, settings and keys",
          "fabplan split configs/cases/small --headquarters localhost:7000 --out parties",
          {{"CASE", "", "A folder of tables, or a workbook", &flags->case_path, true},
           HeadquartersAddressFlag(flags->headquarters),
           {"--out", "DIR", "Where to write the parties' folders", &flags->out, true},
           DisclosureCapFlag(flags->guards.cap),
           StandInFlag(flags->guards.stand_in),
           RefuseMisreportsFlag(flags->guards.refuse_misreports)},
          [flags]() -> absl::StatusOr<Exit> {
            ASSIGN_OR_RETURN(
                const std::vector<std::string> roles,
                SplitCase(flags->case_path, flags->headquarters, flags->out, flags->guards));
            std::cout << "Give each party its own folder and no other. They start, in any order, "
                         "with:\n";
            for (const std::string& role : roles) {
              std::cout << "  " << ProgramOf(role) << " "
                        << (std::filesystem::path(flags->out) / role).string()
                        << (role == kHeadquarters ? " --policy partial --out result\n" : "\n");
            }
            return Exit::kDone;
          }};
}

Command InitCommand() {
  struct Flags {
    std::string folder, role, headquarters;
    Guards guards;
  };
  const auto flags = std::make_shared<Flags>();
  return {"init",
          "Make one party's own settings and key pair",
          "fabplan init ours --role product --headquarters hq.example.com:7000",
          {{"FOLDER", "", "The party's folder, which may already hold its tables", &flags->folder,
            true},
           {"--role", "ROLE", "headquarters, manufacturing, product, or a division's product-NAME",
            &flags->role, true},
           HeadquartersAddressFlag(flags->headquarters),
           DisclosureCapFlag(flags->guards.cap),
           StandInFlag(flags->guards.stand_in),
           RefuseMisreportsFlag(flags->guards.refuse_misreports)},
          [flags]() -> absl::StatusOr<Exit> {
            ASSIGN_OR_RETURN(
                const std::string key,
                InitPartyFolder(flags->folder, flags->role, flags->headquarters, flags->guards));
            const std::filesystem::path folder = flags->folder;
            std::cout << "Public key of " << flags->role << ": " << key << "\nSend "
                      << (folder / (flags->role + ".pub")).string()
                      << " to the other parties, and add theirs with `fabplan trust`.\nKeep "
                      << (folder / kSecretKeyFile).string() << " to yourself.\n";
            return Exit::kDone;
          }};
}

Command TrustCommand() {
  struct Flags {
    std::string folder;
    std::vector<std::string> key_files;
  };
  const auto flags = std::make_shared<Flags>();
  return {"trust",
          "Add the other parties' public keys to a party's settings",
          "fabplan trust ours headquarters.pub manufacturing.pub",
          {{"FOLDER", "", "The folder that `fabplan init` made", &flags->folder, true},
           {"KEY_FILE", "", "The .pub files of the other parties", &flags->key_files, true}},
          [flags]() -> absl::StatusOr<Exit> {
            ASSIGN_OR_RETURN(const std::string report,
                             TrustPublicKeys(flags->folder, flags->key_files));
            std::cout << report;
            return Exit::kDone;
          }};
}

const RegisterCommand kSplit(200, SplitCommand);
const RegisterCommand kInit(201, InitCommand);
const RegisterCommand kTrust(202, TrustCommand);

}  // namespace
}  // namespace fabplan
