// The problem that a manager solves in a step, and one iteration of the method that it uses.
//
// Given the consensus `centre`, its prices q and the metric W, the manager chooses x >= 0 to
//
//   minimise  E[recourse(x)] + q * x + |x - centre|^2 / 2,  in the norm of W.
//
// With multipliers pi for (3), lambda for (9), mu for (2) and (8), and chi for the part of W that
// weighs a technology's total, that is a saddle point of
//
//   E[own_cost(m) + holding * s + pi * (m - x) + lambda * (need - supply) + mu * load - conjugates]
//     + q * x + sum((x - centre)^2 / route) / 2 + chi * (X - Centre) - total * chi^2 / 2,
//
// with pi between -less and more. Each block has a proximal map in closed form, so the
// primal-dual hybrid gradient method applies (Chambolle and Pock, J. Math. Imaging Vis. 40(1),
// 2011), over-relaxed after Condat (J. Optim. Theory Appl. 158(2), 2013). The step only steers: no
// cost of a plan and no bound rests on it.
//
// A closed route takes part too: it sees the duals, but adds nothing to the rows. Its
// prices then leave as little as possible to gain by opening it, which keeps the cut flat in Z.
#pragma once

#include <vector>

#include "agents/subproblem/announcement.h"
#include "agents/subproblem/scenario_lanes.h"

namespace fabplan::subproblem {

// All that a manager remembers between steps.
struct Iterate {
  // Begins at an announcement: every scenario makes what is configured, and pays the price.
  Iterate(const ScenarioLanes& data, const Announcement& announcement);

  Schedule<Route> x;
  Schedule<Technology> chi;
  Schedule<Route> mean_pi;
  Lanes<Route> made;
  Lanes<Route> pi;
  Lanes<Technology> stock;
  Lanes<Technology> lambda;
  Lanes<CapacityRow> mu;

  // Between the parts of one iteration: 2 * new - old of the stock, and the new E[pi].
  Lanes<Technology> stock_ahead;
  Schedule<Route> new_mean_pi;

  // A division's: the allotment that it would choose, and each scenario's capacity at 2 * new - old
  // of that. See allotment_step.h.
  Allotment allotment;
  Lanes<CapacityRow> allotted_ahead;
};

// Primal step sizes are called tau, and dual ones sigma.
struct StepSizes {
  struct OfRoute {
    double tau = 0;  // Of the wafers made, and of x.
    double sigma_pi = 0;
    // What each iteration would otherwise work out again. x moves by
    // x_rate * (x_alone - x) + x_per_price * (E[pi] - output * chi).
    double output = 0;
    double x_rate = 0;
    double x_alone = 0;
    double x_per_price = 0;
    double share = 0;  // The cap of (7) is share * p + cap_added.
    double cap_added = lp::kInfinity;
  };
  struct OfTechnology {
    double tau_stock = 0;
    double sigma_lambda = 0;
    double sigma_chi = 0;
    double chi_kept = 0;  // 1 / (1 + sigma * total)
    double centre = 0;    // The centre's total of good wafers.
  };

  Schedule<Route, OfRoute> route;
  Schedule<Technology, OfTechnology> technology;
  Schedule<CapacityRow> sigma_mu;
};

// An iteration moves the stock of every period, then the rest of every period, and then sums
// `new_mean_pi` over the ranks and calls MoveMeanPrices. Within a part, periods are independent.
// Each variable goes `relaxation` times as far as the plain method would take it.
struct Iteration {
  const CompactModel& model;
  const ScenarioLanes& data;
  const Announcement& announcement;
  const StepSizes& sizes;
  double relaxation;
  Iterate& at;
};
void MoveStock(const Iteration& iteration, Period t);
void MovePeriod(const Iteration& iteration, Period t, std::vector<double>& scratch);
void MoveMeanPrices(const Iteration& iteration);

}  // namespace fabplan::subproblem
