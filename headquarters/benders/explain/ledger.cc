#include "headquarters/benders/explain/ledger.h"

#include <algorithm>
#include <string>
#include <variant>

#include "common/protocol/method_settings.h"
#include "common/protocol/proto_conversion.h"
#include "headquarters/model/rules.h"
#include "headquarters/tables/rule_table.h"

namespace fabplan::benders {
namespace {

constexpr double kLeastSaving = 1e-6;  // As a share of the cost. Less may be the solver's rounding.
constexpr double kNearOptimal = 0.02;
constexpr size_t kMostNearOptimalPlans = 10;

bool SameOption(const Expansion& a, const Expansion& b) { return a.key() == b.key(); }

bool SameChoices(const Plan& a, const Plan& b) {
  return std::ranges::is_permutation(a.expansions, b.expansions, SameOption) &&
         std::ranges::is_permutation(a.certifications, b.certifications) &&
         std::ranges::is_permutation(a.tools, b.tools);
}

// Lists the investments of `plan` that `other` lacks.
void AddChanges(const Firm& firm, const Plan& plan, const Plan& other, bool added,
                proto::Explanation::OtherPlan& list) {
  const auto add = [&](const char* kind, Facility j, Period t) {
    proto::Explanation::Change* change = list.add_changes();
    change->set_kind(kind);
    change->set_facility(firm.facility_name[j]);
    change->set_period(firm.period_name[t]);
    change->set_added(added);
    return change;
  };
  for (const Expansion& expansion : plan.expansions) {
    const auto same = [&](const Expansion& another) { return SameOption(expansion, another); };
    if (std::ranges::any_of(other.expansions, same)) continue;
    proto::Explanation::Change* change = add(kExpansionKind, expansion.facility, expansion.period);
    change->set_size(expansion.size);
    change->set_project(expansion.project);
  }
  for (const Certification& certification : plan.certifications) {
    if (std::ranges::count(other.certifications, certification) > 0) continue;
    const RouteTerms& route = firm.route[certification.route];
    add(kCertificationKind, route.facility, certification.period)
        ->set_technology(firm.technology_name[route.technology]);
  }
  for (const ToolOrder& order : plan.tools) {
    const auto same = std::ranges::find(other.tools, order.key(), &ToolOrder::key);
    const double more = order.tools - (same == other.tools.end() ? 0 : same->tools);
    if (more <= 0) continue;
    const auto& [j, name] = firm.tool_group[order.group];
    proto::Explanation::Change* change = add(kToolKind, j, order.period);
    change->set_tool_group(name);
    change->set_size(more);
  }
}

}  // namespace

Ledger::Ledger(const Problem& problem, const Bounds& result)
    : problem_(problem),
      firm_(problem.firm),
      plan_(*result.plan),
      objective_(result.objective),
      optimum_{result.lower_bound, result.objective},
      without_rule_(problem.options.rules.size(), {0, result.objective}) {
  for (const Reversal& reversal : ReversalsOf(problem, plan_)) {
    entries_.push_back({reversal, {optimum_.low, lp::kInfinity}, {}});
  }
  EnterWithSpares(plan_, objective_);
}

void Ledger::LowerHigh(Entry& entry, const CostedPlan& plan) {
  if (plan.cost >= entry.cost.high) return;
  entry.cost.high = plan.cost;
  entry.best = plan.investments;
  entry.best.starts = {};
}

void Ledger::Enter(const CostedPlan& plan) {
  ++revision_;
  optimum_.high = std::min(optimum_.high, plan.cost);
  for (Bracket& without : without_rule_) without.high = std::min(without.high, plan.cost);
  if (plan.cost < (cheaper_ ? cheaper_->cost : (1 - kLeastSaving) * objective_) &&
      !plan.investments.starts.values().empty()) {
    cheaper_ = plan;
  }
  for (Entry& entry : entries_) {
    if (entry.reversal.IsIn(plan.investments)) LowerHigh(entry, plan);
  }
  if (plan.cost > (1 + kNearOptimal) * objective_ || SameChoices(plan.investments, plan_)) return;
  const auto known = std::ranges::find_if(near_optimal_, [&](const CostedPlan& other) {
    return SameChoices(other.investments, plan.investments);
  });
  if (known == near_optimal_.end()) {
    near_optimal_.push_back(plan);
  } else if (plan.cost < known->cost) {
    *known = plan;
  }
  std::ranges::stable_sort(near_optimal_, {}, &CostedPlan::cost);
  if (near_optimal_.size() > kMostNearOptimalPlans) near_optimal_.pop_back();
}

void Ledger::EnterOutsideRules(const CostedPlan& plan) {
  for (int rule = 0; rule < std::ssize(without_rule_); ++rule) {
    if (CheckPlan(firm_, Without(problem_.options, rule), plan.investments).ok()) {
      NarrowWithoutRule(rule, {0, plan.cost});
    }
  }
}

// The plan's investments, with the certificate or a tool that it lacks at each of its dates.
std::vector<Plan> Ledger::WithSpare(const Plan& plan, const Reversal& reversal) const {
  const Plan investments{{}, plan.expansions, plan.certifications, plan.tools};
  std::vector<Plan> plans;
  for (Period t : firm_.periods()) {
    if (reversal.route) {
      const Certification spare = FindOption(problem_.options, *reversal.route)->Order(t);
      if (!spare.timing().OpensWithin(firm_)) break;
      plans.emplace_back(investments).certifications.push_back(spare);
    } else if (reversal.group) {
      const ToolOption* offer = FindOption(problem_.options, ToolOrder{*reversal.group, t});
      if (offer != nullptr) plans.emplace_back(investments).tools.push_back(offer->Order(1));
    }
  }
  return plans;
}

void Ledger::EnterWithSpares(const Plan& plan, double cost) {
  ++revision_;
  const FirstStageCost own = CostOf(firm_, problem_.options, plan);
  for (Entry& entry : entries_) {
    if (entry.reversal.in_plan || entry.reversal.IsIn(plan)) continue;
    for (const Plan& investments : WithSpare(plan, entry.reversal)) {
      Plan more = investments;
      more.starts = plan.starts;
      const FirstStageCost with = CostOf(firm_, problem_.options, more);
      const double sum = cost + (with.certification - own.certification) + (with.tools - own.tools);
      if (sum < entry.cost.high && CheckPlan(firm_, problem_.options, more).ok()) {
        LowerHigh(entry, {investments, sum});
      }
    }
  }
}

void Ledger::RaiseLow(std::optional<int> entry, double low) {
  Bracket& raised = entry ? entries_[*entry].cost : optimum_;
  if (low <= raised.low) return;
  ++revision_;
  raised.low = low;
  for (Entry& each : entries_) {
    if (!entry || each.reversal.Implies(entries_[*entry].reversal)) {
      each.cost.low = std::max(each.cost.low, low);
    }
  }
}

void Ledger::NarrowWithoutRule(int rule, const Bracket& cost) {
  Bracket& known = without_rule_[rule];
  if (cost.low > known.low || cost.high < known.high) ++revision_;
  known = {std::max(known.low, cost.low), std::min(known.high, cost.high)};
}

void Ledger::SetCapacityValues(const Schedule<CapacityRow>& above,
                               const Schedule<CapacityRow>& below) {
  ++revision_;
  for (CapacityRow k : firm_.capacity_rows()) {
    for (Period t : firm_.periods()) {
      proto::Explanation::CapacityValue& row = capacity_values_.emplace_back();
      row.set_facility(firm_.facility_name[firm_.FacilityOf(k)]);
      if (const auto g = firm_.GroupOf(k)) row.set_tool_group(firm_.tool_group[*g].name);
      row.set_period(firm_.period_name[t]);
      // Costs are convex in one capacity. With all shifted together, the slopes can still cross.
      row.set_value(0 - std::max(above(t, k), below(t, k)));
      row.set_cost_of_one_fewer(0 - std::min(above(t, k), below(t, k)));
    }
  }
}

proto::Explanation::OtherPlan Ledger::Compare(const Plan& other, double cost) const {
  proto::Explanation::OtherPlan compared;
  compared.set_extra_cost(cost - objective_);
  AddChanges(firm_, plan_, other, false, compared);
  AddChanges(firm_, other, plan_, true, compared);
  return compared;
}

proto::Explanation::Alternative Ledger::Describe(const Entry& entry) const {
  const Reversal& reversal = entry.reversal;
  proto::Explanation::Alternative row;
  row.set_kind(reversal.kind);
  if (reversal.route) row.set_technology(firm_.technology_name[*reversal.rule.technology]);
  if (reversal.rule.facility) row.set_facility(firm_.facility_name[*reversal.rule.facility]);
  if (reversal.period) row.set_period(firm_.period_name[*reversal.period]);
  row.set_project(reversal.rule.project.value_or(""));
  if (reversal.rule.tool_group) row.set_tool_group(*reversal.rule.tool_group);
  row.set_in_plan(reversal.in_plan);
  row.set_forbidden(reversal.forbidden);
  for (const std::string& place : reversal.forbidden_by) row.add_forbidden_by(place);
  if (!reversal.in_plan && reversal.kind != kSoonerKind && reversal.kind != kLaterKind) {
    DescribeOffer(entry, row);
  }
  if (reversal.forbidden) return row;
  // Rounding can leave a bracket's ends crossed by a hair.
  const double high = std::max(0.0, entry.cost.high - optimum_.low);
  row.set_extra_cost_low(std::clamp(entry.cost.low - optimum_.high, 0.0, high));
  if (high == lp::kInfinity) return row;
  row.set_extra_cost_high(high);
  *row.mutable_best_found() = Compare(entry.best, entry.cost.high);
  return row;
}

void Ledger::DescribeOffer(const Entry& entry, proto::Explanation::Alternative& row) const {
  const Reversal& reversal = entry.reversal;
  const Options& options = problem_.options;
  if (reversal.group) {
    const auto order = std::ranges::find(entry.best.tools, *reversal.group, &ToolOrder::group);
    if (order != entry.best.tools.end()) row.set_price(FindOption(options, *order)->cost);
    return;
  }
  if (reversal.route) {
    row.set_price(FindOption(options, *reversal.route)->cost);
    for (const Certification& bought : entry.best.certifications) {
      if (bought.route != *reversal.route) continue;
      row.set_charge(bought.timing().CostFactor(firm_) * row.price());
    }
    return;
  }
  for (const ExpansionOption& offer : options.expansions) {
    const double price = offer.Price(offer.min_size);
    if (!Covers(reversal.rule, offer) || (row.has_price() && row.price() <= price)) continue;
    row.set_size(offer.min_size);
    row.set_price(price);
  }
  for (const Expansion& built : entry.best.expansions) {
    if (!Covers(reversal.rule, built)) continue;
    row.set_size(built.size);
    row.set_price(PriceOf(options, built));
    row.set_charge(FindOption(options, built)->CostFactor(firm_) * row.price());
  }
}

proto::Explanation::RuleCost Ledger::Describe(const Rule& rule, const Bracket& without) const {
  const std::vector<Cell> cells = RuleTable(firm_, {rule}).rows.front();
  proto::Explanation::RuleCost row;
  row.set_place(rule.place);
  row.set_rule(std::get<std::string>(cells.front()));
  if (rule.technology) row.set_technology(firm_.technology_name[*rule.technology]);
  if (rule.facility) row.set_facility(firm_.facility_name[*rule.facility]);
  if (rule.period) row.set_period(firm_.period_name[*rule.period]);
  row.set_project(rule.project.value_or(""));
  if (rule.tool_group) row.set_tool_group(*rule.tool_group);
  const auto is_number = [](const Cell& cell) { return std::holds_alternative<double>(cell); };
  if (std::ranges::any_of(cells, is_number)) row.set_value(rule.value);
  const double high = std::max(0.0, optimum_.high - without.low);
  row.set_cost_low(std::clamp(optimum_.low - without.high, 0.0, high));
  if (without.low > 0 || optimum_.high == 0) row.set_cost_high(high);
  return row;
}

proto::Explanation Ledger::ToProto() const {
  proto::Explanation explanation;
  explanation.set_optimum_low(std::min(optimum_.low, optimum_.high));
  explanation.set_optimum_high(optimum_.high);
  for (const Entry& entry : entries_) *explanation.add_alternatives() = Describe(entry);
  for (const CostedPlan& plan : near_optimal_) {
    *explanation.add_near_optimal_plans() = Compare(plan.investments, plan.cost);
  }
  for (size_t k = 0; k < without_rule_.size(); ++k) {
    *explanation.add_rule_costs() = Describe(problem_.options.rules[k], without_rule_[k]);
  }
  for (const proto::Explanation::CapacityValue& row : capacity_values_) {
    *(row.has_tool_group() ? explanation.add_tool_hour_values()
                           : explanation.add_capacity_values()) = row;
  }
  if (cheaper_) {
    *explanation.mutable_cheaper() = Compare(cheaper_->investments, cheaper_->cost);
    *explanation.mutable_cheaper_plan() = fabplan::ToProto(cheaper_->investments);
  }
  return explanation;
}

proto::Explanation ExplainWithoutRounds(const Firm& firm, const Options& options,
                                        const Bounds& result) {
  const Problem problem(firm, options, DefaultMethodSettings());
  return Ledger(problem, result).ToProto();
}

}  // namespace fabplan::benders
