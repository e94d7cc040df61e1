#include <iostream>
#include <memory>

#include "absl/strings/str_cat.h"

#include "analysis/leak/leak.h"
#include "analysis/leak/probe.h"
#include "analysis/replay/audit.h"
#include "analysis/replay/exports.h"
#include "analysis/replay/formatting.h"
#include "analysis/replay/rerun.h"
#include "cli/commands.h"
#include "cli/read_case.h"
#include "common/base/json.h"
#include "common/log/log_reader.h"
#include "common/model/divisions.h"
#include "common/tables/firm_tables.h"
#include "headquarters/app/result_file.h"
#include "headquarters/log/reading.h"

namespace fabplan {
namespace {

struct ReplayFlags {
  std::string log;
  std::optional<std::string> out;
  std::optional<int> round;
  bool all_rounds = false;
  bool no_rerun = false;
  std::optional<std::string> jsonl;
  std::optional<std::string> csv;
  std::optional<std::string> table;
  std::optional<std::string> audit;
  std::optional<std::string> party;
  std::optional<std::string> script;
  std::optional<std::string> against;
  std::optional<std::string> leak;
  bool json = false;
  bool force = false;

  Overwrite overwrite() const { return force ? Overwrite::kReplace : Overwrite::kRefuse; }
};

void NoteTornTail(std::uint64_t torn_bytes, std::uint64_t offset, int last_round) {
  if (torn_bytes == 0) return;
  std::cerr << absl::StrCat(
      "note: the log ends in a torn record of ", torn_bytes, " bytes at offset ", offset,
      last_round > 0 ? absl::StrCat("; the last good round is ", last_round) : "", "\n");
}

// An export or a check of part of a negotiation must not pass for one of the whole.
absl::Status InspectFrames(const std::string& path) {
  ASSIGN_OR_RETURN(LogReader log, LogReader::Open(path));
  RETURN_IF_ERROR(log.ReadHeader().status());
  int last_round = 0;
  for (proto::Record record;;) {
    ASSIGN_OR_RETURN(const bool more, log.Next(record));
    if (!more) break;
    if (record.has_standing()) last_round = record.standing().rounds();
  }
  NoteTornTail(log.torn_bytes(), log.position().offset, last_round);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> ManagersToAudit(const ReplayFlags& flags) {
  // A fault in the tables is reported by the audit itself.
  const Firm firm =
      ReadFirm(*flags.audit, nullptr, EditionOfLog(LogPathOf(flags.log))).value_or(Firm());
  std::vector<std::string> managers;
  for (const std::string& manager : ManagersOf(firm)) {
    if (flags.party ? *flags.party == manager : HoldsFile(*flags.audit, manager.c_str())) {
      managers.push_back(manager);
    }
  }
  if (managers.empty()) {
    return absl::InvalidArgumentError(
        "an audit needs a folder that holds manufacturing/ or product/ (or product-NAME/), or else "
        "--party with one "
        "of those names");
  }
  return managers;
}

// The checks that a manager makes.
absl::Status CheckForManager(const ReplayFlags& flags, const std::string& log, std::ostream& out) {
  if (flags.against) {
    ASSIGN_OR_RETURN(const std::string verdict, CheckAgreement(log, *flags.against));
    out << verdict << "\n";
  }
  if (!flags.audit) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::vector<std::string> managers, ManagersToAudit(flags));
  for (const std::string& manager : managers) {
    ASSIGN_OR_RETURN(const std::string verdict,
                     AuditBids(log, *flags.audit, manager, flags.script));
    out << verdict << "\n";
  }
  return absl::OkStatus();
}

absl::Status ShowLeak(const ReplayFlags& flags, const std::string& log, std::ostream& out) {
  ASSIGN_OR_RETURN(const Case whole, ReadCaseAloud(*flags.leak, EditionOfLog(log)));
  ASSIGN_OR_RETURN(const proto::Leak leak, MeasureLeak(log, whole, *flags.leak));
  for (const std::string& note : leak.notes()) std::cerr << "note: " << note << "\n";
  if (flags.json) {
    std::cout << ToJson(leak);
  } else {
    out << DescribeLeak(leak);
  }
  return absl::OkStatus();
}

absl::Status ShowAndRerun(const ReplayFlags& flags, const std::string& log, std::ostream& out) {
  Rerun rerun;
  std::string round_in_full;
  HistoryListeners listeners;
  listeners.on_record = [&](const RunState& state, const auto& record, const auto& message) {
    if (!flags.no_rerun) rerun.Check(state, record, message);
    return absl::OkStatus();
  };
  listeners.on_round = [&](const RunState& state, const Round& round) {
    if (round.summary.round == flags.round) round_in_full = FormatRound(state.firm(), round);
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const History history, ReadHistory(log, listeners));
  const RunState& state = *history.state;
  PrintNotes(history.notes);
  NoteTornTail(history.torn_bytes, history.whole_bytes, state.bounds().rounds);
  if (flags.round && round_in_full.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--round is ", *flags.round, ", and the log has ", state.bounds().rounds, " rounds"));
  }
  out << (flags.round ? round_in_full : FormatHistory(history, flags.all_rounds)) << std::endl;
  if (flags.out) {
    RETURN_IF_ERROR(WriteResult(state.Result(), state.firm(), state.bounds().plan, *flags.out));
  }
  std::string verdict = "Read the record only: the logic was not run again.";
  if (!flags.no_rerun) {
    ASSIGN_OR_RETURN(verdict, rerun.Verdict(state));
  }
  out << verdict << "\n";
  return absl::OkStatus();
}

absl::StatusOr<Exit> Replay(const ReplayFlags& flags) {
  if (flags.out && flags.out->empty()) return absl::InvalidArgumentError("--out needs a folder");
  if (flags.csv && flags.csv->empty()) return absl::InvalidArgumentError("--csv needs a folder");
  if (flags.out && !flags.force &&
      (HoldsFile(*flags.out, kResultFile) || HoldsFile(*flags.out, kPlanFolder) ||
       HoldsFile(*flags.out, kAlternativesFile))) {
    return absl::InvalidArgumentError(*flags.out + " already holds a result; --force replaces it");
  }
  if (flags.party && !flags.audit) return absl::InvalidArgumentError("--party needs --audit");
  if (flags.script && !flags.audit) return absl::InvalidArgumentError("--script needs --audit");
  if (flags.json && !flags.leak) {
    return absl::InvalidArgumentError("--json needs --leak; --jsonl exports the log's records");
  }
  const bool exports_to_output = flags.jsonl == "-" || flags.table;
  if (flags.json && exports_to_output) {
    return absl::InvalidArgumentError("--json cannot share standard output with an export");
  }
  const std::string log = LogPathOf(flags.log);
  const bool has_a_job =
      flags.jsonl || flags.csv || flags.table || flags.audit || flags.against || flags.leak;
  const bool show = flags.out || !has_a_job || (flags.round && !flags.jsonl && !flags.table);
  if (!show) RETURN_IF_ERROR(InspectFrames(log));
  std::ostream& out = exports_to_output || flags.json ? std::cerr : std::cout;
  if (flags.jsonl)
    RETURN_IF_ERROR(ExportJsonLines(log, *flags.jsonl, flags.round, flags.overwrite()));
  if (flags.csv) RETURN_IF_ERROR(ExportCsv(log, *flags.csv, flags.overwrite()));
  if (flags.table) RETURN_IF_ERROR(PrintTable(log, *flags.table, flags.round));
  RETURN_IF_ERROR(CheckForManager(flags, log, out));
  if (flags.leak) RETURN_IF_ERROR(ShowLeak(flags, log, out));
  if (show) RETURN_IF_ERROR(ShowAndRerun(flags, log, out));
  return Exit::kDone;
}

Command ReplayCommand() {
  const auto flags = std::make_shared<ReplayFlags>();
  Command command;
  command.name = "replay";
  command.summary = "Check, tell or export a negotiation from its log alone";
  command.example = "fabplan replay result/negotiation.log --round 12";
  command.arguments = {
      {"LOG", "", "A negotiation.log, or the folder that holds it", &flags->log, true},
      {"--out", "DIR", "Write result.json and plan/ again", &flags->out},
      {"--round", "N", "Show this round in full, or export it alone", &flags->round},
      {"--all-rounds", "", "List every round, however many", &flags->all_rounds},
      {"--no-rerun", "", "Read the record without running the logic again", &flags->no_rerun},
      {"--jsonl", "FILE", "Export every record as JSON Lines; - is standard output", &flags->jsonl},
      {"--csv", "DIR", "Export rounds, bid prices, plan changes and disclosures", &flags->csv},
      {"--table", "NAME", absl::StrCat("Print as CSV: ", kLogTableNames), &flags->table},
      {"--audit", "FOLDER", "The same as `fabplan audit LOG FOLDER`", &flags->audit},
      {"--party", "NAME", "As for `fabplan audit`", &flags->party},
      {"--script", "FILE", "As for `fabplan audit`", &flags->script},
      {"--against", "FILE", "The same as `fabplan audit LOG --against FILE`", &flags->against},
      {"--leak", "CASE", "The same as `fabplan leak LOG CASE`", &flags->leak},
      {"--json", "", "As for `fabplan leak`", &flags->json},
      {"--force", "", "Replace what --out, --jsonl or --csv would write", &flags->force},
  };
  command.run = [flags] { return Replay(*flags); };
  return command;
}

Command AuditCommand() {
  const auto flags = std::make_shared<ReplayFlags>();
  return {
      "audit",
      "Check a log against a manager's tables, or against its own log",
      "fabplan audit result parties/product --against parties/product/product.log",
      {{"LOG", "", "Headquarters' log or a manager's, or the folder of a run", &flags->log, true},
       {"FOLDER", "", "A manager's folder or a case, from which its bids are worked out again",
        &flags->audit},
       {"--party", "NAME", "Whom to audit (default: each manager in FOLDER)", &flags->party},
       {"--script", "FILE", "The policy in Python that the audit is to run again", &flags->script},
       {"--against", "FILE", "Check LOG against a manager's own log", &flags->against}},
      [flags]() -> absl::StatusOr<Exit> {
        if (!flags->audit && (!flags->against || flags->party || flags->script)) {
          return absl::InvalidArgumentError(
              "give FOLDER, which holds the tables to audit, or else --against alone");
        }
        return Replay(*flags);
      }};
}

Command LeakCommand() {
  const auto flags = std::make_shared<ReplayFlags>();
  return {"leak",
          "Score what a log gives away of the managers' tables",
          "fabplan leak result configs/cases/small",
          {{"LOG", "", "A negotiation.log, or the folder that holds it", &flags->log, true},
           {"CASE", "", "The true tables, which serve only to score", &flags->leak, true},
           {"--json", "", "Print the leak as JSON", &flags->json}},
          [flags] { return Replay(*flags); }};
}

Command ProbeCommand() {
  struct Flags {
    std::string case_path;
    double stand_in = 0;
    std::uint64_t seed = 1;
    bool json = false;
  };
  const auto flags = std::make_shared<Flags>();
  return {"probe",
          "Score what a headquarters reads that chooses its announcements",
          "fabplan probe configs/cases/small --stand-in 0.05",
          {{"CASE", "", "The tables of the managers that it runs", &flags->case_path, true},
           {"--stand-in", "LEVEL", "The noise of the managers' stand-ins", &flags->stand_in},
           {"--seed", "N", "Draws the stand-ins, as a policy's seed does", &flags->seed},
           {"--json", "", "Print the scores as JSON", &flags->json}},
          [flags]() -> absl::StatusOr<Exit> {
            ASSIGN_OR_RETURN(const Case whole, ReadCaseAloud(flags->case_path));
            ASSIGN_OR_RETURN(const proto::Probe probe,
                             MeasureProbing(whole, flags->stand_in, flags->seed));
            std::cout << (flags->json ? ToJson(probe) : DescribeProbing(probe));
            return Exit::kDone;
          }};
}

const RegisterCommand kReplay(20, ReplayCommand);
const RegisterCommand kAudit(21, AuditCommand);
const RegisterCommand kLeak(22, LeakCommand);
const RegisterCommand kProbe(23, ProbeCommand);

}  // namespace
}  // namespace fabplan
