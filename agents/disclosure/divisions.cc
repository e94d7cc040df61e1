#include "agents/disclosure/divisions.h"

#include <algorithm>
#include <utility>

namespace fabplan {
namespace {

void CutTerms(const Firm& firm, const SubFirm& part, ManufacturingTerms& terms) {
  terms.max_share = part.Cut(terms.max_share);
  const By<ToolUse, RouteAndGroup> uses = firm.ToolUses();
  const By<ToolUse> hours = std::exchange(terms.hours, {});
  for (ToolUse u : uses.indices()) {
    if (std::ranges::binary_search(part.route.values(), uses[u].route))
      terms.hours.values().push_back(hours[u]);
  }
}

}  // namespace

absl::StatusOr<proto::Disclosure> DisclosureFor(const Firm& firm, int manager,
                                                const proto::Disclosure& disclosure) {
  if (!firm.divided()) return disclosure;
  ASSIGN_OR_RETURN(Information told, FromDisclosure(firm, disclosure));
  if (told.deviation) return absl::InvalidArgumentError(kNoPricesWithDivisions);
  const SubFirm part = SubFirmOf(firm, manager);
  if (told.manufacturing) CutTerms(firm, part, *told.manufacturing);
  proto::Disclosure cut = ToDisclosure(told);
  cut.set_complete(disclosure.complete());
  return cut;
}

void PasteTerms(const SubFirm& part, const ProductTerms& own, ProductTerms& whole) {
  ForEachField<ProductTerms>(
      [&](const auto& field) { part.Paste(own.*field.member, whole.*field.member); });
}

Information Combine(const Firm& firm, std::span<const Information> divisions) {
  Schedule<Technology> demand(firm.periods(), firm.technologies());
  Information whole{
      std::nullopt, DefaultTerms<ProductTerms>(firm), {{1, demand.values()}}, std::nullopt};
  for (int d = 0; d < std::ssize(divisions); ++d) {
    const SubFirm part = SubFirmOf(firm, d + 1);
    PasteTerms(part, divisions[d].product.value(), *whole.product);
    Schedule<Technology> own(firm.periods(), part.firm.technologies());
    for (const FlatScenario& so_far : std::exchange(whole.scenarios, {})) {
      demand.values() = so_far.cells;
      for (const FlatScenario& scenario : divisions[d].scenarios) {
        own.values() = scenario.cells;
        part.Paste(own, demand);
        whole.scenarios.push_back({so_far.probability * scenario.probability, demand.values()});
      }
    }
  }
  return whole;
}

}  // namespace fabplan
