#include "analysis/planning/closing_stock.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "analysis/evaluation/evaluation.h"
#include "common/base/display.h"
#include "common/model/party.h"

namespace fabplan {
namespace {

// Past this many pairs of scenarios, as many are drawn.
constexpr int kMostPairsForStock = 2'000;

absl::StatusOr<ClosingStock> StockInOutlook(const Case& whole, const Plan& plan, Period last) {
  ClosingStock stock{By<Technology>(whole.firm.technologies(), 0), "as in the plan's outlook"};
  EvaluationSettings settings;
  if (whole.manufacturing.scenarios.size() * whole.product.scenarios.size() > kMostPairsForStock) {
    settings.sample = kMostPairsForStock;
    absl::StrAppend(&stock.premise, " over ", ShowAmount(kMostPairsForStock), " drawn pairs");
  }
  ASSIGN_OR_RETURN(const proto::Evaluation evaluation, Evaluate(whole, plan, settings));
  for (Technology i : whole.firm.technologies()) {
    stock.wafers[i] =
        evaluation.outlook(i.value * whole.firm.periods().size() + last.value).stock();
  }
  return stock;
}

// stock[t] = max(0, stock[t - 1] + length[t] (sum over routes of yield * starts[t] - demand[t]))
ClosingStock StockAsConfigured(const Firm& firm, const ProductData& product, const Plan& plan,
                               Period last) {
  ClosingStock stock{By<Technology>(firm.technologies(), 0),
                     "if the fabs start just what is configured and none is bought ahead"};
  for (const Scenario<Technology>& scenario : product.scenarios) {
    By<Technology> held = product.terms.opening_stock;
    for (Period t : Range<Period>(Period(0), last + 1)) {
      for (Route r : firm.routes()) {
        held[firm.route[r].technology] += firm.Length(t) * firm.Yield(t, r) * plan.starts(t, r);
      }
      for (Technology i : firm.technologies()) {
        held[i] = std::max(0.0, held[i] - firm.Length(t) * scenario.table(t, i));
      }
    }
    for (Technology i : firm.technologies()) stock.wafers[i] += scenario.probability * held[i];
  }
  return stock;
}

}  // namespace

absl::StatusOr<ClosingStock> StockAfter(const CaseParts& parts, const Plan& plan, Period last) {
  if (parts.Has(kManufacturing)) return StockInOutlook(parts.tables, plan, last);
  return StockAsConfigured(parts.tables.firm, parts.tables.product, plan, last);
}

}  // namespace fabplan
