#include "headquarters/protocol/options_conversion.h"

#include <algorithm>
#include <array>

#include "common/base/display.h"
#include "common/protocol/fields_on_wire.h"
#include "common/protocol/numbers_on_wire.h"
#include "common/protocol/proto_conversion.h"

namespace fabplan {
namespace {

// By their numbers in the log, which stay fixed even if Rule::Kind is reordered.
constexpr std::array kRuleKindsInLog = {Rule::Kind::kForceExpansion,
                                        Rule::Kind::kForbidExpansion,
                                        Rule::Kind::kForceCertification,
                                        Rule::Kind::kForbidCertification,
                                        Rule::Kind::kEarliestCertification,
                                        Rule::Kind::kMinStarts,
                                        Rule::Kind::kMaxStarts,
                                        Rule::Kind::kMaxCapital,
                                        Rule::Kind::kForceTools,
                                        Rule::Kind::kForbidTools,
                                        Rule::Kind::kMaxTools};

proto::Options::Rule RuleToProto(const Rule& rule) {
  proto::Options::Rule form;
  form.set_kind(static_cast<proto::Options::Rule::Kind>(
      std::find(kRuleKindsInLog.begin(), kRuleKindsInLog.end(), rule.kind) -
      kRuleKindsInLog.begin()));
  if (rule.technology) form.set_technology(rule.technology->value);
  if (rule.facility) form.set_facility(rule.facility->value);
  if (rule.period) form.set_period(rule.period->value);
  if (rule.project) form.set_project(*rule.project);
  if (rule.tool_group) form.set_tool_group(*rule.tool_group);
  form.set_value(rule.value);
  form.set_place(ShowText(rule.place));
  return form;
}

absl::StatusOr<Rule> RuleFromProto(const proto::Options::Rule& form, const Firm& firm) {
  if (static_cast<size_t>(form.kind()) >= kRuleKindsInLog.size()) {
    return absl::FailedPreconditionError("a rule is of a kind that this release does not know");
  }
  RETURN_IF_ERROR(CheckNumbers("a rule", std::array{form.value()}, 1, 0));
  Rule rule;
  rule.kind = kRuleKindsInLog[form.kind()];
  if (form.has_technology()) {
    ASSIGN_OR_RETURN(rule.technology, IndexIn(firm.technologies(), form.technology()));
  }
  if (form.has_facility()) {
    ASSIGN_OR_RETURN(rule.facility, IndexIn(firm.facilities(), form.facility()));
  }
  if (form.has_period()) {
    ASSIGN_OR_RETURN(rule.period, IndexIn(firm.periods(), form.period()));
  }
  if (form.has_project()) rule.project = form.project();
  if (form.has_tool_group()) rule.tool_group = form.tool_group();
  rule.value = form.value();
  rule.place = form.place();
  return rule;
}

}  // namespace

proto::Options ToProto(const Options& options) {
  proto::Options form;
  for (const ExpansionOption& option : options.expansions) {
    proto::Options::Expansion& added = *form.add_expansions();
    added.set_facility(option.facility.value);
    added.set_period(option.period.value);
    added.set_project(option.project);
    added.set_required_project(option.required_project);
    PutFields(option, added);
  }
  for (const CertificationOption& option : options.certifications) {
    proto::Options::Certification& added = *form.add_certifications();
    added.set_route(option.route.value);
    PutFields(option, added);
  }
  for (const ToolOption& option : options.tools) {
    proto::Options::Tool& added = *form.add_tools();
    added.set_tool_group(option.group.value);
    added.set_period(option.period.value);
    PutFields(option, added);
  }
  for (const Rule& rule : options.rules) *form.add_rules() = RuleToProto(rule);
  return form;
}

absl::StatusOr<Options> FromProto(const proto::Options& form, const Firm& firm) {
  Options options;
  for (const proto::Options::Expansion& option : form.expansions()) {
    ASSIGN_OR_RETURN(const Facility j, IndexIn(firm.facilities(), option.facility()));
    ASSIGN_OR_RETURN(const Period t, IndexIn(firm.periods(), option.period()));
    options.expansions.push_back({.facility = j,
                                  .period = t,
                                  .project = option.project(),
                                  .required_project = option.required_project()});
    RETURN_IF_ERROR(TakeFields(option, options.expansions.back()));
  }
  for (const proto::Options::Certification& option : form.certifications()) {
    ASSIGN_OR_RETURN(const Route r, IndexIn(firm.routes(), option.route()));
    options.certifications.push_back({r});
    RETURN_IF_ERROR(TakeFields(option, options.certifications.back()));
  }
  for (const proto::Options::Tool& option : form.tools()) {
    ASSIGN_OR_RETURN(const ToolGroup g, IndexIn(firm.tool_groups(), option.tool_group()));
    ASSIGN_OR_RETURN(const Period t, IndexIn(firm.periods(), option.period()));
    options.tools.push_back({g, t});
    RETURN_IF_ERROR(TakeFields(option, options.tools.back()));
  }
  std::ranges::sort(options.tools, {}, &ToolOption::key);
  for (const proto::Options::Rule& rule : form.rules()) {
    ASSIGN_OR_RETURN(options.rules.emplace_back(), RuleFromProto(rule, firm));
  }
  return options;
}

}  // namespace fabplan
