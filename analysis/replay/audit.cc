#include "analysis/replay/audit.h"

#include <algorithm>
#include <functional>
#include <map>
#include <optional>

#include "absl/strings/str_cat.h"

#include "agents/app/private_tables.h"
#include "agents/protocol/manager.h"
#include "agents/script/script_runner.h"
#include "common/base/display.h"
#include "common/log/log_reader.h"
#include "common/model/party.h"
#include "common/party/party_settings.h"
#include "common/policy/policy_settings.h"
#include "common/process/self.h"
#include "common/protocol/method_version.h"
#include "common/protocol/wire.h"
#include "headquarters/log/reading.h"
#include "proto/script.pb.h"

namespace fabplan {
namespace {

// A message between headquarters and one manager, from the log of either.
struct Passage {
  bool to_manager;
  const proto::Message& message;
  const std::string& bytes;
  std::uint32_t method_version;
  bool from_own_log;
};

// Visits each that was not a repeat, in order.
absl::Status ReadPassages(const std::string& path, const std::string& manager,
                          const std::function<absl::Status(const Passage&)>& visit) {
  ASSIGN_OR_RETURN(LogReader log, LogReader::Open(path));
  ASSIGN_OR_RETURN(const proto::Header header, log.ReadHeader());
  const bool own = header.party() == manager;
  if (!own && header.party() != kHeadquarters) {
    return absl::InvalidArgumentError(absl::StrCat(
        path, " is the log of ", ShowText(header.party()), ", which says nothing of ", manager));
  }
  std::uint32_t method_version = header.basis().method_version();
  for (proto::Record record;;) {
    ASSIGN_OR_RETURN(const bool more, log.Next(record));
    if (!more) return absl::OkStatus();
    if (record.has_header()) method_version = record.header().basis().method_version();
    if (const std::uint32_t resumed = record.resumption().method_version())
      method_version = resumed;
    const proto::Traffic& traffic = record.traffic();
    if (!record.has_traffic() || traffic.use() != proto::Traffic::FIRST) continue;
    if (!own && traffic.peer() != manager) continue;
    const absl::StatusOr<proto::Message> message = Decode(record.message());
    if (!message.ok()) return log.Blame(message.status());
    RETURN_IF_ERROR(
        visit({traffic.outgoing() != own, *message, record.message(), method_version, own}));
  }
}

absl::StatusOr<proto::Header> HeaderOfLog(const std::string& path) {
  ASSIGN_OR_RETURN(LogReader log, LogReader::Open(path));
  return log.ReadHeader();
}

bool IsExchange(const proto::Message& message) {
  return message.exchange() > 0 && !message.has_hello() && !message.has_refusal();
}

// The manager's keys, if its disclosure was sealed.
absl::StatusOr<std::optional<SealingKeys>> KeysInLog(const std::string& log_path,
                                                     const std::string& case_path,
                                                     const std::string& manager) {
  bool sealed = false;
  const absl::Status scan = ReadPassages(log_path, manager, [&](const Passage& passage) {
    sealed = passage.message.disclosure().sealed();
    return passage.message.has_disclosure() ? absl::CancelledError() : absl::OkStatus();
  });
  if (!absl::IsCancelled(scan)) RETURN_IF_ERROR(scan);
  if (!sealed) return std::nullopt;
  const absl::StatusOr<PartySettings> settings = ReadPartySettings(case_path, manager);
  if (!settings.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the disclosures are sealed, so the audit needs the folder with ", manager,
                     "'s keys: ", settings.status().message()));
  }
  return settings->sealing;
}

// A manager's tables, prepared as its hello says that they were, whatever its settings say now.
struct AuditedTables {
  absl::StatusOr<PrivateData> Read(const proto::Hello& hello) const {
    RETURN_IF_ERROR(CheckStandIn("the log's stand_in", hello.stand_in()));
    Preparation preparation{.periods = periods, .edition = edition};
    if (keys) preparation.stand_in = OwnStandIn(hello.stand_in(), keys->own);
    if (const int count = static_cast<int>(hello.reduced_to()); count > 0) {
      preparation.reduce_to = count;
    }
    return ReadPrivateData(case_path, manager, keys, nullptr, preparation);
  }

  std::string case_path;
  std::string manager;
  std::optional<SealingKeys> keys;
  std::vector<std::string> periods;  // As the log names them.
  Edition edition;
};

// A log never decides what is run. Unless the user gives the script, the mean table takes its
// place, which does no harm: a manager's bids do not depend on what it disclosed.
std::vector<Script> PlaceholderScripts(const proto::Proposal& proposal, const PrivateData& data) {
  std::vector<Script> scripts;
  for (const std::string& name : ScriptsOf(WithoutFolders(proposal.policy()), data.name())) {
    scripts.push_back({name, "", [&data, proposal](const proto::ScriptCall&, const StopRequested&) {
                         return std::vector{Mean(data.SideUnder(proposal).own().scenarios)};
                       }});
  }
  return scripts;
}

// Digests of what passed in one negotiation, by exchange and then request before answer.
struct Seen {
  std::string digest;
  std::string description;
  std::uint32_t method_version = 0;
};
using Transcript = std::map<std::pair<std::uint32_t, bool>, Seen>;

// A manager's log repeats rounds after a restart, and may go on to other negotiations. Wherever it
// contradicts itself another transcript branches off.
absl::StatusOr<std::vector<Transcript>> TranscriptsIn(const std::string& path,
                                                      const std::string& manager) {
  std::vector<Transcript> transcripts(1);
  RETURN_IF_ERROR(ReadPassages(path, manager, [&](const Passage& passage) {
    if (!IsExchange(passage.message)) return absl::OkStatus();
    const std::pair place(passage.message.exchange(), !passage.to_manager);
    // A proposal also names the release that sent it, which a resumption may change.
    const std::string digest = Digest(passage.message.has_proposal()
                                          ? passage.message.proposal().policy().SerializeAsString()
                                          : SubstanceOf(passage.message, BodyOf(passage.bytes)));
    const auto known = transcripts.back().find(place);
    if (known != transcripts.back().end() && known->second.digest != digest) {
      const bool taken_over = known->second.method_version != passage.method_version;
      Transcript branch(transcripts.back().begin(), known);
      // A round that an earlier method left open is no part of headquarters' negotiation.
      if (taken_over && !passage.from_own_log) transcripts.pop_back();
      transcripts.push_back(std::move(branch));
    }
    transcripts.back()[place] = {digest, DescribeMessage(passage.message), passage.method_version};
    return absl::OkStatus();
  }));
  return transcripts;
}

// How many messages agree, and the first thing that does not, if any.
std::pair<int, std::string> CompareTranscripts(const Transcript& central, const Transcript& own) {
  int agreed = 0;
  for (const auto& [place, step] : central) {
    const auto mine = own.find(place);
    if (mine == own.end()) {
      const bool never_delivered = !place.second && !central.contains({place.first, true});
      if (never_delivered) continue;
      return {agreed, "the manager's log lacks the " + step.description};
    }
    if (mine->second.digest != step.digest)
      return {agreed, "they differ in the " + step.description};
    ++agreed;
  }
  for (const auto& [place, step] : own) {
    // The last answer may have been on its way when headquarters closed.
    if (!central.contains({place.first, false})) {
      return {agreed, "headquarters' log lacks the " + step.description};
    }
  }
  return {agreed, ""};
}

// Disclosures do not depend on the method, so those of any log can be worked out again.
proto::Basis WithTodaysVersions(proto::Basis basis) {
  basis.set_protocol_version(kProtocolVersion);
  basis.set_method_version(kMethodVersion);
  return basis;
}

// Puts each request in a log to a new manager, and compares the answers.
class Auditor {
 public:
  // `data` is what `tables` give before any hello.
  Auditor(AuditedTables tables, PrivateData data, std::vector<Script> given)
      : tables_(std::move(tables)), data_(std::move(data)), given_(std::move(given)) {}

  absl::Status Take(const Passage& passage) {
    const proto::Message& message = passage.message;
    if (message.has_hello()) return TakeHello(message.hello());
    if (!IsExchange(message)) return absl::OkStatus();
    if (passage.method_version != kMethodVersion &&
        (message.has_announcement() || message.has_bid())) {
      bids_of_another_method_ += message.has_bid();
      return absl::OkStatus();
    }
    if (passage.to_manager) {
      Ask(message);
      return absl::OkStatus();
    }
    if (script_unchecked_ && message.has_disclosure()) return absl::OkStatus();
    bids_ += message.has_bid();
    if (answer_ != nullptr && SubstanceOf(*Decode(*answer_), BodyOf(*answer_)) ==
                                  SubstanceOf(message, BodyOf(passage.bytes))) {
      return absl::OkStatus();
    }
    return absl::FailedPreconditionError(
        absl::StrCat(data_.name(), "'s ", DescribeMessage(message), " is not what its tables give",
                     changed_tables_.empty() ? "" : "; since then there are changes in ",
                     ShowText(changed_tables_)));
  }

  std::string Verdict() const {
    std::string checked =
        absl::StrCat(script_unchecked_ ? "" : "its disclosure and ",
                     bids_of_another_method_ > 0 ? "" : "all ", bids_, " bids follow");
    if (bids_ == 0 && bids_of_another_method_ > 0 && !script_unchecked_)
      checked = "its disclosure follows";
    const double level = std::max(data_.hello().stand_in(), ordered_stand_in_);
    const std::string source =
        level > 0 ? absl::StrCat("the stand-in for its tables, with noise of ", ShowStandIn(level))
                  : "its tables";
    std::string verdict = absl::StrCat("Audited ", data_.name(), ": ", checked, " from ", source,
                                       changed_tables_.empty() ? "" : ", despite changes in ",
                                       ShowText(changed_tables_), ".");
    if (!misreport_.empty()) {
      absl::StrAppend(&verdict, " It misreported, as headquarters ordered (", misreport_, ").");
    }
    if (script_unchecked_)
      verdict += " Its disclosure came from a script; --script FILE checks that too.";
    if (bids_of_another_method_ > 0) {
      absl::StrAppend(&verdict, " Not audited: ", bids_of_another_method_,
                      " bids of another method version, which only the release that made them can "
                      "work out again.");
    }
    return verdict;
  }

 private:
  // A manager's own log may go on to negotiations for which it prepared its tables otherwise.
  absl::Status TakeHello(const proto::Hello& hello) {
    if (hello.stand_in() != data_.hello().stand_in() ||
        hello.reduced_to() != data_.hello().reduced_to()) {
      again_.reset();
      ASSIGN_OR_RETURN(data_, tables_.Read(hello));
    }
    changed_tables_ = DifferingTables(hello.tables(), data_.hello().tables());
    return absl::OkStatus();
  }

  void Ask(proto::Message request) {
    if (!again_ || request.has_proposal()) {
      ++session_;
      const proto::ManagerPolicy& asked = PolicyOf(request.proposal().policy(), data_.name());
      ordered_stand_in_ = asked.stand_in();
      if (asked.has_misreport()) misreport_ = asked.misreport().ShortDebugString();
      std::vector<Script> scripts = PlaceholderScripts(request.proposal(), data_);
      script_unchecked_ = !scripts.empty() && given_.empty();
      if (!scripts.empty() && !given_.empty()) scripts[0].run = given_[0].run;
      again_.emplace(
          data_, Manager::Settings{{.scripts = scripts}, absl::InfiniteDuration(), UsableCores()});
    }
    if (request.has_proposal()) {
      *request.mutable_proposal()->mutable_basis() = WithTodaysVersions(request.proposal().basis());
    }
    request.set_session(session_);
    const Effects effects = again_->Receive(request.SerializeAsString());
    answer_ = effects.to_send.empty() ? nullptr : effects.to_send[0].message;
  }

  const AuditedTables tables_;
  PrivateData data_;
  const std::vector<Script> given_;
  std::optional<Manager> again_;
  std::uint64_t session_ = 0;
  Encoded answer_;
  double ordered_stand_in_ = 0;
  std::string misreport_;  // The last that any negotiation in the log ordered.
  std::string changed_tables_;
  bool script_unchecked_ = false;
  int bids_ = 0;
  int bids_of_another_method_ = 0;
};

}  // namespace

absl::StatusOr<std::string> AuditBids(const std::string& log_path, const std::string& case_path,
                                      const std::string& manager,
                                      const std::optional<std::string>& script) {
  ASSIGN_OR_RETURN(const proto::Header header, HeaderOfLog(log_path));
  ASSIGN_OR_RETURN(const std::optional<SealingKeys> keys, KeysInLog(log_path, case_path, manager));
  const auto& periods = header.firm().periods();
  const AuditedTables tables{
      case_path, manager, keys, {periods.begin(), periods.end()}, EditionOfLog(log_path)};
  ASSIGN_OR_RETURN(PrivateData data, tables.Read(proto::Hello()));
  RETURN_IF_ERROR(
      CheckBasis(case_path, data.hello().basis(), "the log", WithTodaysVersions(header.basis())));
  ASSIGN_OR_RETURN(std::vector<Script> given,
                   LoadScripts(script ? std::vector{*script} : std::vector<std::string>()));
  Auditor auditor(tables, std::move(data), std::move(given));
  RETURN_IF_ERROR(ReadPassages(log_path, manager,
                               [&](const Passage& passage) { return auditor.Take(passage); }));
  return auditor.Verdict();
}

absl::StatusOr<std::string> CheckAgreement(const std::string& headquarters_log,
                                           const std::string& manager_log) {
  ASSIGN_OR_RETURN(const proto::Header central_header, HeaderOfLog(headquarters_log));
  ASSIGN_OR_RETURN(const proto::Header own_header, HeaderOfLog(manager_log));
  const std::string& manager = own_header.party();
  if (central_header.party() != kHeadquarters ||
      (manager != kManufacturing && !IsProductManager(manager))) {
    return absl::InvalidArgumentError("LOG must be headquarters' log, and --against a manager's");
  }
  ASSIGN_OR_RETURN(const auto central, TranscriptsIn(headquarters_log, manager));
  ASSIGN_OR_RETURN(const auto own, TranscriptsIn(manager_log, manager));
  std::pair<int, std::string> closest(-1, "headquarters' log contradicts itself");
  for (const Transcript& transcript : central.size() == 1 ? own : std::vector<Transcript>()) {
    const auto [agreed, fault] = CompareTranscripts(central[0], transcript);
    if (fault.empty()) {
      return absl::StrCat("The logs agree on all ", agreed, " messages between headquarters and ",
                          manager, ".");
    }
    if (agreed > closest.first) closest = {agreed, fault};
  }
  return absl::FailedPreconditionError(
      absl::StrCat("the logs of headquarters and ", manager, " disagree: ", closest.second));
}

}  // namespace fabplan
