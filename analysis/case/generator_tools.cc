// DrawToolGroups of generator_draft.h. About half of the groups run out before their building does,
// and which ones depends on the mix.
#include <algorithm>
#include <vector>

#include "analysis/case/generator_draft.h"

namespace fabplan::generator {
namespace {

constexpr double kHoursInWeek = 168;

// What a wafer saves on average by being made and not bought.
double MeanMargin(const Case& whole) {
  double sum = 0;
  for (const RouteTerms& route : whole.firm.route.values()) {
    sum +=
        whole.product.terms.outsourcing_cost(Period(0), route.technology) - route.production_cost;
  }
  return sum / whole.firm.routes().size();
}

// `uses` are the group's. All the tools that one more start needs cost most of `worth_of_a_start`.
void DrawGroup(ToolGroup g, const std::vector<ToolUse>& uses, double worth_of_a_start,
               Draft& draft) {
  const Firm& firm = draft.whole.firm;
  const double installed = draft.DrawWhole({3, 30});
  const double hours_of_a_tool = draft.DrawWhole({0.8 * kHoursInWeek, 0.95 * kHoursInWeek});
  // The starts that the installed tools keep up with.
  const double building = std::max(1.0, draft.capacity(Period(0), firm.tool_group[g].facility));
  const double starts = building * draft.Draw({0.7, 1.4});
  const double mean_hours = installed * hours_of_a_tool / starts;
  for (ToolUse u : uses) {
    const double hours = draft.Draw({0.6 * mean_hours, 1.7 * mean_hours});
    if (draft.Happens(0.87)) draft.whole.manufacturing.terms.hours[u] = hours;
  }
  const double usual = starts / installed * worth_of_a_start / draft.parameters.tool_groups;
  const double price = draft.DrawWhole({0.1 * usual, 1.2 * usual});
  for (Period t : firm.periods()) {
    draft.capacity(t, firm.RowOf(g)) = installed * hours_of_a_tool;
    draft.whole.options.tools.push_back(
        {g, t, hours_of_a_tool, price, 2 + std::floor(installed / 4)});
  }
}

}  // namespace

void DrawToolGroups(Draft& draft) {
  Firm& firm = draft.whole.firm;
  const int count = draft.parameters.tool_groups;
  for (Facility j : firm.facilities()) {
    for (int g = 0; g < count; ++g) {
      firm.tool_group.values().push_back({j, NumberedName("group", g, count)});
    }
  }
  Schedule<CapacityRow> capacity(firm.periods(), firm.capacity_rows());
  for (Period t : firm.periods()) std::ranges::copy(draft.capacity.In(t), capacity.In(t).begin());
  draft.capacity = capacity;

  const By<ToolUse, RouteAndGroup> uses = firm.ToolUses();
  draft.whole.manufacturing.terms.hours = By<ToolUse>(uses.indices());
  By<ToolGroup, std::vector<ToolUse>> uses_of(firm.tool_groups());
  for (ToolUse u : uses.indices()) uses_of[uses[u].group].push_back(u);
  const double worth_of_a_start = MeanMargin(draft.whole) * draft.Horizon();
  for (ToolGroup g : firm.tool_groups()) DrawGroup(g, uses_of[g], worth_of_a_start, draft);
}

}  // namespace fabplan::generator
