// What every level of the method works within.
#pragma once

#include <vector>

#include "common/model/cost_ceiling.h"
#include "headquarters/method/journal.h"
#include "headquarters/model/first_stage.h"
#include "proto/method.pb.h"

namespace fabplan::benders {

struct Problem {
  // Keeps a reference to the firm.
  Problem(const Firm& firm, const Options& options, const proto::MethodSettings& settings);

  // Lowers each max_size to what a plan could afford if it costs no more than `cost` in all. No
  // cost is negative, so that loses no such plan, and it needs nobody's demand.
  void KeepSizesWithin(double cost);

  StartCosts CostsOfStart(Period t, Route r) const {
    return StartCostsUnder(cost_ceiling, firm, t, r);
  }
  // The nearest starts that these investments and the rules allow.
  Schedule<Route> Allowed(Schedule<Route> starts, const CumulativeInvestments& invested) const;

  const Firm& firm;
  Options options;
  const proto::MethodSettings settings;
  const std::vector<Route> uncertified;
  const StartLimits limits;
  Journal* journal = nullptr;  // For the master's searches, if they are to be kept.
  double cost_ceiling;         // Of steps and cuts, as in common/model/cost_ceiling.h.
  Schedule<CapacityRow> expansion_ceiling;
  Schedule<Route> certificate_dates;  // 1 where a certificate can open its route.
};

}  // namespace fabplan::benders
