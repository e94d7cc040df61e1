#include "analysis/experiment/comparison.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "analysis/batch/batch.h"
#include "analysis/experiment/trial.h"
#include "analysis/extensive_form/extensive_form.h"
#include "common/base/display.h"
#include "common/net/address.h"
#include "common/process/self.h"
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

// The expected optimum if the pair of scenarios were known first: a negotiation on each pair alone.
// OutOfRange if a limit stops one of them.
absl::StatusOr<double> WaitAndSeeCost(const Case& whole, const ComparisonRequest& request,
                                      const StopRequested& stop) {
  const View view = TrueView(whole);
  std::vector<double> weighted(view.joint_scenarios.size());
  const Batch batch{"pairs under perfect information", static_cast<int>(weighted.size()),
                    request.jobs.value_or(UsableCores()), request.run.quiet};
  RETURN_IF_ERROR(RunBatch(batch, [&](int s) -> absl::Status {
    const JointScenario& pair = view.joint_scenarios[s];
    const Case certain{whole.firm,
                       whole.options,
                       {whole.manufacturing.terms, {{"known", 1, view.capacities[pair.capacity]}}},
                       {whole.product.terms, {{"known", 1, view.demands[pair.demand]}}}};
    ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
    LocalRun run = request.run;
    run.case_path = scratch.path() + "/case";
    run.settings.out = scratch.path() + "/result";
    run.settings.policy = "full";
    run.threads = 1;
    run.quiet = true;
    RETURN_IF_ERROR(WriteCase(certain, run.case_path));
    ASSIGN_OR_RETURN(const proto::Result result, RunUnlessStopped(run, stop));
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
  RETURN_IF_ERROR(CheckRunSettings(request.run.settings));
  const std::optional<double> alpha = request.run.settings.alpha;
  const std::optional<int> stages = request.run.settings.stages;
  std::vector<Arm> arms;
  for (const std::string& policy : request.policies.empty() ? UsualPolicies() : request.policies) {
    RETURN_IF_ERROR(Enlist(policy, arms, alpha, stages).status());
  }
  ASSIGN_OR_RETURN(const int expected_at, Enlist("expected", arms, alpha, stages));
  ASSIGN_OR_RETURN(const int full_at, Enlist("full", arms, alpha, stages));

  std::vector<proto::Trial> trials(arms.size());  // With no status until they have run.
  const Batch batch{"policies", static_cast<int>(trials.size()), request.jobs.value_or(1),
                    request.run.quiet};
  const absl::Status ran = RunBatch(batch, [&](int k) -> absl::Status {
    LocalRun run = request.run;
    absl::StrAppend(&run.settings.out, "/", RunFolderName(k, arms[k].label));
    run.quiet = true;
    ASSIGN_OR_RETURN(trials[k], RunTrial(whole, arms[k], run, stop, request.leak));
    return absl::OkStatus();
  });
  if (!ran.ok() && !absl::IsCancelled(ran)) return ran;

  proto::Comparison comparison;
  comparison.set_format(kComparisonFormat);
  comparison.set_case_(ShowText(request.run.case_path));
  const proto::Trial& full = trials[full_at];
  for (proto::Trial trial : trials) {
    if (trial.status().empty()) continue;
    if (!full.status().empty()) MeasureLoss(full, trial);
    *comparison.add_policies() = trial;
  }
  if (full.status() != kOptimal) return comparison;

  // Neither value can be negative, except by the gap that each negotiation leaves.
  if (const proto::Trial& expected = trials[expected_at]; expected.status() == kOptimal) {
    comparison.set_value_of_stochastic_solution(
        std::max(0.0, expected.true_cost() - full.true_cost()));
  }
  if (!request.perfect_information || !ran.ok()) return comparison;
  const absl::StatusOr<double> foreseen = WaitAndSeeCost(whole, request, stop);
  if (foreseen.ok()) {
    comparison.set_wait_and_see_cost(*foreseen);
    comparison.set_value_of_perfect_information(std::max(0.0, full.true_cost() - *foreseen));
  } else if (!absl::IsCancelled(foreseen.status()) && !absl::IsOutOfRange(foreseen.status())) {
    comparison.set_error(ShowText(std::string(foreseen.status().message())));
  }
  return comparison;
}

std::string DescribeComparison(const proto::Comparison& comparison) {
  TextTable table{"lrrrrrl",
                  {{"policy", "true cost", "loss", "rounds", "time", "numbers", "disclosed"}}};
  const bool leaks = std::ranges::any_of(comparison.policies(), &proto::Trial::has_leak);
  std::string remarks;
  if (leaks) {
    table.alignment.insert(3, "rr");
    table.rows[0].insert(table.rows[0].begin() + 3, {"demand leak", "capacity leak"});
    remarks =
        "A leak is the share of cells read from the bids, and in brackets from the plan alone.\n";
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
      const auto shares = LeakShares(trial);
      table.rows.back().insert(table.rows.back().begin() + 3,
                               {ShowLeak(shares[0], shares[1]), ShowLeak(shares[2], shares[3])});
    }
    if (trial.status() == kOptimal) continue;
    absl::StrAppend(&remarks, ShowText(trial.policy()), " is not proven: it stopped (",
                    trial.status(), ") at a gap of ", ShowPercent(trial.gap()), "\n");
  }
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
  AddLeakColumns(trials, table);
  return table;
}

}  // namespace fabplan
