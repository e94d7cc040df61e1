// `fabplan scenarios` and `confidence`: the commands that draw from a forecast.
#include <iostream>
#include <memory>

#include "absl/strings/str_cat.h"

#include "analysis/batch/batch.h"
#include "analysis/case/table_files.h"
#include "analysis/planning/confidence.h"
#include "analysis/planning/scenario_draws.h"
#include "cli/commands.h"
#include "cli/read_case.h"
#include "cli/read_plan.h"
#include "common/base/display.h"
#include "common/base/json.h"
#include "common/model/divisions.h"
#include "common/process/self.h"
#include "common/tables/firm_tables.h"

namespace fabplan {
namespace {

absl::StatusOr<Forecast> ReadForecastAloud(const std::string& path, const Firm* firm) {
  Notes notes;
  absl::StatusOr<Forecast> forecast = ReadForecast(path, firm, &notes);
  PrintNotes(notes);
  return forecast;
}

struct ScenariosFlags {
  std::string forecast;
  int count = 0;
  std::string out;
  std::optional<std::string> case_path;
  Correlations correlations;
  std::uint64_t seed = 1;
  bool force = false;
};

absl::StatusOr<Exit> RunScenarios(const ScenariosFlags& flags) {
  std::optional<Firm> firm;
  if (flags.case_path) {
    ASSIGN_OR_RETURN(firm, ReadFirm(*flags.case_path));
    RETURN_IF_ERROR(RefuseDivisions(*firm, "--case"));
  }
  ASSIGN_OR_RETURN(const Forecast forecast,
                   ReadForecastAloud(flags.forecast, firm ? &*firm : nullptr));
  RETURN_IF_ERROR(CheckDraws(forecast, flags.correlations, flags.count));
  Random random(flags.seed);
  ASSIGN_OR_RETURN(const Draws draws,
                   DrawMatched(forecast, flags.correlations, flags.count, random));
  RETURN_IF_ERROR(AddTables(DrawTables(forecast, draws), flags.out,
                            flags.force ? Overwrite::kReplace : Overwrite::kRefuse));
  std::cout << "Wrote " << flags.count << " " << forecast.amount_column()
            << (flags.count == 1 ? " scenario, the mean," : " scenarios") << " to "
            << ShowText(flags.out) << ", from " << ShowText(forecast.periods.front()) << " to "
            << ShowText(forecast.periods.back()) << ".\nThe seed is " << flags.seed
            << ", and the correlation is " << flags.correlations.time
            << " from one period to the next and " << flags.correlations.cross << " between "
            << (forecast.of_capacity ? "facilities" : "technologies") << ".\n";
  return Exit::kDone;
}

Command ScenariosCommand() {
  const auto flags = std::make_shared<ScenariosFlags>();
  Correlations& correlations = flags->correlations;
  return {
      "scenarios",
      "Draw a manager's scenarios from a forecast of demand or capacity",
      "fabplan scenarios forecast.csv --count 40 --out my-case/product",
      {{"FORECAST", "",
        "A table of technology (or facility), period, and mean and cv or low, likely and high",
        &flags->forecast, true},
       {"--count", "N", "How many equally likely scenarios", &flags->count, true},
       {"--out", "DIR", "Where scenarios.csv and demand.csv (or capacity.csv) go", &flags->out,
        true},
       {"--time-correlation", "R",
        absl::StrCat("From one period to the next (default ", correlations.time, ")"),
        &correlations.time},
       {"--cross-correlation", "R",
        absl::StrCat("Between technologies, or facilities (default ", correlations.cross, ")"),
        &correlations.cross},
       {"--seed", "N", "Fixes the draws (default 1)", &flags->seed},
       {"--case", "CASE", "Check the names against its firm/, and take the order of time from it",
        &flags->case_path},
       {"--force", "", "Replace those two files if they exist", &flags->force}},
      [flags] { return RunScenarios(*flags); }};
}

struct ConfidenceFlags {
  std::string case_path;
  std::string plan_path;
  std::optional<std::string> demand;
  std::optional<std::string> capacity;
  std::optional<double> capacity_time_correlation;
  std::optional<double> capacity_cross_correlation;
  ConfidenceRequest request;
  bool json = false;
};

absl::StatusOr<std::optional<Forecast>> ReadSideForecast(const std::optional<std::string>& path,
                                                         bool of_capacity, const Firm& firm) {
  if (!path) return std::nullopt;
  ASSIGN_OR_RETURN(Forecast forecast, ReadForecastAloud(*path, &firm));
  if (forecast.of_capacity == of_capacity) return forecast;
  return absl::InvalidArgumentError(absl::StrCat(ShowText(*path), " is a forecast by ",
                                                 forecast.series_column(), ", so give it as --",
                                                 forecast.amount_column()));
}

absl::StatusOr<Exit> RunConfidence(const ConfidenceFlags& flags) {
  if (!flags.demand && !flags.capacity) {
    return absl::InvalidArgumentError("give the forecasts: --demand, --capacity or both");
  }
  ConfidenceRequest request = flags.request;
  RETURN_IF_ERROR(CheckParallelism("--threads", request.run.threads.value_or(1)));
  request.capacity.correlations = {
      flags.capacity_time_correlation.value_or(request.demand.correlations.time),
      flags.capacity_cross_correlation.value_or(request.demand.correlations.cross)};
  ASSIGN_OR_RETURN(const Case whole, ReadCaseAloud(flags.case_path));
  ASSIGN_OR_RETURN(const Plan plan, ReadPlanAloud(flags.plan_path, whole.firm, &whole.options));
  ASSIGN_OR_RETURN(request.demand.forecast, ReadSideForecast(flags.demand, false, whole.firm));
  ASSIGN_OR_RETURN(request.capacity.forecast, ReadSideForecast(flags.capacity, true, whole.firm));
  const absl::StatusOr<proto::Confidence> confidence =
      EstimateConfidence(whole, plan, request, CatchInterrupts());
  if (absl::IsCancelled(confidence.status())) {
    std::cerr << "Interrupted before the last replication, so there is no interval.\n";
    return Exit::kStoppedAtLimit;
  }
  RETURN_IF_ERROR(confidence.status());
  if (request.count.value_or(kEnoughDraws) < kEnoughDraws) {
    std::cerr << "warning: with a --count below " << kEnoughDraws
              << ", the gap's interval is loose, and may yet miss rare and dear scenarios\n";
  }
  std::cout << (flags.json ? ToJson(*confidence) : DescribeConfidence(*confidence));
  return Exit::kDone;
}

Command ConfidenceCommand() {
  const auto flags = std::make_shared<ConfidenceFlags>();
  ConfidenceRequest& request = flags->request;
  Correlations& correlations = request.demand.correlations;
  return {
      "confidence",
      "Tell whether there were enough scenarios: bound a plan's cost and gap under the forecasts",
      "fabplan confidence my-case result --demand demand-forecast.csv --capacity fab-forecast.csv",
      {{"CASE", "", "The whole case: a folder or a workbook", &flags->case_path, true},
       {"PLAN", "", "The plan's folder or workbook, or a run's folder", &flags->plan_path, true},
       {"--demand", "FORECAST", "Without it, the case's demand scenarios stay", &flags->demand},
       {"--capacity", "FORECAST", "Without it, the case's capacity scenarios stay",
        &flags->capacity},
       {"--replications", "M", "How many fresh sets of scenarios to negotiate on (default 10)",
        &request.replications},
       {"--count", "N",
        absl::StrCat("Scenarios from each forecast in a set (default: the case's, at least ",
                     kEnoughDraws, ")"),
        &request.count},
       {"--time-correlation", "R",
        absl::StrCat("As given to `scenarios` (default ", correlations.time, ")"),
        &correlations.time},
       {"--cross-correlation", "R",
        absl::StrCat("As given to `scenarios` (default ", correlations.cross, ")"),
        &correlations.cross},
       {"--capacity-time-correlation", "R", "For capacity, if it differs from demand's",
        &flags->capacity_time_correlation},
       {"--capacity-cross-correlation", "R", "For capacity, if it differs from demand's",
        &flags->capacity_cross_correlation},
       {"--seed", "N", "Fixes the draws (default 1)", &request.seed},
       {"--gap", "G",
        absl::StrCat("The relative gap to prove in each negotiation (default ", kDefaultGap, ")"),
        &request.run.settings.gap},
       {"--time-limit", "S", "Stop each negotiation after S seconds, with a weaker bound",
        &request.run.settings.time_limit_seconds},
       {"--threads", "N", "Threads for each manager (default: one a core, up to 16)",
        &request.run.threads},
       {"--json", "", "Print JSON, with each replication", &flags->json},
       {"--quiet", "", "Show no progress", &request.run.quiet}},
      [flags] { return RunConfidence(*flags); }};
}

const RegisterCommand kScenarios(17, ScenariosCommand);
const RegisterCommand kConfidence(100, ConfidenceCommand);

}  // namespace
}  // namespace fabplan
