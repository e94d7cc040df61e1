#include "headquarters/model/first_stage.h"

#include <algorithm>
#include <functional>
#include <map>
#include <string>

#include "absl/strings/str_cat.h"

#include "common/model/residue.h"
#include "headquarters/model/capital_cap.h"
#include "headquarters/model/rules.h"

namespace fabplan {
namespace {

using Kind = Rule::Kind;

// The first period in which the rules let a route be certified; past the last if they never do.
Period EarliestCertificate(const Firm& firm, const Options& options, Route r) {
  Period earliest(0);
  for (const Rule& rule : options.rules) {
    if (!Covers(rule, firm.route[r])) continue;
    if (rule.kind == Kind::kForbidCertification) return Period(firm.periods().size());
    if (rule.kind == Kind::kEarliestCertification && rule.period) {
      earliest = std::max(earliest, *rule.period);
    }
  }
  return earliest;
}

// (4), (5) An expansion is closed, or has a size in its range.
void AddExpansions(const Firm& firm, const Options& options, lp::Model& model, Investments& all) {
  for (const ExpansionOption& option : options.expansions) {
    if (AnyRuleOn(options, Kind::kForbidExpansion, option)) continue;
    const std::string at = absl::StrCat("[", firm.facility_name[option.facility], ",",
                                        firm.period_name[option.period], "]");
    const lp::Variable open = model.AddBinary("open" + at);
    const lp::Variable size = model.AddVariable(0, UnlessResidue(option.max_size), "size" + at);
    model.Require(size >= UnlessResidue(option.min_size) * open, "min_size" + at);
    model.Require(size <= UnlessResidue(option.max_size) * open, "max_size" + at);
    all.expansions.push_back({option, open, size});
    all.cost +=
        firm.discount_factor[option.period] * (option.fixed_cost * open + option.unit_cost * size);
    for (Period t : firm.periods()) {
      if (option.period <= t) all.expanded(t, option.facility) += size;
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
    const Period first = EarliestCertificate(firm, options, option.route);
    for (Period date : Range<Period>(first, dated ? end : std::min(first + 1, end))) {
      const lp::Variable chosen =
          model.AddBinary(absl::StrCat("certify", at, ",", firm.period_name[date], "]"));
      all.certifications.push_back({option, date, chosen});
      all.cost += firm.discount_factor[date] * option.cost * chosen;
      for (Period t : Range<Period>(date, end)) all.certified(t, option.route) += chosen;
    }
    if (dated && first < end) {
      model.Require(all.certified(end - 1, option.route) <= 1, "certify_once" + at + "]");
    }
  }
}

// The rules that are rows. The others take away choices, or bound x.
void AddRule(const Firm& firm, const Rule& rule, const std::string& name, const Investments& all,
             lp::Model& model) {
  if (rule.kind == Kind::kForceExpansion) {
    lp::Expression built;
    for (const auto& [option, open, size] : all.expansions) {
      if (Covers(rule, option.facility, option.period)) built += open;
    }
    model.Require(built >= 1, name);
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

}  // namespace

StartLimits LimitsOnStarts(const Firm& firm, const Options& options) {
  StartLimits limits{{firm.periods(), firm.routes(), 0},
                     {firm.periods(), firm.routes(), lp::kInfinity}};
  for (Route r : firm.routes()) {
    Period usable(0);
    if (!firm.route[r].certified) {
      usable = FindOption(options, r) != nullptr ? EarliestCertificate(firm, options, r)
                                                 : Period(firm.periods().size());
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
  // A project adds to a facility no more than the largest of its options there so far.
  std::map<std::pair<Facility, std::string>, double> largest;
  for (const ExpansionOption& option : options.expansions) {
    if (AnyRuleOn(options, Kind::kForbidExpansion, option)) continue;
    double rise = option.max_size;
    if (!option.project.empty()) {
      double& so_far = largest[{option.facility, option.project}];
      rise = std::max(0.0, option.max_size - so_far);
      so_far += rise;
    }
    for (Period t : firm.periods()) {
      if (option.period <= t) ceiling(t, option.facility) += rise;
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
  AddCertifications(firm, options, model, all);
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
  for (const auto& [option, open, size] : investments.expansions) {
    if (value(open) < 0.5) continue;
    const double amount = std::clamp(value(size), option.min_size, option.max_size);
    if (amount > 0 || AnyRuleOn(options, Kind::kForceExpansion, option)) {
      plan.expansions.push_back({option.facility, option.period, amount});
    }
  }
  for (const auto& [option, period, chosen] : investments.certifications) {
    if (value(chosen) > 0.5) plan.certifications.push_back({option.route, period});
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
    cost.expansion += firm.discount_factor[expansion.period] * CostOf(options, expansion);
  }
  for (const Certification& certification : plan.certifications) {
    cost.certification +=
        firm.discount_factor[certification.period] * FindOption(options, certification.route)->cost;
  }
  return cost;
}

}  // namespace fabplan
