#include "agents/subproblem/step_sizes.h"

#include <algorithm>
#include <cmath>

namespace fabplan::subproblem {
namespace {

// The budget of the wafers made goes in these shares to the need and to the capacity rows, and (3)
// has the rest. That of x is shared between the technology's total and (3).
constexpr double kShareOfRows = 0.4;
constexpr double kShareOfTotal = 0.3;
// A typical price is at least this share of the largest dual that the technology meets.
constexpr double kShareOfDual = 0.4;
// What is 0 in every scenario tends to stay so, and takes less of its rows' budgets.
constexpr double kStepIfUnused = 0.15;

// For each technology, the largest price of a wafer of need, or of the capacity for a start.
Schedule<Technology> LargestDuals(const CompactModel& model, const ScenarioLanes& data,
                                  const Iterate& at, Ranks& ranks) {
  Schedule<Technology> largest = Largest(data, at.lambda, ranks);
  const Schedule<CapacityRow> most_mu = Largest(data, at.mu, ranks);
  for (Period t : data.firm.periods()) {
    for (Route r : data.firm.routes()) {
      double& value = largest(t, model.route(t, r).technology);
      value =
          std::max(value, model.CapacityCharge(t, r, [&](CapacityRow k) { return most_mu(t, k); }));
    }
  }
  return largest;
}

double Inverse(double sum) { return sum > 0 ? 1 / sum : 0; }

void PrepareRoute(const RouteData& route, const Announcement& announcement, Period t, Route r,
                  StepSizes::OfRoute& size) {
  const double mobility = announcement.metric->route(t, r);
  size.output = announcement.metric->output(t, r);
  size.x_rate = size.tau / (mobility + size.tau);
  size.x_alone = announcement.starts(t, r) - mobility * announcement.prices(t, r);
  size.x_per_price = size.x_rate * mobility;
  if (route.share == lp::kInfinity) return;
  size.share = route.share;
  size.cap_added = route.share * announcement.invested.expanded(t, route.facility);
}

}  // namespace

StepSizes ChooseStepSizes(const CompactModel& model, const ScenarioLanes& data,
                          const Announcement& announcement, const Iterate& at, double made_step,
                          Ranks& ranks) {
  const Firm& firm = data.firm;
  const Metric& metric = *announcement.metric;
  const Schedule<Route> most_made = Largest(data, at.made, ranks);
  const Schedule<Technology> most_stock = Largest(data, at.stock, ranks);
  const Schedule<Technology> most_dual = LargestDuals(model, data, at, ranks);
  const Schedule<Technology> amounts = TypicalAmounts(firm, most_made);
  const Schedule<Technology> centre = metric.Totals(announcement.starts);
  const double share_of_3 = 1 - (model.needs().size() > 0 ? kShareOfRows : 0) -
                            (model.rows().size() > 0 ? kShareOfRows : 0);
  const bool begun = std::ranges::max(most_made.values()) > 0;
  // Until something is made, only the metric tells of the amounts.
  const auto tau = [&](Period t, Technology i, double most) {
    const double price =
        std::max(announcement.typical_prices(t, i), kShareOfDual * most_dual(t, i));
    return made_step * (begun ? amounts(t, i) / price : metric.total(t, i)) *
           (most > 0 ? 1 : kStepIfUnused);
  };

  StepSizes sizes{{firm.periods(), firm.routes()},
                  {firm.periods(), firm.technologies()},
                  {firm.periods(), firm.capacity_rows()}};
  for (Period t : firm.periods()) {
    By<Technology> demand_row(firm.technologies());
    By<Technology> total_row(firm.technologies());
    By<CapacityRow> capacity_row(firm.capacity_rows());
    for (Route r : firm.routes()) {
      const RouteData& route = model.route(t, r);
      StepSizes::OfRoute& size = sizes.route(t, r);
      size.tau = tau(t, route.technology, most_made(t, r));
      size.sigma_pi = Inverse(size.tau / share_of_3 + size.tau / (1 - kShareOfTotal));
      PrepareRoute(route, announcement, t, r, size);
      if (announcement.invested.certified(t, r) == 0) continue;
      demand_row[route.technology] += route.yield * route.yield * size.tau;
      total_row[route.technology] += route.yield * route.yield * size.tau;
      for (const Use& use : route.uses) {
        capacity_row[use.row] +=
            use.per_start * use.per_start * size.tau * static_cast<double>(route.uses.size());
      }
    }
    for (Technology i : firm.technologies()) {
      StepSizes::OfTechnology& size = sizes.technology(t, i);
      size.sigma_chi = Inverse(total_row[i] / kShareOfTotal);
      size.chi_kept = 1 / (1 + size.sigma_chi * metric.total(t, i));
      size.centre = centre(t, i);
    }
    for (Technology i : model.needs()) {
      StepSizes::OfTechnology& size = sizes.technology(t, i);
      size.tau_stock = tau(t, i, most_stock(t, i));
      // Stock stands in two rows, and gives each half.
      const double carry = model.need(t, i).carry;
      const double received = t > Period(0) ? sizes.technology(t - 1, i).tau_stock : 0;
      size.sigma_lambda =
          Inverse(demand_row[i] / kShareOfRows + 2 * (size.tau_stock + carry * carry * received));
    }
    for (CapacityRow k : model.rows()) {
      // Where no route is open, the dual still has to find what a closed one would pay.
      const double row = capacity_row[k] > 0 ? capacity_row[k] : tau(t, Technology(0), 0);
      sizes.sigma_mu(t, k) = kShareOfRows / row;
    }
  }
  return sizes;
}

}  // namespace fabplan::subproblem
