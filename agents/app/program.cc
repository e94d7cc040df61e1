#include "agents/app/program.h"

#include <unistd.h>

#include <ctime>
#include <iostream>

#include "absl/strings/str_cat.h"

#include "agents/app/loop.h"
#include "agents/app/private_tables.h"
#include "agents/reduction/reduce_scenarios.h"
#include "agents/script/script_runner.h"
#include "common/base/display.h"
#include "common/log/log_reader.h"
#include "common/model/party.h"
#include "common/party/party_settings.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/proto_conversion.h"
#include "common/protocol/statuses.h"
#include "common/protocol/wire.h"
#include "proto/settings.pb.h"

namespace fabplan {
namespace {

constexpr int kMaxThreads = 1024;

// Keeps what the file already holds, and adds a header for this process and its hello, which says
// how it prepared its tables.
absl::StatusOr<std::unique_ptr<LogWriter>> ContinueOwnLog(const std::string& path,
                                                          const PrivateData& data) {
  FramePosition end;
  if (access(path.c_str(), F_OK) == 0) {
    ASSIGN_OR_RETURN(LogReader log, LogReader::Open(path));
    for (proto::Record record;;) {
      ASSIGN_OR_RETURN(const bool more, log.Next(record));
      if (!more) break;
      if (record.has_header() && record.header().party() != data.name()) {
        return absl::InvalidArgumentError(
            absl::StrCat(path, " is the log of ", ShowText(record.header().party())));
      }
    }
    end = log.position();
  }
  ASSIGN_OR_RETURN(std::unique_ptr<LogWriter> writer, LogWriter::Open(path, end));
  std::vector<LogEntry> entries(1);
  proto::Header& header = *entries[0].record.mutable_header();
  header.set_party(data.name());
  *header.mutable_basis() = data.hello().basis();
  header.set_unix_time(std::time(nullptr));
  *header.mutable_firm() = ToProto(data.firm());
  proto::Message hello;
  *hello.mutable_hello() = data.hello();
  entries.push_back(
      TrafficEntry(kHeadquarters, Direction::kOut, proto::Traffic::FIRST, Encode(hello)));
  RETURN_IF_ERROR(writer->Append(entries, 0));
  return writer;
}

// `last` asks to rejoin a stored run, with the tables read as they were then; or it is empty.
absl::StatusOr<PrivateData> ReadAloud(const std::string& name, const ManagerFlags& flags,
                                      const PartySettings& settings, const proto::Close& last) {
  Preparation preparation{OwnStandIn(settings.stand_in, settings.endpoint.secret_key),
                          settings.reduce_scenarios,
                          {last.periods().begin(), last.periods().end()}};
  const bool rejoins = last.status() == kRejoin;
  const auto edition =
      rejoins ? last.edition() : flags.edition.value_or(static_cast<int>(Edition::kLatest));
  ASSIGN_OR_RETURN(preparation.edition, EditionNumbered(edition));
  Notes notes;
  absl::StatusOr<PrivateData> data =
      ReadPrivateData(flags.folder, name, settings.sealing, &notes, preparation);
  if (!rejoins && data.ok()) PrintNotes(notes);
  if (rejoins && preparation.edition < Edition::kLatest && !flags.local)
    std::cerr << name << ": reading the tables again, as the release that began this run did\n";
  return data;
}

absl::StatusOr<proto::Close> JoinNegotiation(const std::string& name, const ManagerFlags& flags,
                                             const BidderFactory& make_bidder,
                                             const proto::Close& last) {
  const Stopwatch clock;
  const int threads = flags.threads.value_or(std::min(UsableCores(), kMaxThreads));
  if (threads < 1 || threads > kMaxThreads) {
    return absl::InvalidArgumentError(
        absl::StrCat("--threads is ", threads, "; it must be from 1 to ", kMaxThreads));
  }
  PartySettings settings;
  settings.wait = kLocalPatience;
  if (!flags.local) {
    ASSIGN_OR_RETURN(settings, ReadPartySettings(flags.folder, name));
  }
  if (flags.script) settings.policy_scripts.push_back(*flags.script);
  Permissions permissions{settings.disclosure_cap, settings.file};
  permissions.refuse_misreports = settings.refuse_misreports;
  ASSIGN_OR_RETURN(permissions.scripts,
                   LoadScripts(settings.policy_scripts,
                               flags.local ? Audience::kOwner : Audience::kOtherParties));
  RETURN_IF_ERROR(CheckReduceFlag(flags.reduce_scenarios));
  if (flags.reduce_scenarios) settings.reduce_scenarios = flags.reduce_scenarios;
  ASSIGN_OR_RETURN(const PrivateData data, ReadAloud(name, flags, settings, last));

  Surroundings outside;
  outside.clock = [&] { return clock.Elapsed(); };
  outside.say = [&](const std::string& line) {
    if (line.starts_with(kWarningLabel)) {
      std::cerr << ShowText(line) + "\n";
    } else if (!flags.local) {
      std::cerr << absl::StrCat(name, ": ", ShowText(line), "\n");
    }
  };
  std::unique_ptr<LogSink> log;
  if (const std::optional<std::string>& path = flags.log ? flags.log : settings.log_file) {
    ASSIGN_OR_RETURN(log, ContinueOwnLog(*path, data));
    outside.open_log = [&] { return std::move(log); };
  }
  const Endpoint endpoint = flags.local ? Endpoint(LocalEndpoint{*flags.local}) : settings.endpoint;
  ASSIGN_OR_RETURN(outside.link, Link::Dial(endpoint, name));
  outside.say("waiting for headquarters at " + FormatAddress(settings.endpoint.address));
  EffectRunner runner(std::move(outside));
  Manager manager(data,
                  {permissions, settings.wait, threads, make_bidder, settings.withhold_usage});
  ASSIGN_OR_RETURN(proto::Close close, ManagerLoop(manager, runner).Run());
  if (close.status() == kRejoin) return close;

  std::cout << "Headquarters closed with status " << ShowText(close.status()) << ": "
            << ShowText(close.reason()) << ".\n";
  if (close.has_plan() && data.firm().own_division.empty()) {
    std::cout << "Its plan costs " << ShowAmount(close.objective())
              << " under the policy, and none costs less than " << ShowAmount(close.lower_bound())
              << ".\n";
    if (settings.stand_in > 0) {
      std::cout << "Both figures are for this manager's stand-in, which has noise of "
                << ShowStandIn(settings.stand_in) << ".\n";
    }
  }
  return close;
}

// A fault in the settings is reported when they are read in earnest.
std::string RoleInFolder(const std::string& manager, const ManagerFlags& flags) {
  if (flags.division) return ProductManager(*flags.division);
  proto::PartySettings fields;
  if (manager != kProduct || flags.local || !ReadSettingsFile(flags.folder, fields).ok()) {
    return manager;
  }
  return IsProductManager(fields.role()) ? fields.role() : manager;
}

}  // namespace

absl::StatusOr<Exit> RunManager(const std::string& name, const ManagerFlags& flags,
                                const BidderFactory& make_bidder) {
  proto::Close close;
  do {
    ASSIGN_OR_RETURN(close, JoinNegotiation(name, flags, make_bidder, close));
  } while (close.status() == kRejoin);
  return ExitFor(close.status());
}

void AddManagerArguments(ManagerFlags& flags, std::vector<Argument>& arguments) {
  arguments.insert(
      arguments.end(),
      {{"--log", "FILE", "Append this side's messages to FILE", &flags.log},
       {"--script", "FILE", "A policy in Python to allow, besides those in the settings",
        &flags.script},
       {"--reduce-scenarios", "K", "Negotiate on at most K scenarios, chosen to stand for all",
        &flags.reduce_scenarios},
       {"--edition", "N", "To resume a run of release 0.2.0: 0 passes over the newer columns",
        &flags.edition}});
}

Command ManagerProgram(const std::string& manager) {
  const auto flags = std::make_shared<ManagerFlags>();
  Command program;
  program.name = "fabplan-" + manager;
  program.summary = absl::StrCat("Negotiate as the ", manager, " manager, from its own folder");
  program.example = absl::StrCat(program.name, " parties/", manager);
  program.arguments = {
      {"FOLDER", "", absl::StrCat("Holds firm/, ", manager, "/, the settings and the secret key"),
       &flags->folder, true},
      {"--threads", "N", "Threads for the LPs (default: one a core)", &flags->threads},
      {"--local", "DIR", "For fabplan run: use the private socket in DIR, without settings or keys",
       &flags->local},
  };
  AddManagerArguments(*flags, program.arguments);
  if (manager == kProduct) {
    program.arguments.push_back({"--division", "NAME",
                                 "The division to speak for (default: as the settings say)",
                                 &flags->division});
  }
  program.run = [manager, flags] { return RunManager(RoleInFolder(manager, *flags), *flags); };
  return program;
}

}  // namespace fabplan
