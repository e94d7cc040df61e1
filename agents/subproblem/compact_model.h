// The one description of the recourse, which the LP, the step, the cut, the costing and the bounds
// on sizes all read. With m for the wafers made on a route, b for the supply from outside and s for
// stock, all in wafers a week and all at least 0:
//
//   minimise  sum(route_cost(m)) + sum(supply.cost * b) + sum(holding * s) + sum(idle_cost * idle)
//   (2), (8)  target * (p + Y) - idle <= sum(per_start * m) <= p + Y      for each capacity row
//   (9)       sum(yield * m) + b + carry * s[t-1] - s[t] = need           for each technology
//   (7)       m <= share * (p + Y) of its facility
//             b <= supply.width,  no s before the first period or after the last.
//
// A tool group (12) is a capacity row with no target. Rules (3) and (10) each concern one route,
// and fold into its convex piecewise-linear cost. A scenario adds only capacity p and demand. Every
// cost includes the period's length and discount.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "agents/model/view.h"
#include "common/lp/model.h"

namespace fabplan::subproblem {

// Why a cost is paid.
enum Cause {
  kReconfiguration,
  kIdleness,
  kInventory,
  kOutsourcing,
  kShortage,
  kPreference,
  kDeviation,
  kCauses
};

// Wafers a week, which may depend on the scenario's demand for the technology.
struct Amount {
  double fixed = 0;
  double per_demand = 0;

  double At(double demand) const { return fixed + per_demand * demand; }
};

// Each start under `at` costs `below`, and each start over it `above`.
struct Kink {
  Cause cause = kPreference;
  Amount at;
  double below = 0;
  double above = 0;
};

struct Use {
  CapacityRow row;
  double per_start = 0;
};

struct RouteData {
  Technology technology;
  Facility facility;
  double yield = 1;
  double more = 0;  // (3) For each start above the configuration, and below it.
  double less = 0;
  double share = lp::kInfinity;  // (7) Starts for each unit of the facility's capacity.
  std::span<const Use> uses;

  static constexpr int kMostKinks = 2;  // Besides that of (3).
  std::array<Kink, kMostKinks> kinks;
  int kink_count = 0;
};

struct RowData {
  double target = 0;
  double idle_cost = 0;

  // What more capacity is worth at the dual mu. Only that up to the target has to be filled.
  double Worth(double mu) const { return mu < 0 ? mu * target : mu; }
};

struct Supply {
  Cause cause = kOutsourcing;
  double cost = 0;
  Amount width;
};

struct NeedData {
  double holding = 0;
  double carry = 0;    // A wafer a week that the period before has stocked gives this many a week.
  double prepaid = 0;  // The price of the foundry's minimum, which no recourse avoids.
  // What is paid for anyway, what more can be bought, and demand left unmet; cheapest first. Those
  // that are not on offer come last, and have no width.
  std::array<Supply, 3> supplies;
  int supply_count = 0;
};

class CompactModel {
 public:
  // Keeps a reference to `firm`. Every cost per wafer above `cost_ceiling` is lowered to it.
  CompactModel(const Firm& firm, const View& view, double cost_ceiling = lp::kInfinity);
  CompactModel(const CompactModel&) = delete;

  // For when capacity is paid for in the prices of starts. The caps of (7) stay.
  void DropCapacityRows();

  const Firm& firm() const { return firm_; }
  double cost_ceiling() const { return cost_ceiling_; }
  // There are none of the first in a view without manufacturing's terms, and none of the second
  // without product's.
  Range<CapacityRow> rows() const { return rows_.indices(); }
  Range<Technology> needs() const { return needs_.indices(); }

  const RouteData& route(Period t, Route r) const { return routes_(t, r); }
  const RowData& row(Period t, CapacityRow k) const { return rows_(t, k); }
  const NeedData& need(Period t, Technology i) const { return needs_(t, i); }

  // What a start pays for capacity, if a unit of row k costs `price_of(k)`.
  template <typename PriceOf>
  double CapacityCharge(Period t, Route r, const PriceOf& price_of) const {
    double charge = 0;
    for (const Use& use : routes_(t, r).uses) charge += use.per_start * price_of(use.row);
    return charge;
  }

 private:
  double Lowered(double cost) const { return cost < cost_ceiling_ ? cost : cost_ceiling_; }
  void DescribeCapacity(const ManufacturingTerms& terms);
  void DescribeNeeds(const ProductTerms& terms);
  void DescribeDeviation(const DeviationPrices& prices);

  const Firm& firm_;
  const double cost_ceiling_;
  By<Route, std::vector<Use>> uses_;
  Schedule<Route, RouteData> routes_;
  Schedule<CapacityRow, RowData> rows_;
  Schedule<Technology, NeedData> needs_;
};

}  // namespace fabplan::subproblem
