#include "headquarters/protocol/sequencer.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/log/frames.h"
#include "common/model/divisions.h"
#include "common/policy/division_policies.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/proto_conversion.h"
#include "common/protocol/wire.h"
#include "headquarters/model/first_stage.h"

namespace fabplan {
namespace {

constexpr size_t kMaxDescriptionBytes = 200;
// A stage's first round costs the least configuration, and its second the plan that it starts from.
constexpr int kRoundsToCostAStart = 2;

// Only manufacturing's disclosure has `parts`, one for each division.
bool IsAsDescribed(const proto::Disclosed& disclosed, int parts = 0) {
  if (disclosed.description().size() > kMaxDescriptionBytes) return false;
  if (disclosed.script_sha256().size() > kMaxDescriptionBytes) return false;
  if (disclosed.repeated_numbers() > disclosed.numbers()) return false;
  if (disclosed.unchanged()) return disclosed.content().empty() && disclosed.numbers() == 0;
  if (disclosed.parts_size() != parts) return false;
  if (parts > 0) {
    std::uint64_t numbers = 0;
    for (const proto::Disclosed& part : disclosed.parts()) {
      if (part.unchanged() || !IsAsDescribed(part)) return false;
      numbers += part.numbers();
    }
    return disclosed.content().empty() && numbers == disclosed.numbers();
  }
  proto::Disclosure content;
  return disclosed.sealed() || (ParseQuietly(disclosed.content(), content) &&
                                CountNumbers(content) == disclosed.numbers());
}

// Other disclosures make other costs, so no cut or bound of the last stage holds any longer.
Start StartOfNextStage(const Bounds& last) {
  Start start{last.plan, {}};
  start.bounds.rounds = last.rounds;
  start.bounds.price_rounds = last.price_rounds;
  return start;
}

absl::Status RoundDiffers(int round, const std::string& how) {
  return absl::FailedPreconditionError(
      absl::StrCat("round ", round, " is the first that differs from the record: ", how));
}

}  // namespace

absl::Status Refused(const std::string& manager, const proto::Message& answer, const char* cause) {
  return absl::FailedPreconditionError(
      absl::StrCat("refused ", manager, "'s ", DescribeMessage(answer), ": ", cause));
}

Sequencer::Sequencer(const RunState& state)
    : state_(state),
      basis_(BasisOf(state.firm())),
      gap_(state.header().gap()),
      wanted_gap_(gap_),
      request_logs_(state.manager_count()),
      bids_(state.manager_count()) {
  if (state.header().basis().method_version() == kMethodVersion) {
    Open({state.start(), {}});
  }
  Propose(true);
}

void Sequencer::Propose(bool own_part) {
  proto::PolicySettings policy = state_.header().policy();
  // A division cannot work this out, since it is not told the others' policies.
  if (state_.firm().divided()) policy.set_alpha(AlphaFor(state_.firm(), policy));
  for (int m = 0; m < state_.manager_count(); ++m) {
    proto::Message message;
    proto::Proposal& proposal = *message.mutable_proposal();
    *proposal.mutable_basis() = basis_;
    *proposal.mutable_policy() =
        own_part ? PartFor(policy, state_.managers()[m]) : WithoutFolders(policy);
    proposal.set_own_part(own_part);
    proposal.set_draws_by_stage(own_part);  // A negotiation that 0.2.0 began has neither.
    Ask(m, kProposalExchange, std::move(message));
  }
}

void Sequencer::Open(const Start& start) {
  method_ = MakeMethod(state_.firm(), state_.options(), gap_, state_.method_settings(), start);
}

void Sequencer::TakeOver() {
  if (method_) return;
  const Bounds& bounds = state_.bounds();
  if (stage_ > 1 && state_.stages() < stage_) {  // Those bounds are still the last stage's.
    earlier_.set_rounds(bounds.rounds);
    earlier_.set_lower_bound(bounds.lower_bound);
    earlier_.set_earlier_stages(stage_ - 2);
    return Open(StartOfNextStage(bounds));
  }
  Open({bounds.plan, bounds});
  if (bounds.plan) reported_plan_.emplace(bounds.plan_round, bounds.objective);
  if (phase_ == Phase::kProven) phase_ = Phase::kToStep;
}

int Sequencer::rounds() const {
  return method_ ? method_->bounds().rounds : state_.bounds().rounds;
}

void Sequencer::Ask(int manager, std::uint32_t exchange, proto::Message message) {
  RequestLog& requests = request_logs_[manager];
  if (message.announcement().afresh() || message.has_disclosure()) {
    std::erase_if(requests, [](const auto& entry) {
      return entry.second.kind == proto::Message::kAnnouncement;
    });
  }
  message.set_exchange(exchange);
  Request& request = requests[exchange];
  request.kind = message.body_case();
  request.body = message.SerializeAsString();
  request.message = std::move(message);
}

bool Sequencer::AllAnswered(std::uint32_t exchange) const {
  return std::all_of(request_logs_.begin(), request_logs_.end(), [&](const RequestLog& requests) {
    return requests.at(exchange).answer_checksum.has_value();
  });
}

absl::Status Sequencer::CheckAnswer(int manager, const proto::Message& answer) const {
  const auto request = request_logs_[manager].find(answer.exchange());
  if (request != request_logs_[manager].end() && !request->second.answer_checksum) {
    const proto::Message::BodyCase asked = request->second.kind;
    const bool first_call = asked == proto::Message::kProposal;
    if ((first_call || asked == proto::Message::kNextStage) && answer.has_disclosure()) {
      const int parts = manager == 0 && state_.firm().divided() ? state_.manager_count() - 1 : 0;
      return IsAsDescribed(answer.disclosure(), parts) &&
                     !(first_call && answer.disclosure().unchanged())
                 ? absl::OkStatus()
                 : Refused(state_.managers()[manager], answer, "its content is not as described");
    }
    if (asked == proto::Message::kDisclosure && answer.has_ready()) return absl::OkStatus();
    if (asked == proto::Message::kAnnouncement && answer.has_bid()) {
      return method_->Check(manager, answer.bid());
    }
  }
  return Refused(state_.managers()[manager], answer, "it is not what was asked for");
}

void Sequencer::TakeAnswer(int manager, proto::Message answer, std::string_view body) {
  const std::uint32_t exchange = answer.exchange();
  Request& request = request_logs_[manager].at(exchange);
  request.answer_checksum = Checksum(SubstanceOf(answer, body));
  request.message = {};  // Only `body` is needed to ask again.
  if (answer.has_bid()) {
    bids_[manager] = std::move(*answer.mutable_bid());
    if (AllAnswered(exchange)) phase_ = Phase::kToAccept;
  } else if (answer.has_disclosure()) {
    more_to_say_ = more_to_say_ || !answer.disclosure().unchanged();
    if (AllAnswered(exchange)) TakeDisclosures(exchange);
  }
}

// A star around manufacturing: no division hears from another.
proto::Disclosed Sequencer::RelayTo(int manager) const {
  if (!state_.firm().divided()) return *state_.disclosure(1 - manager);
  if (manager > 0) return state_.disclosure(0)->parts(manager - 1);
  proto::Disclosed all;
  for (int m = 1; m < state_.manager_count(); ++m) {
    *all.add_parts() = *state_.disclosure(m);
    all.set_numbers(all.numbers() + state_.disclosure(m)->numbers());
  }
  return all;
}

void Sequencer::TakeDisclosures(std::uint32_t exchange) {
  if (!more_to_say_) {
    phase_ = *stage_ending_;
    return ExplainIfDue();
  }
  if (exchange != kProposalExchange) {
    if (method_) {
      earlier_ = Report(proto::Standing::STEP);
      Open(StartOfNextStage(method_->bounds()));
    }
    reported_plan_.reset();
    stage_ending_.reset();
    ++stage_;
    ++later_exchanges_;
  }
  for (int m = 0; m < state_.manager_count(); ++m) {
    proto::Message relay;
    *relay.mutable_disclosure() = RelayTo(m);
    Ask(m, exchange + 1, std::move(relay));
  }
  phase_ = Phase::kToStep;
}

// Shows the managers the plan, unless this is the last stage or they have seen it.
void Sequencer::EndStage(Phase ending) {
  phase_ = ending;
  stage_ending_ = ending;
  if (explaining()) return;
  const std::optional<Plan>& plan = method_->bounds().plan;
  if (stage_ >= MostStages(state_.header().policy()) || !plan || called_after_round_ == rounds()) {
    return ExplainIfDue();
  }
  proto::Message call;
  call.mutable_next_stage()->set_stage(stage_ + 1);
  const std::uint32_t exchange = ExchangeOfRound(rounds()) + later_exchanges_ + 1;
  for (int m = 0; m < state_.manager_count(); ++m) {
    *call.mutable_next_stage()->mutable_plan() = ToProto(SubFirmOf(state_.firm(), m).Cut(*plan));
    CallForDisclosure(m, exchange, call);
  }
}

void Sequencer::CallForDisclosure(int manager, std::uint32_t exchange, proto::Message call) {
  Ask(manager, exchange, std::move(call));
  later_exchanges_ = exchange - ExchangeOfRound(rounds());
  called_after_round_ = rounds();
  more_to_say_ = false;
  phase_ = Phase::kDisclosing;
}

void Sequencer::RequestExplanation() {
  explanation_wanted_ = explanation_requested_ = true;
  ExplainIfDue();
}

void Sequencer::ExplainIfDue() {
  if (phase_ != Phase::kProven || !explanation_requested_ || !method_ || explaining()) return;
  method_->Explain();
  phase_ = Phase::kToStep;
}

bool Sequencer::has_work() const {
  if (phase_ == Phase::kProven && explanation_wanted_ != explanation_requested_) return true;
  if (phase_ == Phase::kProven || phase_ == Phase::kStalled) return wanted_gap_ != gap_;
  return phase_ == Phase::kToAccept || phase_ == Phase::kToStep;
}

absl::Status Sequencer::Work(const StopRequested& stop, std::vector<proto::Record>& records) {
  if (phase_ == Phase::kToAccept) {
    ASSIGN_OR_RETURN(proto::Standing accepted, AcceptBids());
    *records.emplace_back().mutable_standing() = std::move(accepted);
  }
  if (wanted_gap_ != gap_) {
    SetGap(wanted_gap_);
    records.emplace_back().mutable_gap_change()->set_gap(gap_);
  }
  if (explanation_wanted_ != explanation_requested_) {
    RequestExplanation();
    records.emplace_back().mutable_explanation_request();
  }
  ASSIGN_OR_RETURN(proto::Standing stepped, TakeStep(stop));
  *records.emplace_back().mutable_standing() = std::move(stepped);
  return absl::OkStatus();
}

void Sequencer::SetGap(double gap) {
  gap_ = wanted_gap_ = gap;
  if (method_) method_->SetGap(gap);
  if (phase_ == Phase::kProven || phase_ == Phase::kStalled) phase_ = Phase::kToStep;
}

absl::StatusOr<proto::Standing> Sequencer::AcceptBids() {
  RETURN_IF_ERROR(method_->Accept(bids_));
  phase_ = Phase::kToStep;
  return Report(proto::Standing::BIDS);
}

absl::StatusOr<proto::Standing> Sequencer::TakeStep(const StopRequested& stop) {
  ASSIGN_OR_RETURN(Move move, method_->Next(stop));
  if (move.kind == Move::Kind::kAnnounce) {
    for (int m = 0; m < state_.manager_count(); ++m) {
      const std::uint32_t round = move.announcements[m].round();
      const std::uint32_t exchange = ExchangeOfRound(round) + later_exchanges_;
      proto::Message message;
      *message.mutable_announcement() = std::move(move.announcements[m]);
      Ask(m, exchange, std::move(message));
    }
    phase_ = Phase::kBidding;
  } else {
    EndStage(move.kind == Move::Kind::kProven ? Phase::kProven : Phase::kStalled);
  }
  return Report(proto::Standing::STEP);
}

proto::Standing Sequencer::Report(proto::Standing::After after) {
  const Bounds& bounds = method_->bounds();
  proto::Standing report;
  report.set_after(after);
  report.set_rounds(rounds());
  report.set_price_rounds(bounds.price_rounds);
  if (Journal* journal = method_->journal()) {
    for (const double number : journal->Take()) report.add_journal(number);
  }
  const bool last_stage_stands =
      stage_ > 1 && !stage_ending_ && rounds() < earlier_.rounds() + kRoundsToCostAStart;
  report.set_lower_bound(last_stage_stands ? earlier_.lower_bound() : bounds.lower_bound);
  report.set_earlier_stages(last_stage_stands ? earlier_.earlier_stages() : stage_ - 1);
  if (std::optional<proto::Explanation> news = method_->TakeExplanation()) {
    *report.mutable_explanation() = *std::move(news);
  }
  const std::pair plan(bounds.plan_round, bounds.objective);
  if (last_stage_stands || !bounds.plan || reported_plan_ == plan) return report;
  reported_plan_ = plan;
  proto::Standing::BetterPlan& better = *report.mutable_better_plan();
  *better.mutable_plan() = ToProto(*bounds.plan);
  better.set_round(bounds.plan_round);
  better.set_objective(bounds.objective);
  const FirstStageCost cost = CostOf(state_.firm(), state_.options(), *bounds.plan);
  proto::Result::Costs& costs = *better.mutable_costs();
  costs.set_production(cost.production);
  costs.set_expansion(cost.expansion);
  costs.set_certification(cost.certification);
  if (state_.firm().has_tools()) costs.set_tools(cost.tools);
  costs.set_manufacturing_reaction(bounds.recourse_cost[0]);
  const std::span products = std::span(bounds.recourse_cost).subspan(1);
  costs.set_product_reaction(std::accumulate(products.begin() + 1, products.end(), products[0]));
  if (state_.firm().divided())
    better.mutable_division_reactions()->Add(products.begin(), products.end());
  return report;
}

absl::Status Sequencer::Rerun(const proto::Record& record, proto::Message message,
                              const StopRequested& stop) {
  if (record.resumption().method_version() == kMethodVersion) TakeOver();
  if (record.has_gap_change()) SetGap(record.gap_change().gap());
  if (record.has_explanation_request()) RequestExplanation();
  const bool is_call = message.has_next_stage() && record.traffic().use() == proto::Traffic::FIRST;
  if (!method_ && is_call && called_after_round_ != rounds()) {
    stage_ending_ = Phase::kProven;
    proto::Message call;
    *call.mutable_next_stage() = message.next_stage();
    for (int m = 0; m < state_.manager_count(); ++m) CallForDisclosure(m, message.exchange(), call);
  }
  if (record.has_traffic() && (method_ || !(message.has_announcement() || message.has_bid()))) {
    return RerunTraffic(record, std::move(message));
  }
  if (!method_) return absl::OkStatus();
  if (record.has_standing()) return RerunStanding(record.standing(), stop);
  if (record.closing().status() == kOptimal && !gap_proven()) {
    return RoundDiffers(rounds(), "the gap is not proven there");
  }
  return absl::OkStatus();
}

absl::Status Sequencer::RerunTraffic(const proto::Record& record, proto::Message message) {
  const proto::Traffic& traffic = record.traffic();
  if (traffic.use() != proto::Traffic::FIRST || message.exchange() == 0 || message.has_hello() ||
      message.has_refusal()) {
    return absl::OkStatus();
  }
  const int m = *state_.ManagerNamed(traffic.peer());
  const int round = rounds() + 1;
  const std::string_view body = BodyOf(record.message());
  if (!traffic.outgoing()) {
    if (const absl::Status fault = CheckAnswer(m, message); !fault.ok()) {
      return RoundDiffers(round, std::string(fault.message()));
    }
    TakeAnswer(m, std::move(message), body);
    return absl::OkStatus();
  }
  // A disclosure is sealed to the proposal that it answers, so an earlier release's must stand.
  if (message.has_proposal() && !message.proposal().own_part()) Propose(false);
  const auto request = request_logs_[m].find(message.exchange());
  // A proposal names the release that sent it, which need not be this one.
  if (request == request_logs_[m].end() ||
      (!message.has_proposal() && request->second.body != body)) {
    return RoundDiffers(round, absl::StrCat("the ", DescribeMessage(message), " to ",
                                            traffic.peer(), " is not what the method sends"));
  }
  request->second.logged = true;
  return absl::OkStatus();
}

absl::Status Sequencer::RerunStanding(const proto::Standing& recorded, const StopRequested& stop) {
  const bool after_bids = recorded.after() == proto::Standing::BIDS;
  if (phase_ != (after_bids ? Phase::kToAccept : Phase::kToStep)) {
    return RoundDiffers(recorded.rounds(), "the method is at another point");
  }
  if (Journal* journal = method_->journal(); journal != nullptr && trusts_journal_) {
    journal->Replay({recorded.journal().data(), static_cast<size_t>(recorded.journal_size())});
  }
  ASSIGN_OR_RETURN(const proto::Standing now, after_bids ? AcceptBids() : TakeStep(stop));
  if (now.lower_bound() != recorded.lower_bound()) {
    return RoundDiffers(recorded.rounds(),
                        absl::StrFormat("the lower bound is %.17g, and the log has %.17g",
                                        now.lower_bound(), recorded.lower_bound()));
  }
  if (now.explanation().SerializeAsString() != recorded.explanation().SerializeAsString()) {
    return RoundDiffers(recorded.rounds(), "the explanation is another");
  }
  if (now.SerializeAsString() != recorded.SerializeAsString()) {
    return RoundDiffers(recorded.rounds(), "the best plan or its cost is another");
  }
  return absl::OkStatus();
}

}  // namespace fabplan
