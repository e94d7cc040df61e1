#include "cli/read_plan.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/runtime/effect_runner.h"
#include "common/tables/plan_tables.h"
#include "headquarters/model/first_stage.h"
#include "headquarters/model/rules.h"

namespace fabplan {
namespace {

// A planner cancels an expansion by typing 0. Only where min_size is 0 can that size mean built.
void DropCancelledExpansions(const Options& options, Plan& plan, Notes& notes) {
  const size_t dropped = std::erase_if(plan.expansions, [&options](const Expansion& expansion) {
    const ExpansionOption* option = FindOption(options, expansion);
    return expansion.size == 0 && (option == nullptr || option->min_size > 0);
  });
  if (dropped > 0) {
    notes.push_back(absl::StrCat("expansions of size 0 count as not built (", dropped, " in all)"));
  }
}

// The plan's own investments, on the terms that it states.
Options OffersThatAllow(const Firm& firm, const Plan& plan) {
  Options offers;
  for (const auto& [j, t, size, project, lead, ramp] : plan.expansions) {
    offers.expansions.push_back({j, t, size, size, 0, 0, project, lead, ramp});
  }
  for (const auto& [r, t, lead] : plan.certifications) {
    if (!firm.route[r].certified) offers.certifications.push_back({r, 0, lead});
  }
  for (const auto& [g, t, tools, hours, lead, ramp] : plan.tools) {
    offers.tools.push_back({g, t, hours, 0, tools, lead, ramp});
  }
  return offers;
}

// The offers decide when an investment opens. A manager has only the plan's word for that.
void TakeTermsOfOffers(const Options& offers, Plan& plan, Notes& notes) {
  Plan offered = AsOffered(offers, plan);
  const auto same_timing = [](const auto& a, const auto& b) { return a.timing() == b.timing(); };
  if (!std::ranges::equal(plan.expansions, offered.expansions, same_timing) ||
      !std::ranges::equal(plan.certifications, offered.certifications, same_timing)) {
    notes.emplace_back(
        "the plan's lead_periods or ramp_periods are not those of the offers, which count here; "
        "correct them before a manager uses this plan alone");
  }
  const auto as_stated = [](const ToolOrder& stated, const ToolOrder& offer) {
    return stated.hours == 0 || stated == offer;
  };
  if (!std::ranges::equal(plan.tools, offered.tools, as_stated)) {
    notes.emplace_back(
        "the hours or timing of the plan's tools are not those of the offers, which count here; "
        "correct them before a manager uses this plan alone");
  }
  plan = std::move(offered);
}

}  // namespace

absl::StatusOr<Plan> ReadPlanAloud(const std::string& path, const Firm& firm,
                                   const Options* options) {
  Notes notes;
  ASSIGN_OR_RETURN(Plan plan, ReadPlan(path, firm, &notes));
  const Options offers = options != nullptr ? *options : OffersThatAllow(firm, plan);
  DropCancelledExpansions(offers, plan, notes);
  TakeTermsOfOffers(offers, plan, notes);
  PrintNotes(notes);
  const absl::Status fits = CheckPlan(firm, offers, plan);
  if (fits.ok()) return plan;
  return absl::Status(fits.code(), ShowText(absl::StrCat(path, ": ", fits.message())));
}

}  // namespace fabplan
