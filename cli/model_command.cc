// export and generate: tools that need no negotiation.
#include <iostream>
#include <memory>

#include "absl/strings/str_cat.h"

#include "agents/reduction/reduce_scenarios.h"
#include "analysis/case/divide.h"
#include "analysis/case/generator.h"
#include "analysis/extensive_form/mps.h"
#include "cli/commands.h"
#include "cli/read_case.h"
#include "common/base/display.h"
#include "common/base/files.h"
#include "common/model/divisions.h"
#include "common/model/party.h"
#include "common/policy/policy_settings.h"
#include "headquarters/app/run_settings.h"

namespace fabplan {
namespace {

struct ExportFlags {
  std::string case_path;
  std::string policy = kDefaultPolicy;
  std::optional<double> alpha;
  std::optional<int> reduce_scenarios;
  std::string out;
  bool force = false;
};

absl::StatusOr<Exit> RunExport(const ExportFlags& flags) {
  ASSIGN_OR_RETURN(const proto::PolicySettings settings,
                   LoadPolicySettings(flags.policy, flags.alpha));
  if (MostStages(settings) > 1) {
    return absl::InvalidArgumentError(
        "a later stage's model depends on a negotiated plan, so it cannot be exported; add "
        ":stages=1 to the policy for the first stage's");
  }
  RETURN_IF_ERROR(CheckReduceFlag(flags.reduce_scenarios));
  ASSIGN_OR_RETURN(Case whole, ReadAnyCaseAloud(flags.case_path));
  Notes notes;
  ReduceScenarios(whole.firm, flags.reduce_scenarios, kManufacturing, whole.manufacturing.scenarios,
                  &notes);
  for (int m = 1; m < ManagerCount(whole.firm); ++m) {
    ReduceScenarios(SubFirmOf(whole.firm, m).firm, flags.reduce_scenarios,
                    ManagersOf(whole.firm)[m], whole.products()[m - 1].scenarios, &notes);
  }
  PrintNotes(notes);
  ASSIGN_OR_RETURN(const Export model, ExportModel(whole, settings));
  RETURN_IF_ERROR(
      WriteFile(flags.out, model.mps, flags.force ? Overwrite::kReplace : Overwrite::kRefuse));
  if (!model.note.empty()) PrintNotes({model.note});
  std::cout << "Wrote " << ShowText(flags.out) << ": " << ShowAmount(model.rows) << " rows and "
            << ShowAmount(model.columns) << " columns, " << model.binaries << " of them binary"
            << (model.tool_counts > 0 ? absl::StrCat(" and ", model.tool_counts, " counts of tools")
                                      : "")
            << "\n";
  return Exit::kDone;
}

Command ExportCommand() {
  const auto flags = std::make_shared<ExportFlags>();
  return {"export",
          "Write the whole model, the extensive form, as MPS, for any solver",
          "fabplan export configs/cases/small --policy partial --out small.mps",
          {{"CASE", "", "The whole case: a folder or a workbook", &flags->case_path, true},
           {"--out", "FILE", "The file to write, in free MPS format", &flags->out, true},
           {"--policy", "P",
            absl::StrCat(PolicyNames(), ", or a policy file (default ", kDefaultPolicy, ")"),
            &flags->policy},
           {"--alpha", "A", "The weight of manufacturing's view, from 0 to 1 (default 0.5)",
            &flags->alpha},
           {"--reduce-scenarios", "K", "Keep at most K scenarios a side, as run does",
            &flags->reduce_scenarios},
           {"--force", "", "Replace FILE if it exists", &flags->force}},
          [flags] { return RunExport(*flags); }};
}

struct GenerateFlags {
  std::string size = "small";
  GeneratorParameters parameters;
  std::optional<int> technologies;
  std::optional<int> facilities;
  std::optional<int> periods;
  std::optional<int> scenarios;
  std::optional<int> capacity_scenarios;
  std::optional<int> demand_scenarios;
  std::optional<int> divisions;
  std::string out;
};

absl::StatusOr<Exit> RunGenerate(const GenerateFlags& flags) {
  GeneratorParameters parameters = flags.parameters;
  CaseSize& size = parameters.size;
  ASSIGN_OR_RETURN(size, NamedSize(flags.size));
  size.technologies = flags.technologies.value_or(size.technologies);
  size.facilities = flags.facilities.value_or(size.facilities);
  size.periods = flags.periods.value_or(size.periods);
  size.capacity_scenarios =
      flags.capacity_scenarios.value_or(flags.scenarios.value_or(size.capacity_scenarios));
  size.demand_scenarios =
      flags.demand_scenarios.value_or(flags.scenarios.value_or(size.demand_scenarios));
  ASSIGN_OR_RETURN(Case whole, Generate(parameters));
  if (flags.divisions) {
    ASSIGN_OR_RETURN(whole, Divide(std::move(whole), *flags.divisions));
  }
  RETURN_IF_ERROR(WriteCase(whole, flags.out));
  std::cout << "Wrote " << ShowText(flags.out) << ": " << size.technologies << " technologies, "
            << size.facilities << " facilities, " << size.periods << " periods, "
            << size.capacity_scenarios << " x " << size.demand_scenarios << " scenarios\n";
  return Exit::kDone;
}

Command GenerateCommand() {
  const auto flags = std::make_shared<GenerateFlags>();
  GeneratorParameters& parameters = flags->parameters;
  return {
      "generate",
      "Draw a random case, by default as the paper does",
      "fabplan generate --size large --cost-structure 2 --demand-cv 0.1 --seed 7 --out my-case",
      {{"--out", "DIR", "A new folder, or a workbook if it ends in .xlsx", &flags->out, true},
       {"--size", "SIZE", "small, large or industrial (default small)", &flags->size},
       {"--cost-structure", "1..4",
        "Buying wafers is dear in 1 and 3; expansions and certificates in 3 and 4 (default 1)",
        &parameters.cost_structure},
       {"--capacity-cv", "C", "Capacity's coefficient of variation, from 0 to 1 (default 0.3)",
        &parameters.capacity_cv},
       {"--demand-cv", "D", "Demand's coefficient of variation, from 0 to 1 (default 0.3)",
        &parameters.demand_cv},
       {"--seed", "N", "Gives the same files on every machine (default 1)", &parameters.seed},
       {"--unrelated", "", "Draw each scenario by itself, not as a multiple of one table",
        &parameters.unrelated},
       {"--quarterly", "", "Quarters, growing demand, a real firm's prices and repeated offers",
        &parameters.quarterly},
       {"--discount", "R", "The discount rate for each period, such as 0.01", &parameters.discount},
       {"--projects", "S", "The share of the fabs whose offers are the dates of one project",
        &parameters.projects},
       {"--routes", "N", "About N fabs for each technology, many uncertified (default: all)",
        &parameters.routes},
       {"--tool-groups", "N", "Tool groups in each fab, with tools on offer",
        &parameters.tool_groups},
       {"--technologies", "N", "In place of the size's count", &flags->technologies},
       {"--facilities", "N", "In place of the size's count", &flags->facilities},
       {"--periods", "N", "In place of the size's count", &flags->periods},
       {"--divisions", "N", "Deal the technologies out to N product divisions", &flags->divisions},
       {"--scenarios", "N", "For each manager (default 6)", &flags->scenarios},
       {"--capacity-scenarios", "N", "For manufacturing alone", &flags->capacity_scenarios},
       {"--demand-scenarios", "N", "For product alone", &flags->demand_scenarios}},
      [flags] { return RunGenerate(*flags); }};
}

const RegisterCommand kExport(102, ExportCommand);
const RegisterCommand kGenerate(103, GenerateCommand);

}  // namespace
}  // namespace fabplan
