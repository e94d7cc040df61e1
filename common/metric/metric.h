// How a step measures a move d of the configuration:
//
//   |d|^2 = sum(d[t,r]^2 / route[t,r]) + sum(D[t,i]^2 / total[t,i]),  D[t,i] = sum(yield * Z * d).
//
// Costs bend sharply when a technology's total changes, and hardly at all when wafers trade places
// between fabs, so routes get the larger inverse weights. W is the matrix of this form.
#pragma once

#include "common/model/firm.h"
#include "proto/round.pb.h"

namespace fabplan {

// Inverse weights cross the wire as n, for 2^(n/4), with n no further than this from 0.
inline constexpr int kLargestMetricExponent = 600;
double FromMetricExponent(int n);
// The n that is nearest to value * 2^doublings.
int ToMetricExponent(double value, double doublings);

// Each technology's total of an amount by route. A part of its mean over time and of the firm's
// mean is added, so that what is 0 for now can move.
Schedule<Technology> TypicalAmounts(const Firm& firm, const Schedule<Route>& amounts);

struct Metric {
  // `exponents` must have been checked.
  Metric(const Firm& firm, const Schedule<Route>& certified,
         const proto::Announcement::Metric& exponents);

  // D, from d.
  Schedule<Technology> Totals(const Schedule<Route>& move) const;
  // W d: the change of prices that answers a move.
  Schedule<Route> Prices(const Schedule<Route>& move) const;
  // The inverse of that.
  Schedule<Route> Move(const Schedule<Route>& prices) const;

  const Firm& firm;
  Schedule<Route> output;  // yield * Z
  Schedule<Route> route;
  Schedule<Technology> total;
};

}  // namespace fabplan
