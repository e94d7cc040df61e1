#include "analysis/experiment/driver.h"

#include <cmath>

#include "analysis/batch/batch.h"
#include "analysis/experiment/payoffs.h"
#include "common/net/address.h"

namespace fabplan::experiment {
namespace {

absl::StatusOr<proto::Trial> Attempt(const Design& design, const Run& run, const Workers& workers,
                                     const Keeper& keeper, const StopRequested& stop) {
  const Source& source = design.sources[run.source];
  RETURN_IF_ERROR(source.fault);
  ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
  LocalRun local;
  local.case_path = source.path;
  local.settings = design.limits;
  local.settings.out = keeper.folder_of ? keeper.folder_of(run) : scratch.path() + "/result";
  local.threads = workers.threads;
  local.bin_folder = workers.bin_folder;
  local.quiet = true;
  if (source.given != nullptr) {
    return RunTrial(*source.given, design.ArmOf(run), local, stop, design.leak);
  }

  GeneratorParameters parameters = *source.parameters;
  parameters.seed = *run.seed;
  ASSIGN_OR_RETURN(const Case whole, Generate(parameters));
  local.case_path = scratch.path() + "/case";
  RETURN_IF_ERROR(WriteCase(whole, local.case_path));
  return RunTrial(whole, design.ArmOf(run), local, stop, design.leak);
}

}  // namespace

absl::Status Drive(const Design& design, const std::vector<Run>& runs, const Workers& workers,
                   const Keeper& keeper, const StopRequested& stop) {
  const Batch batch{"runs", static_cast<int>(runs.size()), workers.jobs, workers.quiet};
  const absl::Status ran = RunBatch(batch, [&](int k) -> absl::Status {
    const Run& run = runs[k];
    const absl::StatusOr<proto::Trial> trial = Attempt(design, run, workers, keeper, stop);
    if (absl::IsCancelled(trial.status())) return trial.status();
    return keeper.keep_trial(
        run, trial.ok() ? *trial : FailedTrial(design.arms[run.arm], trial.status()));
  });
  return absl::IsCancelled(ran) ? absl::OkStatus() : ran;
}

bool HasPlan(const std::optional<proto::Trial>& trial) {
  return trial && trial->status() != kFailed;
}

std::map<int, const proto::Trial*> Baselines(const Design& design, const Outcomes& outcomes) {
  std::map<int, const proto::Trial*> baselines;
  for (size_t r = 0; r < outcomes.size(); ++r) {
    const Run& run = design.runs[r];
    const Arm& arm = design.arms[run.arm];
    if (!arm.IsFull() || !HasPlan(outcomes[r])) continue;
    if (arm.label == "full" || !baselines.contains(run.instance)) {
      baselines[run.instance] = &*outcomes[r];
    }
  }
  return baselines;
}

// loss = (true cost - the baseline's) / |the baseline's|
void MeasureLosses(const Design& design, Outcomes& outcomes) {
  const std::map<int, const proto::Trial*> baselines = Baselines(design, outcomes);
  for (size_t r = 0; r < outcomes.size(); ++r) {
    if (!HasPlan(outcomes[r])) continue;
    proto::Trial& trial = *outcomes[r];
    trial.clear_loss();
    const auto baseline = baselines.find(design.runs[r].instance);
    if (baseline == baselines.end()) continue;
    const double best = baseline->second->true_cost();
    if (trial.true_cost() == best) {
      trial.set_loss(0);
    } else if (best != 0) {
      trial.set_loss((trial.true_cost() - best) / std::abs(best));
    }
  }
  MeasureLies(design, outcomes);
}

}  // namespace fabplan::experiment
