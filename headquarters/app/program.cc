#include "headquarters/app/program.h"

#include <signal.h>

#include <ctime>
#include <iostream>
#include <random>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/files.h"
#include "common/party/party_settings.h"
#include "common/process/orphan.h"
#include "headquarters/app/loop.h"
#include "headquarters/app/progress.h"
#include "headquarters/app/result_file.h"
#include "headquarters/app/run_folder.h"
#include "headquarters/app/summary.h"

namespace fabplan {
namespace {

struct HeadquartersFlags {
  std::string folder;
  RunSettings settings;
  std::string progress = "auto";
  bool service = false;
  std::optional<std::string> local;
};

Negotiation::Settings NegotiationSettings(const RunSettings& asked, const RunFolder& run,
                                          absl::Duration patience) {
  Negotiation::Settings settings;
  settings.gap = run.gap;
  if (asked.max_rounds) settings.limits.set_max_rounds(*asked.max_rounds);
  if (asked.time_limit_seconds) settings.limits.set_time_limit_seconds(*asked.time_limit_seconds);
  settings.patience = patience;
  settings.explain = asked.explain;
  settings.respelt_firm = run.respelt_firm;
  settings.unix_time = std::time(nullptr);
  std::random_device entropy;
  settings.seed = std::uint64_t{entropy()} << 32 | entropy();
  return settings;
}

std::string NoteOfResumption(const LogReader& log, const Negotiation& negotiation) {
  if (negotiation.settled()) return "the run is finished, so it stays as it is";
  std::string note = absl::StrCat("resuming after round ", negotiation.run().bounds().rounds);
  if (log.torn_bytes() > 0) {
    absl::StrAppend(&note, "; dropping a torn record of ", log.torn_bytes(), " bytes at offset ",
                    log.position().offset);
  }
  return note;
}

HeadquartersLoop::Controls ControlsFromSignals(const HeadquartersFlags& flags) {
  HeadquartersLoop::Controls controls{CatchInterrupts(), flags.settings.time_limit_seconds};
  if (flags.local) controls.manager_died = CatchSignal(SIGUSR1);
  if (flags.service) {
    controls.suspended = CatchTermination();
    controls.interrupted = [any = controls.interrupted, term = controls.suspended] {
      return any() && !term();
    };
  }
  return controls;
}

absl::StatusOr<Exit> RunHeadquarters(const HeadquartersFlags& flags) {
  const Stopwatch clock;
  HeadquartersLoop::Controls controls = ControlsFromSignals(flags);
  ASSIGN_OR_RETURN(const Progress::Style style, Progress::ParseStyle(flags.progress));
  PartySettings party;
  party.wait = kLocalPatience;
  if (flags.local) {
    TidyUpIfOrphaned(*flags.local);
  } else {
    ASSIGN_OR_RETURN(party, ReadPartySettings(flags.folder, kHeadquarters));
  }
  Notes notes;
  // Whatever restarts headquarters on a machine of its own will give the same command again.
  ASSIGN_OR_RETURN(RunFolder run, OpenRun(flags.folder, flags.settings, !flags.local, notes));
  PrintNotes(notes);
  RemoveDrafts(flags.settings.out);

  std::optional<Progress> progress(style);
  const auto say = [&](const std::string& line) {
    if (!flags.local) progress->Say(absl::StrCat(kHeadquarters, ": ", line));
  };
  const Endpoint endpoint = flags.local ? Endpoint(LocalEndpoint{*flags.local}) : party.endpoint;
  ASSIGN_OR_RETURN(std::unique_ptr<Link> link, Link::Listen(endpoint));
  EffectRunner runner({.link = std::move(link),
                       .clock = [&] { return clock.Elapsed(); },
                       .open_log = [&] { return OpenLog(flags.settings, run); },
                       .say = say});
  Negotiation negotiation(std::move(run.state),
                          NegotiationSettings(flags.settings, run, party.wait));
  const RunState& state = negotiation.run();
  const bool as_in_paper = state.method_settings().name() == kPaperMethod;
  controls.show_progress = [&](const Bounds& bounds, double seconds, bool catching_up) {
    using enum Progress::Activity;
    progress->Show(bounds, seconds,
                   catching_up                ? kCatchingUp
                   : negotiation.explaining() ? kExplaining
                   : as_in_paper              ? kNegotiatingAsInPaper
                                              : kNegotiating);
  };
  HeadquartersLoop loop(negotiation, runner, std::move(controls));
  if (run.log) {
    RETURN_IF_ERROR(loop.Resume(*run.log));
    progress->Clear();
    PrintNotes({NoteOfResumption(*run.log, negotiation)});
  }
  say(absl::StrCat("waiting for ",
                   absl::StrJoin(state.managers(), state.firm().divided() ? ", " : " and "), " on ",
                   FormatAddress(party.endpoint.address)));
  const absl::Status outcome = loop.Run();
  if (!negotiation.ended() && absl::IsCancelled(outcome)) {
    say(std::string(outcome.message()));
    signal(SIGTERM, SIG_DFL);
    raise(SIGTERM);  // Ending by the signal that it sent is a clean stop to a service manager.
  }
  progress.reset();

  const std::string& out = flags.settings.out;
  // A broken invariant also casts doubt on whatever this log was earlier said to prove.
  if (absl::IsInternal(outcome) && negotiation.begun() && !run.replacing) {
    RemoveResult(out).IgnoreError();
  }
  RETURN_IF_ERROR(outcome);
  const proto::Result result = state.Result();
  if (!negotiation.settled() || run.replacing || !HoldsResult(out, result)) {
    RETURN_IF_ERROR(KeepResult(state, out, run.replacing));
  }
  std::cout << SummaryOfRun(result, out);
  return ExitFor(result.status());
}

}  // namespace

Command HeadquartersProgram() {
  const auto flags = std::make_shared<HeadquartersFlags>();
  Command program;
  program.name = "fabplan-headquarters";
  program.summary = "Lead a negotiation as headquarters, from its own folder";
  program.example = "fabplan-headquarters parties/headquarters --policy partial --out result";
  program.arguments = RunArguments(flags->settings);
  program.arguments.insert(
      program.arguments.end(),
      {{"FOLDER", "", "Holds firm/, headquarters/, the settings and the secret key", &flags->folder,
        true},
       {"--progress", "STYLE", "auto (the default), live, plain or none", &flags->progress},
       {"--service", "",
        "On SIGTERM or SIGHUP, leave the negotiation open for the same command to carry on",
        &flags->service},
       {"--local", "DIR", "For fabplan run: use a private socket in DIR, without settings or keys",
        &flags->local}});
  program.run = [flags] { return RunHeadquarters(*flags); };
  return program;
}

}  // namespace fabplan
