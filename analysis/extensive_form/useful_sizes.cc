#include "analysis/extensive_form/useful_sizes.h"

#include <algorithm>
#include <vector>

#include "agents/model/recourse_model.h"
#include "agents/subproblem/compact_model.h"
#include "headquarters/model/first_stage.h"

namespace fabplan {
namespace {

using subproblem::CompactModel;

bool ChargesIdleness(const CompactModel& model, Period t, CapacityRow k) {
  return model.row(t, k).target * model.row(t, k).idle_cost > 0;
}

// Cutting x and `made` down to this raises no cost but that of idleness: it is the most of the
// demand still to come, a rule's minimum and the base of `simple`.
Schedule<Route> MostWanted(const Firm& firm, const Options& options,
                           const std::vector<View>& views) {
  Schedule<Route> wanted = LimitsOnStarts(firm, options).least;
  const auto raise_to = [&](const Schedule<Route>& other) {
    std::ranges::transform(wanted.values(), other.values(), wanted.values().begin(),
                           std::ranges::max);
  };
  for (const View& view : views) {
    if (view.deviation) raise_to(view.deviation->base);
    View demand_alone;
    demand_alone.product = view.product;
    for (const Schedule<Technology>& demand : view.demands) {
      demand_alone.demands = {demand};
      raise_to(MostMade(firm, demand_alone, {}, {}));
    }
  }
  return wanted;
}

// The capacity at which none of (2), (7) and (12) keeps any route from making what is wanted. It is
// infinite where a view that sees no demand may make more than that, to keep the facility busy.
Schedule<CapacityRow> AmpleCapacity(const Firm& firm, const Options& options,
                                    const std::vector<View>& views) {
  const Schedule<Route> wanted = MostWanted(firm, options, views);
  Schedule<CapacityRow> ample(firm.periods(), firm.capacity_rows());
  for (const View& view : views) {
    if (!view.manufacturing || view.joint_scenarios.empty()) continue;
    const CompactModel model(firm, view);
    for (Period t : firm.periods()) {
      By<CapacityRow> load(model.rows());
      for (Route r : firm.routes()) {
        const subproblem::RouteData& route = model.route(t, r);
        for (const subproblem::Use& use : route.uses) load[use.row] += use.per_start * wanted(t, r);
        double& of_facility = ample(t, route.facility);
        if (route.share > 0) of_facility = std::max(of_facility, wanted(t, r) / route.share);
      }
      for (CapacityRow k : model.rows()) {
        const bool busy_anyway = !view.product && ChargesIdleness(model, t, firm.FacilityOf(k));
        ample(t, k) = busy_anyway ? lp::kInfinity : std::max(ample(t, k), load[k]);
      }
    }
  }
  return ample;
}

// The least that a unit of each row's capacity costs in each period: by (8) either idleness or the
// production that avoids it.
Schedule<CapacityRow> LeastRunningCosts(const Firm& firm, const std::vector<View>& views) {
  Schedule<CapacityRow> costs(firm.periods(), firm.capacity_rows());
  for (const View& view : views) {
    const CompactModel model(firm, view);
    double weight = 0;
    for (const JointScenario& joint : view.joint_scenarios) weight += joint.weight;
    for (Period t : firm.periods()) {
      By<CapacityRow> to_fill(model.rows(), lp::kInfinity);
      for (Route r : firm.routes()) {
        const double production = firm.RunningWeight(t) * firm.ProductionCost(t, r);
        for (const subproblem::Use& use : model.route(t, r).uses) {
          to_fill[use.row] = std::min(to_fill[use.row], production / use.per_start);
        }
      }
      for (CapacityRow k : model.rows()) {
        const subproblem::RowData& row = model.row(t, k);
        costs(t, k) += weight * row.target * std::min(row.idle_cost, to_fill[k]);
      }
    }
  }
  return costs;
}

}  // namespace

void CutToDemand(const Firm& firm, Options& options, std::vector<View>& views) {
  const Schedule<CapacityRow> ample = AmpleCapacity(firm, options, views);
  for (ExpansionOption& option : options.expansions) {
    double useful = option.min_size;
    for (Period t : firm.periods()) {
      const double share = option.timing().ShareIn(t);
      if (share > 0) useful = std::max(useful, ample(t, option.facility) / share);
    }
    option.max_size = std::min(option.max_size, useful);
  }
  for (View& view : views) {
    if (view.joint_scenarios.empty()) continue;
    const CompactModel model(firm, view);
    for (auto& capacity : view.capacities) {
      for (Period t : firm.periods()) {
        for (CapacityRow k : model.rows()) {
          double& cell = capacity.In(t)[k.value];
          if (!ChargesIdleness(model, t, k)) cell = std::min(cell, ample(t, k));
        }
      }
    }
  }
}

void CutToBudget(const Firm& firm, const std::vector<View>& views, double budget,
                 Options& options) {
  const Schedule<CapacityRow> running_costs = LeastRunningCosts(firm, views);
  std::vector<ExpansionOption> affordable;
  for (ExpansionOption option : options.expansions) {
    double unit_cost = option.CostFactor(firm) * option.unit_cost;
    for (Period t : firm.periods()) {
      unit_cost += option.timing().ShareIn(t) * running_costs(t, option.facility);
    }
    const double fixed_cost = option.CostFactor(firm) * option.fixed_cost;
    if (fixed_cost + unit_cost * option.min_size > budget) continue;
    if (unit_cost * option.max_size > budget) {
      option.max_size = std::max(option.min_size, budget / unit_cost);
    }
    affordable.push_back(option);
  }
  options.expansions = affordable;
  std::erase_if(options.tools, [&](const ToolOption& option) {
    return option.CostFactor(firm) * option.cost > budget;
  });
  const double least_factor = std::ranges::min(firm.discount_factor.values());
  std::erase_if(options.certifications, [&](const CertificationOption& option) {
    return least_factor * option.cost > budget;
  });
}

}  // namespace fabplan
