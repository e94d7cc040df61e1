#include "common/plan.h"

namespace fabplan {

Footprint FootprintOf(const Firm& firm, const Plan& plan) {
  Footprint footprint{{firm.periods(), firm.facilities()}, {firm.periods(), firm.routes()}};
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) footprint.certified(t, r) = firm.route[r].certified ? 1 : 0;
    for (const Expansion& expansion : plan.expansions) {
      if (expansion.period <= t) footprint.expanded(t, expansion.facility) += expansion.size;
    }
    for (const Certification& certification : plan.certifications) {
      if (certification.period <= t) footprint.certified(t, certification.route) = 1;
    }
  }
  return footprint;
}

}  // namespace fabplan
