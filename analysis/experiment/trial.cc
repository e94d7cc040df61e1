#include "analysis/experiment/trial.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "agents/script/script_runner.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/experiment/leak_figures.h"
#include "analysis/experiment/payoffs.h"
#include "analysis/leak/leak.h"
#include "common/base/display.h"
#include "common/base/files.h"
#include "common/base/text_proto.h"
#include "common/base/version.h"
#include "common/net/address.h"
#include "common/policy/policy_settings.h"
#include "common/process/self.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/result_file.h"

namespace fabplan {
namespace {

// RunLocally, but Cancelled if it was interrupted.
absl::StatusOr<proto::Result> RunUnlessStopped(const LocalRun& run, const StopRequested& stop) {
  const absl::Status interrupted = absl::CancelledError("interrupted");
  if (stop && stop()) return interrupted;
  absl::StatusOr<proto::Result> result = RunLocally(run, stop);
  const bool finished = result.ok() && result->status() == kOptimal;
  if (!finished && stop && stop()) return interrupted;
  if (result.ok() && result->status() == "interrupted") {
    return absl::AbortedError("a signal from elsewhere interrupted headquarters");
  }
  return result;
}

proto::Trial BlankTrial(const Arm& arm) {
  proto::Trial trial;
  trial.set_policy(arm.label);
  trial.set_alpha(arm.settings.alpha());
  trial.set_release(Version());
  return trial;
}

void RecordNegotiation(const proto::Result& result, proto::Trial& trial) {
  trial.set_status(result.status());
  trial.set_objective(result.objective());
  trial.set_lower_bound(result.lower_bound());
  trial.set_gap(result.gap());
  trial.set_rounds(result.rounds());
  trial.set_stages(std::max(result.stages_size(), 1));
  const proto::Result::Parties& sent = result.sent();
  trial.set_numbers_disclosed(static_cast<std::uint32_t>(sent.manufacturing().disclosure_numbers() +
                                                         sent.product().disclosure_numbers()));
  trial.set_manufacturing_disclosed(sent.manufacturing().disclosure());
  trial.set_product_disclosed(sent.product().disclosure());
}

}  // namespace

bool Arm::IsFull() const {
  return std::ranges::all_of(kManagers, [this](const char* manager) {
    const proto::ManagerPolicy& own = PolicyOf(settings, manager);
    return own.policy() == "full" && !own.has_misreport() && !own.has_stand_in();
  });
}

absl::StatusOr<int> Enlist(const std::string& name_or_file, std::vector<Arm>& arms,
                           std::optional<double> alpha, std::optional<int> stages) {
  ASSIGN_OR_RETURN(const proto::PolicySettings settings,
                   LoadPolicySettings(name_or_file, alpha, stages));
  const auto spelt = [&](const char* text) { return absl::StrContains(name_or_file, text); };
  std::string label = PolicyLabel(settings);
  if (!alpha && (spelt(":alpha=") || (settings.name().empty() && settings.alpha() != 0.5))) {
    absl::StrAppend(&label, " alpha=", FormatNumber(settings.alpha()));
  }
  if (!stages && spelt(":stages=")) absl::StrAppend(&label, " stages=", MostStages(settings));
  for (int k = 0; k < std::ssize(arms); ++k) {
    if (arms[k].label != label) continue;
    if (arms[k].settings.SerializeAsString() == settings.SerializeAsString()) return k;
    return absl::InvalidArgumentError(ShowText(
        absl::StrCat(name_or_file, " would be called \"", label, "\", like another policy in the ",
                     "list; give the policy file a name of its own, as in name: \"mine\"")));
  }
  Arm arm{label, settings, name_or_file};
  for (size_t m = 0; m < kManagers.size(); ++m) {
    ASSIGN_OR_RETURN(const auto scripts, LoadScripts(ScriptsOf(settings, kManagers[m])));
    for (const Script& script : scripts) arm.script_sha256[m] = script.sha256;
  }
  arms.push_back(std::move(arm));
  return static_cast<int>(arms.size()) - 1;
}

absl::StatusOr<proto::Result> NegotiateUnderFull(const Case& whole, LocalRun run,
                                                 const StopRequested& stop) {
  ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
  run.case_path = scratch.path() + "/case";
  run.settings.out = scratch.path() + "/result";
  run.settings.policy = "full";
  run.quiet = true;
  RETURN_IF_ERROR(WriteCase(whole, run.case_path));
  return RunUnlessStopped(run, stop);
}

absl::StatusOr<proto::Trial> RunTrial(const Case& whole, const Arm& arm, LocalRun run,
                                      const StopRequested& stop, bool leak) {
  // The settings as they were checked, whatever has happened to their file since.
  ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
  run.settings.policy = scratch.path() + "/policy.txtpb";
  RETURN_IF_ERROR(WriteFile(*run.settings.policy, ToTextProto(arm.settings)));

  proto::Trial trial = BlankTrial(arm);
  const Stopwatch stopwatch;
  ASSIGN_OR_RETURN(const proto::Result result, RunUnlessStopped(run, stop));
  trial.set_seconds(stopwatch.Seconds());
  if (!result.has_objective()) return absl::AbortedError("no plan yet: " + result.reason());
  if (arm.script_sha256 != PerManager<std::string>{result.sent().manufacturing().script_sha256(),
                                                   result.sent().product().script_sha256()}) {
    return absl::AbortedError("the script was edited while its runs were under way");
  }
  RecordNegotiation(result, trial);

  ASSIGN_OR_RETURN(const Plan plan,
                   ReadPlan(absl::StrCat(run.settings.out, "/", kPlanFolder), whole.firm));
  ASSIGN_OR_RETURN(const proto::Evaluation evaluation, Evaluate(whole, plan));
  trial.set_true_cost(evaluation.expected_cost());
  if (evaluation.has_expected_profit()) trial.set_expected_profit(evaluation.expected_profit());
  *trial.mutable_payoffs() = evaluation.payoffs();
  trial.set_t_a(evaluation.t_a());
  trial.set_t_e(evaluation.t_e());
  trial.set_expected_outsourcing(evaluation.expected_outsourcing());
  if (leak) {
    ASSIGN_OR_RETURN(*trial.mutable_leak(), MeasureLeak(run.settings.out, whole, run.case_path));
  }
  return trial;
}

proto::Trial FailedTrial(const Arm& arm, const absl::Status& cause) {
  proto::Trial trial = BlankTrial(arm);
  trial.set_status(kFailed);
  trial.set_error(ShowText(std::string(cause.message())));
  return trial;
}

std::vector<std::string> TrialColumns() {
  return {"policy",
          "alpha",
          "status",
          "true_cost",
          "loss",
          "objective",
          "lower_bound",
          "gap",
          "rounds",
          "seconds",
          "t_a",
          "t_e",
          "expected_outsourcing",
          "numbers_disclosed",
          "manufacturing_disclosed",
          "product_disclosed",
          "error"};
}

std::vector<Cell> TrialCells(const proto::Trial& trial) {
  const auto number = [&trial](double value) { return CellIf(trial.status() != kFailed, value); };
  return {trial.policy(),
          trial.alpha(),
          trial.status(),
          number(trial.true_cost()),
          CellIf(trial.has_loss(), trial.loss()),
          number(trial.objective()),
          number(trial.lower_bound()),
          number(trial.gap()),
          number(trial.rounds()),
          number(trial.seconds()),
          number(trial.t_a()),
          number(trial.t_e()),
          number(trial.expected_outsourcing()),
          number(trial.numbers_disclosed()),
          trial.manufacturing_disclosed(),
          trial.product_disclosed(),
          trial.error()};
}

void AddLastColumns(const std::vector<const proto::Trial*>& trials, Table& table) {
  if (std::ranges::any_of(trials, &proto::Trial::has_leak)) {
    for (const std::string& name : experiment::LeakFigureNames()) {
      table.columns.push_back(name);
      for (size_t k = 0; k < trials.size(); ++k) {
        const std::optional<double> figure = experiment::LeakFigure(*trials[k], name);
        table.rows[k].push_back(CellIf(figure.has_value(), figure.value_or(0)));
      }
    }
  }
  experiment::AddPayoffColumns(trials, table);
  table.columns.emplace_back("release");
  for (size_t k = 0; k < trials.size(); ++k) table.rows[k].emplace_back(trials[k]->release());
}

Cell CellIf(bool present, double value) { return present ? Cell(value) : Cell(""); }

}  // namespace fabplan
