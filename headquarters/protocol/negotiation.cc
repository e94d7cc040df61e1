#include "headquarters/protocol/negotiation.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"
#include "common/base/version.h"
#include "common/log/frames.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/proto_conversion.h"
#include "common/protocol/refusal.h"
#include "common/protocol/wire.h"
#include "headquarters/benders/explain/ledger.h"

namespace fabplan {
namespace {

using Traffic = proto::Traffic;

// Long enough for a manager that missed the close to say hello and be told again.
constexpr absl::Duration kShutdownWait = absl::Milliseconds(2500);
constexpr size_t kMaxReasonBytes = 2000;
constexpr char kGapIsProven[] = "the gap is proven";
constexpr char kCutInExplanation[] = "the gap is proven; during the explanation, ";

void KeepGreatest(const proto::Farewell& farewell, proto::Usage::Process& usage) {
  const auto figure = [](double value, double held) {
    return value > held && value < 1e18 ? value : held;
  };
  usage.set_working_seconds(figure(farewell.working_seconds(), usage.working_seconds()));
  usage.set_waiting_seconds(figure(farewell.waiting_seconds(), usage.waiting_seconds()));
  usage.set_logging_seconds(figure(farewell.logging_seconds(), usage.logging_seconds()));
  usage.set_peak_memory_bytes(figure(farewell.peak_memory_bytes(), usage.peak_memory_bytes()));
}

absl::Status AnswerChanged(const RunState& run, int m, const proto::Message& answer) {
  if (!answer.disclosure().has_script_sha256()) {
    return Refused(run.managers()[m], answer,
                   "it differs from the one in the log; was GLPK changed?");
  }
  const proto::PolicySettings policy = WithoutFolders(run.header().policy());
  const bool edited = run.disclosure(m)->script_sha256() != answer.disclosure().script_sha256();
  return absl::InvalidArgumentError(absl::StrCat(
      run.managers()[m], "'s script ", PolicyOf(policy, run.managers()[m]).policy(),
      " now discloses something else than the log holds; ",
      edited
          ? "the file has changed, so undo that"
          : "the file is the same, so see to what it imports, reads or draws outside context.rng",
      ", or start again with --force"));
}

}  // namespace

Negotiation::Negotiation(std::unique_ptr<RunState> run, const Settings& settings)
    : run_(std::move(run)),
      sequencer_(*run_),
      settings_(settings),
      peers_(run_->manager_count(), Peer(settings.patience)) {
  if (settings.explain) sequencer_.WantExplanation();
}

absl::Status Negotiation::Resume(const RecordSource& records, const StopRequested& stop) {
  state_ = State::kRegathering;
  bool cancelled = false;
  sequencer_.TrustJournal();
  RETURN_IF_ERROR(records(*run_, [&](const proto::Record& record, proto::Message& message) {
    cancelled = cancelled || (stop && stop());
    if (cancelled) return absl::OkStatus();
    const absl::Status status = sequencer_.Rerun(record, std::move(message), stop);
    cancelled = absl::IsCancelled(status);
    return cancelled ? absl::OkStatus() : status;
  }));
  if (!cancelled) sequencer_.TakeOver();
  sequencer_.WantGap(settings_.gap.value_or(run_->Result().requested_gap()));
  if (run_->explanation_asked()) sequencer_.WantExplanation();
  settled_ = !cancelled && LeavesNothingToDo();
  return absl::OkStatus();
}

bool Negotiation::LeavesNothingToDo() const {
  if (!run_->concluded()) return false;
  const proto::Closing& closing = *run_->closing();
  // Another method may get further than the one that stalled.
  const bool ended_for_good =
      closing.status() == kOptimal ||
      (closing.status() == kStalled && run_->method_version() == kMethodVersion);
  const bool explained =
      run_->has_explanation() && !closing.reason().starts_with(kCutInExplanation);
  return ended_for_good && closing.gap() == sequencer_.wanted_gap() &&
         (explained || !sequencer_.explanation_wanted());
}

Effects Negotiation::Receive(const std::string& peer, std::string bytes) {
  const std::optional<int> m = run_->ManagerNamed(peer);
  if (!m) return {};
  const Encoded encoded = std::make_shared<const std::string>(std::move(bytes));
  absl::StatusOr<proto::Message> message = Decode(*encoded);
  if (!message.ok()) {
    Refuse(*m, encoded,
           absl::FailedPreconditionError(absl::StrCat(peer, " sent ", message.status().message())));
  } else if (ended()) {
    ReceiveAfterEnd(*m, *message, encoded);
  } else {
    ReceiveWhileOpen(*m, *std::move(message), encoded);
    Advance();
  }
  return Flush();
}

void Negotiation::ReceiveWhileOpen(int m, proto::Message message, const Encoded& bytes) {
  std::optional<Session>& session = peers_[m].session;
  if (message.has_hello()) {
    Greet(m, message, bytes);
  } else if (session && session->Awaits(message)) {
    session->Answered();
    TakeAnswer(m, std::move(message), bytes);
  } else {
    LogMessage(m, Direction::kIn, Traffic::REPEAT, message, bytes);
    effects_.to_say.push_back(
        absl::StrCat("ignored ", NameOf(m), "'s stale ", DescribeMessage(message)));
  }
}

void Negotiation::ReceiveAfterEnd(int m, const proto::Message& message, const Encoded& bytes) {
  if (message.has_hello()) return SendClose(m, Traffic::REPEAT, closes_[m]);
  const bool first_farewell = message.has_farewell() && !peers_[m].farewell;
  LogMessage(m, Direction::kIn, first_farewell ? Traffic::FIRST : Traffic::REPEAT, message, bytes);
  if (message.has_farewell()) peers_[m].farewell = message.farewell();
}

void Negotiation::Greet(int m, const proto::Message& hello, const Encoded& bytes) {
  const proto::Basis& basis = hello.hello().basis();
  const bool respelt = !settings_.respelt_firm.empty() &&
                       DifferingTables(settings_.respelt_firm, basis.firm()).empty();
  // A later edition will do if it finds the same tables as the log's did.
  const std::uint32_t edition = run_->header().firm().edition();
  const bool other_edition = basis.release() == sequencer_.basis().release() &&
                             (basis.edition() < edition ||
                              (basis.edition() > edition && !CheckHello(m, hello.hello()).ok()));
  if (respelt || other_edition) {
    LogMessage(m, Direction::kIn, Traffic::REPEAT, hello, bytes);
    return AskToRejoin(m);
  }
  if (const absl::Status fault = CheckHello(m, hello.hello()); !fault.ok()) {
    return Refuse(m, bytes, fault);
  }
  Peer& peer = peers_[m];
  if (!begun()) peer.hello = bytes;
  if (peer.session && peer.session->Survives(hello)) {
    if (peer.session->overdue()) AskNext(m);  // The manager is idle, so something was lost.
    return;
  }
  effects_.to_say.push_back(absl::StrCat(NameOf(m), peer.session ? " is back" : " has joined"));
  peer.session.emplace((settings_.seed + 2 * ++sessions_opened_) | 1);
  LogMessage(m, Direction::kIn, Traffic::REPEAT, hello, bytes);
  if (begun()) return;
  std::vector<std::string> awaited;
  for (int other = 0; other < run_->manager_count(); ++other) {
    if (!peers_[other].session) awaited.push_back(NameOf(other));
  }
  if (awaited.empty()) return Begin();
  effects_.to_say.back() += "; waiting for " + absl::StrJoin(awaited, ", ");
}

absl::Status Negotiation::CheckHello(int m, const proto::Hello& hello) const {
  proto::Basis ours = sequencer_.basis();
  if (hello.basis().method_version() == 0 && hello.basis().protocol_version() == kProtocolVersion) {
    if (run_->method_settings().name() != kPaperMethod) {
      return absl::InvalidArgumentError(absl::StrCat(
          NameOf(m), " answers only the paper's rounds; start again with --method paper"));
    }
    ours.clear_method_version();
  }
  RETURN_IF_ERROR(CheckBasis(kHeadquarters, ours, NameOf(m), hello.basis()));
  RETURN_IF_ERROR(CheckStandIn(absl::StrCat(NameOf(m), "'s stand_in"), hello.stand_in()));
  if (!run_->tables(m)) return absl::OkStatus();
  if (hello.stand_in() != run_->own_stand_in(m)) {
    return absl::InvalidArgumentError(
        absl::StrCat(NameOf(m), " began the negotiation with stand_in: ", run_->own_stand_in(m),
                     "; keep to that, or start again with --force"));
  }
  const std::string files = DifferingTables(*run_->tables(m), hello.tables());
  const std::uint32_t reduced_to = run_->reduced_to(m);
  if (files.empty() && hello.reduced_to() == reduced_to) return absl::OkStatus();
  if (files.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        NameOf(m), " began the negotiation with ",
        reduced_to == 0 ? "all its scenarios" : absl::StrCat("--reduce-scenarios ", reduced_to),
        "; keep to that, or start again with --force"));
  }
  return absl::InvalidArgumentError(absl::StrCat(
      files, " changed since the negotiation began; undo that, or start again with --force"));
}

void Negotiation::Begin() {
  if (settled_) return End(run_->closing()->status(), run_->closing()->reason());
  proto::Record first;
  if (state_ == State::kRegathering) {
    first.mutable_resumption()->set_release(Version());
    first.mutable_resumption()->set_method_version(kMethodVersion);
    first.mutable_resumption()->set_unix_time(settings_.unix_time);
    *first.mutable_resumption()->mutable_limits() = settings_.limits;
    first.mutable_resumption()->set_explain(settings_.explain);
  } else {
    *first.mutable_header() = run_->header();
    first.mutable_header()->set_unix_time(settings_.unix_time);
    *first.mutable_header()->mutable_limits() = settings_.limits;
    first.mutable_header()->set_explain(settings_.explain);
  }
  state_ = State::kNegotiating;
  Log(std::move(first)).IgnoreError();
  for (int m = 0; m < run_->manager_count(); ++m) {
    if (const Encoded hello = std::move(peers_[m].hello)) {
      LogMessage(m, Direction::kIn, run_->tables(m) ? Traffic::REPEAT : Traffic::FIRST,
                 *Decode(*hello), hello);
    }
  }
}

void Negotiation::TakeAnswer(int m, proto::Message answer, const Encoded& bytes) {
  if (answer.has_refusal()) {
    LogMessage(m, Direction::kIn, Traffic::FIRST, answer, bytes);
    const std::string& reason = answer.refusal().reason();
    culprit_ = m;
    return Abort(absl::Status(answer.refusal().bad_input() ? absl::StatusCode::kInvalidArgument
                                                           : absl::StatusCode::kAborted,
                              IsWholeRefusal(NameOf(m), reason)
                                  ? reason
                                  : absl::StrCat("refusal from ", NameOf(m), ": ", reason)));
  }
  const RequestLog& requests = sequencer_.requests(m);
  const auto request = requests.find(answer.exchange());
  const bool catching_up = request == requests.end() || request->second.answer_checksum;
  if (catching_up) {
    if (request != requests.end() &&
        request->second.answer_checksum != Checksum(SubstanceOf(answer, BodyOf(*bytes)))) {
      return Refuse(m, bytes, AnswerChanged(*run_, m, answer));
    }
    return LogMessage(m, Direction::kIn, Traffic::REPEAT, answer, bytes);
  }
  if (const absl::Status fault = sequencer_.CheckAnswer(m, answer); !fault.ok()) {
    return Refuse(m, bytes, fault);
  }
  LogMessage(m, Direction::kIn, Traffic::FIRST, answer, bytes);
  sequencer_.TakeAnswer(m, std::move(answer), BodyOf(*bytes));
}

void Negotiation::Refuse(int m, const Encoded& bytes, const absl::Status& fault) {
  LogMessage(m, Direction::kIn, Traffic::REFUSED, {}, bytes);
  if (!ended()) culprit_ = m;
  Abort(fault);
}

Effects Negotiation::Work(const StopRequested& stop) {
  std::vector<proto::Record> records;
  absl::Status status = sequencer_.Work(stop, records);
  for (proto::Record& record : records) {
    if (const absl::Status fault = Log(std::move(record)); !fault.ok()) {
      status = absl::InternalError(absl::StrCat("the method went wrong: ", fault.message()));
      break;
    }
  }
  if (status.ok()) {
    Advance();
  } else if (!absl::IsCancelled(status) || !stop || !stop()) {
    Abort(status);
  }
  return Flush();
}

bool Negotiation::proven() const {
  return sequencer_.phase() == Sequencer::Phase::kProven && !sequencer_.has_work();
}

// Closes if the method is done, and else gives each idle manager its next request.
void Negotiation::Advance() {
  if (state_ != State::kNegotiating) return;
  if (proven()) return Close(kOptimal, kGapIsProven);
  if (!sequencer_.has_work()) {
    if (sequencer_.phase() == Sequencer::Phase::kStalled) {
      return Close(kStalled, "the gap has stopped closing; ask for a wider one");
    }
    if (settings_.limits.has_max_rounds() &&
        run_->bounds().rounds >= settings_.limits.max_rounds()) {
      return Close(kRoundLimit, "the limit on rounds was reached");
    }
  }
  for (int m = 0; m < run_->manager_count(); ++m) {
    if (peers_[m].session && !peers_[m].session->awaiting()) AskNext(m);
  }
}

void Negotiation::AskNext(int m) {
  Session& session = *peers_[m].session;
  RequestLog& requests = sequencer_.requests(m);
  const auto next = requests.upper_bound(session.answered());
  if (next == requests.end()) return;
  auto& [exchange, request] = *next;
  const Encoded bytes = InSession(session.id(), request.body);
  LogMessage(m, Direction::kOut, request.logged ? Traffic::REPEAT : Traffic::FIRST, request.message,
             bytes);
  request.logged = true;
  effects_.to_send.push_back({NameOf(m), bytes});
  session.Asked(exchange);
}

Effects Negotiation::Tick(absl::Duration now, const std::vector<absl::Duration>& silence) {
  if (ended() && !ended_at_) ended_at_ = now;
  for (int m = 0; m < run_->manager_count(); ++m) {
    if (!ended()) {
      WatchManager(m, now, silence[m]);
    } else if (ended_at_ && now - *ended_at_ >= kShutdownWait) {
      peers_[m].given_up_on = true;
    }
  }
  return Flush();
}

void Negotiation::WatchManager(int m, absl::Duration now, absl::Duration silence) {
  Peer& peer = peers_[m];
  if (peer.session) peer.session->Tick(now);
  const FailureDetector::Verdict verdict = peer.failure_detector.Judge(now, silence);
  if (verdict == FailureDetector::Verdict::kGoneQuiet && peer.session) {
    effects_.to_say.push_back(absl::StrCat(NameOf(m), " has gone quiet; waiting for it up to ",
                                           absl::FormatDuration(settings_.patience)));
  }
  if (verdict != FailureDetector::Verdict::kAbsent) return;
  peer.given_up_on = true;
  // After a crash that followed the close, the managers have left and the proof is in the log.
  if (settled_) return Begin();
  if (proven()) return Close(kOptimal, kGapIsProven);
  Close(kManagerAbsent, absl::StrCat("gave up waiting for ", NameOf(m), " after ",
                                     absl::FormatDuration(settings_.patience)));
}

Effects Negotiation::Stop(const std::string& status, const std::string& reason) {
  Close(status, reason);
  return Flush();
}

Effects Negotiation::Fail(const absl::Status& fault) {
  Abort(fault);
  return Flush();
}

void Negotiation::Close(const std::string& status, const std::string& reason) {
  if (ended()) return;
  // A resumed log has a plan to give, but a proven result must not give way to an unproven one.
  const bool was_optimal = run_->closing() && run_->closing()->status() == kOptimal;
  if (state_ == State::kRegathering && !settled_ && (status == kOptimal || !was_optimal)) Begin();
  if (state_ == State::kNegotiating) {
    if (status == kOptimal || !sequencer_.gap_proven() || !sequencer_.explanation_wanted()) {
      return End(status, reason);
    }
    return End(kOptimal, kCutInExplanation + reason);
  }
  Abort(absl::AbortedError(reason + "; nothing was negotiated or written"));
}

void Negotiation::Abort(const absl::Status& fault) {
  if (ended()) return;
  // Part of the message may be a manager's own words.
  fault_ =
      absl::Status(fault.code(), ShowText(std::string(fault.message().substr(0, kMaxReasonBytes))));
  End(kFailed, std::string(fault_.message()));
}

void Negotiation::End(const std::string& status, const std::string& reason) {
  state_ = begun() ? State::kClosed : State::kCalledOff;
  proto::Record record;
  record.mutable_closing()->set_status(status);
  record.mutable_closing()->set_reason(reason);
  record.mutable_closing()->set_gap(sequencer_.wanted_gap());
  const bool explained = sequencer_.explaining() && run_->has_explanation();
  if (sequencer_.explanation_wanted() && !explained && fault_.ok() && run_->bounds().plan) {
    *record.mutable_closing()->mutable_explanation() =
        benders::ExplainWithoutRounds(run_->firm(), run_->options(), run_->bounds());
  }
  Log(std::move(record)).IgnoreError();

  for (int m = 0; m < run_->manager_count(); ++m) {
    SendClose(m, Traffic::FIRST, closes_.emplace_back(CloseFor(m, status, reason)));
  }
}

// A division hears of its own routes alone. The firm's cost holds the other divisions', and another
// manager's fault may quote its tables.
proto::Message Negotiation::CloseFor(int m, const std::string& status,
                                     const std::string& reason) const {
  const bool division = m > 0 && run_->firm().divided();
  proto::Message message;
  proto::Close& close = *message.mutable_close();
  close.set_status(status);
  close.set_reason(division && culprit_.value_or(m) != m
                       ? "it could not go on with " + NameOf(*culprit_)
                       : reason);
  const Bounds& bounds = run_->bounds();
  if (!fault_.ok() || !bounds.plan) return message;
  *close.mutable_plan() =
      ToProto(division ? SubFirmOf(run_->firm(), m).Cut(*bounds.plan) : *bounds.plan);
  if (division) return message;
  close.set_objective(bounds.objective);
  close.set_lower_bound(bounds.lower_bound);
  return message;
}

void Negotiation::AskToRejoin(int m) {
  proto::Message message;
  message.mutable_close()->set_status(kRejoin);
  *message.mutable_close()->mutable_periods() = run_->header().firm().periods();
  message.mutable_close()->set_edition(run_->header().firm().edition());
  SendClose(m, Traffic::REPEAT, message);
}

void Negotiation::SendClose(int m, Traffic::Use use, const proto::Message& close) {
  const Encoded bytes = Encode(close);
  LogMessage(m, Direction::kOut, use, close, bytes);
  effects_.to_send.push_back({NameOf(m), bytes});
}

bool Negotiation::catching_up() const {
  for (int m = 0; state_ == State::kNegotiating && m < run_->manager_count(); ++m) {
    const RequestLog& requests = sequencer_.requests(m);
    const auto next = requests.upper_bound(peers_[m].session->answered());
    if (next != requests.end() && next->second.answer_checksum) return true;
  }
  return false;
}

bool Negotiation::finished() const {
  const auto gone = [](const Peer& peer) { return peer.given_up_on || peer.farewell; };
  return ended() && std::all_of(peers_.begin(), peers_.end(), gone);
}

Effects Negotiation::Conclude(proto::Usage usage) {
  for (int m = 0; m < run_->manager_count(); ++m) {
    if (!peers_[m].farewell) continue;
    KeepGreatest(*peers_[m].farewell,
                 m == 0 ? *usage.mutable_manufacturing() : *usage.mutable_product());
  }
  proto::Record record;
  *record.mutable_usage() = std::move(usage);
  Log(std::move(record)).IgnoreError();
  return Flush();
}

// Only the method's own records can be refused, as for a bound that is not a number.
absl::Status Negotiation::Log(proto::Record record) {
  if (!begun()) return absl::OkStatus();
  RETURN_IF_ERROR(run_->Enter(record));
  effects_.to_log.push_back({std::move(record), nullptr});
  return absl::OkStatus();
}

void Negotiation::LogMessage(int m, Direction direction, Traffic::Use use,
                             const proto::Message& message, const Encoded& bytes) {
  if (!begun()) return;
  const LogEntry& entry =
      effects_.to_log.emplace_back(TrafficEntry(NameOf(m), direction, use, bytes));
  run_->EnterMessage(entry.record.traffic(), message, bytes->size()).IgnoreError();
}

}  // namespace fabplan
