#include "agents/subproblem/saddle_point.h"

#include <algorithm>
#include <cstring>

#include "agents/subproblem/pooling.h"
#include "common/base/wide.h"
#include "common/lp/model.h"

#define FABPLAN_INLINE [[gnu::always_inline]] inline

namespace fabplan::subproblem {
namespace {

// Four scenarios, which one instruction serves.
using Four [[gnu::vector_size(4 * sizeof(double))]] = double;

FABPLAN_INLINE Four At(const double* lanes) {
  Four four;
  std::memcpy(&four, lanes, sizeof four);
  return four;
}
FABPLAN_INLINE void Put(Four four, double* lanes) { std::memcpy(lanes, &four, sizeof four); }
FABPLAN_INLINE void Add(Four four, double* lanes) { Put(At(lanes) + four, lanes); }
FABPLAN_INLINE Four All(double value) { return Four{value, value, value, value}; }
FABPLAN_INLINE Four Min(Four a, Four b) { return a < b ? a : b; }
FABPLAN_INLINE Four Max(Four a, Four b) { return a > b ? a : b; }
FABPLAN_INLINE Four Clamp(Four value, Four low, Four high) { return Min(Max(value, low), high); }
FABPLAN_INLINE Four Wafers(const Amount& amount, Four demand) {
  return amount.fixed + amount.per_demand * demand;
}

// The proximal map at v of tau times a route's own kinks.
FABPLAN_INLINE Four ThroughKinks(const RouteData& route, double tau, Four v, Four demand) {
  const Kink& a = route.kinks[0];
  const Kink& b = route.kinks[1];
  const Four at_a = Wafers(a.at, demand);
  if (route.kink_count == 1) return Clamp(at_a, v - tau * a.above, v + tau * a.below);
  const Four at_b = Wafers(b.at, demand);
  const Four between = v + tau * (at_a < at_b ? All(b.below - a.above) : All(a.below - b.above));
  const Four beyond = Max(Max(at_a, at_b), v - tau * (a.above + b.above));
  return Min(v + tau * (a.below + b.below), Max(Min(at_a, at_b), Min(between, beyond)));
}

// One period's part of an iteration. It holds where that period's lanes begin, and the sums of its
// rows at 2 * new - old of the primal variables.
class PeriodMove {
 public:
  FABPLAN_INLINE PeriodMove(const Iteration& it, Period t, std::vector<double>& scratch)
      : it_(it),
        t_(t),
        lanes_(it.data.lanes),
        relaxation_(it.relaxation),
        probability_(it.data.probability.data()),
        capacity_(it.data.capacity(t, CapacityRow(0))),
        demand_(it.data.demand(t, Technology(0))),
        made_(it.at.made(t, Route(0))),
        pi_(it.at.pi(t, Route(0))),
        lambda_(it.at.lambda(t, Technology(0))),
        mu_(it.at.mu(t, CapacityRow(0))) {
    const size_t technologies = it.data.firm.technologies().size();
    const size_t rows = it.data.firm.capacity_rows().size();
    scratch.assign((technologies + rows) * lanes_ + technologies, 0);
    supply_ = scratch.data();
    load_ = supply_ + technologies * lanes_;
    total_ = load_ + rows * lanes_;
  }

  FABPLAN_INLINE void Run() {
    const RouteData* routes = &it_.model.route(t_, Route(0));
    const StepSizes::OfRoute* sizes = it_.sizes.route.In(t_).data();
    double* x = it_.at.x.In(t_).data();
    const double* mean_pi = it_.at.mean_pi.In(t_).data();
    double* new_mean_pi = it_.at.new_mean_pi.In(t_).data();
    const double* chi = it_.at.chi.In(t_).data();
    for (int r = 0, count = it_.data.firm.routes().size(); r < count; ++r) {
      const RouteData& route = routes[r];
      const StepSizes::OfRoute& size = sizes[r];
      // x = max(0, (x / tau + centre / route + E[pi] - q - yield * chi) / (1 / tau + 1 / route))
      const double pull = mean_pi[r] - size.output * chi[route.technology.value];
      const double move =
          std::max(-x[r], size.x_rate * (size.x_alone - x[r]) + size.x_per_price * pull);
      const double x_ahead = x[r] + 2 * move;
      x[r] += relaxation_ * move;
      total_[route.technology.value] += size.output * x_ahead;
      const bool usual = size.output > 0 && route.uses.size() == 1;
      new_mean_pi[r] = usual ? MoveMade<true>(r, route, size, x_ahead)
                             : MoveMade<false>(r, route, size, x_ahead);
    }
    for (Technology i : it_.data.firm.technologies()) MoveTotalDual(i);
    for (Technology i : it_.model.needs()) MoveDemandDuals(i);
    for (CapacityRow k : it_.model.rows()) MoveCapacityDuals(k);
  }

 private:
  // m  = the proximal map of own_cost at m + tau * (yield * lambda - charge - pi), under its cap;
  // pi = pi + sigma * (m - x), within its range. Returns E[pi].
  // The usual route is open and has one capacity row. A closed one stays under its demand too.
  template <bool kUsual>
  FABPLAN_INLINE double MoveMade(int r, const RouteData& route, const StepSizes::OfRoute& size,
                                 double x_ahead) {
    const std::span<const Use> uses = kUsual ? route.uses.first(1) : route.uses;
    const bool open = kUsual || size.output > 0;
    const size_t own = r * lanes_;
    const size_t technology = route.technology.value * lanes_;
    const size_t facility = route.facility.value * lanes_;
    const double offset = GridOffset(std::max(route.less, route.more));
    Four mean = {};
    for (size_t s = 0; s < lanes_; s += 4) {
      const Four made = At(made_ + own + s);
      const Four pi = At(pi_ + own + s);
      Four gain = route.yield * At(lambda_ + technology + s) - pi;
      for (const Use& use : uses) gain -= use.per_start * At(mu_ + use.row.value * lanes_ + s);
      Four wanted = made + size.tau * gain;
      const Four demand = At(demand_ + technology + s);
      if (route.kink_count > 0) wanted = ThroughKinks(route, size.tau, wanted, demand);
      wanted = Min(wanted, size.share * At(capacity_ + facility + s) + size.cap_added);
      if (!open && it_.model.needs().size() > 0) wanted = Min(wanted, demand * (1 / route.yield));
      const Four move = Max(wanted, Four{}) - made;
      const Four ahead = made + 2 * move;
      const Four new_pi =
          Clamp(pi + size.sigma_pi * (ahead - x_ahead), All(-route.less), All(route.more));
      Put(made + relaxation_ * move, made_ + own + s);
      Put(pi + relaxation_ * (new_pi - pi), pi_ + own + s);
      mean += (At(probability_ + s) * new_pi + offset) - offset;  // On the grid of pooling.h.
      if (!open) continue;
      Add(route.yield * ahead, supply_ + technology + s);
      for (const Use& use : uses) Add(use.per_start * ahead, load_ + use.row.value * lanes_ + s);
    }
    return (mean[0] + mean[1]) + (mean[2] + mean[3]);
  }

  // chi = (chi + sigma * (X - Centre)) / (1 + sigma * total)
  FABPLAN_INLINE void MoveTotalDual(Technology i) {
    const StepSizes::OfTechnology& size = it_.sizes.technology(t_, i);
    double& chi = it_.at.chi(t_, i);
    const double new_chi = (chi + size.sigma_chi * (total_[i.value] - size.centre)) * size.chi_kept;
    chi += relaxation_ * (new_chi - chi);
  }

  // lambda = lambda + sigma * (need - supply), less what each outside supply would fill at that
  // price, from the cheapest up.
  FABPLAN_INLINE void MoveDemandDuals(Technology i) {
    const NeedData& data = it_.model.need(t_, i);
    const double sigma = it_.sizes.technology(t_, i).sigma_lambda;
    const double* received = it_.at.stock_ahead(std::max(Period(0), t_ - 1), i);
    const double* stock = it_.at.stock_ahead(t_, i);
    const double* need = it_.data.need(t_, i);
    for (size_t s = 0, own = i.value * lanes_; s < lanes_; s += 4) {
      const Four lambda = At(lambda_ + own + s);
      const Four supply = At(supply_ + own + s) + data.carry * At(received + s) - At(stock + s);
      Four z = lambda + sigma * (At(need + s) - supply);
      for (int k = 0; k < data.supply_count; ++k) {
        const Supply& outside = data.supplies[k];
        z = Clamp(All(outside.cost), z - sigma * Wafers(outside.width, At(demand_ + own + s)), z);
      }
      Put(lambda + relaxation_ * (z - lambda), lambda_ + own + s);
    }
  }

  // mu = mu + sigma * (load - the nearest load between the target and the capacity), at least
  // -idle_cost.
  FABPLAN_INLINE void MoveCapacityDuals(CapacityRow k) {
    const RowData& row = it_.model.row(t_, k);
    const double sigma = it_.sizes.sigma_mu(t_, k);
    const bool allotted = it_.announcement.invested.allotment.has_value();
    const double* capacity = allotted ? it_.at.allotted_ahead(t_, CapacityRow(0)) : capacity_;
    const double expanded = allotted ? 0 : it_.announcement.invested.expanded(t_, k);
    for (size_t s = k.value * lanes_, end = s + lanes_; s < end; s += 4) {
      const Four mu = At(mu_ + s);
      const Four z = mu + sigma * At(load_ + s);
      const Four full = sigma * Max(At(capacity + s) + expanded, Four{});
      const Four new_mu = Max(All(-row.idle_cost), z - Clamp(z, row.target * full, full));
      Put(mu + relaxation_ * (new_mu - mu), mu_ + s);
    }
  }

  const Iteration& it_;
  const Period t_;
  const size_t lanes_;
  const double relaxation_;
  const double* const probability_;
  const double* const capacity_;
  const double* const demand_;
  double* const made_;
  double* const pi_;
  double* const lambda_;
  double* const mu_;
  double* supply_;  // Lanes for each technology.
  double* load_;    // Lanes for each capacity row.
  double* total_;   // X, for each technology.
};

// s = max(0, s - tau * (holding + lambda[t] - carry * lambda[t+1])), and 0 in the last period.
FABPLAN_INLINE void MoveStockOfPeriod(const Iteration& it, Period t) {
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
    for (int s = 0; s < lanes; s += 4) {
      const Four gain = carry * At(next_lambda + s) - At(lambda + s) - holding;
      const Four move = Max(-At(stock + s), tau * gain);
      Put(At(stock + s) + 2 * move, ahead + s);
      Add(relaxation * move, stock + s);
    }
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
  if (announcement.invested.allotment) {
    allotment = *announcement.invested.allotment;
    allotted_ahead = mu;
  }
  for (Period t : data.firm.periods()) {
    for (Route r : data.firm.routes()) {
      std::fill_n(made(t, r), data.lanes, x(t, r));
      std::fill_n(pi(t, r), data.lanes, mean_pi(t, r));
    }
  }
}

FABPLAN_WIDE void MoveStockInLanes(const Iteration& it, Period t) { MoveStockOfPeriod(it, t); }
FABPLAN_WIDE void MovePeriodInLanes(const Iteration& it, Period t, std::vector<double>& scratch) {
  PeriodMove(it, t, scratch).Run();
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
