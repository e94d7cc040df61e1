#include "analysis/experiment/leak_figures.h"

#include "absl/strings/str_cat.h"

#include "common/base/display.h"

namespace fabplan::experiment {
namespace {

const google::protobuf::FieldDescriptor* LeakField(const std::string& name) {
  return proto::ExperimentSummary::Policy::descriptor()->FindFieldByName(name);
}

std::optional<double> FigureOfManager(const proto::Leak::Manager& score, const std::string& name) {
  const auto* field = proto::Leak::Manager::descriptor()->FindFieldByName(name);
  const auto& values = *proto::Leak::Manager::GetReflection();
  if (field->has_presence() && !values.HasField(score, field)) return std::nullopt;
  return values.GetDouble(score, field);
}

}  // namespace

// Each is "demand", "capacity" or "cells", and then a field of Leak.Manager.
const std::vector<std::string>& LeakFigureNames() {
  static const std::vector<std::string> names = {
      "demand_from_bids",       "demand_from_plan",
      "capacity_from_bids",     "capacity_from_plan",
      "demand_from_disclosure", "capacity_from_disclosure",
      "cells_from_bids",        "cells_from_disclosure",
      "demand_mean_error",      "demand_mean_error_from_plan",
      "capacity_mean_error",    "capacity_mean_error_from_plan"};
  return names;
}

std::optional<double> LeakFigure(const proto::Trial& trial, const std::string& name) {
  if (!trial.has_leak()) return std::nullopt;
  const std::string field = name.substr(name.find('_') + 1);
  const std::optional<double> demand = FigureOfManager(trial.leak().product(), field);
  const std::optional<double> capacity = FigureOfManager(trial.leak().manufacturing(), field);
  if (name.starts_with("demand")) return demand;
  if (name.starts_with("capacity")) return capacity;
  return demand && capacity ? std::optional((*demand + *capacity) / 2) : std::nullopt;
}

const proto::ExperimentSummary::Estimate& LeakEstimate(
    const proto::ExperimentSummary::Policy& policy, const std::string& name) {
  return static_cast<const proto::ExperimentSummary::Estimate&>(
      proto::ExperimentSummary::Policy::GetReflection()->GetMessage(policy, LeakField(name)));
}

void SetLeakEstimate(const std::string& name, const proto::ExperimentSummary::Estimate& estimate,
                     proto::ExperimentSummary::Policy& policy) {
  proto::ExperimentSummary::Policy::GetReflection()
      ->MutableMessage(&policy, LeakField(name))
      ->CopyFrom(estimate);
}

std::vector<std::string> LeakHeadings() {
  return {"demand leak", "capacity leak", "demand told", "capacity told"};
}

std::vector<std::string> LeakCells(
    const std::function<std::optional<double>(const std::string&)>& figure) {
  const auto show = [&](const std::string& name) {
    const std::optional<double> share = figure(name);
    return share ? ShowPercent(*share, 0) : "";
  };
  const auto read = [&](const std::string& table) {
    const std::string bids = show(table + "_from_bids");
    return bids.empty() ? "" : absl::StrCat(bids, " (", show(table + "_from_plan"), ")");
  };
  return {read("demand"), read("capacity"), show("demand_from_disclosure"),
          show("capacity_from_disclosure")};
}

}  // namespace fabplan::experiment
