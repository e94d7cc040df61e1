#include "common/protocol/proto_conversion.h"

#include <algorithm>

#include "common/model/party.h"
#include "common/protocol/allotment_on_wire.h"
#include "common/protocol/fields_on_wire.h"
#include "common/protocol/numbers_on_wire.h"

namespace fabplan {
namespace {

absl::Status TakeCurve(const RouteCurve& curve,
                       const google::protobuf::RepeatedField<double>& numbers, const Firm& firm,
                       RouteTerms& route) {
  if (numbers.empty()) return absl::OkStatus();
  (route.*curve.member).values().assign(numbers.begin(), numbers.end());
  return CheckNumbers(curve.name, (route.*curve.member).values(), firm.periods().size(),
                      curve.field.least(), curve.field.greatest(kLargestDatum));
}

absl::Status TakeUnits(const proto::Firm& form, Firm& firm) {
  firm.currency = form.currency();
  if (form.amounts_per().empty()) return absl::OkStatus();
  const auto unit = std::ranges::find(kTimeUnits, form.amounts_per(), NameOf);
  if (unit == kTimeUnits.end()) return absl::FailedPreconditionError("amounts_per is unknown");
  firm.amounts_per = *unit;
  return absl::OkStatus();
}

absl::Status TakeToolGroups(const proto::Firm& form, Firm& firm) {
  std::vector<ToolGroupName>& groups = firm.tool_group.values();
  for (const proto::Firm::ToolGroup& group : form.tool_groups()) {
    ASSIGN_OR_RETURN(const Facility j, IndexIn(firm.facilities(), group.facility()));
    groups.push_back({j, group.name()});
  }
  if (std::ranges::is_sorted(groups, {}, &ToolGroupName::facility)) return absl::OkStatus();
  return absl::FailedPreconditionError("the tool groups are out of order");
}

}  // namespace

static absl::Status TakeDivisions(const proto::Firm& form, Firm& firm) {
  firm.own_division = form.own_division();
  firm.division_name.assign(form.divisions().begin(), form.divisions().end());
  firm.division_of.values().assign(form.division_of().begin(), form.division_of().end());
  const auto is_known = [&](int d) { return d >= 0 && d < form.divisions_size(); };
  if (form.division_of_size() == (firm.divided() ? firm.technologies().size() : 0) &&
      std::ranges::all_of(firm.division_of.values(), is_known) &&
      std::ranges::all_of(firm.division_name, IsDivisionName)) {
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError("the divisions do not fit the technologies");
}

absl::StatusOr<Edition> EditionNumbered(std::uint32_t number) {
  if (number <= static_cast<std::uint32_t>(Edition::kLatest)) return static_cast<Edition>(number);
  return absl::FailedPreconditionError("the tables were read by a later release; install that");
}

proto::Firm ToProto(const Firm& firm) {
  proto::Firm form;
  PutOnWire(firm.period_name, form.mutable_periods());
  PutOnWire(firm.technology_name, form.mutable_technologies());
  PutOnWire(firm.facility_name, form.mutable_facilities());
  for (const RouteTerms& terms : firm.route.values()) {
    proto::Firm::Route& route = *form.add_routes();
    route.set_technology(terms.technology.value);
    route.set_facility(terms.facility.value);
    route.set_certified(terms.certified);
    PutFields(terms, route);
    PutOnWire(terms.yields, route.mutable_yields());
    PutOnWire(terms.production_costs, route.mutable_production_costs());
  }
  PutFields(firm, form);
  for (const std::string& name : firm.division_name) form.add_divisions(name);
  for (const int division : firm.division_of.values()) form.add_division_of(division);
  form.set_own_division(firm.own_division);
  if (firm.amounts_per != TimeUnit::kWeek) form.set_amounts_per(NameOf(firm.amounts_per));
  form.set_currency(firm.currency);
  form.set_edition(static_cast<int>(firm.edition));
  for (const auto& [j, name] : firm.tool_group.values()) {
    proto::Firm::ToolGroup& group = *form.add_tool_groups();
    group.set_facility(j.value);
    group.set_name(name);
  }
  return form;
}

absl::StatusOr<Firm> FromProto(const proto::Firm& form) {
  Firm firm;
  firm.SetPeriods({form.periods().begin(), form.periods().end()});
  firm.technology_name.values().assign(form.technologies().begin(), form.technologies().end());
  firm.facility_name.values().assign(form.facilities().begin(), form.facilities().end());
  if (form.periods().empty()) return absl::FailedPreconditionError("the firm has no periods");
  for (const proto::Firm::Route& route : form.routes()) {
    ASSIGN_OR_RETURN(const Technology i, IndexIn(firm.technologies(), route.technology()));
    ASSIGN_OR_RETURN(const Facility j, IndexIn(firm.facilities(), route.facility()));
    firm.route.values().push_back({.technology = i, .facility = j, .certified = route.certified()});
    RouteTerms& terms = firm.route.values().back();
    RETURN_IF_ERROR(TakeFields(route, terms));
    RETURN_IF_ERROR(TakeCurve(kYields, route.yields(), firm, terms));
    RETURN_IF_ERROR(TakeCurve(kProductionCosts, route.production_costs(), firm, terms));
  }
  RETURN_IF_ERROR(TakeToolGroups(form, firm));
  FillWithFallbacks(firm, firm);
  RETURN_IF_ERROR(TakeFields(form, firm));
  RETURN_IF_ERROR(TakeUnits(form, firm));
  RETURN_IF_ERROR(TakeDivisions(form, firm));
  ASSIGN_OR_RETURN(firm.edition, EditionNumbered(form.edition()));
  return firm;
}

proto::Plan ToProto(const Plan& plan) {
  proto::Plan form;
  PutOnWire(plan.starts, form.mutable_starts());
  for (const Expansion& expansion : plan.expansions) {
    proto::Plan::Expansion& added = *form.add_expansions();
    added.set_facility(expansion.facility.value);
    added.set_period(expansion.period.value);
    added.set_project(expansion.project);
    PutFields(expansion, added);
  }
  for (const Certification& certification : plan.certifications) {
    proto::Plan::Certification& added = *form.add_certifications();
    added.set_route(certification.route.value);
    added.set_period(certification.period.value);
    PutFields(certification, added);
  }
  for (const ToolOrder& order : plan.tools) {
    proto::Plan::ToolOrder& added = *form.add_tools();
    added.set_tool_group(order.group.value);
    added.set_period(order.period.value);
    PutFields(order, added);
  }
  for (const Allotment& allotment : plan.allotments)
    PutAllotment(allotment, *form.add_allotments());
  return form;
}

absl::StatusOr<Plan> FromProto(const proto::Plan& form, const Firm& firm) {
  Plan plan;
  plan.starts = {firm.periods(), firm.routes()};
  RETURN_IF_ERROR(TakeFromWire("starts", form.starts(), plan.starts, 0));
  for (const proto::Plan::Expansion& expansion : form.expansions()) {
    ASSIGN_OR_RETURN(const Facility j, IndexIn(firm.facilities(), expansion.facility()));
    ASSIGN_OR_RETURN(const Period t, IndexIn(firm.periods(), expansion.period()));
    plan.expansions.push_back({.facility = j, .period = t, .project = expansion.project()});
    RETURN_IF_ERROR(TakeFields(expansion, plan.expansions.back()));
  }
  for (const proto::Plan::Certification& certification : form.certifications()) {
    ASSIGN_OR_RETURN(const Route r, IndexIn(firm.routes(), certification.route()));
    ASSIGN_OR_RETURN(const Period t, IndexIn(firm.periods(), certification.period()));
    plan.certifications.push_back({r, t});
    RETURN_IF_ERROR(TakeFields(certification, plan.certifications.back()));
  }
  for (const proto::Plan::ToolOrder& order : form.tools()) {
    ASSIGN_OR_RETURN(const ToolGroup g, IndexIn(firm.tool_groups(), order.tool_group()));
    ASSIGN_OR_RETURN(const Period t, IndexIn(firm.periods(), order.period()));
    plan.tools.push_back({g, t});
    RETURN_IF_ERROR(TakeFields(order, plan.tools.back()));
  }
  if (!form.allotments().empty() && form.allotments_size() != std::ssize(firm.division_name)) {
    return absl::FailedPreconditionError("the plan's allotments are not one for each division");
  }
  for (const proto::Allotment& allotment : form.allotments()) {
    RETURN_IF_ERROR(TakeAllotment("an allotment", allotment,
                                  plan.allotments.emplace_back(NoAllotment(firm)), 0));
  }
  return plan;
}

}  // namespace fabplan
