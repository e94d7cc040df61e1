#include "analysis/experiment/comparison.h"

#include <algorithm>
#include <memory>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "analysis/batch/batch.h"
#include "analysis/experiment/driver.h"
#include "analysis/experiment/leak_figures.h"
#include "analysis/experiment/trial.h"
#include "analysis/extensive_form/extensive_form.h"
#include "common/base/display.h"
#include "common/process/self.h"
#include "common/protocol/method_settings.h"
#include "headquarters/app/result_file.h"

namespace fabplan {
namespace {

constexpr int kComparisonFormat = 1;

// Each run's folder is named after its place, so this list stays as it is when a policy is added.
std::vector<std::string> UsualPolicies() {
  return {"none", "simple", "expected", "partial", "extremes", "buckets:2", "full"};
}

// Such as "6-buckets-2". The number keeps labels that differ only in punctuation apart.
std::string RunFolderName(int position, const std::string& label) {
  std::string name = label.substr(0, 60);
  std::ranges::replace_if(
      name, [](char c) { return !absl::ascii_isalnum(c); }, '-');
  return absl::StrCat(position + 1, "-", name);
}

// An experiment on one case, with one run of each policy.
absl::StatusOr<experiment::Design> DesignOf(const Case& whole, const ComparisonRequest& request) {
  experiment::Design design;
  design.limits = request.run.settings;
  design.leak = request.leak;
  RETURN_IF_ERROR(CheckRunSettings(design.limits));
  if (std::vector<std::string> notes; design.limits.method) {
    RETURN_IF_ERROR(ReadMethodSettings(*design.limits.method, notes).status());
  }
  experiment::Source& source = design.sources.emplace_back();
  source.path = request.run.case_path;
  source.given = std::make_shared<const Case>(whole);
  std::vector<std::string> policies = request.policies.empty() ? UsualPolicies() : request.policies;
  policies.insert(policies.end(), {"expected", "full"});
  for (const std::string& policy : policies) {
    RETURN_IF_ERROR(
        Enlist(policy, design.arms, design.limits.alpha, design.limits.stages).status());
  }
  for (int arm = 0; arm < std::ssize(design.arms); ++arm) {
    design.runs.push_back({0, arm, std::nullopt, 0, RunFolderName(arm, design.arms[arm].label)});
  }
  return design;
}

std::optional<double> ProvenTrueCost(const proto::Comparison& comparison, const char* policy) {
  const auto trial = std::ranges::find(comparison.policies(), policy, &proto::Trial::policy);
  if (trial == comparison.policies().end() || trial->status() != kOptimal) return std::nullopt;
  return trial->true_cost();
}

// The expected optimum if the pair of scenarios were known first: a negotiation on each pair alone.
// OutOfRange if a limit stops one of them.
absl::StatusOr<double> WaitAndSeeCost(const Case& whole, const ComparisonRequest& request,
                                      const StopRequested& stop) {
  const View view = TrueView(whole);
  LocalRun run = request.run;
  run.threads = 1;
  run.settings.method.reset();  // Every method finds the same optimum.
  std::vector<double> weighted(view.joint_scenarios.size());
  const Batch batch{"pairs under perfect information", static_cast<int>(weighted.size()),
                    request.jobs.value_or(UsableCores()), request.run.quiet};
  RETURN_IF_ERROR(RunBatch(batch, [&](int s) -> absl::Status {
    const JointScenario& pair = view.joint_scenarios[s];
    const Case certain{whole.firm,
                       whole.options,
                       {whole.manufacturing.terms, {{"known", 1, view.capacities[pair.capacity]}}},
                       {whole.product.terms, {{"known", 1, view.demands[pair.demand]}}}};
    ASSIGN_OR_RETURN(const proto::Result result, NegotiateUnderFull(certain, run, stop));
    if (result.status() != kOptimal) return absl::OutOfRangeError(result.reason());
    weighted[s] = pair.weight * result.objective();
    return absl::OkStatus();
  }));
  return std::accumulate(weighted.begin(), weighted.end(), 0.0);
}

std::string DescribeDisclosures(const proto::Trial& trial) {
  // Two sides under one policy usually differ only in the name of their tables.
  const std::string manufacturing =
      absl::StrReplaceAll(trial.manufacturing_disclosed(), {{" capacity ", " "}});
  const std::string product = absl::StrReplaceAll(trial.product_disclosed(), {{" demand ", " "}});
  if (manufacturing == product) return product;
  return absl::StrCat(trial.manufacturing_disclosed(), " / ", trial.product_disclosed());
}

}  // namespace

absl::StatusOr<proto::Comparison> Compare(const Case& whole, const ComparisonRequest& request,
                                          const StopRequested& stop) {
  using experiment::Run;
  ASSIGN_OR_RETURN(const experiment::Design design, DesignOf(whole, request));
  experiment::Outcomes outcomes(design.runs.size());
  const auto keep_trial = [&outcomes](const Run& run, const proto::Trial& trial) {
    outcomes[run.arm] = trial;
    return absl::OkStatus();
  };
  const auto folder_of = [&request](const Run& run) {
    return absl::StrCat(request.run.settings.out, "/", run.id);
  };
  const experiment::Workers workers{request.jobs.value_or(1), request.run.threads,
                                    request.run.bin_folder, request.run.quiet};
  RETURN_IF_ERROR(Drive(design, design.runs, workers, {keep_trial, folder_of}, stop));
  MeasureLosses(design, outcomes);

  proto::Comparison comparison;
  comparison.set_format(kComparisonFormat);
  comparison.set_case_(ShowText(request.run.case_path));
  for (const std::optional<proto::Trial>& trial : outcomes) {
    if (trial) *comparison.add_policies() = *trial;
  }
  const std::optional<double> optimum = ProvenTrueCost(comparison, "full");
  if (!optimum) return comparison;

  // Neither value can be negative, except by the gap that each negotiation leaves.
  if (const std::optional<double> on_means = ProvenTrueCost(comparison, "expected")) {
    comparison.set_value_of_stochastic_solution(std::max(0.0, *on_means - *optimum));
  }
  if (!request.perfect_information || (stop && stop())) return comparison;
  const absl::StatusOr<double> foreseen = WaitAndSeeCost(whole, request, stop);
  if (foreseen.ok()) {
    comparison.set_wait_and_see_cost(*foreseen);
    comparison.set_value_of_perfect_information(std::max(0.0, *optimum - *foreseen));
  } else if (!absl::IsCancelled(foreseen.status()) && !absl::IsOutOfRange(foreseen.status())) {
    comparison.set_error(ShowText(std::string(foreseen.status().message())));
  }
  return comparison;
}

std::string DescribeComparison(const proto::Comparison& comparison) {
  TextTable table{"lrrrrrl",
                  {{"policy", "true cost", "loss", "rounds", "time", "numbers", "disclosed"}}};
  const bool leaks = std::ranges::any_of(comparison.policies(), &proto::Trial::has_leak);
  TextTable profits{"lr"};
  std::string remarks;
  if (leaks) {
    const std::vector<std::string> headings = experiment::LeakHeadings();
    table.alignment.insert(3, headings.size(), 'r');
    table.rows[0].insert(table.rows[0].begin() + 3, headings.begin(), headings.end());
    remarks = experiment::kLeakLegend;
  }
  for (const proto::Trial& trial : comparison.policies()) {
    if (trial.status() == kFailed) {
      table.rows.push_back({trial.policy(), kFailed});
      absl::StrAppend(&remarks, ShowText(trial.policy()), " failed: ", trial.error(), "\n");
      continue;
    }
    table.rows.push_back({trial.policy(), ShowAmount(trial.true_cost()),
                          trial.has_loss() ? ShowPercent(trial.loss()) : "",
                          absl::StrCat(trial.rounds()), ShowSeconds(trial.seconds()),
                          ShowAmount(trial.numbers_disclosed()), DescribeDisclosures(trial)});
    if (leaks) {
      const std::vector<std::string> cells = experiment::LeakCells(
          [&](const std::string& name) { return experiment::LeakFigure(trial, name); });
      table.rows.back().insert(table.rows.back().begin() + 3, cells.begin(), cells.end());
    }
    if (trial.has_expected_profit())
      profits.rows.push_back({trial.policy(), ShowAmount(trial.expected_profit())});
    if (trial.status() == kOptimal) continue;
    absl::StrAppend(&remarks, ShowText(trial.policy()), " is not proven: it stopped (",
                    trial.status(), ") at a gap of ", ShowPercent(trial.gap()), "\n");
  }
  if (!profits.rows.empty())
    absl::StrAppend(&remarks, "\nExpected profit\n", profits.ForTerminal("  "));
  if (!comparison.error().empty()) {
    absl::StrAppend(&remarks, "A run under perfect information failed: ", comparison.error(), "\n");
  }
  const auto value = [](bool known, double amount) {
    return known ? ShowAmount(amount) : "unknown";
  };
  const TextTable values{"lrl",
                         {{"Value of the stochastic solution",
                           value(comparison.has_value_of_stochastic_solution(),
                                 comparison.value_of_stochastic_solution()),
                           "saved by planning for scenarios, not for means"},
                          {"Value of perfect information",
                           value(comparison.has_value_of_perfect_information(),
                                 comparison.value_of_perfect_information()),
                           "saved if the scenarios were known beforehand"}}};
  return absl::StrCat(table.ForTerminal(), "\n", remarks, remarks.empty() ? "" : "\n",
                      values.ForTerminal());
}

Table ComparisonTable(const proto::Comparison& comparison) {
  Table table{"comparison", TrialColumns(), {}};
  table.columns.insert(table.columns.end(),
                       {"value_of_stochastic_solution", "value_of_perfect_information"});
  std::vector<const proto::Trial*> trials;
  for (const proto::Trial& trial : comparison.policies()) {
    trials.push_back(&trial);
    std::vector<Cell>& row = table.rows.emplace_back(TrialCells(trial));
    row.push_back(CellIf(comparison.has_value_of_stochastic_solution(),
                         comparison.value_of_stochastic_solution()));
    row.push_back(CellIf(comparison.has_value_of_perfect_information(),
                         comparison.value_of_perfect_information()));
  }
  AddLastColumns(trials, table);
  return table;
}

}  // namespace fabplan
