#include "agents/protocol/manager.h"

#include <new>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/proto_conversion.h"
#include "common/protocol/refusal.h"
#include "common/protocol/wire.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {
namespace {

// After a refusal a manager stays for this many hellos, in case headquarters asks for it again.
constexpr int kHellosAfterRefusal = 5;

LogEntry ManagerEntry(Direction direction, proto::Traffic::Use use, const Encoded& bytes) {
  return TrafficEntry(kHeadquarters, direction, use, bytes);
}

}  // namespace

Manager::Manager(const PrivateData& data, const Settings& settings)
    : data_(data), settings_(settings), failure_detector_(settings.patience) {
  *hello_.mutable_hello() = data.hello();
}

Effects Manager::Receive(std::string bytes, const StopRequested& stop) {
  const Encoded encoded = std::make_shared<const std::string>(std::move(bytes));
  const absl::StatusOr<proto::Message> request = Decode(*encoded);
  Effects effects;
  const auto log = [&](proto::Traffic::Use use) {
    effects.to_log.push_back(ManagerEntry(Direction::kIn, use, encoded));
  };
  if (!request.ok()) {
    log(proto::Traffic::REFUSED);
    outcome_ = absl::FailedPreconditionError(
        absl::StrCat("headquarters sent ", request.status().message()));
  } else if (request->has_close()) {
    log(proto::Traffic::FIRST);
    TakeClose(request->close());
  } else if (IsNext(*request)) {
    log(proto::Traffic::FIRST);
    idle_since_.reset();
    absl::StatusOr<proto::Message> answer = AnswerWithinMemory(*request, stop);
    if (absl::IsCancelled(answer.status())) {
      hello_.clear_session();
      return effects;
    }
    if (!answer.ok()) {
      const bool bad_input = absl::IsInvalidArgument(answer.status());
      const std::string reason = (bad_input ? data_.name() + " refuses to go on: " : "") +
                                 ShowText(std::string(answer.status().message()));
      refusal_ =
          absl::Status(bad_input ? absl::StatusCode::kInvalidArgument : absl::StatusCode::kAborted,
                       IsWholeRefusal(data_.name(), reason)
                           ? reason
                           : absl::StrCat("refused the ", DescribeMessage(*request), ": ", reason));
      answer.emplace().mutable_refusal()->set_reason(reason);
      answer->mutable_refusal()->set_bad_input(bad_input);
    } else if (answer->has_disclosure() && !answer->disclosure().unchanged()) {
      ReportDisclosure(*request, answer->disclosure(), effects);
    }
    Reply(*request, *std::move(answer), effects);
  } else {
    log(proto::Traffic::REPEAT);
    if (hello_.session() != 0 && request->session() == hello_.session() &&
        request->exchange() == hello_.exchange()) {
      effects.to_log.push_back(ManagerEntry(Direction::kOut, proto::Traffic::REPEAT, last_answer_));
      effects.to_send.push_back({kHeadquarters, last_answer_});
    } else {
      effects.to_say.push_back("ignored a stale " + DescribeMessage(*request));
    }
  }
  return effects;
}

bool Manager::IsNext(const proto::Message& request) const {
  if (request.session() == 0 || !refusal_.ok()) return false;
  if (request.session() != hello_.session()) return request.exchange() == kProposalExchange;
  // Rounds before one marked `afresh` can be left out, and so can those of an earlier stage.
  const bool may_skip =
      bidder_ != nullptr && (request.announcement().afresh() || request.has_next_stage());
  return may_skip ? request.exchange() > hello_.exchange()
                  : request.exchange() == hello_.exchange() + 1;
}

void Manager::ReportDisclosure(const proto::Message& request, const proto::Disclosed& said,
                               Effects& effects) const {
  const proto::ManagerPolicy& asked = PolicyOf(proposal_.policy(), data_.name());
  const double own_level = data_.hello().stand_in();
  std::string line = absl::StrCat("under policy ", ShowText(PolicyLabel(proposal_.policy())),
                                  ", disclosing ", said.description());
  if (own_level > 0) absl::StrAppend(&line, ", from its own stand-in of ", ShowStandIn(own_level));
  if (asked.stand_in() > own_level) {
    absl::StrAppend(&line,
                    "; the noise that headquarters ordered hides nothing, since it knows the seed");
  }
  effects.to_say.push_back(std::move(line));
  if (!request.has_proposal() || !asked.has_misreport()) return;
  const std::string warning = absl::StrCat(data_.name(), " misreports, as headquarters ordered (",
                                           asked.misreport().ShortDebugString(),
                                           "); refuse_misreports in its settings stops that");
  effects.to_log.emplace_back().record.mutable_warning()->set_text(warning);
  effects.to_say.push_back(kWarningLabel + warning);
}

// A view within the limit on its size may still be too large for this machine.
absl::StatusOr<proto::Message> Manager::AnswerWithinMemory(const proto::Message& request,
                                                           const StopRequested& stop) {
  try {
    return Answer(request, stop);
  } catch (const std::bad_alloc&) {
    bidder_.reset();
    return absl::InvalidArgumentError(absl::StrCat("it has run out of memory; ", kSmallerView));
  }
}

absl::StatusOr<proto::Message> Manager::Answer(const proto::Message& request,
                                               const StopRequested& stop) {
  if (request.exchange() == kProposalExchange && request.has_proposal()) {
    return AnswerProposal(request.proposal(), stop);
  }
  proto::Message answer;
  if (bidder_ != nullptr && request.has_next_stage()) {
    return AnswerNextStage(request.next_stage(), stop);
  }
  if (std::exchange(awaiting_relay_, false) && request.has_disclosure()) {
    RETURN_IF_ERROR(TakeRelay(request.disclosure()));
    answer.mutable_ready();
  } else if (bidder_ != nullptr && request.has_announcement() &&
             request.exchange() ==
                 ExchangeOfRound(request.announcement().round()) + later_exchanges_) {
    ASSIGN_OR_RETURN(*answer.mutable_bid(), bidder_->Answer(request.announcement(), stop));
  } else {
    return absl::FailedPreconditionError(absl::StrCat(
        "exchange ", request.exchange(), " is no place for a ", DescribeMessage(request)));
  }
  return answer;
}

absl::StatusOr<proto::Message> Manager::AnswerProposal(const proto::Proposal& proposal,
                                                       const StopRequested& stop) {
  bidder_.reset();
  RETURN_IF_ERROR(CheckBasis(data_.name(), data_.hello().basis(), kHeadquarters, proposal.basis()));
  // What is wrong with a proposal is no fault of this manager's input.
  if (const absl::Status fault = CheckPolicySettings(proposal.policy()); !fault.ok()) {
    return absl::FailedPreconditionError(fault.message());
  }
  proposal_ = proposal;
  stage_ = 0;
  later_exchanges_ = 0;
  awaiting_relay_ = true;
  ASSIGN_OR_RETURN(discloser_, Discloser::Open(data_.SideUnder(proposal), proposal.policy(),
                                               settings_.permissions, proposal.draws_by_stage()));
  ASSIGN_OR_RETURN(proto::Disclosed said, discloser_->First(stop));
  proto::Message answer;
  ASSIGN_OR_RETURN(*answer.mutable_disclosure(), data_.Wrap(proposal_, std::move(said)));
  return answer;
}

// The bidder stays until a relay replaces it. If neither manager has more to say there is none, and
// a resumption with a tighter gap carries on in the same stage.
absl::StatusOr<proto::Message> Manager::AnswerNextStage(const proto::NextStage& next,
                                                        const StopRequested& stop) {
  RETURN_IF_ERROR(RefuseDivisions(data_.firm(), "a later stage"));
  const int most = MostStages(proposal_.policy());
  if (next.stage() != stage_ + 1 || next.stage() > most) {
    return absl::FailedPreconditionError(
        absl::StrCat("stage ", next.stage(), " cannot follow stage ", stage_, " of ", most));
  }
  ASSIGN_OR_RETURN(const Plan plan, FromProto(next.plan(), data_.firm()));
  ASSIGN_OR_RETURN(proto::Disclosed said, discloser_->Next(next.stage(), plan, heard_[0], stop));
  ++later_exchanges_;
  awaiting_relay_ = true;
  proto::Message answer;
  ASSIGN_OR_RETURN(*answer.mutable_disclosure(), data_.Wrap(proposal_, std::move(said)));
  return answer;
}

// Each stage has a view and a bidder of its own, so nothing that held for the last one lingers.
absl::Status Manager::TakeRelay(const proto::Disclosed& other) {
  ASSIGN_OR_RETURN(heard_, data_.Unwrap(proposal_, other));
  ASSIGN_OR_RETURN(View view, discloser_->side().MakeView(proposal_.policy(), heard_));
  bidder_.reset();  // Frees its memory first.
  bidder_ = settings_.make_bidder(data_.firm(), std::move(view), settings_.threads);
  if (++stage_ > 1) ++later_exchanges_;
  return absl::OkStatus();
}

void Manager::Reply(const proto::Message& request, proto::Message answer, Effects& effects) {
  for (proto::Message* message : {&answer, &hello_}) {
    message->set_session(request.session());
    message->set_exchange(request.exchange());
  }
  last_answer_ = Encode(answer);
  effects.to_log.push_back(ManagerEntry(Direction::kOut, proto::Traffic::FIRST, last_answer_));
  effects.to_send.push_back({kHeadquarters, last_answer_});
}

void Manager::TakeClose(const proto::Close& close) {
  closed_by_headquarters_ = true;
  if (!refusal_.ok()) {
    outcome_ = refusal_;
  } else if (close.status() == kFailed) {
    outcome_ = absl::AbortedError("headquarters stopped: " + ShowText(close.reason()));
  } else {
    outcome_ = close;
  }
}

Effects Manager::Greet() {
  idle_since_.reset();
  Effects effects;
  effects.to_send.push_back({kHeadquarters, Encode(hello_)});
  return effects;
}

Effects Manager::Tick(absl::Duration now, absl::Duration silence) {
  if (finished()) return {};
  if (!idle_since_) idle_since_ = now;
  Effects effects;
  if (now - *idle_since_ >= kHelloInterval) {
    if (!refusal_.ok() && ++hellos_since_refusal_ > kHellosAfterRefusal) outcome_ = refusal_;
    effects = Greet();
    idle_since_ = now;
  }
  const FailureDetector::Verdict verdict = failure_detector_.Judge(now, silence);
  if (verdict == FailureDetector::Verdict::kGoneQuiet && hello_.session() != 0) {
    effects.to_say.push_back("headquarters has gone quiet; waiting for it up to " +
                             absl::FormatDuration(settings_.patience));
  } else if (verdict == FailureDetector::Verdict::kAbsent) {
    outcome_ = absl::UnavailableError("gave up waiting for headquarters after " +
                                      absl::FormatDuration(settings_.patience));
  }
  return effects;
}

Effects Manager::ShutDown(const proto::Farewell& farewell) {
  Effects effects;
  if (!closed_by_headquarters_) return effects;
  proto::Message message;
  *message.mutable_farewell() = settings_.withhold_usage ? proto::Farewell() : farewell;
  const Encoded bytes = Encode(message);
  effects.to_log.push_back(ManagerEntry(Direction::kOut, proto::Traffic::FIRST, bytes));
  effects.to_send.push_back({kHeadquarters, bytes});
  return effects;
}

}  // namespace fabplan
