#include <iostream>
#include <memory>

#include "analysis/launch/flags.h"
#include "analysis/launch/local_run.h"
#include "cli/commands.h"
#include "common/process/self.h"
#include "headquarters/app/result_file.h"
#include "headquarters/app/summary.h"

namespace fabplan {
namespace {

Command RunCommand() {
  const auto run = std::make_shared<LocalRun>();
  Command command;
  command.name = "run";
  command.summary = "Negotiate a plan between three processes on this machine";
  command.example = "fabplan run configs/cases/small --policy partial --out result";
  command.arguments =
      LauncherArguments(run->settings, run->reduce_scenarios, run->threads, run->quiet);
  command.arguments.push_back(
      {"CASE", "", "A folder of tables, or a workbook", &run->case_path, true});
  command.run = [run]() -> absl::StatusOr<Exit> {
    ASSIGN_OR_RETURN(const proto::Result result, RunLocally(*run, CatchInterrupts()));
    std::cout << SummaryOfRun(result, run->settings.out);
    return ExitFor(result.status());
  };
  return command;
}

const RegisterCommand kRun(10, RunCommand);

}  // namespace
}  // namespace fabplan
