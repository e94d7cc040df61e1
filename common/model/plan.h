// Headquarters' decisions. Amounts are wafer starts per week.
#pragma once

#include <vector>

#include "common/model/firm.h"

namespace fabplan {

struct Expansion {
  Facility facility;
  Period period;
  double size = 0;

  bool operator==(const Expansion&) const = default;
};

struct Certification {
  Route route;
  Period period;

  bool operator==(const Certification&) const = default;
};

struct Plan {
  Schedule<Route> starts;                     // x
  std::vector<Expansion> expansions;          // By facility, then period.
  std::vector<Certification> certifications;  // By route.

  bool operator==(const Plan&) const = default;
};

// What expansions and certifications leave the divisions to work with in each period.
struct CumulativeInvestments {
  Schedule<CapacityRow> expanded;  // Y: the sum of expansions so far.
  Schedule<Route> certified;       // Z: 1 where the route may be used. Fractional in a relaxation.

  bool operator==(const CumulativeInvestments&) const = default;
};

CumulativeInvestments Accumulate(const Firm& firm, const Plan& plan);

}  // namespace fabplan
