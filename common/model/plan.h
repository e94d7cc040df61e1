// Headquarters' decisions. An investment carries the timing of its offer, so that a manager, who
// holds no offers, can tell from a plan what is in service.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "common/model/firm.h"
#include "common/model/timing.h"

namespace fabplan {

struct Expansion {
  Facility facility;
  Period period;  // Of the order.
  double size = 0;
  std::string project = {};
  double lead_periods = 0;
  double ramp_periods = 1;

  Timing timing() const { return {period, lead_periods, ramp_periods}; }
  // What tells it from the others, and sorts them.
  auto key() const { return std::tie(facility, period, project); }
  bool operator==(const Expansion&) const = default;
};

template <>
inline constexpr auto kFieldsOf<Expansion> = std::to_array<Field<Expansion, double>>({
    {{"size", Quantity::kAmount, "the wafer starts that it adds"}, &Expansion::size},
    {kLeadPeriods, &Expansion::lead_periods},
    {kRampPeriods, &Expansion::ramp_periods},
});

struct Certification {
  Route route;
  Period period;  // Of the order.
  double lead_periods = 0;

  Timing timing() const { return {period, lead_periods}; }
  bool operator==(const Certification&) const = default;
};

template <>
inline constexpr auto kFieldsOf<Certification> =
    std::to_array<Field<Certification, double>>({{kLeadPeriods, &Certification::lead_periods}});

struct ToolOrder {
  ToolGroup group;
  Period period;  // Of the order.
  double tools = 0;
  double hours = 0;  // A week, from each tool.
  double lead_periods = 0;
  double ramp_periods = 1;

  Timing timing() const { return {period, lead_periods, ramp_periods}; }
  auto key() const { return std::tie(group, period); }
  bool operator==(const ToolOrder&) const = default;
};

template <>
inline constexpr auto kFieldsOf<ToolOrder> = std::to_array<Field<ToolOrder, double>>({
    {{"tools", Quantity::kTools, "how many are ordered"}, &ToolOrder::tools},
    {{"hours", Quantity::kAmount, "the hours that each tool gives", Quantity::kOptional},
     &ToolOrder::hours},
    {kLeadPeriods, &ToolOrder::lead_periods},
    {kRampPeriods, &ToolOrder::ramp_periods},
});

// Of a capacity row that has p, a division may use  share * p + added.  Over the divisions the
// shares add up to 1 and the added amounts to Y. Prices and slopes of allotments take this form
// too.
template <typename T>
struct AllotmentOf {
  Schedule<CapacityRow, T> share;
  Schedule<CapacityRow, T> added;

  T Of(Period t, CapacityRow k, double p) const { return p * share(t, k) + added(t, k); }
  bool operator==(const AllotmentOf&) const = default;
};
using Allotment = AllotmentOf<double>;

Allotment NoAllotment(const Firm& firm);
// The same for each of the firm's divisions.
std::vector<Allotment> EqualAllotments(const Firm& firm, const Schedule<CapacityRow>& expanded);

struct Plan {
  Schedule<Route> starts;                     // x
  std::vector<Expansion> expansions;          // By key.
  std::vector<Certification> certifications;  // By route.
  std::vector<ToolOrder> tools = {};          // By key.
  // By division. There are none unless the divisions' views have capacity.
  std::vector<Allotment> allotments = {};

  bool operator==(const Plan&) const = default;
};

// What the investments leave the divisions to work with in each period.
struct CumulativeInvestments {
  Schedule<CapacityRow> expanded;  // Y: the expansions and tool hours in service.
  Schedule<Route> certified;       // Z: 1 where the route may be used. Fractional in a relaxation.
  std::optional<Allotment> allotment = {};  // In a division's view.

  // What stands for the capacity in (2), (8) and (12), where the row has p.
  double Usable(Period t, CapacityRow k, double p) const {
    return allotment ? allotment->Of(t, k, p) : p + expanded(t, k);
  }

  bool operator==(const CumulativeInvestments&) const = default;
};

CumulativeInvestments Accumulate(const Firm& firm, const Plan& plan);

}  // namespace fabplan
