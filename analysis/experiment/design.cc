#include "analysis/experiment/design.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "common/base/text_proto.h"
#include "common/policy/overrides.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/method_settings.h"

namespace fabplan::experiment {
namespace {

using Grid = proto::ExperimentSettings::Grid;

constexpr int kExperimentFormat = 1;
constexpr size_t kMostRuns = 1'000'000;
constexpr size_t kMostPolicies = 10'000;

// 64-bit FNV-1a, which unlike std::hash is the same in every release. It guards against mix-ups,
// not against an adversary.
std::string Digest(const std::string& text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (unsigned char byte : text) hash = (hash ^ byte) * 0x100000001b3;
  return absl::StrFormat("%016x", hash);
}

// "a{1,2}b{3,4}" gives a1b3, a1b4, a2b3 and a2b4, as in a shell.
absl::Status ExpandBraces(const std::string& text, std::vector<std::string>& texts) {
  const size_t close = text.find('}');
  const size_t open = text.rfind('{', close);
  if (close == std::string::npos || open == std::string::npos) {
    texts.push_back(text);
    return texts.size() <= kMostPolicies ? absl::OkStatus()
                                         : absl::InvalidArgumentError(absl::StrCat(
                                               "a sweep has at most ", kMostPolicies, " policies"));
  }
  const std::string values = text.substr(open + 1, close - open - 1);
  for (const absl::string_view value : absl::StrSplit(values, ',')) {
    RETURN_IF_ERROR(
        ExpandBraces(absl::StrCat(text.substr(0, open), absl::StripAsciiWhitespace(value),
                                  text.substr(close + 1)),
                     texts));
  }
  return absl::OkStatus();
}

template <typename T, typename List>
std::vector<T> ListOr(const List& list, const T& fallback) {
  return list.empty() ? std::vector<T>{fallback} : std::vector<T>(list.begin(), list.end());
}

std::string DescribeCounts(const CaseSize& size) {
  return absl::StrCat(size.technologies, "x", size.facilities, "x", size.periods, ", ",
                      size.capacity_scenarios, "x", size.demand_scenarios, " scenarios");
}

// As ", unrelated, routes 3".
std::string DescribeShape(const GeneratorParameters& parameters) {
  std::string text;
  for (const std::string& word : ShapeFlags(parameters)) {
    text += word.starts_with("--") ? ", " + word.substr(2) : " " + word;
  }
  return text;
}

// All that decides a source's tables, apart from the seed.
std::string Identity(const Source& source) {
  if (const std::optional<GeneratorParameters>& parameters = source.parameters) {
    return absl::StrCat(DescribeCounts(parameters->size), " ", parameters->cost_structure, " ",
                        FormatNumber(parameters->capacity_cv), " ",
                        FormatNumber(parameters->demand_cv),
                        absl::StrReplaceAll(DescribeShape(*parameters), {{",", ""}}));
  }
  std::string tables = source.cell;
  if (source.given == nullptr) return tables;
  for (const Table& table : CaseTables(*source.given)) tables += ToCsv(table);
  return Digest(tables);
}

class Designer {
 public:
  absl::StatusOr<Design> Read(const std::string& path,
                              const std::optional<std::string>& method) && {
    folder_ = std::filesystem::path(path).parent_path();
    ASSIGN_OR_RETURN(places_, ReadTextProto(path, settings_));
    if (settings_.format() > kExperimentFormat) {
      return places_.Fault("format", "this format is newer than this release of fabplan reads");
    }
    if (settings_.grid().empty() && settings_.cases().empty()) {
      return places_.Fault("", "there is nothing to run; add a grid { ... } or cases: \"FOLDER\"");
    }
    RETURN_IF_ERROR(ReadLimits());
    if (method) {
      RETURN_IF_ERROR(ReadMethod(*method));
    } else if (settings_.has_method()) {
      const std::string& own = settings_.method();
      RETURN_IF_ERROR(At("method", ReadMethod(IsMethodName(own) ? own : (folder_ / own).string())));
    }
    ASSIGN_OR_RETURN(common_, ReadTreatments(settings_, "", {.seeds = {1}}));
    for (int g = 0; g < settings_.grid_size(); ++g) {
      RETURN_IF_ERROR(AddGrid(settings_.grid(g), absl::StrCat("grid[", g, "].")));
    }
    for (int c = 0; c < settings_.cases_size(); ++c) RETURN_IF_ERROR(AddGivenCase(c));
    std::ranges::stable_sort(design_.runs, {},
                             [](const Run& run) { return std::pair(run.seed, run.source); });
    return std::move(design_);
  }

 private:
  // What each source is run with.
  struct Treatments {
    // Each with the field that gives it.
    std::vector<std::pair<std::string, std::string>> policies = {};
    std::vector<double> alphas = {};
    std::vector<std::uint64_t> seeds = {};
  };

  absl::Status At(const std::string& field, const absl::Status& status) const {
    return status.ok() ? status : places_.Fault(field, std::string(status.message()));
  }

  absl::Status ReadLimits() {
    RunSettings& limits = design_.limits;
    design_.leak = settings_.leak();
    limits.gap = settings_.has_gap() ? settings_.gap() : kDefaultGap;
    if (!(*limits.gap >= 0 && *limits.gap < 1)) {
      return places_.Fault("gap", "the gap must be at least 0 and below 1, such as 0.001");
    }
    if (settings_.has_time_limit_seconds()) {
      limits.time_limit_seconds = settings_.time_limit_seconds();
      if (!(*limits.time_limit_seconds > 0 && std::isfinite(*limits.time_limit_seconds))) {
        return places_.Fault("time_limit_seconds", "the time limit must be a number above 0");
      }
    }
    if (settings_.has_stages()) {
      limits.stages = settings_.stages();
      RETURN_IF_ERROR(At("stages", PolicyOfRun(limits).status()));
    }
    if (settings_.has_max_rounds()) {
      limits.max_rounds = settings_.max_rounds();
      if (*limits.max_rounds < 1)
        return places_.Fault("max_rounds", "max_rounds must be 1 or more");
    }
    return absl::OkStatus();
  }

  // The default method adds nothing to a run's id, so the folders of earlier releases carry on.
  absl::Status ReadMethod(const std::string& name_or_file) {
    std::vector<std::string> notes;
    ASSIGN_OR_RETURN(const proto::MethodSettings method, ReadMethodSettings(name_or_file, notes));
    design_.limits.method = name_or_file;
    if (FirstDifference(method, DefaultMethodSettings()).empty()) return absl::OkStatus();
    method_identity_ = IsMethodName(name_or_file) ? name_or_file : ToTextProto(method);
    return absl::OkStatus();
  }

  // A policy's file is named from the folder of the settings.
  std::string FromWorkingFolder(const std::string& policy) const {
    const std::string text = WithoutOverrides(policy);
    const absl::StatusOr<PolicyName> name = ParsePolicyName(text);
    std::error_code ignored;
    const bool is_file = name.ok() ? name->is_script()
                                   : absl::StrContains(text, '.') ||
                                         std::filesystem::is_regular_file(folder_ / text, ignored);
    return is_file ? (folder_ / policy).string() : policy;
  }

  // Each policy with each alpha, as positions in the design's list.
  absl::StatusOr<std::vector<int>> ArmsOf(const Treatments& treatments) {
    std::vector<int> arms;
    for (const auto& [policy, field] : treatments.policies) {
      std::vector<std::string> variants;
      for (const double alpha : treatments.alphas) {
        variants.push_back(absl::StrCat(policy, ":alpha=", FormatNumber(alpha)));
      }
      for (const std::string& variant : ListOr(variants, policy)) {
        const absl::StatusOr<int> arm = Enlist(variant, design_.arms, {}, design_.limits.stages);
        RETURN_IF_ERROR(At(field, arm.status()));
        arms.push_back(*arm);
      }
    }
    return arms;
  }

  // `message` is the settings or a grid; what it leaves out is inherited.
  template <typename Message>
  absl::StatusOr<Treatments> ReadTreatments(const Message& message, const std::string& prefix,
                                            Treatments treatments) {
    if (!message.policies().empty()) treatments.policies.clear();
    for (int p = 0; p < message.policies_size(); ++p) {
      const std::string field = absl::StrCat(prefix, "policies[", p, "]");
      std::vector<std::string> texts;
      RETURN_IF_ERROR(At(field, ExpandBraces(message.policies(p), texts)));
      for (const std::string& text : texts) {
        treatments.policies.emplace_back(FromWorkingFolder(text), field);
        RETURN_IF_ERROR(At(field, LoadPolicySettings(treatments.policies.back().first).status()));
      }
    }
    if (!message.alpha().empty()) treatments.alphas.clear();
    for (const double alpha : message.alpha()) {
      RETURN_IF_ERROR(At(prefix + "alpha[0]", LoadPolicySettings(kDefaultPolicy, alpha).status()));
      treatments.alphas.push_back(alpha);
    }
    if (!message.seeds().empty()) {
      if (message.draws() > 0)
        return places_.Fault(prefix + "draws", "give seeds or draws, not both");
      treatments.seeds.assign(message.seeds().begin(), message.seeds().end());
    } else if (message.draws() > kMostRuns) {
      return TooMany(prefix + "draws");
    } else if (message.draws() > 0) {
      treatments.seeds.resize(message.draws());
      std::iota(treatments.seeds.begin(), treatments.seeds.end(), 1);
    }
    return treatments;
  }

  absl::Status AddGrid(const Grid& grid, const std::string& prefix) {
    ASSIGN_OR_RETURN(const Treatments treatments, ReadTreatments(grid, prefix, common_));
    for (const std::string& size : ListOr(grid.size(), std::string("small"))) {
      const absl::StatusOr<CaseSize> named = NamedSize(size);
      RETURN_IF_ERROR(At(prefix + "size", named.status()));
      GeneratorParameters parameters{.size = *named, .unrelated = grid.unrelated()};
      for (const auto& [field, given, value, count] : Counts(grid, parameters.size)) {
        if (given) *count = value;
        RETURN_IF_ERROR(At(prefix + field, CheckParameters(parameters)));
      }
      RETURN_IF_ERROR(ReadShape(grid, prefix, parameters));
      const std::string counts = DescribeCounts(parameters.size);
      const std::string group =
          absl::StrCat(counts == DescribeCounts(*named) ? size : counts, DescribeShape(parameters));
      RETURN_IF_ERROR(AddCells(grid, prefix, group, parameters, treatments));
    }
    return absl::OkStatus();
  }

  absl::Status ReadShape(const Grid& grid, const std::string& prefix,
                         GeneratorParameters& parameters) const {
    const auto take = [&](const char* field, auto& member, auto value) {
      member = value;
      return At(prefix + field, CheckParameters(parameters));
    };
    parameters.quarterly = grid.quarterly();
    RETURN_IF_ERROR(take("discount", parameters.discount, grid.discount()));
    RETURN_IF_ERROR(take("projects", parameters.projects, grid.projects()));
    RETURN_IF_ERROR(take("routes", parameters.routes, grid.routes()));
    return take("tool_groups", parameters.tool_groups, grid.tool_groups());
  }

  static std::vector<std::tuple<const char*, bool, int, int*>> Counts(const Grid& grid,
                                                                      CaseSize& size) {
    return {{"technologies", grid.has_technologies(), grid.technologies(), &size.technologies},
            {"facilities", grid.has_facilities(), grid.facilities(), &size.facilities},
            {"periods", grid.has_periods(), grid.periods(), &size.periods},
            {"capacity_scenarios", grid.has_capacity_scenarios(), grid.capacity_scenarios(),
             &size.capacity_scenarios},
            {"demand_scenarios", grid.has_demand_scenarios(), grid.demand_scenarios(),
             &size.demand_scenarios}};
  }

  absl::Status AddCells(const Grid& grid, const std::string& prefix, const std::string& group,
                        GeneratorParameters parameters, const Treatments& treatments) {
    const GeneratorParameters defaults;
    for (int structure : ListOr(grid.cost_structure(), defaults.cost_structure)) {
      parameters.cost_structure = structure;
      RETURN_IF_ERROR(At(prefix + "cost_structure", CheckParameters(parameters)));
      for (double capacity_cv : ListOr(grid.capacity_cv(), defaults.capacity_cv)) {
        parameters.capacity_cv = capacity_cv;
        RETURN_IF_ERROR(At(prefix + "capacity_cv", CheckParameters(parameters)));
        for (double demand_cv : ListOr(grid.demand_cv(), defaults.demand_cv)) {
          parameters.demand_cv = demand_cv;
          RETURN_IF_ERROR(At(prefix + "demand_cv", CheckParameters(parameters)));
          RETURN_IF_ERROR(AddRuns(GeneratedSource(group, parameters), treatments, prefix));
        }
      }
    }
    return absl::OkStatus();
  }

  Source GeneratedSource(const std::string& group, const GeneratorParameters& parameters) const {
    Source source;
    source.group = group;
    source.cell = absl::StrCat("CS", parameters.cost_structure, " ", parameters.capacity_cv, " ",
                               parameters.demand_cv);
    source.parameters = parameters;
    for (const proto::Published& figures : settings_.published()) {
      if (figures.size() == group && figures.cost_structure() == parameters.cost_structure &&
          figures.capacity_cv() == parameters.capacity_cv &&
          figures.demand_cv() == parameters.demand_cv) {
        source.published = figures;
      }
    }
    return source;
  }

  absl::Status AddGivenCase(int position) {
    const std::string field = absl::StrCat("cases[", position, "]");
    Source source;
    source.group = source.cell = settings_.cases(position);
    source.path = folder_ / settings_.cases(position);
    if (std::error_code ignored; !std::filesystem::exists(source.path, ignored)) {
      return places_.Fault(field, absl::StrCat("there is no case at ", source.path,
                                               "; paths are relative to this file"));
    }
    absl::StatusOr<Case> whole = ReadCase(source.path);
    source.fault = whole.status();
    if (whole.ok()) source.given = std::make_shared<const Case>(*std::move(whole));
    return AddRuns(source, common_, field);
  }

  absl::Status AddRuns(const Source& source, const Treatments& treatments,
                       const std::string& field) {
    ASSIGN_OR_RETURN(const std::vector<int> arms, ArmsOf(treatments));
    if (arms.empty()) {
      return places_.Fault(field, "there are no policies; add policies: [\"partial\", \"full\"]");
    }
    const std::string identity = Identity(source);
    const auto [known, is_new] = sources_.try_emplace(identity, design_.sources.size());
    if (is_new) design_.sources.push_back(source);
    for (std::uint64_t seed : treatments.seeds) {
      const std::string tables = absl::StrCat(identity, " ", source.parameters ? seed : 0);
      const int instance = instances_.try_emplace(tables, instances_.size()).first->second;
      for (int arm : arms) {
        const proto::PolicySettings& policy = design_.arms[arm].settings;
        Run run{known->second, arm, std::nullopt, instance, ""};
        if (source.parameters || UsesSeed(policy.manufacturing()) || UsesSeed(policy.product())) {
          run.seed = seed;
        }
        run.id = Digest(
            absl::StrCat(tables, "\n", ToTextProto(WithoutFolders(design_.ArmOf(run).settings)),
                         FormatNumber(*design_.limits.gap),
                         absl::StrJoin(design_.arms[arm].script_sha256, ""), method_identity_));
        if (ids_.insert(run.id).second) design_.runs.push_back(run);
        if (design_.runs.size() > kMostRuns) return TooMany(field);
      }
    }
    return absl::OkStatus();
  }

  absl::Status TooMany(const std::string& field) const {
    return places_.Fault(field, absl::StrCat("an experiment has at most ", kMostRuns, " runs"));
  }

  proto::ExperimentSettings settings_;
  TextPlaces places_;
  std::filesystem::path folder_;
  Treatments common_;
  std::string method_identity_;
  Design design_;

  // Grids may overlap; each source, instance and run is listed once.
  std::map<std::string, int> sources_;
  std::map<std::string, int> instances_;
  std::set<std::string> ids_;
};

}  // namespace

Arm Design::ArmOf(const Run& run) const {
  Arm arm = arms[run.arm];
  AddToSeeds(run.seed.value_or(0), arm.settings);
  return arm;
}

absl::StatusOr<Design> ReadDesign(const std::string& settings_path,
                                  const std::optional<std::string>& method) {
  return Designer().Read(settings_path, method);
}

}  // namespace fabplan::experiment
