#include "analysis/experiment/payoffs.h"

#include <cmath>
#include <map>
#include <optional>

#include "common/policy/policy_settings.h"

namespace fabplan::experiment {
namespace {

// The managers that misreport.
std::vector<std::string> Liars(const Arm& arm) {
  std::vector<std::string> liars;
  for (const char* manager : kManagers) {
    if (PolicyOf(arm.settings, manager).has_misreport()) liars.emplace_back(manager);
  }
  return liars;
}

// Equal for runs on the same case that differ in nothing but their misreports.
std::pair<int, std::string> ApartFromLies(const Design& design, const Run& run) {
  proto::PolicySettings settings = design.ArmOf(run).settings;
  settings.clear_name();
  settings.clear_policy();  // Each manager's own is filled in.
  for (const char* manager : kManagers) MutablePolicyOf(settings, manager).clear_misreport();
  return {run.instance, settings.SerializeAsString()};
}

double PayoffOf(const proto::Trial& trial, const std::string& manager) {
  return manager == kProduct ? trial.payoffs().product() : trial.payoffs().manufacturing();
}

}  // namespace

// liar's gain = (its honest cost - its cost) / |honest true cost|
// firm's loss = (true cost - honest true cost) / |honest true cost|
// They share a denominator so that they can be compared, and since a manager's cost may be 0.
void MeasureLies(const Design& design, Outcomes& outcomes) {
  std::map<std::pair<int, std::string>, size_t> honest_runs;
  std::vector<size_t> lying_runs;
  for (size_t r = 0; r < outcomes.size(); ++r) {
    if (!outcomes[r] || !outcomes[r]->has_payoffs()) continue;
    const size_t liars = Liars(design.arms[design.runs[r].arm]).size();
    if (liars == 0) honest_runs.emplace(ApartFromLies(design, design.runs[r]), r);
    if (liars == 1) lying_runs.push_back(r);
  }
  for (size_t r : lying_runs) {
    const auto twin = honest_runs.find(ApartFromLies(design, design.runs[r]));
    if (twin == honest_runs.end()) continue;
    const proto::Trial& honest = *outcomes[twin->second];
    const double scale = std::abs(honest.true_cost());
    if (scale == 0) continue;
    proto::Trial& trial = *outcomes[r];
    proto::Trial::Lie& lie = *trial.mutable_lie();
    lie.set_liar(Liars(design.arms[design.runs[r].arm])[0]);
    lie.set_honest_policy(honest.policy());
    lie.set_own_cost(PayoffOf(trial, lie.liar()));
    lie.set_honest_own_cost(PayoffOf(honest, lie.liar()));
    lie.set_liar_gain((lie.honest_own_cost() - lie.own_cost()) / scale);
    lie.set_firm_loss((trial.true_cost() - honest.true_cost()) / scale);
  }
}

void AddPayoffColumns(const std::vector<const proto::Trial*>& trials, Table& table) {
  for (const auto& [name, estimate] :
       PayoffEstimates(proto::ExperimentSummary::Policy::default_instance())) {
    table.columns.push_back(name);
  }
  for (size_t k = 0; k < trials.size(); ++k) {
    const proto::Trial& trial = *trials[k];
    const proto::Evaluation::Payoffs& payoffs = trial.payoffs();
    for (const double cost :
         {payoffs.headquarters(), payoffs.manufacturing(), payoffs.product(), payoffs.shared()}) {
      table.rows[k].push_back(CellIf(trial.has_payoffs(), cost));
    }
    table.rows[k].push_back(CellIf(trial.has_lie(), trial.lie().liar_gain()));
    table.rows[k].push_back(CellIf(trial.has_lie(), trial.lie().firm_loss()));
  }
}

std::vector<std::pair<std::string, const proto::ExperimentSummary::Estimate*>> PayoffEstimates(
    const proto::ExperimentSummary::Policy& policy) {
  return {{"payoff_headquarters", &policy.payoff_headquarters()},
          {"payoff_manufacturing", &policy.payoff_manufacturing()},
          {"payoff_product", &policy.payoff_product()},
          {"payoff_shared", &policy.payoff_shared()},
          {"liar_gain", &policy.lie().liar_gain()},
          {"firm_loss", &policy.lie().firm_loss()}};
}

}  // namespace fabplan::experiment
