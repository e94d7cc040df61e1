// compare and experiment: tools that run many negotiations.
#include <algorithm>
#include <iostream>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

#include "analysis/batch/batch.h"
#include "analysis/experiment/comparison.h"
#include "analysis/experiment/presentation.h"
#include "analysis/experiment/runner.h"
#include "analysis/experiment/trial.h"
#include "cli/commands.h"
#include "cli/read_case.h"
#include "common/base/display.h"
#include "common/base/files.h"
#include "common/base/json.h"
#include "common/net/address.h"
#include "common/process/self.h"
#include "headquarters/app/result_file.h"

namespace fabplan {
namespace {

struct CompareFlags {
  ComparisonRequest request;
  std::string policies;
  std::optional<std::string> out;
  bool no_perfect_information = false;
  bool json = false;
  bool csv = false;
};

absl::StatusOr<ComparisonRequest> RequestOf(const CompareFlags& flags) {
  if (flags.json && flags.csv) {
    return absl::InvalidArgumentError("give --json or --csv; --out DIR writes both");
  }
  ComparisonRequest request = flags.request;
  RETURN_IF_ERROR(CheckParallelism("--jobs", request.jobs.value_or(1)));
  RETURN_IF_ERROR(CheckParallelism("--threads", request.run.threads.value_or(1)));
  request.perfect_information = !flags.no_perfect_information;
  for (absl::string_view policy : absl::StrSplit(flags.policies, ',', absl::SkipWhitespace())) {
    request.policies.emplace_back(absl::StripAsciiWhitespace(policy));
  }
  return request;
}

Exit ExitOf(const proto::Comparison& comparison, const ComparisonRequest& request) {
  const auto& trials = comparison.policies();
  if (!comparison.error().empty() ||
      std::ranges::count(trials, kFailed, &proto::Trial::status) > 0) {
    return Exit::kFailure;
  }
  const bool whole = std::ranges::count(trials, kOptimal, &proto::Trial::status) == trials.size() &&
                     comparison.has_value_of_stochastic_solution() &&
                     comparison.has_wait_and_see_cost() == request.perfect_information;
  return whole ? Exit::kDone : Exit::kStoppedAtLimit;
}

absl::StatusOr<Exit> RunCompare(const CompareFlags& flags) {
  ASSIGN_OR_RETURN(ComparisonRequest request, RequestOf(flags));
  ASSIGN_OR_RETURN(const Case whole, ReadCaseAloud(request.run.case_path));
  const StopRequested stop = CatchInterrupts();
  ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
  ASSIGN_OR_RETURN(StagedFolder out,
                   StagedFolder::Create(flags.out.value_or(scratch.path() + "/comparison")));
  request.run.settings.out = out.path() + "/runs";
  ASSIGN_OR_RETURN(const proto::Comparison comparison, Compare(whole, request, stop));

  const std::string json = ToJson(comparison);
  const std::string csv = ToCsv(ComparisonTable(comparison));
  std::cout << (flags.json ? json : flags.csv ? csv : DescribeComparison(comparison));
  if (stop()) std::cerr << "Interrupted: only what had finished is reported.\n";
  if (flags.out) {
    RETURN_IF_ERROR(out.Write(kComparisonFile, json));
    RETURN_IF_ERROR(out.Write("comparison.csv", CsvFileStart() + csv));
    RETURN_IF_ERROR(out.Publish());
  }
  return stop() ? Exit::kStoppedAtLimit : ExitOf(comparison, request);
}

Command CompareCommand() {
  const auto flags = std::make_shared<CompareFlags>();
  LocalRun& run = flags->request.run;
  return {"compare",
          "Negotiate under each policy, and compare the plans' true costs",
          "fabplan compare configs/cases/small --policies none,partial,buckets:3",
          {{"CASE", "", "The whole case: a folder or a workbook", &run.case_path, true},
           {"--policies", "P,Q", "Besides expected and full (default: the paper's, and buckets:2)",
            &flags->policies},
           {"--leak", "", "Also measure what each policy's log gives away", &flags->request.leak},
           {"--json", "", "Print JSON", &flags->json},
           {"--csv", "", "Print CSV", &flags->csv},
           {"--out", "DIR", "Also keep the JSON, the CSV and each policy's run in a new folder",
            &flags->out},
           {"--gap", "G", absl::StrCat("The relative gap to prove (default ", kDefaultGap, ")"),
            &run.settings.gap},
           {"--alpha", "A", "The weight of manufacturing's view under every policy (default 0.5)",
            &run.settings.alpha},
           {"--stages", "N", "The most times that the managers disclose, under every policy",
            &run.settings.stages},
           {"--method", "M", kMethodHelp, &run.settings.method},
           {"--time-limit", "S", "Seconds for each negotiation", &run.settings.time_limit_seconds},
           {"--max-rounds", "N", "Rounds for each negotiation", &run.settings.max_rounds},
           {"--no-perfect-information", "", "Skip that value, which takes a run for each pair",
            &flags->no_perfect_information},
           {"--jobs", "N", "Negotiations at once (by default policies take turns, for fair times)",
            &flags->request.jobs},
           {"--threads", "N", "Threads for each manager (default one a core)", &run.threads},
           {"--quiet", "", "Show no progress", &run.quiet}},
          [flags] { return RunCompare(*flags); }};
}

struct ExperimentFlags {
  std::string settings_path;
  experiment::Execution execution;
  std::optional<int> jobs;
  std::optional<std::string> method;
  std::string shard = "0/1";
  bool leak = false;
};

void PrintExperiment(const experiment::Progress& progress, const std::string& out) {
  for (const proto::ExperimentSummary::Group& group : progress.summary.groups()) {
    const TextTable table = experiment::PolicyTable(group);
    if (table.rows.size() == 1) continue;
    std::cout << ShowText(group.name()) << "\n" << table.ForTerminal("  ") << "\n";
    const TextTable lies = experiment::LieTable(group);
    if (lies.rows.size() > 1) std::cout << lies.ForTerminal("  ") << "\n";
  }
  std::cout << experiment::DescribeProgress(progress.summary) << " See " << ShowText(out)
            << "/summary.md, and runs.csv, whose `command` repeats any one run.\n";
  if (progress.left_out > 0) {
    std::cerr << "note: the folder keeps " << progress.left_out
              << " runs that these settings do not ask for, and the summary leaves them out\n";
  }
  if (progress.failed > 0) std::cerr << "The first failure: " << progress.first_error << "\n";
}

absl::StatusOr<Exit> RunExperimentCommand(const ExperimentFlags& flags) {
  experiment::Execution execution = flags.execution;
  execution.workers.jobs = flags.jobs.value_or(UsableCores());
  RETURN_IF_ERROR(CheckParallelism("--jobs", execution.workers.jobs));
  RETURN_IF_ERROR(CheckParallelism("--threads", execution.workers.threads.value_or(1)));
  ASSIGN_OR_RETURN(execution.shard, experiment::ParseShard(flags.shard));
  ASSIGN_OR_RETURN(experiment::Design design,
                   experiment::ReadDesign(flags.settings_path, flags.method));
  design.leak = design.leak || flags.leak;
  const StopRequested stop = CatchInterrupts();
  ASSIGN_OR_RETURN(const experiment::Progress progress, RunExperiment(design, execution, stop));
  PrintExperiment(progress, execution.out);
  if (stop() && progress.missing > 0) {
    std::cerr << "Interrupted. The same command carries on.\n";
    return Exit::kStoppedAtLimit;
  }
  if (progress.failed > 0) return Exit::kFailure;
  return progress.unproven + progress.missing > 0 ? Exit::kStoppedAtLimit : Exit::kDone;
}

Command ExperimentCommand() {
  const auto flags = std::make_shared<ExperimentFlags>();
  experiment::Execution& execution = flags->execution;
  return {"experiment",
          "Run a grid of cases, policies and seeds, and summarise it",
          "fabplan experiment configs/experiments/study-quick.txtpb --out study",
          {{"SETTINGS", "", "The grid, as protobuf text", &flags->settings_path, true},
           {"--out", "DIR", "Where the results go; runs that it already has are not repeated",
            &execution.out, true},
           {"--jobs", "N", "Negotiations at once (default one for each core)", &flags->jobs},
           {"--threads", "N", "Threads for each manager (default 1)", &execution.workers.threads},
           {"--shard", "I/N", "Run only share I of N, counting from 0 or from 1", &flags->shard},
           {"--leak", "", "Also measure what each run's log gives away", &flags->leak},
           {"--method", "M", kMethodHelp, &flags->method},
           {"--summary-only", "", "Run nothing; write the tables and figures again",
            &execution.summarise_only},
           {"--quiet", "", "Show no progress", &execution.workers.quiet}},
          [flags] { return RunExperimentCommand(*flags); }};
}

const RegisterCommand kCompare(101, CompareCommand);
const RegisterCommand kExperiment(104, ExperimentCommand);

}  // namespace
}  // namespace fabplan
