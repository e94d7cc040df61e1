#include "analysis/case/divide.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/model/divisions.h"

namespace fabplan {

absl::StatusOr<Case> Divide(Case whole, int divisions) {
  Firm& firm = whole.firm;
  // Each division needs a technology with a route, so only those take turns.
  int routed = 0;
  firm.division_of = By<Technology, int>(firm.technologies());
  for (Technology i : firm.technologies()) {
    if (firm.RoutesOf(i).size() > 0) firm.division_of[i] = routed++ % std::max(divisions, 1);
  }
  if (const int most = std::min(routed, kMostDivisions); divisions < 1 || divisions > most) {
    return absl::InvalidArgumentError(
        absl::StrCat("--divisions is ", divisions, "; for this case it must be from 1 to ", most));
  }
  for (int d = 1; d <= divisions; ++d)
    firm.division_name.push_back(absl::StrFormat("line-%02d", d));
  const ProductData pooled = std::exchange(whole.product, {});
  for (int m = 1; m <= divisions; ++m) {
    const SubFirm sub = SubFirmOf(firm, m);
    ProductData& own = whole.divisions.emplace_back(pooled);
    ForEachField<ProductTerms>(
        [&](const auto& field) { own.terms.*field.member = sub.Cut(pooled.terms.*field.member); });
    for (Scenario<Technology>& scenario : own.scenarios) scenario.table = sub.Cut(scenario.table);
  }
  return whole;
}

}  // namespace fabplan
