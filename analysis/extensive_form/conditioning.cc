#include "analysis/extensive_form/conditioning.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "analysis/extensive_form/useful_sizes.h"
#include "common/lp/solver.h"

namespace fabplan {
namespace {

// Numbers further apart than this are worth the search for a known plan.
constexpr double kWideRange = 1e5;
constexpr int kMostSearchSteps = 20'000;

// The amounts that the scenarios hold, 0 apart.
struct AmountRange {
  double smallest = lp::kInfinity;
  double largest = 0;

  void Include(const std::vector<double>& amounts) {
    for (const double amount : amounts) {
      if (amount > 0) smallest = std::min(smallest, amount);
      largest = std::max(largest, amount);
    }
  }
};

AmountRange RangeOfAmounts(const std::vector<View>& views) {
  AmountRange demands;
  AmountRange capacities;
  for (const View& view : views) {
    for (const auto& table : view.demands) demands.Include(table.values());
    for (const auto& table : view.capacities) capacities.Include(table.values());
  }
  if (demands.largest > 0) return demands;
  return capacities.largest > 0 ? capacities : AmountRange{1, 1};
}

bool HasHugeNumbers(const lp::Model& model, const Options& options, double amount) {
  double cheapest = lp::kInfinity;
  double dearest = 0;
  for (const lp::Model::Column& column : model.columns()) {
    if (column.cost == 0) continue;
    if (!column.integer) cheapest = std::min(cheapest, std::abs(column.cost));
    dearest = std::max(dearest, std::abs(column.cost) / (column.integer ? amount : 1));
  }
  const auto huge = [&](const ExpansionOption& option) { return option.max_size > 1e3 * amount; };
  return dearest > kWideRange * cheapest || std::ranges::any_of(options.expansions, huge);
}

std::vector<View> WholeFirmViews(const Firm& firm, const std::vector<View>& views) {
  return firm.divided() ? std::vector{views.front()} : views;
}

// One scenario with every rule: the most demand and the least capacity if `tight`, or else the
// reverse. A plan that avoids a huge cost there tends to avoid it everywhere.
View ExtremeScenario(const std::vector<View>& views, bool tight) {
  View extreme;
  extreme.joint_scenarios = {{.weight = 1}};
  const auto fold = [](const auto& tables, auto& folded, bool most) {
    for (const auto& table : tables) {
      if (folded.empty()) folded = {table};
      std::vector<double>& cells = folded[0].values();
      std::ranges::transform(cells, table.values(), cells.begin(), [most](double a, double b) {
        return most ? std::max(a, b) : std::min(a, b);
      });
    }
  };
  for (const View& view : views) {
    if (view.manufacturing) extreme.manufacturing = view.manufacturing;
    if (view.product) extreme.product = view.product;
    fold(view.capacities, extreme.capacities, !tight);
    fold(view.demands, extreme.demands, tight);
  }
  return extreme;
}

std::optional<Plan> RoughPlan(const Firm& firm, Options options, std::vector<View> views) {
  CutToDemand(firm, options, views);
  const ExtensiveForm form = BuildExtensiveForm(firm, options, views);
  lp::Solver solver(form.model);
  int steps = 0;  // Unlike a limit on time, this gives the same model on every machine.
  const auto outcome = solver.SolveInteger(0.5, [&] { return ++steps > kMostSearchSteps; });
  if (!outcome.ok() || *outcome != lp::Outcome::kOptimal) return std::nullopt;
  return PlanOf(firm, options, form, solver);
}

// The least cost of a few plans, or infinity if none is found. Each is a rough one for an extreme
// scenario, with its own starts or with the fewest that the rules allow.
double CostOfAKnownPlan(const Firm& firm, const Options& options, const std::vector<View>& views) {
  double best = lp::kInfinity;
  for (const bool tight : {true, false}) {
    std::optional<Plan> plan =
        RoughPlan(firm, options, {ExtremeScenario(WholeFirmViews(firm, views), tight), View()});
    if (!plan) continue;
    best = std::min(best, CostUnderViews(firm, options, views, *plan).value_or(best));
    plan->starts = LimitsOnStarts(firm, options).least;
    best = std::min(best, CostUnderViews(firm, options, views, *plan).value_or(best));
  }
  return best;
}

// Builds the form with each huge production cost on `made` alone. That is the same objective, since
// the weights add up to 1 and made = x + more - less, but it has no huge costs that cancel.
ExtensiveForm BuildWithoutCancellation(const Firm& firm, const Options& options,
                                       const std::vector<View>& views, double ceiling) {
  double heaviest = 0;
  for (Period t : firm.periods()) heaviest = std::max(heaviest, firm.RunningWeight(t));
  Firm plain = firm;
  for (RouteTerms& route : plain.route.values()) {
    if (heaviest * route.production_cost > ceiling) route.production_cost = 0;
    for (double& cost : route.production_costs.values()) {
      if (heaviest * cost > ceiling) cost = 0;
    }
  }
  ExtensiveForm form = BuildExtensiveForm(plain, options, views);
  for (const auto& [weight, route, made] : form.made) {
    for (Period t : firm.periods()) {
      for (Route r : route.indices()) {
        const double moved = firm.ProductionCost(t, route[r]) - plain.ProductionCost(t, route[r]);
        form.model.AddCost(weight * firm.RunningWeight(t) * moved * made(t, r));
      }
    }
  }
  return form;
}

}  // namespace

ConditionedForm BuildConditionedForm(const Firm& firm, const Options& options,
                                     const std::vector<View>& views) {
  Options cut_options = options;
  std::vector<View> cut_views = views;
  // A division's allotment may be short however ample the row is.
  if (!firm.divided()) CutToDemand(firm, cut_options, cut_views);
  ConditionedForm result{BuildExtensiveForm(firm, cut_options, cut_views)};
  const AmountRange amounts = RangeOfAmounts(cut_views);
  if (!HasHugeNumbers(result.form.model, cut_options, amounts.largest)) return result;
  const double known = CostOfAKnownPlan(firm, cut_options, cut_views);
  if (known == lp::kInfinity) return result;

  // The margin covers the error of costing the plan, and keeps the ceiling above 0.
  const double budget = 2 * std::max(known, 1.0);
  CutToBudget(firm, WholeFirmViews(firm, cut_views), budget, cut_options);
  result.cost_ceiling = budget / std::min(1e-4 * amounts.largest, amounts.smallest);
  result.form = BuildWithoutCancellation(firm, cut_options, cut_views, result.cost_ceiling);
  lp::Model& model = result.form.model;
  for (lp::Variable v{0}; v.index < std::ssize(model.columns()); ++v.index) {
    lp::Model::Column& column = model.column(v);
    if (column.integer || column.lower > 0 || column.cost <= result.cost_ceiling) continue;
    column.cost = result.cost_ceiling;
    ++result.lowered_costs;
  }
  return result;
}

}  // namespace fabplan
