#include "headquarters/model/first_stage.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/model/residue.h"
#include "headquarters/model/capital_cap.h"
#include "headquarters/model/rules.h"

namespace fabplan {
namespace {

using Kind = Rule::Kind;

// The first period in which the rules and the lead time let a route open; past the last if they
// never do.
Period EarliestOpening(const Firm& firm, const Options& options, const CertificationOption& offer) {
  const Period end(firm.periods().size());
  Period earliest = std::min(offer.Order(Period(0)).timing().opening(), end);
  for (const Rule& rule : options.rules) {
    if (!Covers(rule, firm.route[offer.route])) continue;
    if (rule.kind == Kind::kForbidCertification) return end;
    if (rule.kind == Kind::kEarliestCertification && rule.period) {
      earliest = std::max(earliest, *rule.period);
    }
  }
  return earliest;
}

// As "[fab-1,2027]", and with the project where that alone tells it from another.
std::string SubscriptOf(const Firm& firm, const Options& options, const ExpansionOption& option) {
  const bool alone = FindOption(options, Expansion{option.facility, option.period}) == &option;
  return absl::StrCat("[", firm.facility_name[option.facility], ",",
                      firm.period_name[option.period], alone ? "" : "," + option.project, "]");
}

// (4), (5) An expansion is closed, or has a size in its range.
void AddExpansions(const Firm& firm, const Options& options, lp::Model& model, Investments& all) {
  for (const ExpansionOption& option : options.expansions) {
    if (AnyRuleOn(options, Kind::kForbidExpansion, option)) continue;
    const std::string at = SubscriptOf(firm, options, option);
    const lp::Variable open = model.AddBinary("open" + at);
    const lp::Variable size = model.AddVariable(0, UnlessResidue(option.max_size), "size" + at);
    model.Require(size >= UnlessResidue(option.min_size) * open, "min_size" + at);
    model.Require(size <= UnlessResidue(option.max_size) * open, "max_size" + at);
    all.expansions.push_back({option, open, size});
    all.cost += option.CostFactor(firm) * (option.fixed_cost * open + option.unit_cost * size);
    for (Period t : firm.periods()) {
      const double share = option.timing().ShareIn(t);
      if (share > 0) all.expanded(t, option.facility) += share * size;
    }
  }
}

// The options of a project are alternatives: at most one of them is open.
void AddProjects(const Investments& all, lp::Model& model) {
  std::map<std::string, lp::Expression> built;
  for (const auto& [option, open, size] : all.expansions) {
    if (!option.project.empty()) built[option.project] += open;
  }
  for (const auto& [project, count] : built) {
    if (count.terms().size() > 1) model.Require(count <= 1, absl::StrCat("project[", project, "]"));
  }
}

// For each option that requires a project, with t its period:
//   its own project's orders up to t that require the same <= the required project's orders up to t
// A project is built once, so its earlier options can share the row, which makes that tighter.
void AddRequirements(const Firm& firm, const Options& options, const Investments& all,
                     lp::Model& model) {
  for (const Investments::ExpansionChoice& choice : all.expansions) {
    const ExpansionOption& own = choice.option;
    if (own.required_project.empty()) continue;
    lp::Expression unmet = choice.open;
    for (const auto& [other, open, size] : all.expansions) {
      if (other.period > own.period || &other == &own || other.project.empty()) continue;
      if (other.project == own.required_project) unmet += -1 * open;
      if (other.project == own.project && other.required_project == own.required_project) {
        unmet += open;
      }
    }
    model.Require(unmet <= 0,
                  "requires" + SubscriptOf(firm, options, *FindOption(options, own.Order(0))));
  }
}

// Otherwise a certificate costs the same whenever it is bought, and the earliest date is best.
bool CertificateDatesMatter(const Firm& firm, const Options& options) {
  const std::vector<double>& factors = firm.discount_factor.values();
  return std::ranges::adjacent_find(factors, std::not_equal_to()) != factors.end() ||
         std::ranges::any_of(options.rules, [](const Rule& rule) {
           return rule.kind == Kind::kMaxCapital && rule.period.has_value();
         });
}

void AddCertifications(const Firm& firm, const Options& options, lp::Model& model,
                       Investments& all) {
  const bool dated = CertificateDatesMatter(firm, options);
  const Period end(firm.periods().size());
  for (const CertificationOption& option : options.certifications) {
    const RouteTerms& route = firm.route[option.route];
    const std::string at = absl::StrCat("[", firm.technology_name[route.technology], ",",
                                        firm.facility_name[route.facility]);
    const Period first = EarliestOpening(firm, options, option);
    for (Period date : firm.periods()) {
      const Timing timing = option.Order(date).timing();
      if (timing.opening() < first || !timing.OpensWithin(firm)) continue;
      if (!dated && timing.opening() > first) break;
      const lp::Variable chosen =
          model.AddBinary(absl::StrCat("certify", at, ",", firm.period_name[date], "]"));
      all.certifications.push_back({option, date, chosen});
      all.cost += timing.CostFactor(firm) * option.cost * chosen;
      for (Period t : Range<Period>(timing.opening(), end))
        all.certified(t, option.route) += chosen;
    }
    if (dated && first < end) {
      model.Require(all.certified(end - 1, option.route) <= 1, "certify_once" + at + "]");
    }
  }
}

// (12) Tools are bought whole, and each adds its hours to its group.
void AddTools(const Firm& firm, const Options& options, lp::Model& model, Investments& all) {
  for (const ToolOption& option : options.tools) {
    if (AnyRuleOn(firm, options, Kind::kForbidTools, option)) continue;
    const auto& [j, group] = firm.tool_group[option.group];
    const lp::Variable tools =
        model.AddVariable(0, option.max_tools,
                          absl::StrCat("tools[", firm.facility_name[j], ",", group, ",",
                                       firm.period_name[option.period], "]"));
    model.column(tools).integer = true;
    all.tools.push_back({option, tools});
    all.cost += option.CostFactor(firm) * option.cost * tools;
    for (Period t : firm.periods()) {
      const double hours = option.timing().ShareIn(t) * UnlessResidue(option.hours);
      if (hours > 0) all.expanded(t, firm.RowOf(option.group)) += hours * tools;
    }
  }
}

// The rules that are rows. The others take away choices, or bound x.
void AddRule(const Firm& firm, const Rule& rule, const std::string& name, const Investments& all,
             lp::Model& model) {
  if (rule.kind == Kind::kForceExpansion) {
    lp::Expression built;
    for (const auto& [option, open, size] : all.expansions) {
      if (Covers(rule, option)) built += open;
    }
    model.Require(built >= 1, name);
  } else if (rule.kind == Kind::kForceTools || rule.kind == Kind::kMaxTools) {
    lp::Expression ordered;
    for (const auto& [option, tools] : all.tools) {
      if (Covers(firm, rule, option.Order(0))) ordered += tools;
    }
    model.Require(rule.kind == Kind::kForceTools ? ordered >= rule.value : ordered <= rule.value,
                  name);
  } else if (rule.kind == Kind::kMaxCapital) {
    AddCapitalCap(rule, name, all, model);
  } else if (const std::optional<Period> deadline = CertificateDeadline(firm, rule)) {
    for (Route r : firm.UncertifiedRoutes()) {
      if (!Covers(rule, firm.route[r])) continue;
      model.Require(all.certified(*deadline, r) >= 1, absl::StrCat(name, "_", r.value + 1));
    }
  }
}

// Takes a solver's tolerance out of the sizes, so that the plan keeps to a cap on capital.
void TrimToCap(const Options& options, const Rule& rule, Plan& plan) {
  double excess = CapitalSpent(options, rule, plan) - rule.value;
  for (Expansion& expansion : plan.expansions) {
    const ExpansionOption& option = *FindOption(options, expansion);
    if (excess <= 0 || option.unit_cost == 0 || !Covers(rule, expansion.period)) continue;
    const double cut = std::min(excess / option.unit_cost, expansion.size - option.min_size);
    expansion.size = std::max(option.min_size, expansion.size - cut);
    excess -= cut * option.unit_cost;
  }
}

// With a life, an expansion that opens too late can cost nothing, so a solver may well choose it.
std::vector<Expansion> ExpansionsThatCount(const Firm& firm, const Options& options,
                                           const Investments& investments,
                                           const std::function<double(lp::Variable)>& value) {
  std::vector<ExpansionOption> chosen;
  std::vector<Expansion> orders;
  for (const auto& [option, open, size] : investments.expansions) {
    if (value(open) < 0.5) continue;
    const double wanted = option.timing().OpensWithin(firm) ? value(size) : 0;
    chosen.push_back(option);
    orders.push_back(option.Order(std::clamp(wanted, option.min_size, option.max_size)));
  }
  const auto counts = [&](size_t k) {
    return (orders[k].size > 0 && orders[k].timing().OpensWithin(firm)) ||
           AnyRuleOn(options, Kind::kForceExpansion, chosen[k]);
  };
  std::set<std::string> required;
  for (size_t k = 0; k < chosen.size(); ++k) {
    if (counts(k)) required.insert(chosen[k].required_project);
  }
  required = WithRequired(chosen, std::move(required));
  std::vector<Expansion> kept;
  for (size_t k = 0; k < chosen.size(); ++k) {
    if (counts(k) || required.contains(chosen[k].project)) kept.push_back(orders[k]);
  }
  return kept;
}

}  // namespace

StartLimits LimitsOnStarts(const Firm& firm, const Options& options) {
  StartLimits limits{{firm.periods(), firm.routes(), 0},
                     {firm.periods(), firm.routes(), lp::kInfinity}};
  for (Route r : firm.routes()) {
    Period usable(0);
    if (!firm.route[r].certified) {
      const CertificationOption* offer = FindOption(options, r);
      usable =
          offer != nullptr ? EarliestOpening(firm, options, *offer) : Period(firm.periods().size());
    }
    for (Period t : Range<Period>(Period(0), usable)) limits.most(t, r) = 0;
    for (const Rule& rule : options.rules) {
      const bool raises = rule.kind == Kind::kMinStarts;
      if ((!raises && rule.kind != Kind::kMaxStarts) || !Covers(rule, firm.route[r])) continue;
      for (Period t :
           rule.period ? Range<Period>(*rule.period, *rule.period + 1) : firm.periods()) {
        double& limit = raises ? limits.least(t, r) : limits.most(t, r);
        limit = raises ? std::max(limit, rule.value) : std::min(limit, rule.value);
      }
    }
  }
  return limits;
}

Schedule<CapacityRow> ExpansionCeiling(const Firm& firm, const Options& options) {
  Schedule<CapacityRow> ceiling(firm.periods(), firm.capacity_rows());
  // A project adds to a facility no more than the largest that any of its options has in service.
  std::map<std::pair<Facility, std::string>, By<Period>> largest;
  for (const ExpansionOption& option : options.expansions) {
    if (AnyRuleOn(options, Kind::kForbidExpansion, option)) continue;
    By<Period>& so_far = largest[{option.facility, option.project}];
    if (option.project.empty() || so_far.values().empty()) so_far = By<Period>(firm.periods());
    for (Period t : firm.periods()) {
      const double rise = std::max(0.0, option.timing().ShareIn(t) * option.max_size - so_far[t]);
      so_far[t] += rise;
      ceiling(t, option.facility) += rise;
    }
  }
  for (const ToolOption& option : options.tools) {
    if (AnyRuleOn(firm, options, Kind::kForbidTools, option)) continue;
    for (Period t : firm.periods()) {
      ceiling(t, firm.RowOf(option.group)) +=
          option.timing().ShareIn(t) * option.hours * option.max_tools;
    }
  }
  return ceiling;
}

Investments AddInvestments(const Firm& firm, const Options& options, lp::Model& model) {
  Investments all;
  all.expanded = {firm.periods(), firm.capacity_rows()};
  all.certified = {firm.periods(), firm.routes()};
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) all.certified(t, r) = firm.route[r].certified ? 1.0 : 0.0;
  }
  AddExpansions(firm, options, model, all);
  AddProjects(all, model);
  AddRequirements(firm, options, all, model);
  AddCertifications(firm, options, model, all);
  AddTools(firm, options, model, all);
  int number = 0;
  for (const Rule& rule : options.rules) {
    AddRule(firm, rule, absl::StrCat("rule_", ++number), all, model);
  }
  return all;
}

Plan ReadInvestments(const Firm& firm, const Options& options, const Investments& investments,
                     const std::function<double(lp::Variable)>& value) {
  Plan plan;
  plan.starts = {firm.periods(), firm.routes()};
  plan.expansions = ExpansionsThatCount(firm, options, investments, value);
  for (const auto& [option, period, chosen] : investments.certifications) {
    if (value(chosen) > 0.5) plan.certifications.push_back(option.Order(period));
  }
  for (const auto& [option, tools] : investments.tools) {
    const double whole = std::round(value(tools));
    if (whole > 0 && (option.timing().OpensWithin(firm) ||
                      AnyRuleOn(firm, options, Kind::kForceTools, option))) {
      plan.tools.push_back(option.Order(whole));
    }
  }
  for (const Rule& rule : options.rules) {
    if (rule.kind == Kind::kMaxCapital) TrimToCap(options, rule, plan);
  }
  return plan;
}

FirstStageCost CostOf(const Firm& firm, const Options& options, const Plan& plan) {
  FirstStageCost cost;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      cost.production += firm.RunningWeight(t) * firm.ProductionCost(t, r) * plan.starts(t, r);
    }
  }
  for (const Expansion& expansion : plan.expansions) {
    const ExpansionOption& option = *FindOption(options, expansion);
    cost.expansion += option.CostFactor(firm) * option.Price(expansion.size);
  }
  for (const Certification& certification : plan.certifications) {
    cost.certification +=
        certification.timing().CostFactor(firm) * FindOption(options, certification.route)->cost;
  }
  for (const ToolOrder& order : plan.tools) {
    const ToolOption& option = *FindOption(options, order);
    cost.tools += option.CostFactor(firm) * option.cost * order.tools;
  }
  return cost;
}

}  // namespace fabplan
