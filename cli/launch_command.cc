// `fabplan launch`: starts the three parties over ssh, and brings back the result.
#include <algorithm>
#include <filesystem>
#include <iostream>
#include <memory>

#include "absl/strings/str_cat.h"

#include "analysis/launch/flags.h"
#include "analysis/launch/folders.h"
#include "analysis/launch/remote_run.h"
#include "cli/commands.h"
#include "common/base/display.h"
#include "common/base/files.h"
#include "common/base/text_proto.h"
#include "common/model/party.h"
#include "common/net/address.h"
#include "common/policy/policy_settings.h"
#include "common/process/self.h"
#include "common/protocol/method_settings.h"
#include "common/runtime/effect_runner.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/run_settings.h"

namespace fabplan {
namespace {

struct LaunchFlags {
  std::string hosts_file;
  std::optional<std::string> place;
  RunSettings settings;
  std::optional<int> reduce_scenarios;
  std::optional<int> threads;  // In place of those in the file of hosts.
  bool quiet = false;
};

// The files that the flags name are here, and headquarters is not. This writes what they hold to
// `local`, and has the flags name them in `remote`.
absl::Status GatherInputs(RunSettings& settings, const std::string& local,
                          const std::string& remote, Notes& notes) {
  const auto take = [&](const char* name, const google::protobuf::Message& content,
                        std::optional<std::string>& flag) {
    flag = absl::StrCat(remote, "/", name);
    return WriteFile(absl::StrCat(local, "/", name), ToTextProto(content));
  };
  ASSIGN_OR_RETURN(const proto::PolicySettings policy, PolicyOfRun(settings));
  if (settings.policy && !ParsePolicyName(WithoutOverrides(*settings.policy)).ok()) {
    RETURN_IF_ERROR(take("policy.txtpb", policy, settings.policy));
  }
  if (settings.method && !IsMethodName(*settings.method)) {
    Notes notes;
    ASSIGN_OR_RETURN(const proto::MethodSettings method,
                     ReadMethodSettings(*settings.method, notes));
    PrintNotes(notes);
    RETURN_IF_ERROR(take("method.txtpb", method, settings.method));
  }
  // A plan that is not here is looked for on headquarters' machine. Only its own tables travel,
  // whatever else its folder or workbook holds.
  if (std::error_code ignored;
      settings.start && std::filesystem::exists(*settings.start, ignored)) {
    ASSIGN_OR_RETURN(const std::vector<Table> plan, ReadPlanTables(*settings.start, &notes));
    RETURN_IF_ERROR(WriteCsvFiles(plan, local + "/start"));
    settings.start = remote + "/start";
  }
  return absl::OkStatus();
}

// Changes nothing on any host unless all three pass their checks.
absl::Status PrepareHosts(const LaunchFlags& flags, const RemoteParties& parties,
                          const StopRequested& stop) {
  ASSIGN_OR_RETURN(const auto folders, CheckHosts(parties, stop));
  const auto first_that_is = [&](RemoteFolder state) -> std::optional<std::string> {
    for (const auto& [role, party] : parties) {
      if (folders.at(role) == state) return absl::StrCat(party.folder, " on ", party.host);
    }
    return std::nullopt;
  };
  const std::optional<std::string> vacant = first_that_is(RemoteFolder::kVacant);
  if (!flags.place) {
    if (!vacant) return absl::OkStatus();
    return absl::InvalidArgumentError(*vacant + " is missing or empty; --place sends the folders");
  }
  if (flags.settings.resume && !vacant) {
    // The log is bound to the keys and the tables that are there.
    if (!flags.quiet)
      PrintNotes({"--resume carries on with the folders that the hosts already have"});
    return absl::OkStatus();
  }
  if (const std::optional<std::string> own = first_that_is(RemoteFolder::kOwn)) {
    return absl::InvalidArgumentError(
        *own +
        " holds files that were not placed there, or have changed since; remove it, name "
        "another folder, or leave out --place");
  }
  ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
  ASSIGN_OR_RETURN(const std::filesystem::path source,
                   PartiesToPlace(*flags.place, parties, scratch.path()));
  return PlaceFolders(source, parties, stop);
}

absl::StatusOr<Exit> Launch(LaunchFlags flags) {
  RunSettings& settings = flags.settings;
  RETURN_IF_ERROR(CheckRunSettings(settings));
  ASSIGN_OR_RETURN(RemoteParties parties, ReadHosts(flags.hosts_file));
  if (!settings.resume && !settings.force && !CheckVacant(settings.out).ok()) {
    return absl::InvalidArgumentError(settings.out +
                                      " is not an empty folder; give another, --resume or --force");
  }
  const std::filesystem::path out =
      (std::filesystem::absolute(settings.out) / "").lexically_normal().parent_path();
  // The log stays with headquarters too, where --resume finds it.
  RemoteParty& headquarters = parties.at(kHeadquarters);
  settings.out = absl::StrCat(headquarters.folder, "/results/", out.filename().string());
  const std::string remote_inputs =
      absl::StrCat(headquarters.folder, "/results/.inputs/", out.filename().string());
  ASSIGN_OR_RETURN(const PrivateFolder inputs, PrivateFolder::Create());
  Notes notes;
  RETURN_IF_ERROR(GatherInputs(settings, inputs.path(), remote_inputs, notes));
  if (!flags.quiet) PrintNotes(notes);

  for (auto& [role, party] : parties) {
    party.quiet = flags.quiet;
    party.flags =
        FlagsForManager(flags.threads ? flags.threads : party.threads, flags.reduce_scenarios);
  }
  headquarters.flags = RunFlags(settings);
  headquarters.flags.insert(headquarters.flags.end(),
                            {"--progress", flags.quiet ? "none" : "plain"});

  const StopRequested interrupted = CatchInterrupts();
  RETURN_IF_ERROR(PrepareHosts(flags, parties, interrupted));
  if (!std::filesystem::is_empty(inputs.path())) {
    RETURN_IF_ERROR(SendInputs(inputs.path(), headquarters, remote_inputs, interrupted));
  }
  ASSIGN_OR_RETURN(const RemoteOutcome outcome, RunRemotely(parties, interrupted));

  // The best plan is still wanted after Ctrl-C. Another reaches the copying programs themselves.
  if (const absl::Status brought = BringBack(headquarters, settings.out, out); !brought.ok()) {
    return absl::UnavailableError(absl::StrCat("the result is in ", settings.out, " on ",
                                               headquarters.host,
                                               ", but could not be copied: ", brought.message()));
  }
  std::cout << ShowLines(outcome.summary) << "Copied from " << headquarters.host << " to "
            << ShowText(out) << "\n";
  if (outcome.exit != Exit::kDone) RETURN_IF_ERROR(outcome.fault);
  return outcome.exit;
}

Command LaunchCommand() {
  const auto flags = std::make_shared<LaunchFlags>();
  std::vector<Argument> arguments =
      LauncherArguments(flags->settings, flags->reduce_scenarios, flags->threads, flags->quiet);
  arguments.insert(
      arguments.begin(),
      {{"HOSTS", "", "A file that gives each party's host and folder", &flags->hosts_file, true},
       {"--place", "CASE",
        "First send each host its own part of a case, or of the folders that `split` wrote",
        &flags->place}});
  return {"launch", "Start the three parties over ssh, and bring back the result",
          "fabplan launch hosts.txtpb --place configs/cases/small --policy partial --out result",
          arguments, [flags] { return Launch(*flags); }};
}

const RegisterCommand kLaunch(203, LaunchCommand);

}  // namespace
}  // namespace fabplan
