#include "headquarters/protocol/run_state.h"

#include <utility>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/numbers_on_wire.h"
#include "common/protocol/proto_conversion.h"
#include "common/protocol/units_on_wire.h"
#include "common/protocol/wire.h"
#include "headquarters/model/rules.h"
#include "headquarters/protocol/options_conversion.h"

namespace fabplan {
namespace {

void CountMessage(const proto::Message& message, double bytes, proto::Result::Sent& sent) {
  sent.set_bytes(sent.bytes() + bytes);
  if (message.has_disclosure()) {
    sent.set_disclosure_numbers(sent.disclosure_numbers() + message.disclosure().numbers() -
                                message.disclosure().repeated_numbers());
    sent.set_disclosure_bytes(sent.disclosure_bytes() + bytes);
  } else if (message.has_bid()) {
    sent.set_bid_numbers(sent.bid_numbers() + static_cast<double>(CountReals(message.bid())));
    sent.set_bid_bytes(sent.bid_bytes() + bytes);
  } else if (message.has_announcement()) {
    sent.set_announcement_numbers(sent.announcement_numbers() +
                                  static_cast<double>(CountReals(message.announcement())));
    sent.set_announcement_bytes(sent.announcement_bytes() + bytes);
  }
}

void ListInvestments(const Firm& firm, const Options& options, const Plan& plan,
                     proto::Result& result) {
  const auto name_within_horizon = [&](Period t) {
    return t <= firm.periods().back() ? firm.period_name[t] : "";
  };
  for (const Expansion& expansion : plan.expansions) {
    proto::Result::Expansion& listed = *result.add_expansions();
    listed.set_facility(firm.facility_name[expansion.facility]);
    listed.set_period(firm.period_name[expansion.period]);
    listed.set_size(expansion.size);
    listed.set_project(expansion.project);
    listed.set_opens(name_within_horizon(expansion.timing().opening()));
    listed.set_at_full_size(name_within_horizon(expansion.timing().at_full_size()));
    if (const auto* offer = FindOption(options, expansion)) {
      listed.set_price(offer->Price(expansion.size));
    }
  }
  for (const Certification& certification : plan.certifications) {
    const Route route = certification.route;
    proto::Result::Certification& listed = *result.add_certifications();
    listed.set_technology(firm.technology_name[firm.route[route].technology]);
    listed.set_facility(firm.facility_name[firm.route[route].facility]);
    listed.set_period(firm.period_name[certification.period]);
    listed.set_opens(name_within_horizon(certification.timing().opening()));
    if (const auto* offer = FindOption(options, route)) listed.set_price(offer->cost);
    for (Period t : firm.periods()) {
      if (plan.starts(t, route) > 0 && listed.first_used().empty()) {
        listed.set_first_used(firm.period_name[t]);
      }
    }
  }
  std::vector<ToolOrder> by_date = plan.tools;
  std::ranges::stable_sort(by_date, {}, &ToolOrder::period);
  for (const ToolOrder& order : by_date) {
    proto::Result::ToolOrder& listed = *result.add_tools();
    listed.set_facility(firm.facility_name[firm.tool_group[order.group].facility]);
    listed.set_tool_group(firm.tool_group[order.group].name);
    listed.set_period(firm.period_name[order.period]);
    listed.set_tools(static_cast<int>(order.tools));
    listed.set_opens(name_within_horizon(order.timing().opening()));
    listed.set_at_full_size(name_within_horizon(order.timing().at_full_size()));
    if (const auto* offer = FindOption(options, order)) listed.set_price(offer->cost * order.tools);
  }
}

void ListReductions(const PerManager<std::uint32_t>& reduced_to, proto::Result& result) {
  for (size_t m = 0; m < kManagers.size(); ++m) {
    if (reduced_to[m] == 0) continue;
    absl::StrAppend(result.mutable_reason(),
                    result.reductions().empty()
                        ? "; cost and bound are for the reduced problem, in which "
                        : " and ",
                    kManagers[m], " keeps ", reduced_to[m], " of its scenarios");
    proto::Result::Reduction& reduction = *result.add_reductions();
    reduction.set_manager(kManagers[m]);
    reduction.set_scenarios(reduced_to[m]);
  }
}

void ListStandIns(const PerManager<double>& levels, proto::Result& result) {
  result.mutable_stand_in()->set_manufacturing(levels[0]);
  result.mutable_stand_in()->set_product(levels[1]);
  const char* lead = "; cost and bound are for the stand-ins, with noise of ";
  for (size_t m = 0; m < kManagers.size(); ++m) {
    if (levels[m] == 0) continue;
    absl::StrAppend(result.mutable_reason(), std::exchange(lead, " and "), ShowStandIn(levels[m]),
                    " in ", kManagers[m], "'s tables");
  }
}

}  // namespace

proto::Header NewHeader(const Firm& firm, const Options& options,
                        const proto::PolicySettings& policy, double gap) {
  proto::Header header;
  header.set_party(kHeadquarters);
  *header.mutable_basis() = BasisOf(firm);
  *header.mutable_firm() = ToProto(firm);
  *header.mutable_options() = ToProto(options);
  *header.mutable_policy() = policy;
  header.set_gap(gap);
  header.set_reduction_weighs_periods(true);
  *header.mutable_method() = DefaultMethodSettings();
  return header;
}

absl::StatusOr<std::unique_ptr<RunState>> RunState::Open(proto::Header header) {
  std::unique_ptr<RunState> state(new RunState);
  ASSIGN_OR_RETURN(state->firm_, FromProto(header.firm()));
  ASSIGN_OR_RETURN(state->options_, FromProto(header.options(), state->firm_));
  RETURN_IF_ERROR(CheckNumbers("gap", std::array{header.gap()}, 1, 0, 1));
  state->method_version_ = header.basis().method_version();
  if (header.has_start()) {
    ASSIGN_OR_RETURN(const Plan start, FromProto(header.start(), state->firm_));
    state->start_ = AsOffered(state->options_, start);
    // The search never buys a certificate that opens too late, and neither does its start.
    std::erase_if(state->start_->certifications,
                  [&](const Certification& c) { return !c.timing().OpensWithin(state->firm_); });
  }
  state->gap_ = header.gap();
  state->releases_ = {header.basis().release()};
  state->explanation_asked_ = header.explain();
  if (state->method_version_ == kMethodVersion) state->method_settings_.MergeFrom(header.method());
  RETURN_IF_ERROR(CheckMethodSettings(state->method_settings_));
  state->sent_.mutable_headquarters();
  for (int m = 0; m < std::ssize(kManagers); ++m) {
    state->SentBy(m).set_policy(PolicyOf(WithoutFolders(header.policy()), kManagers[m]).policy());
  }
  state->header_ = std::move(header);
  return state;
}

absl::Status RunState::Enter(const proto::Record& record) {
  if (record.has_resumption()) {
    earlier_seconds_ += seconds_;
    if (const std::uint32_t method = record.resumption().method_version()) method_version_ = method;
    closing_.reset();
    usage_.Clear();
    const std::string& release = record.resumption().release();
    if (release != releases_.back()) releases_.push_back(release);
    explanation_asked_ = explanation_asked_ || record.resumption().explain();
  } else if (record.has_standing()) {
    RETURN_IF_ERROR(EnterStanding(record.standing()));
    if (bounds_.plan) RETURN_IF_ERROR(EnterStage(record.standing().earlier_stages()));
  } else if (record.has_gap_change()) {
    RETURN_IF_ERROR(CheckNumbers("gap", std::array{record.gap_change().gap()}, 1, 0, 1));
    gap_ = record.gap_change().gap();
    explanation_.reset();
  } else if (record.has_closing()) {
    closing_ = record.closing();
    if (closing_->has_explanation()) explanation_ = closing_->explanation();
  } else if (record.has_usage()) {
    usage_ = record.usage();
  }
  seconds_ = record.seconds();
  return absl::OkStatus();
}

absl::Status RunState::EnterStanding(const proto::Standing& standing) {
  const proto::Standing::BetterPlan& better = standing.better_plan();
  RETURN_IF_ERROR(
      CheckNumbers("a bound", std::array{standing.lower_bound(), better.objective()}, 2));
  if (standing.has_explanation()) {
    explanation_ = standing.explanation();
  } else if (standing.has_better_plan()) {
    explanation_.reset();
  } else if (explanation_ && explanation_->rounds() > 0) {
    explanation_->set_rounds(explanation_->rounds() + standing.rounds() - bounds_.rounds);
  }
  bounds_.rounds = standing.rounds();
  bounds_.price_rounds = standing.price_rounds();
  bounds_.lower_bound = standing.lower_bound();
  if (!standing.has_better_plan()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Plan plan, FromProto(better.plan(), firm_));
  bounds_.plan = AsOffered(options_, plan);  // Up to release 0.2.0, a plan named no projects.
  bounds_.plan_round = better.round();
  bounds_.objective = better.objective();
  costs_ = better.costs();
  bounds_.recourse_cost = {costs_.manufacturing_reaction(), costs_.product_reaction()};
  return absl::OkStatus();
}

// Brings the figures of the bounds' stage up to date.
absl::Status RunState::EnterStage(int earlier_stages) {
  if (earlier_stages == stages_.size()) {
    proto::Result::Stage& stage = *stages_.Add();
    stage_is_over_ = false;
    stage.set_stage(stages_.size());
    stage.set_numbers_disclosed(SentBy(0).disclosure_numbers() + SentBy(1).disclosure_numbers());
    stage.set_manufacturing_disclosed(SentBy(0).disclosure());
    stage.set_product_disclosed(SentBy(1).disclosure());
  }
  if (stages_.empty() || earlier_stages != stages_.size() - 1) {
    return absl::FailedPreconditionError("the stages are out of order");
  }
  if (stage_is_over_) return absl::OkStatus();
  proto::Result::Stage& stage = stages_[earlier_stages];
  stage.set_objective(bounds_.objective);
  stage.set_lower_bound(bounds_.lower_bound);
  stage.set_gap(bounds_.gap());
  stage.set_rounds(bounds_.rounds);
  for (int s = 0; s < earlier_stages; ++s) stage.set_rounds(stage.rounds() - stages_[s].rounds());
  return absl::OkStatus();
}

absl::Status RunState::EnterMessage(const proto::Traffic& traffic, const proto::Message& message,
                                    size_t bytes) {
  const std::optional<int> m = ManagerIndex(traffic.peer());
  if (!m) return absl::FailedPreconditionError(ShowText(traffic.peer()) + " is not a manager");
  if (traffic.use() != proto::Traffic::FIRST) return absl::OkStatus();
  // How often a negotiation was closed and resumed should not show in the counts.
  if (message.has_close() || message.has_farewell()) return absl::OkStatus();
  if (message.has_hello()) {  // After a power cut, even the first names a session.
    proto::Message without_session;
    *without_session.mutable_hello() = message.hello();
    bytes = without_session.ByteSizeLong();
  }
  CountMessage(message, static_cast<double>(bytes),
               traffic.outgoing() ? *sent_.mutable_headquarters() : SentBy(*m));
  if (traffic.outgoing()) return absl::OkStatus();
  if (message.has_hello()) {
    tables_[*m] = message.hello().tables();
    reduced_to_[*m] = message.hello().reduced_to();
    if (message.hello().has_stand_in()) own_stand_in_[*m] = message.hello().stand_in();
  }
  if (message.disclosure().has_script_sha256()) {
    SentBy(*m).set_script_sha256(message.disclosure().script_sha256());
  }
  if (message.has_disclosure() && !message.disclosure().unchanged()) {
    stage_is_over_ = true;
    disclosures_[*m] = message.disclosure();
    SentBy(*m).set_disclosure(message.disclosure().description());
  }
  return absl::OkStatus();
}

proto::Result::Sent& RunState::SentBy(int manager) {
  return manager == 0 ? *sent_.mutable_manufacturing() : *sent_.mutable_product();
}

double RunState::stand_in(int manager) const {
  return std::max(own_stand_in(manager), PolicyOf(header_.policy(), kManagers[manager]).stand_in());
}

proto::Result RunState::Result() const {
  proto::Result result;
  result.set_status(closing_ ? closing_->status() : kUnfinished);
  result.set_reason(closing_ ? closing_->reason() : "the log ends before the negotiation does");
  result.set_requested_gap(closing_ ? closing_->gap() : gap_);
  result.set_policy(PolicyLabel(header_.policy()));
  result.set_alpha(header_.policy().alpha());
  RecordUnits(firm(), result);
  result.set_lower_bound(bounds_.lower_bound);
  result.set_gap(bounds_.gap());
  result.set_rounds(bounds_.rounds);
  result.set_price_rounds(bounds_.price_rounds);
  if (bounds_.plan) {
    result.set_objective(bounds_.objective);
    result.set_plan_round(bounds_.plan_round);
    *result.mutable_costs() = costs_;
    ListInvestments(firm_, options_, *bounds_.plan, result);
  }
  if (MostStages(header_.policy()) > 1) *result.mutable_stages() = stages_;
  if (explanation_) *result.mutable_explanation() = *explanation_;
  ListReductions(reduced_to_, result);
  if (own_stand_in_[0] || own_stand_in_[1]) ListStandIns({stand_in(0), stand_in(1)}, result);
  *result.mutable_sent() = sent_;
  *result.mutable_usage() = usage_;
  result.set_version(releases_.back());
  if (releases_.size() > 1) result.mutable_releases()->Add(releases_.begin(), releases_.end());
  return result;
}

}  // namespace fabplan
