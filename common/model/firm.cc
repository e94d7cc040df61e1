#include "common/model/firm.h"

namespace fabplan {

std::optional<ToolGroup> Firm::GroupOf(CapacityRow k) const {
  if (k.value < facilities().size()) return std::nullopt;
  return ToolGroup(k.value - facilities().size());
}

Facility Firm::FacilityOf(CapacityRow k) const {
  const std::optional<ToolGroup> g = GroupOf(k);
  return g ? tool_group[*g].facility : Facility(k.value);
}

std::string Firm::NameOfRow(CapacityRow k) const {
  const std::optional<ToolGroup> g = GroupOf(k);
  return facility_name[FacilityOf(k)] + (g ? ": " + tool_group[*g].name : "");
}

By<CapacityRow, std::string> Firm::CapacityRowNames() const {
  By<CapacityRow, std::string> names(capacity_rows());
  for (CapacityRow k : capacity_rows()) names[k] = NameOfRow(k);
  return names;
}

Range<ToolGroup> Firm::GroupsAt(Facility j) const {
  const auto first_from = [this](Facility least) {
    const auto& all = tool_group.values();
    const auto found = std::ranges::lower_bound(all, least, {}, &ToolGroupName::facility);
    return ToolGroup(static_cast<int>(found - all.begin()));
  };
  return {first_from(j), first_from(j + 1)};
}

By<ToolUse, RouteAndGroup> Firm::ToolUses() const {
  By<ToolUse, RouteAndGroup> uses;
  if (!has_tools()) return uses;
  for (Route r : routes()) {
    for (ToolGroup g : GroupsAt(route[r].facility)) uses.values().push_back({r, g});
  }
  return uses;
}

}  // namespace fabplan
