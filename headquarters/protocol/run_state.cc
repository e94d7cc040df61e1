#include "headquarters/protocol/run_state.h"

#include <utility>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/policy/division_policies.h"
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

void AddUp(const proto::Result::Sent& part, proto::Result::Sent& sum) {
  sum.set_disclosure_numbers(sum.disclosure_numbers() + part.disclosure_numbers());
  sum.set_disclosure_bytes(sum.disclosure_bytes() + part.disclosure_bytes());
  sum.set_bid_numbers(sum.bid_numbers() + part.bid_numbers());
  sum.set_bid_bytes(sum.bid_bytes() + part.bid_bytes());
  sum.set_bytes(sum.bytes() + part.bytes());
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
  state->names_ = ManagersOf(state->firm_);
  for (const std::string& name : state->names_) {
    state->managers_.emplace_back().sent.set_policy(
        PolicyOf(WithoutFolders(header.policy()), name).policy());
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
  if (better.division_reactions_size() != std::ssize(firm_.division_name)) {
    return absl::FailedPreconditionError("a plan's costs are not one for each division");
  }
  ASSIGN_OR_RETURN(const Plan plan, FromProto(better.plan(), firm_));
  bounds_.plan = AsOffered(options_, plan);  // Up to release 0.2.0, a plan named no projects.
  bounds_.plan_round = better.round();
  bounds_.objective = better.objective();
  costs_ = better.costs();
  bounds_.recourse_cost = {costs_.manufacturing_reaction()};
  if (!firm_.divided()) bounds_.recourse_cost.push_back(costs_.product_reaction());
  for (const double cost : better.division_reactions()) bounds_.recourse_cost.push_back(cost);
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
  const std::optional<int> m = ManagerNamed(traffic.peer());
  if (!m) return absl::FailedPreconditionError(ShowText(traffic.peer()) + " is not a manager");
  if (traffic.use() != proto::Traffic::FIRST) return absl::OkStatus();
  // How often a negotiation was closed and resumed should not show in the counts.
  if (message.has_close() || message.has_farewell()) return absl::OkStatus();
  if (message.has_hello()) {  // After a power cut, even the first names a session.
    proto::Message without_session;
    *without_session.mutable_hello() = message.hello();
    bytes = without_session.ByteSizeLong();
  }
  CountMessage(message, static_cast<double>(bytes), traffic.outgoing() ? sent_ : SentBy(*m));
  if (traffic.outgoing()) return absl::OkStatus();
  if (message.has_hello()) {
    managers_[*m].tables = message.hello().tables();
    managers_[*m].reduced_to = message.hello().reduced_to();
    if (message.hello().has_stand_in()) managers_[*m].own_stand_in = message.hello().stand_in();
  }
  if (message.disclosure().has_script_sha256()) {
    SentBy(*m).set_script_sha256(message.disclosure().script_sha256());
  }
  if (message.has_disclosure() && !message.disclosure().unchanged()) {
    stage_is_over_ = true;
    managers_[*m].disclosure = message.disclosure();
    SentBy(*m).set_disclosure(message.disclosure().description());
  }
  return absl::OkStatus();
}

std::optional<int> RunState::ManagerNamed(const std::string& party) const {
  const auto found = std::ranges::find(names_, party);
  return found == names_.end() ? std::nullopt : std::optional<int>(found - names_.begin());
}

void RunState::ListPreparations(proto::Result& result) const {
  const char* lead = "; cost and bound are for the reduced problem, in which ";
  for (int m = 0; m < manager_count(); ++m) {
    if (reduced_to(m) == 0) continue;
    absl::StrAppend(result.mutable_reason(), std::exchange(lead, " and "), names_[m], " keeps ",
                    reduced_to(m), " of its scenarios");
    proto::Result::Reduction& reduction = *result.add_reductions();
    reduction.set_manager(names_[m]);
    reduction.set_scenarios(reduced_to(m));
  }
  const auto has_said = [](const Manager& manager) { return manager.own_stand_in.has_value(); };
  if (std::ranges::none_of(managers_, has_said)) return;
  proto::Result::StandIn& levels = *result.mutable_stand_in();
  levels.set_manufacturing(stand_in(0));
  lead = "; cost and bound are for the stand-ins, with noise of ";
  for (int m = 0; m < manager_count(); ++m) {
    if (stand_in(m) == 0) continue;
    if (m > 0) levels.set_product(std::max(levels.product(), stand_in(m)));
    absl::StrAppend(result.mutable_reason(), std::exchange(lead, " and "), ShowStandIn(stand_in(m)),
                    " in ", names_[m], "'s tables");
  }
}

void RunState::ListParties(proto::Result& result) const {
  proto::Result::Parties& sent = *result.mutable_sent();
  *sent.mutable_headquarters() = sent_;
  *sent.mutable_manufacturing() = managers_[0].sent;
  if (!firm_.divided()) {
    *sent.mutable_product() = managers_[1].sent;
    return;
  }
  for (int m = 1; m < manager_count(); ++m) {
    AddUp(managers_[m].sent, *sent.mutable_product());
    proto::Result::Division& division = *result.mutable_divisions()->add_each();
    division.set_name(firm_.division_name[m - 1]);
    if (bounds_.plan) division.set_reaction(bounds_.recourse_cost[m]);
    *division.mutable_sent() = managers_[m].sent;
    division.set_stand_in(stand_in(m));
  }
}

double RunState::stand_in(int manager) const {
  return std::max(own_stand_in(manager), PolicyOf(header_.policy(), names_[manager]).stand_in());
}

proto::Result RunState::Result() const {
  proto::Result result;
  result.set_status(closing_ ? closing_->status() : kUnfinished);
  result.set_reason(closing_ ? closing_->reason() : "the log ends before the negotiation does");
  result.set_requested_gap(closing_ ? closing_->gap() : gap_);
  result.set_policy(PolicyLabel(header_.policy()));
  result.set_alpha(AlphaFor(firm_, header_.policy()));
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
  ListPreparations(result);
  ListParties(result);
  *result.mutable_usage() = usage_;
  result.set_version(releases_.back());
  if (releases_.size() > 1) result.mutable_releases()->Add(releases_.begin(), releases_.end());
  return result;
}

}  // namespace fabplan
