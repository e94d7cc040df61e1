#include "analysis/report/study_report.h"

#include <filesystem>
#include <functional>
#include <optional>
#include <set>

#include "absl/strings/str_cat.h"

#include "analysis/charts/charts.h"
#include "analysis/experiment/comparison.h"
#include "analysis/experiment/leak_figures.h"
#include "analysis/experiment/presentation.h"
#include "analysis/experiment/runner.h"
#include "common/base/files.h"
#include "common/base/json.h"
#include "headquarters/app/result_file.h"

namespace fabplan::report {
namespace {

constexpr size_t kMaxSummaryBytes = size_t{64} << 20;

template <typename Message>
absl::StatusOr<Message> ReadSummaryFile(const std::string& folder, const char* name) {
  const std::string path = absl::StrCat(folder, "/", name);
  ASSIGN_OR_RETURN(const std::string json, ReadFile(path, kMaxSummaryBytes));
  Message message;
  if (FromJson(json, message) && message.format() > 0) return message;
  return absl::InvalidArgumentError(ShowText(path) + " is damaged, or fabplan did not write it");
}

// `x_of` is empty for a trial that has no such figure.
void AddLossFigure(const char* title, const char* x_label,
                   const std::function<std::optional<double>(const proto::Trial&)>& x_of,
                   proto::ComparisonReport& report) {
  charts::PointChart chart{title, x_label, "loss, %", {}};
  for (const proto::Trial& trial : report.comparison().policies()) {
    const std::optional<double> x = x_of(trial);
    if (!trial.has_loss() || !x) continue;
    chart.points.push_back({trial.policy(), static_cast<int>(chart.points.size()), *x,
                            charts::Measure{100 * trial.loss()}});
  }
  if (chart.points.size() < 2) return;
  proto::ReportFigure& figure = *report.add_figures();
  figure.set_caption(chart.title);
  for (const double width : {510.0, charts::kPhoneWidth}) {
    figure.add_drawings(charts::ToSvg({charts::Draw(chart, width)}));
  }
}

std::optional<double> NumbersDisclosed(const proto::Trial& trial) {
  return trial.numbers_disclosed();
}

proto::ExperimentReport::Table ToReportTable(const TextTable& text) {
  proto::ExperimentReport::Table table;
  table.set_alignment(text.alignment);
  for (const std::vector<std::string>& cells : text.rows) {
    table.add_rows()->mutable_cells()->Add(cells.begin(), cells.end());
  }
  return table;
}

}  // namespace

absl::StatusOr<proto::ComparisonReport> ReadComparisonReport(const std::string& folder) {
  proto::ComparisonReport report;
  ASSIGN_OR_RETURN(*report.mutable_comparison(),
                   ReadSummaryFile<proto::Comparison>(folder, kComparisonFile));
  std::set<std::string> runs;
  std::error_code ignored;  // The runs may have been deleted to save space.
  for (const auto& run : std::filesystem::directory_iterator(folder + "/runs", ignored)) {
    if (HoldsFile(run.path(), kResultFile)) runs.insert(run.path());
  }
  for (const std::string& run : runs) {
    ASSIGN_OR_RETURN(*report.add_results(), ReadResult(run));
  }
  AddLossFigure("Loss against what is disclosed", "numbers disclosed by both managers",
                NumbersDisclosed, report);
  for (const experiment::LeakChart& chart : {experiment::kReadChart, experiment::kToldChart}) {
    const auto percent = [&chart](const proto::Trial& trial) {
      const std::optional<double> share = experiment::LeakFigure(trial, chart.figure);
      return share ? std::optional(100 * *share) : std::nullopt;
    };
    AddLossFigure(chart.title, chart.axis, percent, report);
  }
  return report;
}

absl::StatusOr<proto::ExperimentReport> ReadExperimentReport(const std::string& folder) {
  ASSIGN_OR_RETURN(const auto summary,
                   ReadSummaryFile<proto::ExperimentSummary>(folder, experiment::kSummaryFile));
  proto::ExperimentReport report;
  report.set_progress(experiment::DescribeProgress(summary));
  report.set_gap(summary.gap());
  for (const proto::ExperimentSummary::Group& group : summary.groups()) {
    if (group.cells().empty()) continue;
    proto::ExperimentReport::Group& shown = *report.add_groups();
    shown.set_name(group.name());
    *shown.mutable_policies() = ToReportTable(experiment::PolicyTable(group));
    *shown.mutable_losses() = ToReportTable(experiment::LossTable(group));
    *shown.mutable_optimum() = ToReportTable(experiment::OptimumTable(group));
  }
  for (const experiment::Figure& figure : experiment::Figures(summary)) {
    proto::ReportFigure& shown = *report.add_figures();
    shown.set_caption(figure.caption);
    shown.add_drawings(figure.svg);
  }
  return report;
}

}  // namespace fabplan::report
