#include "agents/disclosure/discloser.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/policy/policy_settings.h"

namespace fabplan {
namespace {

// Equal but for the order in which a sum was taken.
bool SameCells(const std::vector<double>& these, const std::vector<double>& those) {
  return std::ranges::equal(these, those,
                            [](double x, double y) { return std::abs(x - y) <= 1e-9 * y; });
}

}  // namespace

Discloser::Discloser(Side side, proto::ManagerPolicy asked, Permissions permissions)
    : side_(std::move(side)), asked_(std::move(asked)), permissions_(std::move(permissions)) {}

absl::StatusOr<std::unique_ptr<Discloser>> Discloser::Open(Side side,
                                                           const proto::PolicySettings& settings,
                                                           const Permissions& permissions,
                                                           bool draws_by_stage) {
  const std::string manager = side.name();
  const std::string own_settings =
      permissions.settings_file.empty() ? "its settings" : permissions.settings_file;
  std::unique_ptr<Discloser> self(
      new Discloser(std::move(side), PolicyOf(WithoutFolders(settings), manager), permissions));
  if (permissions.refuse_misreports && self->asked_.has_misreport()) {
    return absl::PermissionDeniedError(absl::StrCat(manager, " refuses to misreport (",
                                                    self->asked_.misreport().ShortDebugString(),
                                                    "); see refuse_misreports in ", own_settings));
  }
  ASSIGN_OR_RETURN(const PolicyName name, ParsePolicyName(self->asked_.policy()));
  if (!permissions.cap.empty()) {
    ASSIGN_OR_RETURN(const PolicyName cap, ParseCap(permissions.cap));
    if (!Covers(cap, name)) return self->Refusal(name.summary());
  }
  if (!name.is_script()) {
    ASSIGN_OR_RETURN(self->policy_, MakePolicy(name.Spell()));
    return self;
  }
  const std::vector<Script>& scripts = self->permissions_.scripts;
  const auto script = std::ranges::find(scripts, name.kind, &Script::name);
  if (script == scripts.end()) {
    return absl::PermissionDeniedError(
        absl::StrCat(manager, " refuses the policy ", name.kind,
                     ": it runs only a script that policy_script names in ", own_settings));
  }
  self->script_ = &*script;
  self->policy_ = ScriptPolicy(script->run, self->asked_.script(), draws_by_stage);
  return self;
}

absl::Status Discloser::Refusal(const std::string& cause) const {
  return absl::PermissionDeniedError(absl::StrCat(
      side_.name(), " refuses the policy ", asked_.policy(), " (", cause,
      "): its settings cap what it discloses at ", permissions_.cap, "; see disclosure_cap",
      permissions_.settings_file.empty() ? "" : " in ", permissions_.settings_file));
}

// Any cap that lets a script run allows the mean. A cap of K buckets or clusters allows K other
// tables, over all stages together.
absl::Status Discloser::HoldScriptToCap(const Information& told) {
  if (script_ == nullptr || permissions_.cap.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const PolicyName cap, ParseCap(permissions_.cap));
  if (cap.exposure() == Exposure::kEverything) return absl::OkStatus();
  const int allowed =
      cap.exposure() == Exposure::kSummary && cap.kind.ends_with(":K") ? cap.count : 0;
  const FlatScenario mean = Mean(side_.own().scenarios);
  for (const FlatScenario& table : told.scenarios) {
    if (told.scenarios.size() == 1 && SameCells(table.cells, mean.cells)) continue;
    script_tables_.insert(table.cells);
  }
  const auto count = std::max(std::ssize(script_tables_),
                              told.scenarios.size() > 1 ? std::ssize(told.scenarios) : 0);
  if (count <= allowed) return absl::OkStatus();
  return Refusal(count == 1 ? "a table that is not the mean" : absl::StrCat(count, " tables"));
}

absl::StatusOr<proto::Disclosed> Discloser::First(const StopRequested& stop) {
  ASSIGN_OR_RETURN(Information told, policy_->Disclose(side_.firm(), side_.own(), stop));
  return Say(std::move(told));
}

absl::StatusOr<proto::Disclosed> Discloser::Next(int stage, const Plan& plan,
                                                 const proto::Disclosure& heard,
                                                 const StopRequested& stop) {
  const Firm& firm = side_.firm();
  ASSIGN_OR_RETURN(Information other, FromDisclosure(firm, heard));
  ASSIGN_OR_RETURN(const std::optional<Information> told,
                   policy_->Revise(firm, side_.own(), {stage, plan, std::move(other)}, stop));
  return Say(told);
}

absl::StatusOr<proto::Disclosed> Discloser::Say(const std::optional<Information>& told) {
  proto::Disclosed said;
  if (script_ != nullptr) said.set_script_sha256(script_->sha256);
  proto::Disclosure disclosure;
  if (told) {
    RETURN_IF_ERROR(HoldScriptToCap(*told));
    disclosure = side_.Declare(asked_, *told, policy_->DisclosesAll(side_.own()));
  }
  if (!told || last_content_ == disclosure.SerializeAsString()) {
    said.set_unchanged(true);
    return said;
  }
  last_content_ = disclosure.SerializeAsString();
  said.set_content(*last_content_);
  said.set_numbers(static_cast<std::uint32_t>(CountNumbers(disclosure)));
  said.set_description(DescribeDisclosure(disclosure));

  std::vector<proto::Disclosure> parts(1, disclosure);
  parts[0].clear_tables();
  for (const auto& table : disclosure.tables()) *parts.emplace_back().add_tables() = table;
  for (const proto::Disclosure& part : parts) {
    if (!said_parts_.contains(part.SerializeAsString())) continue;
    said.set_repeated_numbers(said.repeated_numbers() +
                              static_cast<std::uint32_t>(CountNumbers(part)));
  }
  for (const proto::Disclosure& part : parts) said_parts_.insert(part.SerializeAsString());
  return said;
}

}  // namespace fabplan
