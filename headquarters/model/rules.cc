#include "headquarters/model/rules.h"

#include <algorithm>
#include <cmath>

namespace fabplan {

bool Exceeds(double value, double limit) {
  return value > limit + kRuleTolerance * std::abs(limit);
}

bool Covers(const Rule& rule, Period t) { return rule.period.value_or(t) == t; }

bool Covers(const Rule& rule, const Expansion& expansion) {
  return rule.facility.value_or(expansion.facility) == expansion.facility &&
         Covers(rule, expansion.period) && (!rule.project || *rule.project == expansion.project);
}

bool Covers(const Rule& rule, const ExpansionOption& option) {
  return Covers(rule, option.Order(0));
}

bool Covers(const Rule& rule, const RouteTerms& route) {
  return rule.technology.value_or(route.technology) == route.technology &&
         rule.facility.value_or(route.facility) == route.facility;
}

bool AnyRuleOn(const Options& options, Rule::Kind kind, const ExpansionOption& option) {
  return std::ranges::any_of(
      options.rules, [&](const Rule& rule) { return rule.kind == kind && Covers(rule, option); });
}

bool Covers(const Firm& firm, const Rule& rule, const ToolOrder& order) {
  const auto& [j, name] = firm.tool_group[order.group];
  return rule.facility.value_or(j) == j && (!rule.tool_group || *rule.tool_group == name) &&
         Covers(rule, order.period);
}

bool AnyRuleOn(const Firm& firm, const Options& options, Rule::Kind kind,
               const ToolOption& option) {
  return std::ranges::any_of(options.rules, [&](const Rule& rule) {
    return rule.kind == kind && Covers(firm, rule, option.Order(0));
  });
}

double ToolsUnder(const Firm& firm, const Rule& rule, const Plan& plan) {
  double tools = 0;
  for (const ToolOrder& order : plan.tools) {
    if (Covers(firm, rule, order)) tools += order.tools;
  }
  return tools;
}

std::optional<Period> CertificateDeadline(const Firm& firm, const Rule& rule) {
  if (rule.kind == Rule::Kind::kForceCertification) {
    return rule.period.value_or(firm.periods().back());
  }
  if (rule.kind == Rule::Kind::kMinStarts && rule.value > 0) {
    return rule.period.value_or(firm.periods().front());
  }
  return std::nullopt;
}

const ExpansionOption* FindOption(const Options& options, const Expansion& expansion) {
  const ExpansionOption* there = nullptr;
  int offered_there = 0;
  for (const ExpansionOption& option : options.expansions) {
    if (option.facility != expansion.facility || option.period != expansion.period) continue;
    if (option.project == expansion.project) return &option;
    there = &option;
    ++offered_there;
  }
  return expansion.project.empty() && offered_there == 1 ? there : nullptr;
}

const CertificationOption* FindOption(const Options& options, Route r) {
  const auto found = std::ranges::find(options.certifications, r, &CertificationOption::route);
  return found == options.certifications.end() ? nullptr : &*found;
}

const ToolOption* FindOption(const Options& options, const ToolOrder& order) {
  const auto found = std::ranges::lower_bound(options.tools, order.key(), {}, &ToolOption::key);
  return found == options.tools.end() || found->key() != order.key() ? nullptr : &*found;
}

Plan AsOffered(const Options& options, Plan plan) {
  for (Expansion& expansion : plan.expansions) {
    const ExpansionOption* option = FindOption(options, expansion);
    if (option != nullptr) expansion = option->Order(expansion.size);
  }
  for (Certification& certification : plan.certifications) {
    const CertificationOption* option = FindOption(options, certification.route);
    if (option != nullptr) certification = option->Order(certification.period);
  }
  for (ToolOrder& order : plan.tools) {
    if (const ToolOption* option = FindOption(options, order)) order = option->Order(order.tools);
  }
  return plan;
}

std::set<std::string> WithRequired(const std::vector<ExpansionOption>& offers,
                                   std::set<std::string> projects) {
  projects.erase("");
  for (size_t known = 0; known < projects.size();) {
    known = projects.size();
    for (const ExpansionOption& option : offers) {
      if (!option.required_project.empty() && projects.contains(option.project)) {
        projects.insert(option.required_project);
      }
    }
  }
  return projects;
}

double PriceOf(const Options& options, const Expansion& expansion) {
  return FindOption(options, expansion)->Price(expansion.size);
}

double CapitalSpent(const Options& options, const Rule& cap, const Plan& plan) {
  double spent = 0;
  for (const Expansion& expansion : plan.expansions) {
    if (Covers(cap, expansion.period)) spent += PriceOf(options, expansion);
  }
  for (const Certification& certification : plan.certifications) {
    if (Covers(cap, certification.period)) spent += FindOption(options, certification.route)->cost;
  }
  for (const ToolOrder& order : plan.tools) {
    if (Covers(cap, order.period)) spent += FindOption(options, order)->cost * order.tools;
  }
  return spent;
}

}  // namespace fabplan
