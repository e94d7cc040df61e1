#include "analysis/report/report.h"

#include <filesystem>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

#include "analysis/charts/plot.h"
#include "analysis/experiment/comparison.h"
#include "analysis/experiment/runner.h"
#include "analysis/report/page_sources.h"
#include "analysis/report/run_report.h"
#include "analysis/report/study_report.h"
#include "common/base/display.h"
#include "common/base/files.h"
#include "common/base/json.h"
#include "common/base/version.h"
#include "common/policy/policy_name.h"
#include "headquarters/app/result_file.h"
#include "headquarters/app/summary.h"

namespace fabplan::report {
namespace {

std::string LastName(const std::string& path) {
  std::error_code ignored;
  return ShowText(std::filesystem::canonical(path, ignored).filename());
}

// For a reader whose viewer runs no scripts, as a mail program's preview does not.
std::string PlainSummary(const proto::Report& report) {
  if (report.has_run()) return Summary(report.run().result());
  if (report.has_comparison()) return DescribeComparison(report.comparison().comparison());
  return report.experiment().progress();
}

// In words that stand without the other policies' beside them.
std::string MeaningOf(const PolicyName& name) {
  const std::string count = absl::StrCat(" ", name.count, " ");
  return absl::StrReplaceAll(name.summary(), {{"as partial", PolicyName{"partial"}.summary()},
                                              {"as adaptive", PolicyName{"adaptive"}.summary()},
                                              {" K ", count},
                                              {" M ", count}});
}

void AddPolicyMeanings(proto::Report& report) {
  std::set<std::string> policies = {report.run().result().policy()};
  for (const proto::Trial& trial : report.comparison().comparison().policies()) {
    policies.insert(trial.policy());
  }
  for (const auto& group : report.experiment().groups()) {
    for (const auto& row : group.policies().rows()) {
      if (!row.cells().empty()) policies.insert(row.cells(0));
    }
  }
  for (const std::string& policy : policies) {
    const absl::StatusOr<PolicyName> name = ParsePolicyName(policy);
    if (!name.ok()) continue;  // A policy file has a name of its own.
    proto::Report::PolicyMeaning& entry = *report.add_policy_meanings();
    entry.set_policy(policy);
    entry.set_meaning(MeaningOf(*name));
  }
}

}  // namespace

absl::StatusOr<proto::Report> ReadReport(const std::string& folder, const Case* whole) {
  proto::Report report;
  if (HoldsFile(folder, kLogFile) || HoldsFile(folder, kResultFile)) {
    RETURN_IF_ERROR(AddRun(folder, whole, report));
  } else if (HoldsFile(folder, kComparisonFile)) {
    ASSIGN_OR_RETURN(*report.mutable_comparison(), ReadComparisonReport(folder));
  } else if (HoldsFile(folder, experiment::kSummaryFile)) {
    ASSIGN_OR_RETURN(*report.mutable_experiment(), ReadExperimentReport(folder));
  } else {
    return absl::InvalidArgumentError(absl::StrCat(
        ShowText(folder), " is not a folder with ", kResultFile, ", ", kComparisonFile, " or ",
        experiment::kSummaryFile, "; give the --out folder of run, compare or experiment"));
  }
  AddPolicyMeanings(report);
  report.set_title(LastName(folder));
  report.set_version(Version());
  return report;
}

void NameCase(const std::string& case_path, proto::Report& report) {
  const std::string name(absl::StripSuffix(LastName(case_path), ".xlsx"));
  const bool adds_nothing =
      absl::EqualsIgnoreCase(name, report.title()) || report.title() == "result";
  report.set_title(adds_nothing ? name : absl::StrCat(name, " · ", report.title()));
}

std::string ToPage(const proto::Report& report) {
  using charts::EscapeMarkup;
  // With no "<" in it, no name can end the element that holds the data.
  const std::string data = absl::StrReplaceAll(ToCompactJson(report), {{"<", "\\u003c"}});
  // One pass, so a name that looks like a placeholder is left alone.
  return absl::StrReplaceAll(kPageHtml, {{"{{signature}}", kReportSignature},
                                         {"{{title}}", EscapeMarkup(report.title())},
                                         {"{{style}}", kPageStyle},
                                         {"{{summary}}", EscapeMarkup(PlainSummary(report))},
                                         {"{{data}}", data},
                                         {"{{script}}", kPageScript}});
}

absl::Status WritePage(const proto::Report& report, const std::string& path) {
  return WriteFile(path, ToPage(report), IsReport(path) ? Overwrite::kReplace : Overwrite::kRefuse);
}

}  // namespace fabplan::report
