// `fabplan evaluate`: a plan's true cost and its outlook.
#include <iostream>
#include <memory>

#include "analysis/batch/batch.h"
#include "analysis/case/table_files.h"
#include "analysis/evaluation/evaluation.h"
#include "cli/commands.h"
#include "cli/read_case.h"
#include "cli/read_plan.h"
#include "common/base/display.h"
#include "common/base/json.h"

namespace fabplan {
namespace {

struct EvaluateFlags {
  std::string case_path;
  std::string plan_path;
  std::optional<std::string> out;
  EvaluationSettings settings{.quiet = false};
  bool json = false;
  bool force = false;
};

absl::StatusOr<Exit> RunEvaluate(const EvaluateFlags& flags) {
  const Overwrite overwrite = flags.force ? Overwrite::kReplace : Overwrite::kRefuse;
  RETURN_IF_ERROR(CheckParallelism("--threads", flags.settings.threads.value_or(1)));
  if (flags.out) {
    RETURN_IF_ERROR(CheckRoomForTables({kOutlookTable, kFabUseTable, kBottlenecksTable}, *flags.out,
                                       overwrite));
  }
  ASSIGN_OR_RETURN(const Case whole, ReadAnyCaseAloud(flags.case_path));
  ASSIGN_OR_RETURN(const Plan plan, ReadPlanAloud(flags.plan_path, whole.firm, &whole.options));
  ASSIGN_OR_RETURN(const proto::Evaluation evaluation, Evaluate(whole, plan, flags.settings));
  if (flags.out) RETURN_IF_ERROR(AddTables(OutlookTables(evaluation), *flags.out, overwrite));
  std::cout << (flags.json ? ToJson(evaluation) : DescribeEvaluation(evaluation));
  if (flags.out && !flags.json) {
    std::cout << "\nWrote the outlook and the use of capacity to " << ShowText(*flags.out) << ".\n";
  }
  return Exit::kDone;
}

Command EvaluateCommand() {
  const auto flags = std::make_shared<EvaluateFlags>();
  EvaluationSettings& settings = flags->settings;
  return {"evaluate",
          "Give a plan's true cost and its outlook, over every pair of scenarios",
          "fabplan evaluate configs/cases/small result/plan --out outlook",
          {{"CASE", "", "The whole case: a folder or a workbook", &flags->case_path, true},
           {"PLAN_DIR", "", "The plan's folder or workbook, or a run's folder", &flags->plan_path,
            true},
           {"--out", "DIR",
            "Write outlook.csv, fab_use.csv and any bottlenecks.csv there, or in an .xlsx workbook",
            &flags->out},
           {"--force", "", "Replace those two files if they exist", &flags->force},
           {"--json", "", "Print JSON, with the outlook and the cost in each pair", &flags->json},
           {"--sample", "N", "Estimate from N random pairs, with a confidence interval",
            &settings.sample},
           {"--seed", "N", "Fixes the sample (default 1)", &settings.seed},
           {"--threads", "N", "The result does not depend on it (default: one a core)",
            &settings.threads},
           {"--quiet", "", "Show no progress", &settings.quiet}},
          [flags] { return RunEvaluate(*flags); }};
}

const RegisterCommand kEvaluate(98, EvaluateCommand);

}  // namespace
}  // namespace fabplan
