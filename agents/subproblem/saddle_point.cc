#include "agents/subproblem/saddle_point.h"

#include <algorithm>

#include "agents/subproblem/pooling.h"
#include "common/lp/model.h"

// Wider instructions give the same bits, since every lane does the same exact operations.
#if defined(__x86_64__) && !defined(FABPLAN_SANITIZE)
#define FABPLAN_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define FABPLAN_WIDE
#endif
#define FABPLAN_INLINE [[gnu::always_inline]] inline

namespace fabplan::subproblem {
namespace {

// These take values, where the standard ones take references, so that loops over lanes vectorise.
FABPLAN_INLINE double Min(double a, double b) { return a < b ? a : b; }
FABPLAN_INLINE double Max(double a, double b) { return a > b ? a : b; }
FABPLAN_INLINE double Clamp(double value, double low, double high) {
  return Min(Max(value, low), high);
}

// One period's rows, at 2 * new - old of the primal variables.
struct RowSums {
  double* supply;  // Lanes for each technology.
  double* load;    // Lanes for each capacity row.
  double* total;   // X, for each technology.
  // Lanes for a route that does not use exactly one capacity row: its charge, and what it makes.
  double* charge;
  double* made;
};

// The proximal map at v of tau times a route's own kinks.
template <int kKinks>
FABPLAN_INLINE double ThroughKinks(const Kink& a, const Kink& b, double v, double demand) {
  if constexpr (kKinks == 0) return v;
  const double at_a = a.at.At(demand);
  if constexpr (kKinks == 1) return Clamp(at_a, v - a.above, v + a.below);
  const double at_b = b.at.At(demand);
  const double between = v + (at_a < at_b ? b.below - a.above : a.below - b.above);
  return Min(v + a.below + b.below,
             Max(Min(at_a, at_b), Min(between, Max(Max(at_a, at_b), v - a.above - b.above))));
}

FABPLAN_INLINE Kink Times(double tau, const Kink& kink) {
  return {kink.cause, kink.at, tau * kink.below, tau * kink.above};
}

// x = max(0, (x / tau + centre / route + E[pi] - q - yield * chi) / (1 / tau + 1 / route)).
// Returns 2 * new - old.
FABPLAN_INLINE double MoveStarts(const Iteration& it, Period t, Route r, const RowSums& rows) {
  const Metric& metric = *it.announcement.metric;
  const Technology i = it.data.firm.route[r].technology;
  const double tau = it.sizes.route(t, r).tau;
  const double route = metric.route(t, r);
  const double pull =
      it.at.mean_pi(t, r) - it.announcement.prices(t, r) - metric.output(t, r) * it.at.chi(t, i);
  double& x = it.at.x(t, r);
  const double move =
      Max(-x, tau * (it.announcement.starts(t, r) - x + route * pull) / (route + tau));
  const double ahead = x + 2 * move;
  x += it.relaxation * move;
  rows.total[i.value] += metric.output(t, r) * ahead;
  return ahead;
}

// m  = the proximal map of own_cost at m + tau * (yield * lambda - use * mu - pi), under its cap;
// pi = pi + sigma * (m - x), within its range.
template <int kKinks, bool kClosed>
FABPLAN_INLINE void MoveMade(const Iteration& it, Period t, Route r, const RowSums& rows,
                             const double use, const double* mu, double* load) {
  const ScenarioLanes& data = it.data;
  const RouteData& route = it.model.route(t, r);
  const StepSizes::OfRoute size = it.sizes.route(t, r);
  const Kink first_kink = Times(size.tau, route.kinks[0]);
  const Kink second_kink = Times(size.tau, route.kinks[1]);
  const double x_ahead = MoveStarts(it, t, r, rows);
  const double yield = route.yield;
  const double least_pi = -route.less;
  const double most_pi = route.more;
  // The cap of (7) is share * p + cap_added. A closed route stays under its demand too.
  const bool capped = route.share < lp::kInfinity;
  const double share = capped ? route.share : 0;
  const double cap_added =
      capped ? share * it.announcement.invested.expanded(t, route.facility) : lp::kInfinity;
  const double starts_per_wafer = kClosed ? 1 / yield : 0;
  const double beyond_demand = it.model.needs().size() > 0 ? 0 : lp::kInfinity;
  const double offset = GridOffset(Max(-least_pi, most_pi));
  const double relaxation = it.relaxation;
  const int lanes = data.lanes;
  const double* probability = data.probability.data();
  const double* capacity = data.capacity(t, route.facility);
  const double* demand = data.demand(t, route.technology);
  const double* lambda = it.at.lambda(t, route.technology);
  double* made = it.at.made(t, r);
  double* pi = it.at.pi(t, r);
  double* supply = rows.supply + static_cast<size_t>(route.technology.value) * lanes;
  double mean = 0;
  for (int first = 0; first < lanes; first += 4) {
#pragma omp simd reduction(+ : mean)
    for (int k = 0; k < 4; ++k) {
      const int s = first + k;
      const double v = made[s] + size.tau * (yield * lambda[s] - use * mu[s] - pi[s]);
      double cap = share * capacity[s] + cap_added;
      if constexpr (kClosed) cap = Min(cap, starts_per_wafer * demand[s] + beyond_demand);
      const double wanted = ThroughKinks<kKinks>(first_kink, second_kink, v, demand[s]);
      const double move = Max(Min(wanted, cap), 0) - made[s];
      const double ahead = made[s] + 2 * move;
      const double new_pi = Clamp(pi[s] + size.sigma_pi * (ahead - x_ahead), least_pi, most_pi);
      made[s] += relaxation * move;
      pi[s] += relaxation * (new_pi - pi[s]);
      mean += OnGrid(probability[s] * new_pi, offset);
      if constexpr (!kClosed) {
        supply[s] += yield * ahead;
        load[s] += use * ahead;
      }
    }
  }
  it.at.new_mean_pi(t, r) = mean;
}

FABPLAN_INLINE void AddTimes(double factor, const double* from, int lanes, double* to) {
#pragma omp simd
  for (int s = 0; s < lanes; ++s) to[s] += factor * from[s];
}

// A route with one capacity row works on that row itself. Any other gathers its rows' charges
// first, and then scatters its load over them.
template <bool kClosed>
FABPLAN_INLINE void MoveRoute(const Iteration& it, Period t, Route r, const RowSums& rows) {
  const RouteData& route = it.model.route(t, r);
  const int lanes = it.data.lanes;
  const auto load_of = [&](const Use& use) {
    return rows.load + static_cast<size_t>(use.row.value) * lanes;
  };
  const bool single = route.uses.size() == 1;
  if (!single) {
    std::fill_n(rows.charge, lanes, 0);
    std::fill_n(rows.made, lanes, 0);
    for (const Use& use : route.uses) {
      AddTimes(use.per_start, it.at.mu(t, use.row), lanes, rows.charge);
    }
  }
  const double use = single ? route.uses[0].per_start : 1;
  const double* mu = single ? it.at.mu(t, route.uses[0].row) : rows.charge;
  double* load = single ? load_of(route.uses[0]) : rows.made;
  if (route.kink_count == 0) {
    MoveMade<0, kClosed>(it, t, r, rows, use, mu, load);
  } else if (route.kink_count == 1) {
    MoveMade<1, kClosed>(it, t, r, rows, use, mu, load);
  } else {
    MoveMade<2, kClosed>(it, t, r, rows, use, mu, load);
  }
  if (single || kClosed) return;
  for (const Use& each : route.uses) AddTimes(each.per_start, rows.made, lanes, load_of(each));
}

// lambda = lambda + sigma * (need - supply), less what each outside supply would fill at that
// price, from the cheapest up.
template <int kSupplies>
FABPLAN_INLINE void MoveDemandDuals(const Iteration& it, Period t, Technology i, double* supply) {
  const NeedData& data = it.model.need(t, i);
  const std::array<Supply, 3> outside = data.supplies;
  const double sigma = it.sizes.technology(t, i).sigma_lambda;
  const double relaxation = it.relaxation;
  const int lanes = it.data.lanes;
  const double carry = data.carry;
  const double* received = it.at.stock_ahead(std::max(Period(0), t - 1), i);
  const double* stock = it.at.stock_ahead(t, i);
  const double* need = it.data.need(t, i);
  const double* demand = it.data.demand(t, i);
  double* lambda = it.at.lambda(t, i);
  for (int first = 0; first < lanes; first += 4) {
#pragma omp simd
    for (int k = 0; k < 4; ++k) {
      const int s = first + k;
      double z = lambda[s] + sigma * (need[s] - supply[s] - carry * received[s] + stock[s]);
      z = Clamp(outside[0].cost, z - sigma * outside[0].width.At(demand[s]), z);
      if constexpr (kSupplies > 1) {
        z = Clamp(outside[1].cost, z - sigma * outside[1].width.At(demand[s]), z);
        z = Clamp(outside[2].cost, z - sigma * outside[2].width.At(demand[s]), z);
      }
      lambda[s] += relaxation * (z - lambda[s]);
    }
  }
}

// mu = mu + sigma * (load - the nearest load between the target and the capacity), at least
// -idle_cost.
FABPLAN_INLINE void MoveCapacityDuals(const Iteration& it, Period t, CapacityRow k, double* load) {
  const double sigma = it.sizes.sigma_mu(t, k);
  const double relaxation = it.relaxation;
  const double target = it.model.row(t, k).target;
  const double least = -it.model.row(t, k).idle_cost;
  const double expanded = it.announcement.invested.expanded(t, k);
  const double* capacity = it.data.capacity(t, k);
  double* mu = it.at.mu(t, k);
  const int lanes = it.data.lanes;
#pragma omp simd
  for (int s = 0; s < lanes; ++s) {
    const double z = mu[s] + sigma * load[s];
    const double full = sigma * Max(0, capacity[s] + expanded);
    mu[s] += relaxation * (Max(least, z - Clamp(z, target * full, full)) - mu[s]);
  }
}

}  // namespace

Iterate::Iterate(const ScenarioLanes& data, const Announcement& announcement)
    : x(announcement.starts),
      chi(data.firm.periods(), data.firm.technologies()),
      mean_pi(announcement.prices),
      made(data.firm.periods(), data.firm.routes(), data.lanes),
      pi(made),
      stock(data.firm.periods(), data.firm.technologies(), data.lanes),
      lambda(stock),
      mu(data.firm.periods(), data.firm.capacity_rows(), data.lanes),
      stock_ahead(stock),
      new_mean_pi(mean_pi) {
  for (Period t : data.firm.periods()) {
    for (Route r : data.firm.routes()) {
      std::fill_n(made(t, r), data.lanes, x(t, r));
      std::fill_n(pi(t, r), data.lanes, mean_pi(t, r));
    }
  }
}

// s = max(0, s - tau * (holding + lambda[t] - carry * lambda[t+1])), and 0 in the last period.
FABPLAN_WIDE void MoveStockInLanes(const Iteration& it, Period t) {
  const Firm& firm = it.data.firm;
  if (t == firm.periods().back()) return;
  const double relaxation = it.relaxation;
  const int lanes = it.data.lanes;
  for (Technology i : it.model.needs()) {
    const double carry = it.model.need(t + 1, i).carry;
    const double tau = it.sizes.technology(t, i).tau_stock;
    const double holding = it.model.need(t, i).holding;
    const double* lambda = it.at.lambda(t, i);
    const double* next_lambda = it.at.lambda(t + 1, i);
    double* stock = it.at.stock(t, i);
    double* ahead = it.at.stock_ahead(t, i);
    for (int first = 0; first < lanes; first += 4) {
#pragma omp simd
      for (int k = 0; k < 4; ++k) {
        const int s = first + k;
        const double move = Max(-stock[s], -tau * (holding + lambda[s] - carry * next_lambda[s]));
        ahead[s] = stock[s] + 2 * move;
        stock[s] += relaxation * move;
      }
    }
  }
}

FABPLAN_WIDE void MovePeriodInLanes(const Iteration& it, Period t, std::vector<double>& scratch) {
  const Firm& firm = it.data.firm;
  const size_t lanes = it.data.lanes;
  const size_t technologies = firm.technologies().size();
  const size_t in_rows = (technologies + it.model.rows().size()) * lanes;
  scratch.assign(in_rows + technologies + 2 * lanes, 0);
  double* const total = scratch.data() + in_rows;
  const RowSums rows = {scratch.data(), scratch.data() + technologies * lanes, total,
                        total + technologies, total + technologies + lanes};
  for (Route r : firm.routes()) {
    if (it.announcement.invested.certified(t, r) == 1) {
      MoveRoute<false>(it, t, r, rows);
    } else {
      MoveRoute<true>(it, t, r, rows);
    }
  }
  for (Technology i : firm.technologies()) {
    // chi = (chi + sigma * (X - Centre)) / (1 + sigma * total)
    const StepSizes::OfTechnology& size = it.sizes.technology(t, i);
    double& chi = it.at.chi(t, i);
    const double new_chi = (chi + size.sigma_chi * (rows.total[i.value] - size.centre)) /
                           (1 + size.sigma_chi * it.announcement.metric->total(t, i));
    chi += it.relaxation * (new_chi - chi);
  }
  for (Technology i : it.model.needs()) {
    if (it.model.need(t, i).supply_count == 1) {
      MoveDemandDuals<1>(it, t, i, rows.supply + i.value * lanes);
    } else {
      MoveDemandDuals<3>(it, t, i, rows.supply + i.value * lanes);
    }
  }
  for (CapacityRow k : it.model.rows()) MoveCapacityDuals(it, t, k, rows.load + k.value * lanes);
}

// Clang cannot call a function that is compiled twice from another file.
void MoveStock(const Iteration& iteration, Period t) { MoveStockInLanes(iteration, t); }
void MovePeriod(const Iteration& iteration, Period t, std::vector<double>& scratch) {
  MovePeriodInLanes(iteration, t, scratch);
}

void MoveMeanPrices(const Iteration& iteration) {
  std::vector<double>& mean = iteration.at.mean_pi.values();
  const std::vector<double>& new_mean = iteration.at.new_mean_pi.values();
  for (size_t k = 0; k < mean.size(); ++k)
    mean[k] += iteration.relaxation * (new_mean[k] - mean[k]);
}

}  // namespace fabplan::subproblem
