// A manager's costs and rules: all of its tables but the scenarios. The numbers in parentheses are
// the paper's equations.
#pragma once

#include <array>
#include <limits>
#include <tuple>

#include "common/model/field.h"
#include "common/model/firm.h"

namespace fabplan {

struct ManufacturingTerms {
  By<Route> max_share;     // (7)
  By<Facility> target;     // (8)
  By<Facility> idle_cost;  // (8)
  By<ToolUse> hours = {};  // (12)
};

inline constexpr auto kLimitFields = std::to_array<Field<ManufacturingTerms, By<Route>>>({
    {{"max_share", Quantity::kFraction,
      "the most of the facility's capacity that the technology may take, from 0 to 1",
      Quantity::kRequired, 1},
     &ManufacturingTerms::max_share},
});

inline constexpr auto kUtilizationFields = std::to_array<Field<ManufacturingTerms, By<Facility>>>({
    {{"target", Quantity::kFraction, "the share of capacity that should be in use, from 0 to 1"},
     &ManufacturingTerms::target},
    {{"idle_cost", Quantity::kCost, "money for each wafer start by which use falls short of it"},
     &ManufacturingTerms::idle_cost},
});

inline constexpr auto kToolUseFields = std::to_array<Field<ManufacturingTerms, By<ToolUse>>>({
    {{"hours", Quantity::kAmount, "the hours of the group's tools that one wafer start takes"},
     &ManufacturingTerms::hours},
});

template <>
inline constexpr auto kFieldsOf<ManufacturingTerms> = std::tuple_cat(kLimitFields,
                                                                     kUtilizationFields,
                                                                     kToolUseFields);

struct ProductTerms {
  Schedule<Technology> inventory_cost;    // (9)
  Schedule<Technology> outsourcing_cost;  // (9)
  By<Route> share;                        // (10); 0 where there is no preference.
  By<Route> violation_cost;               // (10)
  By<Technology> opening_stock;
  Schedule<Technology> outsourcing_minimum;  // Never above the limit.
  Schedule<Technology> outsourcing_limit;    // Infinity for no limit.
  Schedule<Technology> shortage_cost;
  Schedule<Technology> price;  // Revenue for each wafer of demand that is met.

  // Demand may go unmet only where the foundry has a limit, or the wafer has a price.
  bool MayFallShort(Period t, Technology i) const {
    return outsourcing_limit(t, i) < std::numeric_limits<double>::infinity() || price(t, i) > 0;
  }
  // The objective stays a cost, with the revenue that is lost in it.
  double ShortfallCost(Period t, Technology i) const { return price(t, i) + shortage_cost(t, i); }
};

inline constexpr auto kProductCostFields =
    std::to_array<Field<ProductTerms, Schedule<Technology>>>({
        {{"inventory_cost", Quantity::kCost, "money for each wafer in stock at the period's end"},
         &ProductTerms::inventory_cost},
        {{"outsourcing_cost", Quantity::kCost, "money for each good wafer bought from a foundry"},
         &ProductTerms::outsourcing_cost},
        {{"outsourcing_minimum", Quantity::kAmount,
          "the wafers that are paid for, taken or not, as a rate like demand", Quantity::kOptional},
         &ProductTerms::outsourcing_minimum},
        {{"outsourcing_limit", Quantity::kAmount,
          "the most wafers that can be bought, as a rate like demand", Quantity::kOptional,
          std::numeric_limits<double>::infinity()},
         &ProductTerms::outsourcing_limit},
        {{"shortage_cost", Quantity::kCost,
          "money for each wafer of demand left unmet; a row with a limit needs it, or a price",
          Quantity::kOptional},
         &ProductTerms::shortage_cost},
        {{"price", Quantity::kCost,
          "revenue for each wafer of demand that is met; with it, demand may go unmet",
          Quantity::kOptional, 0, Edition::kRealFirms},
         &ProductTerms::price},
    });

inline constexpr auto kPreferenceFields = std::to_array<Field<ProductTerms, By<Route>>>({
    {{"share", Quantity::kFraction,
      "the share of demand that customers want from this facility, from 0 to 1"},
     &ProductTerms::share},
    {{"violation_cost", Quantity::kCost, "money for each good wafer short of that share"},
     &ProductTerms::violation_cost},
});

inline constexpr auto kStockFields = std::to_array<Field<ProductTerms, By<Technology>>>({
    {{"opening_stock", Quantity::kAmount,
      "wafers at hand before the first period, in all and not as a rate", Quantity::kOptional},
     &ProductTerms::opening_stock},
});

template <>
inline constexpr auto kFieldsOf<ProductTerms> = std::tuple_cat(kProductCostFields,
                                                               kPreferenceFields, kStockFields);

// No costs, preferences, stock or limits.
template <typename Terms>
Terms DefaultTerms(const Firm& firm) {
  Terms terms;
  FillWithFallbacks(firm, terms);
  return terms;
}

}  // namespace fabplan
