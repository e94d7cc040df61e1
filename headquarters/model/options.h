// What headquarters may decide: the headquarters/ tables.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "common/model/field.h"
#include "common/model/index.h"
#include "common/model/plan.h"

namespace fabplan {

struct ExpansionOption {
  Facility facility;
  Period period;  // In which it is ordered and paid for.
  double min_size = 0;
  double max_size = 0;
  double fixed_cost = 0;
  double unit_cost = 0;
  std::string project = {};  // At most one option of a project is built. Empty for none.
  double lead_periods = 0;
  double ramp_periods = 1;
  double life_years = kNoLife;
  std::string required_project = {};  // It must be ordered in this period or before.

  Timing timing() const { return {period, lead_periods, ramp_periods}; }
  auto key() const { return std::tie(facility, period, project); }
  double Price(double size) const { return fixed_cost + unit_cost * size; }
  double CostFactor(const Firm& firm) const { return timing().CostFactor(firm, life_years); }
  Expansion Order(double size) const {
    return {facility, period, size, project, lead_periods, ramp_periods};
  }
  bool operator==(const ExpansionOption&) const = default;
};

inline constexpr auto kExpansionFields = std::to_array<Field<ExpansionOption, double>>({
    {{"min_size", Quantity::kAmount, "the least that it adds, as a rate like capacity"},
     &ExpansionOption::min_size},
    {{"max_size", Quantity::kAmount, "the most that it adds, as a rate like capacity"},
     &ExpansionOption::max_size},
    {{"fixed_cost", Quantity::kCost, "money, paid once"}, &ExpansionOption::fixed_cost},
    {{"unit_cost", Quantity::kCost, "money, paid once, for each unit of its size"},
     &ExpansionOption::unit_cost},
    {kLeadPeriods, &ExpansionOption::lead_periods},
    {kRampPeriods, &ExpansionOption::ramp_periods},
    {kLifeYears, &ExpansionOption::life_years},
});

template <>
inline constexpr auto kFieldsOf<ExpansionOption> = kExpansionFields;

struct CertificationOption {
  Route route;
  double cost = 0;
  double lead_periods = 0;

  Certification Order(Period t) const { return {route, t, lead_periods}; }
  bool operator==(const CertificationOption&) const = default;
};

inline constexpr auto kCertificationFields = std::to_array<Field<CertificationOption, double>>({
    {{"cost", Quantity::kCost, "money, paid once"}, &CertificationOption::cost},
    {kLeadPeriods, &CertificationOption::lead_periods},
});

template <>
inline constexpr auto kFieldsOf<CertificationOption> = kCertificationFields;

struct ToolOption {
  ToolGroup group;
  Period period;  // In which they are ordered and paid for.
  double hours = 0;
  double cost = 0;
  double max_tools = 0;
  double lead_periods = 0;
  double ramp_periods = 1;
  double life_years = kNoLife;

  Timing timing() const { return {period, lead_periods, ramp_periods}; }
  auto key() const { return std::tie(group, period); }
  double CostFactor(const Firm& firm) const { return timing().CostFactor(firm, life_years); }
  ToolOrder Order(double tools) const {
    return {group, period, tools, hours, lead_periods, ramp_periods};
  }
  bool operator==(const ToolOption&) const = default;
};

inline constexpr auto kToolFields = std::to_array<Field<ToolOption, double>>({
    {{"hours", Quantity::kAmount, "the rate of hours that one more tool gives"},
     &ToolOption::hours},
    {{"cost", Quantity::kCost, "money, paid once, for each tool"}, &ToolOption::cost},
    {{"max_tools", Quantity::kTools, "the most that can be ordered in this period"},
     &ToolOption::max_tools},
    {kLeadPeriods, &ToolOption::lead_periods},
    {kRampPeriods, &ToolOption::ramp_periods},
    {kLifeYears, &ToolOption::life_years},
});

template <>
inline constexpr auto kFieldsOf<ToolOption> = kToolFields;

// A planner's own rule. A field left empty stands for every technology, facility, period, project
// or tool group. On expansions, tools and capital, `period` is that of the order. On routes it is
// one of use.
struct Rule {
  enum class Kind {
    kForceExpansion,         // At least one expansion that matches is built.
    kForbidExpansion,        // None that matches is built.
    kForceCertification,     // Each route that matches is open, by `period` if it is given.
    kForbidCertification,    // None that matches is.
    kEarliestCertification,  // None that matches opens before `period`.
    kMinStarts,              // Each route and period that matches starts at least `value`.
    kMaxStarts,              // Each starts at most `value`.
    kMaxCapital,             // What is ordered in `period` costs at most `value`.
    kForceTools,             // The orders that match add up to at least `value` tools.
    kForbidTools,            // None that matches is placed.
    kMaxTools,               // They add up to at most `value`.
  };

  Kind kind = Kind::kForceExpansion;
  std::optional<Technology> technology;
  std::optional<Facility> facility;
  std::optional<Period> period;
  double value = 0;
  std::string place;                        // Such as "headquarters/rules.csv:4", for messages.
  std::optional<std::string> project = {};  // "" matches the expansions of no project.
  std::optional<std::string> tool_group = {};
};

struct Options {
  std::vector<ExpansionOption> expansions;          // By key.
  std::vector<CertificationOption> certifications;  // By route; uncertified routes only.
  std::vector<Rule> rules;
  std::vector<ToolOption> tools = {};  // By key.
};

}  // namespace fabplan
