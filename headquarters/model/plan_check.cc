// CheckPlan of first_stage.h.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "headquarters/model/first_stage.h"
#include "headquarters/model/rules.h"

namespace fabplan {
namespace {

std::string Digits(double value) { return absl::StrFormat("%.12g", value); }

std::string Describe(const Firm& firm, Route r) {
  return absl::StrCat("\"", firm.technology_name[firm.route[r].technology], "\" at \"",
                      firm.facility_name[firm.route[r].facility], "\"");
}

std::string Describe(const Firm& firm, Period t) {
  return absl::StrCat("\"", firm.period_name[t], "\"");
}

std::string Describe(const Firm& firm, const Expansion& expansion) {
  return absl::StrCat("the expansion of \"", firm.facility_name[expansion.facility], "\" in ",
                      Describe(firm, expansion.period),
                      expansion.project.empty() ? "" : " (project \"" + expansion.project + "\")");
}

std::string Describe(const Firm& firm, const ToolOrder& order) {
  const auto& [j, group] = firm.tool_group[order.group];
  return absl::StrCat("the order for \"", group, "\" at \"", firm.facility_name[j], "\" in ",
                      Describe(firm, order.period));
}

template <typename... Parts>
absl::Status Breach(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

absl::Status NotOnOffer(const Options& options, const Expansion& expansion,
                        const std::string& what) {
  std::string others;
  for (const ExpansionOption& option : options.expansions) {
    if (option.facility != expansion.facility || option.period != expansion.period) continue;
    absl::StrAppend(&others, others.empty() ? "; its project must be " : " or ",
                    option.project.empty() ? "empty" : "\"" + option.project + "\"");
  }
  return Breach(what, " is not on offer in headquarters/expansions.csv", others);
}

// Every expansion must be on offer, and name its project.
absl::Status CheckRequirements(const Firm& firm, const Options& options, const Plan& plan) {
  for (const Expansion& expansion : plan.expansions) {
    const std::string& required = FindOption(options, expansion)->required_project;
    const auto meets = [&](const Expansion& other) {
      return other.project == required && other.period <= expansion.period;
    };
    if (required.empty() || std::ranges::any_of(plan.expansions, meets)) continue;
    return Breach(Describe(firm, expansion), " requires project \"", required,
                  "\", which the plan has not ordered by then");
  }
  return absl::OkStatus();
}

absl::Status CheckOffers(const Firm& firm, const Options& options, const Plan& plan) {
  std::set<const void*> taken;
  std::map<std::string, std::string> built_as;  // By project.
  for (const Expansion& expansion : plan.expansions) {
    const ExpansionOption* option = FindOption(options, expansion);
    const std::string what = Describe(firm, expansion);
    if (option == nullptr) return NotOnOffer(options, expansion, what);
    if (expansion.lead_periods != option->lead_periods ||
        expansion.ramp_periods != option->ramp_periods) {
      return Breach(what, " has another lead time or ramp than its offer");
    }
    if (!taken.insert(option).second) return Breach(what, " is listed twice");
    if (const auto [first, is_new] = built_as.emplace(option->project, what);
        !is_new && !option->project.empty()) {
      return Breach(first->second, " and ", what, " are both project \"", option->project,
                    "\", which is built at most once");
    }
    if (Exceeds(option->min_size, expansion.size) || Exceeds(expansion.size, option->max_size)) {
      return Breach(what, " has size ", Digits(expansion.size), ", but rules (4) and (5) need it ",
                    "between min_size ", Digits(option->min_size), " and max_size ",
                    Digits(option->max_size));
    }
  }
  for (const Certification& certification : plan.certifications) {
    const CertificationOption* option = FindOption(options, certification.route);
    const std::string what = "the certification of " + Describe(firm, certification.route);
    if (option == nullptr) {
      return Breach(what, " is not on offer in headquarters/certifications.csv");
    }
    if (certification.lead_periods != option->lead_periods) {
      return Breach(what, " has another lead time than its offer");
    }
    if (!taken.insert(option).second) return Breach(what, " is listed twice");
  }
  return absl::OkStatus();
}

absl::Status CheckToolOrders(const Firm& firm, const Options& options, const Plan& plan) {
  std::set<const ToolOption*> taken;
  for (const ToolOrder& order : plan.tools) {
    const ToolOption* option = FindOption(options, order);
    const auto breach = [&](const auto&... cause) {
      return Breach(Describe(firm, order), cause...);
    };
    if (option == nullptr) return breach(" is not on offer in headquarters/tools.csv");
    if (order != option->Order(order.tools)) {
      return breach(" has other hours, or another lead time or ramp, than its offer");
    }
    if (!taken.insert(option).second) return breach(" is listed twice");
    if (order.tools != std::floor(order.tools) || order.tools > option->max_tools) {
      return breach(" is of ", Digits(order.tools), " tools, but must be of a whole number up to ",
                    "max_tools ", Digits(option->max_tools));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckToolRule(const Firm& firm, const Rule& rule, const Plan& plan) {
  using Kind = Rule::Kind;
  const double tools = ToolsUnder(firm, rule, plan);
  const double most = rule.kind == Kind::kMaxTools ? rule.value : 0;
  if (rule.kind == Kind::kForceTools && tools < rule.value) {
    return Breach("it forces ", Digits(rule.value), " tools, and the plan has ", Digits(tools));
  }
  if ((rule.kind == Kind::kForbidTools || rule.kind == Kind::kMaxTools) && tools > most) {
    return Breach("it allows ", Digits(most), " tools, and the plan has ", Digits(tools));
  }
  return absl::OkStatus();
}

absl::Status CheckExpansionRule(const Firm& firm, const Rule& rule, const Plan& plan) {
  const auto built = std::ranges::find_if(
      plan.expansions, [&](const Expansion& expansion) { return Covers(rule, expansion); });
  if (rule.kind == Rule::Kind::kForceExpansion && built == plan.expansions.end()) {
    return Breach("it forces an expansion that the plan lacks");
  }
  if (rule.kind == Rule::Kind::kForbidExpansion && built != plan.expansions.end()) {
    return Breach("it forbids ", Describe(firm, *built));
  }
  return absl::OkStatus();
}

absl::Status CheckRouteRule(const Firm& firm, const Rule& rule, const Plan& plan,
                            const CumulativeInvestments& invested, Route r) {
  using Kind = Rule::Kind;
  if (rule.kind == Kind::kForbidCertification &&
      std::ranges::count(plan.certifications, r, &Certification::route) > 0) {
    return Breach("it forbids certifying ", Describe(firm, r));
  }
  for (Period t : firm.periods()) {
    const double starts = plan.starts(t, r);
    const bool bought = !firm.route[r].certified && invested.certified(t, r) == 1;
    if (Covers(rule, t) && ((rule.kind == Kind::kMinStarts && Exceeds(rule.value, starts)) ||
                            (rule.kind == Kind::kMaxStarts && Exceeds(starts, rule.value)))) {
      return Breach(Describe(firm, r), " starts ", Digits(starts), " in ", Describe(firm, t),
                    ", and the ", rule.kind == Kind::kMinStarts ? "minimum" : "maximum", " is ",
                    Digits(rule.value));
    }
    if (bought && rule.kind == Kind::kEarliestCertification && rule.period && t < *rule.period) {
      return Breach(Describe(firm, r), " may not be certified before ",
                    Describe(firm, *rule.period));
    }
    if (CertificateDeadline(firm, rule) == t && invested.certified(t, r) == 0) {
      return Breach(Describe(firm, r), " must be certified by ", Describe(firm, t));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckRule(const Firm& firm, const Options& options, const Rule& rule, const Plan& plan,
                       const CumulativeInvestments& invested) {
  RETURN_IF_ERROR(CheckExpansionRule(firm, rule, plan));
  RETURN_IF_ERROR(CheckToolRule(firm, rule, plan));
  for (Route r : firm.routes()) {
    if (!Covers(rule, firm.route[r])) continue;
    RETURN_IF_ERROR(CheckRouteRule(firm, rule, plan, invested, r));
  }
  if (rule.kind == Rule::Kind::kMaxCapital) {
    const double spent = CapitalSpent(options, rule, plan);
    if (Exceeds(spent, rule.value)) {
      return Breach("it spends ", Digits(spent), " of capital, and the cap is ",
                    Digits(rule.value));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckPlan(const Firm& firm, const Options& options, const Plan& plan) {
  RETURN_IF_ERROR(CheckOffers(firm, options, plan));
  RETURN_IF_ERROR(CheckToolOrders(firm, options, plan));
  const Plan named = AsOffered(options, plan);
  RETURN_IF_ERROR(CheckRequirements(firm, options, named));
  const CumulativeInvestments invested = Accumulate(firm, plan);
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const double starts = plan.starts(t, r);
      if (starts >= 0 && (starts == 0 || invested.certified(t, r) == 1)) continue;
      return Breach(Describe(firm, r), " starts ", Digits(starts), " in ", Describe(firm, t),
                    starts > 0 ? ", but rule (6) allows no starts until the route is certified"
                               : ", but starts cannot be negative");
    }
  }
  for (const Rule& rule : options.rules) {
    const absl::Status kept = CheckRule(firm, options, rule, named, invested);
    if (!kept.ok()) return Breach("the plan breaks the rule at ", rule.place, ": ", kept.message());
  }
  return absl::OkStatus();
}

}  // namespace fabplan
