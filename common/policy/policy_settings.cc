#include "common/policy/policy_settings.h"

#include <sys/stat.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"
#include "common/base/text_proto.h"
#include "common/model/party.h"
#include "common/policy/overrides.h"

namespace fabplan {
namespace {

constexpr int kPolicyFormat = 1;
constexpr double kDefaultAlpha = 0.5;
constexpr double kLargestMisreportFactor = 1e3;
constexpr int kAdaptiveStages = 6;
constexpr int kMostStages = 100;
constexpr double kLeastStandIn = 1e-6;
// From 1 / sqrt(2) on, a perturbed cell would have no finite variance.
constexpr double kMostStandIn = 0.5;

absl::Status CheckMisreport(const proto::Misreport& misreport, const std::string& path,
                            const TextPlaces& places) {
  const struct {
    const char* field;
    double value;
    double most;
  } numbers[] = {{"table_factor", misreport.table_factor(), kLargestMisreportFactor},
                 {"table_noise", misreport.table_noise(), 1},
                 {"cost_factor", misreport.cost_factor(), kLargestMisreportFactor},
                 {"cost_noise", misreport.cost_noise(), 1}};
  for (const auto& [field, value, most] : numbers) {
    if (value >= 0 && value <= most) continue;
    return places.Fault(absl::StrCat(path, ".", field),
                        absl::StrCat(field, " is ", value, "; it must be from 0 to ", most));
  }
  return absl::OkStatus();
}

bool Distorts(const proto::Misreport& misreport) {
  return (misreport.has_table_factor() && misreport.table_factor() != 1) ||
         (misreport.has_cost_factor() && misreport.cost_factor() != 1) ||
         misreport.table_noise() != 0 || misreport.cost_noise() != 0;
}

absl::Status CheckScriptSettings(const proto::ScriptSettings& script, const std::string& path,
                                 const TextPlaces& places) {
  const double seconds = script.time_limit_seconds();
  if (script.has_time_limit_seconds() && !(seconds > 0 && std::isfinite(seconds))) {
    return places.Fault(path + ".time_limit_seconds", "a script's time limit must be above 0");
  }
  std::set<std::string> names;
  for (const proto::ScriptSettings::Parameter& parameter : script.parameter()) {
    if (!parameter.name().empty() && names.insert(parameter.name()).second) continue;
    return places.Fault(path, "each of a script's parameters needs a name of its own");
  }
  return absl::OkStatus();
}

absl::StatusOr<proto::ManagerPolicy> SettleManager(const proto::PolicySettings& settings,
                                                   const std::string& manager,
                                                   const std::string& field,
                                                   const TextPlaces& places) {
  proto::ManagerPolicy own = PolicyOf(settings, manager);
  if (own.policy().empty() && manager != kManufacturing)
    own.set_policy(settings.product().policy());
  if (own.name() != DivisionOfParty(manager)) {
    return places.Fault(field + ".name", "only a division has a name");
  }
  if (own.policy().empty() && settings.policy().empty()) {
    return places.Fault(field, absl::StrCat(manager, " has no policy; give both one with ",
                                            "policy: \"partial\", or give it its own with ",
                                            manager, " { policy: \"partial\" }"));
  }
  const absl::StatusOr<PolicyName> name =
      ParsePolicyName(own.policy().empty() ? settings.policy() : own.policy());
  if (!name.ok()) return places.Fault(field + ".policy", std::string(name.status().message()));
  own.set_policy(name->Spell());

  RETURN_IF_ERROR(CheckScriptSettings(own.script(), field + ".script", places));
  if (own.script().ByteSizeLong() == 0) own.clear_script();
  if (own.has_script() && !name->is_script()) {
    return places.Fault(field + ".script", "only a policy in Python has these settings");
  }

  RETURN_IF_ERROR(CheckMisreport(own.misreport(), field + ".misreport", places));
  if (!Distorts(own.misreport())) own.clear_misreport();
  if (own.has_misreport() && name->exposure() == Exposure::kNothing) {
    return places.Fault(field + ".misreport",
                        manager + " discloses nothing, so it has nothing to misreport");
  }

  if (!own.has_stand_in()) own.set_stand_in(settings.stand_in());
  if (const absl::Status level = CheckStandIn("stand_in", own.stand_in()); !level.ok()) {
    return places.Fault(field + ".stand_in", std::string(level.message()));
  }
  if (own.stand_in() == 0) own.clear_stand_in();
  if (own.stand_in() == 0 || own.stand_in_seed() == 0) own.clear_stand_in_seed();
  return own;
}

absl::Status SettleDivisions(const proto::PolicySettings& settings, const TextPlaces& places,
                             proto::PolicySettings& settled) {
  std::map<std::string, std::string> field_by_name;
  for (int d = 0; d < settings.division_size(); ++d) {
    const std::string field = absl::StrCat("division[", d, "]");
    const std::string& name = settings.division(d).name();
    if (!IsDivisionName(name)) {
      return places.Fault(field, R"(a division needs its name, as in: division { name: "logic" })");
    }
    if (!field_by_name.emplace(name, field).second) {
      return places.Fault(field, absl::StrCat("the division ", name, " is listed twice"));
    }
  }
  for (const auto& [name, field] : field_by_name) {
    ASSIGN_OR_RETURN(*settled.add_division(),
                     SettleManager(settings, ProductManager(name), field, places));
  }
  return absl::OkStatus();
}

absl::StatusOr<proto::PolicySettings> Settle(const proto::PolicySettings& settings,
                                             const TextPlaces& places) {
  if (settings.format() > kPolicyFormat) {
    return places.Fault("format", absl::StrCat("format ", settings.format(),
                                               " is newer than this release of fabplan reads"));
  }
  if (!settings.policy().empty()) {
    const absl::Status named = ParsePolicyName(settings.policy()).status();
    if (!named.ok()) return places.Fault("policy", std::string(named.message()));
  }
  const double alpha = settings.has_alpha() ? settings.alpha() : kDefaultAlpha;
  if (!(alpha >= 0 && alpha <= 1)) {
    return places.Fault("alpha", absl::StrCat("alpha is ", alpha, "; it must be from 0 to 1"));
  }
  if (settings.name().size() > 200 || std::ranges::any_of(settings.name(), absl::ascii_iscntrl)) {
    return places.Fault("name", "the name must be one line of at most 200 characters");
  }
  if (const int stages = MostStages(settings); stages < 1 || stages > kMostStages) {
    return places.Fault("stages",
                        absl::StrCat("stages is ", stages, "; it must be from 1 to ", kMostStages));
  }
  if (const absl::Status level = CheckStandIn("stand_in", settings.stand_in()); !level.ok()) {
    return places.Fault("stand_in", std::string(level.message()));
  }
  proto::PolicySettings settled;
  settled.set_name(settings.name());
  settled.set_alpha(alpha + 0.0);  // Never -0.
  ASSIGN_OR_RETURN(*settled.mutable_manufacturing(),
                   SettleManager(settings, kManufacturing, kManufacturing, places));
  ASSIGN_OR_RETURN(*settled.mutable_product(), SettleManager(settings, kProduct, kProduct, places));
  RETURN_IF_ERROR(SettleDivisions(settings, places, settled));
  const bool adaptive =
      std::ranges::any_of(PolicyHolders(settled), [&](const std::string& manager) {
        return ParsePolicyName(PolicyOf(settled, manager).policy())->stem() == "adaptive";
      });
  if (adaptive) settled.set_stages(settings.has_stages() ? settings.stages() : kAdaptiveStages);
  if (MostStages(settings) > 1) settled.set_stages(settings.stages());
  return settled;
}

void RenameScripts(proto::PolicySettings& settings, const auto& rename) {
  for (const std::string& manager : PolicyHolders(settings)) {
    proto::ManagerPolicy& own = MutablePolicyOf(settings, manager);
    if (PolicyName{own.policy()}.is_script()) own.set_policy(rename(own.policy()));
  }
}

bool LooksLikePolicyFile(const std::string& text) {
  if (ParsePolicyName(text).ok()) return false;
  struct stat facts;
  if (stat(text.c_str(), &facts) == 0) return !S_ISDIR(facts.st_mode);
  return text.find_first_of("./") != std::string::npos && !absl::StrContains(text, ':');
}

}  // namespace

std::string WithoutOverrides(const std::string& policy) { return SplitOverrides(policy).first; }

absl::StatusOr<proto::PolicySettings> LoadPolicySettings(const std::string& policy,
                                                         std::optional<double> alpha,
                                                         std::optional<int> stages) {
  const auto [name_or_file, overrides] = SplitOverrides(policy);
  proto::PolicySettings settings;
  TextPlaces places;
  std::filesystem::path folder;
  if (LooksLikePolicyFile(name_or_file)) {
    ASSIGN_OR_RETURN(places, ReadTextProto(name_or_file, settings));
    folder = std::filesystem::path(name_or_file).parent_path();
  } else {
    RETURN_IF_ERROR(ParsePolicyName(name_or_file).status());
    settings.set_policy(name_or_file);
  }
  ASSIGN_OR_RETURN(settings, Settle(settings, places));
  RenameScripts(settings, [&folder](const std::string& path) {
    std::error_code ignored;
    return std::filesystem::absolute(folder / path, ignored).string();
  });
  RETURN_IF_ERROR(ApplyOverrides(overrides, PolicyLabel(settings), settings));
  if (alpha.has_value()) settings.set_alpha(*alpha);
  if (stages.has_value()) settings.set_stages(*stages);
  return Settle(settings, TextPlaces());
}

proto::PolicySettings WithoutFolders(proto::PolicySettings settings) {
  RenameScripts(settings,
                [](const std::filesystem::path& path) { return path.filename().string(); });
  return settings;
}

proto::PolicySettings PartFor(const proto::PolicySettings& settings, const std::string& party) {
  proto::PolicySettings part = WithoutFolders(settings);
  part.clear_name();  // It may spell out the rest.
  if (IsProductManager(party)) {
    *part.mutable_product() = PolicyOf(part, party);
    part.mutable_product()->clear_name();
    part.clear_division();
  }
  for (const std::string& manager : PolicyHolders(part)) {
    if (manager == (IsProductManager(party) ? kProduct : party)) continue;
    proto::ManagerPolicy bare;
    bare.set_name(DivisionOfParty(manager));
    bare.set_policy(PolicyOf(part, manager).policy());
    MutablePolicyOf(part, manager) = bare;
  }
  return part;
}

absl::Status CheckStandIn(const std::string& name, double level) {
  if (level == 0 || (level >= kLeastStandIn && level <= kMostStandIn)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(name, " is ", level, "; it must be 0, or from ",
                                                 kLeastStandIn, " to ", kMostStandIn,
                                                 ", such as 0.05 for noise of 5%"));
}

std::string ShowStandIn(double level) { return absl::StrCat(100 * level, "%"); }

std::vector<std::string> ScriptsOf(const proto::PolicySettings& settings,
                                   const std::string& manager) {
  const PolicyName name{PolicyOf(settings, manager).policy()};
  return name.is_script() ? std::vector{name.kind} : std::vector<std::string>();
}

absl::Status CheckPolicySettings(const proto::PolicySettings& settings) {
  ASSIGN_OR_RETURN(const proto::PolicySettings settled, Settle(settings, TextPlaces()));
  if (settled.SerializeAsString() == settings.SerializeAsString()) return absl::OkStatus();
  return absl::InvalidArgumentError("the policy's settings are incomplete or have unknown parts");
}

const proto::ManagerPolicy& PolicyOf(const proto::PolicySettings& settings,
                                     const std::string& manager) {
  for (const proto::ManagerPolicy& own : settings.division()) {
    if (own.name() == DivisionOfParty(manager) && !own.name().empty()) return own;
  }
  return manager == kManufacturing ? settings.manufacturing() : settings.product();
}

proto::ManagerPolicy& MutablePolicyOf(proto::PolicySettings& settings, const std::string& manager) {
  if (manager == kManufacturing) return *settings.mutable_manufacturing();
  const std::string name = DivisionOfParty(manager);
  if (name.empty()) return *settings.mutable_product();
  for (proto::ManagerPolicy& own : *settings.mutable_division()) {
    if (own.name() == name) return own;
  }
  proto::ManagerPolicy& own = *settings.add_division() = settings.product();
  own.set_name(name);
  return own;
}

std::vector<std::string> PolicyHolders(const proto::PolicySettings& settings) {
  std::vector<std::string> holders = {kManufacturing, kProduct};
  for (const auto& own : settings.division()) holders.push_back(ProductManager(own.name()));
  return holders;
}

std::string PolicyLabel(const proto::PolicySettings& settings) {
  if (!settings.name().empty()) return settings.name();
  const proto::PolicySettings named = WithoutFolders(settings);
  std::vector<std::string> parts;
  const std::vector<std::string> holders = PolicyHolders(named);
  for (const std::string& manager : holders) {
    const proto::ManagerPolicy& own = PolicyOf(named, manager);
    parts.push_back(own.policy() + (own.has_misreport() ? "(misreported)" : ""));
    if (own.has_stand_in()) absl::StrAppend(&parts.back(), ":stand_in=", own.stand_in());
  }
  if (std::ranges::count(parts, parts[0]) == std::ssize(parts)) return parts[0];
  for (size_t m = 0; m < parts.size(); ++m) parts[m].insert(0, holders[m] + "=");
  return absl::StrJoin(parts, " ");
}

std::int64_t CountNumbers(const proto::Disclosure& disclosure) {
  std::int64_t count = 0;
  for (const google::protobuf::Message* part :
       std::initializer_list<const google::protobuf::Message*>{
           &disclosure.manufacturing(), &disclosure.product(), &disclosure.deviation()}) {
    for (int k = 0; k < part->GetDescriptor()->field_count(); ++k) {
      count += part->GetReflection()->FieldSize(*part, part->GetDescriptor()->field(k));
    }
  }
  for (const proto::Disclosure::Table& table : disclosure.tables()) count += 1 + table.cells_size();
  return count;
}

std::string DescribeDisclosure(const proto::Disclosure& disclosure) {
  std::vector<std::string> parts;
  if (const int tables = disclosure.tables_size(); tables > 0) {
    parts.push_back(absl::StrCat("costs, rules and ", tables,
                                 disclosure.has_manufacturing() ? " capacity" : " demand",
                                 tables == 1 ? " table" : " tables"));
  }
  if (disclosure.has_deviation()) parts.push_back("a base configuration and prices");
  return parts.empty() ? "nothing" : absl::StrJoin(parts, "; ");
}

}  // namespace fabplan
