#include "common/policy/overrides.h"

#include <algorithm>
#include <filesystem>
#include <set>
#include <tuple>
#include <type_traits>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/model/party.h"
#include "common/policy/policy_settings.h"

namespace fabplan {
namespace {

bool RunsScript(const proto::ManagerPolicy& manager) {
  return PolicyName{manager.policy()}.is_script();
}

bool HasNoise(const proto::ManagerPolicy& manager) {
  return manager.misreport().table_noise() > 0 || manager.misreport().cost_noise() > 0;
}

absl::Status BadOverride(const Override& given, const std::string& cause) {
  return absl::InvalidArgumentError(
      ShowText(absl::StrCat("the policy's ", given.Spell(), " ", cause)));
}

template <typename Number>
absl::StatusOr<Number> NumberIn(const Override& given) {
  Number number = 0;
  if constexpr (std::is_integral_v<Number>) {
    if (!absl::SimpleAtoi(given.value, &number)) return BadOverride(given, "needs a whole number");
  } else {
    if (!absl::SimpleAtod(given.value, &number)) return BadOverride(given, "needs a number");
  }
  return number;
}

void AddToSeedsOf(std::uint64_t seed, proto::ManagerPolicy& own) {
  if (HasNoise(own)) own.mutable_misreport()->set_seed(own.misreport().seed() + seed);
  if (seed == 0) return;
  if (RunsScript(own)) own.mutable_script()->set_seed(own.script().seed() + seed);
  if (own.has_stand_in()) own.set_stand_in_seed(own.stand_in_seed() + seed);
}

// These belong to the whole negotiation, and a result has fields of its own for them.
bool IsForAll(const Override& given) { return given.name == "alpha" || given.name == "stages"; }

// Whether the override means anything to this manager.
absl::StatusOr<bool> ApplyToManager(const Override& given, proto::ManagerPolicy& manager) {
  if (given.name == "seed") {
    ASSIGN_OR_RETURN(const std::uint64_t seed, NumberIn<std::uint64_t>(given));
    AddToSeedsOf(seed, manager);
    return UsesSeed(manager);
  }
  if (given.name == "stand_in") {
    ASSIGN_OR_RETURN(const double level, NumberIn<double>(given));
    manager.set_stand_in(level);
    return true;
  }
  if (const auto* field = proto::Misreport::descriptor()->FindFieldByName(given.name)) {
    if (manager.policy() == "none") return false;
    ASSIGN_OR_RETURN(const double number, NumberIn<double>(given));
    proto::Misreport::GetReflection()->SetDouble(manager.mutable_misreport(), field, number);
    return true;
  }
  if (!RunsScript(manager)) return false;
  proto::ScriptSettings& script = *manager.mutable_script();
  if (given.name == "time_limit_seconds") {
    ASSIGN_OR_RETURN(const double seconds, NumberIn<double>(given));
    script.set_time_limit_seconds(seconds);
    return true;
  }
  auto& parameters = *script.mutable_parameter();
  const auto known = std::find_if(parameters.begin(), parameters.end(),
                                  [&](const auto& other) { return other.name() == given.name; });
  proto::ScriptSettings::Parameter& parameter =
      known == parameters.end() ? *script.add_parameter() : *known;
  parameter.set_name(given.name);
  parameter.set_value(given.value);
  return true;
}

absl::Status ApplyToManagers(const Override& given, proto::PolicySettings& settings) {
  const std::string& named = given.manager;
  if (!named.empty() && named != kManufacturing && !IsProductManager(named)) {
    return BadOverride(given, "names no manager; choose manufacturing or product, or product-NAME");
  }
  if (!named.empty()) MutablePolicyOf(settings, named);
  bool has_effect = false;
  for (const std::string& manager : PolicyHolders(settings)) {
    const bool as_product = named == kProduct && IsProductManager(manager);
    if (!named.empty() && named != manager && !as_product) continue;
    ASSIGN_OR_RETURN(const bool applies, ApplyToManager(given, MutablePolicyOf(settings, manager)));
    has_effect = has_effect || applies;
  }
  if (has_effect) return absl::OkStatus();
  return BadOverride(given, given.name == "seed"
                                ? "has no effect without noise, a stand-in or a script"
                                : "has no effect; a built-in policy takes alpha, stages, stand_in "
                                  "and seed, and one that discloses something table_factor, "
                                  "table_noise, cost_factor and cost_noise");
}

absl::Status ApplyOverride(const Override& given, proto::PolicySettings& settings) {
  if (ShowText(given.value) != given.value) return BadOverride(given, "is not plain text");
  if (!IsForAll(given)) return ApplyToManagers(given, settings);
  if (!given.manager.empty()) {
    return BadOverride(given, "is a setting of the whole negotiation; give it as :" + given.name);
  }
  if (given.name == "alpha") {
    ASSIGN_OR_RETURN(const double alpha, NumberIn<double>(given));
    settings.set_alpha(alpha);
  } else {
    ASSIGN_OR_RETURN(const int stages, NumberIn<int>(given));
    settings.set_stages(stages);
  }
  return absl::OkStatus();
}

// Whether `text` has letters, digits and `marks` alone.
bool IsWord(const std::string& text, const std::string& marks) {
  return !text.empty() && std::ranges::all_of(text, [&](char c) {
    return absl::ascii_isalnum(c) || marks.find(c) != std::string::npos;
  });
}

}  // namespace

std::string Override::Spell() const {
  return absl::StrCat(":", manager, manager.empty() ? "" : ".", name, "=", value);
}

std::pair<std::string, std::vector<Override>> SplitOverrides(std::string policy) {
  std::vector<Override> overrides;
  for (std::error_code ignored; !std::filesystem::exists(policy, ignored);) {
    const size_t colon = policy.rfind(':');
    const size_t equals = policy.find('=', colon);
    if (equals == std::string::npos) break;
    Override given{"", policy.substr(colon + 1, equals - colon - 1), policy.substr(equals + 1)};
    if (const size_t dot = given.name.find('.'); dot != std::string::npos) {
      given.manager = given.name.substr(0, dot);
      given.name.erase(0, dot + 1);
      if (!IsWord(given.manager, "_-")) break;
    }
    if (!IsWord(given.name, "_")) break;
    overrides.insert(overrides.begin(), std::move(given));
    policy.resize(colon);
  }
  return {policy, overrides};
}

absl::Status ApplyOverrides(std::vector<Override> overrides, std::string label,
                            proto::PolicySettings& settings) {
  std::set<std::pair<std::string, std::string>> names;
  for (const Override& given : overrides) {
    // A seed adds to the one before it, which lets an experiment's seed follow the user's own.
    if (given.name != "seed" && !names.emplace(given.manager, given.name).second) {
      return BadOverride(given, "sets the same thing a second time");
    }
    if (!IsForAll(given)) settings.set_name(label += given.Spell());
  }
  // Seeds come last, since any of the others may be what turns the noise on.
  std::ranges::stable_sort(overrides, {}, [](const Override& given) {
    return std::tuple(given.name == "seed", !given.manager.empty(),
                      given.manager.starts_with(kDivisionPrefix));
  });
  for (const Override& given : overrides) RETURN_IF_ERROR(ApplyOverride(given, settings));
  return absl::OkStatus();
}

bool UsesSeed(const proto::ManagerPolicy& manager) {
  return HasNoise(manager) || RunsScript(manager) || manager.has_stand_in();
}

void AddToSeeds(std::uint64_t seed, proto::PolicySettings& settings) {
  for (const std::string& manager : PolicyHolders(settings)) {
    AddToSeedsOf(seed, MutablePolicyOf(settings, manager));
  }
}

}  // namespace fabplan
