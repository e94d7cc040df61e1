#include "common/model/plan.h"

namespace fabplan {

CumulativeInvestments Accumulate(const Firm& firm, const Plan& plan) {
  CumulativeInvestments invested{{firm.periods(), firm.capacity_rows()},
                                 {firm.periods(), firm.routes()}};
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) invested.certified(t, r) = firm.route[r].certified ? 1 : 0;
    for (const Expansion& expansion : plan.expansions) {
      invested.expanded(t, expansion.facility) += expansion.timing().ShareIn(t) * expansion.size;
    }
    for (const ToolOrder& order : plan.tools) {
      invested.expanded(t, firm.RowOf(order.group)) +=
          order.timing().ShareIn(t) * order.hours * order.tools;
    }
    for (const Certification& certification : plan.certifications) {
      if (certification.timing().opening() <= t) invested.certified(t, certification.route) = 1;
    }
  }
  return invested;
}

Allotment NoAllotment(const Firm& firm) {
  const Schedule<CapacityRow> none(firm.periods(), firm.capacity_rows());
  return {none, none};
}

std::vector<Allotment> EqualAllotments(const Firm& firm, const Schedule<CapacityRow>& expanded) {
  const auto count = static_cast<double>(firm.division_name.size());
  if (count == 0) return {};
  Allotment each{{firm.periods(), firm.capacity_rows(), 1 / count}, expanded};
  for (double& added : each.added.values()) added /= count;
  return std::vector<Allotment>(firm.division_name.size(), each);
}

}  // namespace fabplan
