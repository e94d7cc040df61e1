// What all three parties know: the firm/ tables.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "common/model/edition.h"
#include "common/model/field.h"
#include "common/model/index.h"
#include "common/model/time_unit.h"

namespace fabplan {

struct RouteTerms {
  Technology technology;
  Facility facility;
  double production_cost = 0;
  bool certified = true;
  double yield = 1;         // Good wafers for each start.
  double capacity_use = 1;  // Capacity taken by each start.
  // Each is empty while the route's own number holds in every period. Read them through Firm.
  By<Period> yields = {};
  By<Period> production_costs = {};

  bool operator==(const RouteTerms&) const = default;
};

inline constexpr auto kRouteFields = std::to_array<Field<RouteTerms, double>>({
    {{"production_cost", Quantity::kCost, "money for each wafer start"},
     &RouteTerms::production_cost},
    {{"yield", Quantity::kPositiveFraction, "good wafers for each start, up to 1",
      Quantity::kOptional, 1},
     &RouteTerms::yield},
    {{"capacity_use", Quantity::kFactor,
      "wafer starts of the facility's capacity that one start takes", Quantity::kOptional, 1},
     &RouteTerms::capacity_use},
});

template <>
inline constexpr auto kFieldsOf<RouteTerms> = kRouteFields;

// A number of a route that a table of its own may give period by period.
struct RouteCurve {
  const char* name;  // Of the table, and of its field in a message.
  const Field<RouteTerms, double>& field;
  By<Period> RouteTerms::*member;

  double At(const RouteTerms& route, Period t) const {
    return (route.*member).values().empty() ? route.*field.member : (route.*member)[t];
  }
};

inline constexpr RouteCurve kProductionCosts{"production_costs", kRouteFields[0],
                                             &RouteTerms::production_costs};
inline constexpr RouteCurve kYields{"yields", kRouteFields[1], &RouteTerms::yields};
inline constexpr std::array kRouteCurves = {kYields, kProductionCosts};

struct ToolGroupName {
  Facility facility;
  std::string name;  // Other facilities may have a group of this name too.

  bool operator==(const ToolGroupName&) const = default;
};

struct RouteAndGroup {
  Route route;
  ToolGroup group;
};

// Technologies and facilities are sorted by name, routes by technology and then facility, and tool
// groups by facility and then name, so the order of a table's rows never reaches a model. Periods
// are in the order of time.
struct Firm {
  By<Period, std::string> period_name;
  By<Period> weeks;            // The period's length, whatever the unit of rates.
  By<Period> discount_factor;  // Multiplies every cost that falls in the period.
  By<Technology, std::string> technology_name;
  By<Facility, std::string> facility_name;
  By<Route, RouteTerms> route;
  Schedule<Technology> increase_cost;
  Schedule<Technology> decrease_cost;
  // Both are empty where one product manager holds every technology. See divisions.h.
  std::vector<std::string> division_name = {};  // Sorted.
  By<Technology, int> division_of = {};
  std::string own_division = {};           // In a division's sub-firm, that division's name.
  TimeUnit amounts_per = TimeUnit::kWeek;  // Of every rate. Comments say "a week" for any of them.
  std::string currency = {};               // For display; it may be empty.
  Edition edition = Edition::kLatest;      // In which every party's tables are read.
  By<ToolGroup, ToolGroupName> tool_group = {};

  Range<Period> periods() const { return period_name.indices(); }
  Range<Technology> technologies() const { return technology_name.indices(); }
  Range<Facility> facilities() const { return facility_name.indices(); }
  Range<Route> routes() const { return route.indices(); }
  Range<ToolGroup> tool_groups() const { return tool_group.indices(); }
  bool has_tools() const { return tool_groups().size() > 0; }

  // The facilities, in wafer starts a week, and then the tool groups, in hours a week.
  Range<CapacityRow> capacity_rows() const {
    return Range<CapacityRow>(facilities().size() + tool_groups().size());
  }
  CapacityRow RowOf(ToolGroup g) const { return CapacityRow(facilities().size() + g.value); }
  std::optional<ToolGroup> GroupOf(CapacityRow k) const;
  Facility FacilityOf(CapacityRow k) const;
  std::string NameOfRow(CapacityRow k) const;  // "North fab", or "North fab: Litho".
  By<CapacityRow, std::string> CapacityRowNames() const;

  Range<ToolGroup> GroupsAt(Facility j) const;
  By<ToolUse, RouteAndGroup> ToolUses() const;  // By route, and then group.

  Range<Route> RoutesOf(Technology i) const {
    const auto first_from = [this](Technology least) {
      const auto& all = route.values();
      const auto found = std::ranges::lower_bound(all, least, {}, &RouteTerms::technology);
      return Route(static_cast<int>(found - all.begin()));
    };
    return {first_from(i), first_from(i + 1)};
  }

  bool divided() const { return !division_name.empty(); }

  double Yield(Period t, Route r) const { return kYields.At(route[r], t); }
  double ProductionCost(Period t, Route r) const { return kProductionCosts.At(route[r], t); }

  // What turns a rate into the period's wafers: its length in the firm's unit of time.
  double Length(Period t) const { return weeks[t] / WeeksIn(amounts_per); }

  // Each period lasts one week and is undiscounted, as in the paper, until the caller changes it.
  void SetPeriods(std::vector<std::string> names) {
    period_name.values() = std::move(names);
    weeks = discount_factor = By<Period>(periods(), 1);
  }

  // What turns a cost per wafer, times wafers a week, into the period's discounted cost.
  double RunningWeight(Period t) const { return Length(t) * discount_factor[t]; }

  std::vector<Route> UncertifiedRoutes() const {
    std::vector<Route> uncertified;
    for (Route r : routes()) {
      if (!route[r].certified) uncertified.push_back(r);
    }
    return uncertified;
  }

  // (3) What a wafer costs above the configuration, and below it. The second can be negative.
  // Neither includes the period's running weight.
  double MoreCost(Period t, Route r) const {
    return increase_cost(t, route[r].technology) + ProductionCost(t, r);
  }
  double LessCost(Period t, Route r) const {
    return decrease_cost(t, route[r].technology) - ProductionCost(t, r);
  }

  bool operator==(const Firm&) const = default;
};

inline constexpr auto kPeriodFields = std::to_array<Field<Firm, By<Period>>>({
    {{"weeks", Quantity::kFactor, "the period's length in weeks: 13 for a quarter, 52 for a year",
      Quantity::kOptional, 1},
     &Firm::weeks},
    {{"discount_factor", Quantity::kFactor,
      "what money spent in the period is worth today, such as 0.95", Quantity::kOptional, 1},
     &Firm::discount_factor},
});

inline constexpr auto kReconfigurationFields = std::to_array<Field<Firm, Schedule<Technology>>>({
    {{"increase_cost", Quantity::kCost,
      "money for each wafer start above the configuration, besides its production_cost"},
     &Firm::increase_cost},
    {{"decrease_cost", Quantity::kCost,
      "money for each wafer start below the configuration, whose production_cost is saved"},
     &Firm::decrease_cost},
});

template <>
inline constexpr auto kFieldsOf<Firm> = std::tuple_cat(kPeriodFields, kReconfigurationFields);

template <typename I>
Range<I> IndicesOf(const Firm& firm) {
  if constexpr (std::same_as<I, ToolUse>) {
    return firm.ToolUses().indices();
  } else {
    return std::get<Range<I>>(std::tuple(firm.periods(), firm.technologies(), firm.facilities(),
                                         firm.routes(), firm.capacity_rows()));
  }
}

// Gives a table the size that it has in this firm, with one value throughout.
template <typename I>
void Fill(const Firm& firm, double value, By<I>& table) {
  table = By<I>(IndicesOf<I>(firm), value);
}
template <typename I>
void Fill(const Firm& firm, double value, Schedule<I>& table) {
  table = Schedule<I>(firm.periods(), IndicesOf<I>(firm), value);
}

template <typename Owner>
void FillWithFallbacks(const Firm& firm, Owner& owner) {
  ForEachField<Owner>([&](const auto& field) { Fill(firm, field.fallback, owner.*field.member); });
}

}  // namespace fabplan
