#include "analysis/experiment/command.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/policy/overrides.h"
#include "common/process/shell.h"

namespace fabplan::experiment {
namespace {

using Words = std::vector<std::string>;

Words GenerateWords(const GeneratorParameters& parameters, std::uint64_t seed,
                    const std::string& out) {
  Words words = {"fabplan", "generate", "--seed", absl::StrCat(seed)};
  const std::pair<const char*, double> numbers[] = {
      {"--technologies", parameters.size.technologies},
      {"--facilities", parameters.size.facilities},
      {"--periods", parameters.size.periods},
      {"--capacity-scenarios", parameters.size.capacity_scenarios},
      {"--demand-scenarios", parameters.size.demand_scenarios},
      {"--cost-structure", parameters.cost_structure},
      {"--capacity-cv", parameters.capacity_cv},
      {"--demand-cv", parameters.demand_cv}};
  for (const auto& [flag, value] : numbers) words.insert(words.end(), {flag, FormatNumber(value)});
  for (const std::string& word : ShapeFlags(parameters)) words.push_back(word);
  words.insert(words.end(), {"--out", out});
  return words;
}

}  // namespace

std::string CommandOf(const Design& design, const Run& run) {
  const Source& source = design.sources[run.source];
  const Arm& arm = design.arms[run.arm];
  RunSettings settings = design.limits;
  settings.out = "run-" + run.id;
  settings.policy = arm.policy;
  if (run.seed && (UsesSeed(arm.settings.manufacturing()) || UsesSeed(arm.settings.product()))) {
    absl::StrAppend(&*settings.policy, ":seed=", *run.seed);
  }
  const std::string case_path = source.parameters ? "case-" + run.id : source.path;
  std::vector<std::string> steps;
  if (source.parameters) {
    steps.push_back(ShellWords(GenerateWords(*source.parameters, *run.seed, case_path)));
  }
  steps.push_back(ShellWords({"fabplan", "run", case_path}) + " " + ShellWords(RunFlags(settings)));
  // A run that a limit stops exits with 3, and has a plan all the same.
  return absl::StrCat(absl::StrJoin(steps, " && "), "; ",
                      ShellWords({"fabplan", "evaluate", case_path, settings.out}));
}

}  // namespace fabplan::experiment
