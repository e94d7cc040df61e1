// `fabplan report`: one page for a planner.
#include <iostream>
#include <memory>

#include "absl/strings/match.h"

#include "analysis/report/report.h"
#include "cli/commands.h"
#include "cli/read_case.h"
#include "common/base/display.h"
#include "common/base/files.h"
#include "common/sheets/formats/workbook_reader.h"
#include "headquarters/app/result_file.h"
#include "headquarters/log/reading.h"

namespace fabplan {
namespace {

struct ReportFlags {
  std::string folder;
  std::optional<std::string> out;
  std::optional<std::string> case_path;
  std::optional<std::string> workbook;
};

absl::Status CheckReportFlags(const ReportFlags& flags) {
  if (flags.workbook && !IsWorkbookName(*flags.workbook)) {
    return absl::InvalidArgumentError("--workbook takes a name that ends in .xlsx");
  }
  if (flags.out && (IsWorkbookName(*flags.out) || absl::EndsWithIgnoreCase(*flags.out, ".pdf"))) {
    return absl::InvalidArgumentError(
        "--out takes an HTML page; print it for a PDF, or give --workbook for the plan");
  }
  return absl::OkStatus();
}

absl::Status WritePlanWorkbook(const proto::Report& report, const std::string& path) {
  if (!report.has_run()) {
    return absl::InvalidArgumentError(
        "--workbook needs the folder of one run; a comparison keeps its runs under runs/");
  }
  if (!report.run().result().has_objective()) {
    return absl::InvalidArgumentError("the run stopped before it had a plan for --workbook");
  }
  if (report.run().workbook().empty()) {
    return absl::InvalidArgumentError(
        report.run().starts().empty()
            ? "with no log, --workbook needs --case; or use `convert`"
            : "the plan is too large for --workbook; its CSV files are in the run's folder");
  }
  RETURN_IF_ERROR(WriteFile(path, report.run().workbook()));
  std::cout << "Wrote the plan to " << ShowText(path) << ".\n";
  return absl::OkStatus();
}

absl::StatusOr<Exit> RunReportCommand(const ReportFlags& flags) {
  RETURN_IF_ERROR(CheckReportFlags(flags));
  std::optional<Case> whole;
  if (flags.case_path) {
    const Edition edition = EditionOfLog(flags.folder + "/" + kLogFile);
    ASSIGN_OR_RETURN(whole, ReadCaseAloud(*flags.case_path, edition));
  }
  ASSIGN_OR_RETURN(proto::Report report,
                   report::ReadReport(flags.folder, whole ? &*whole : nullptr));
  if (flags.case_path) report::NameCase(*flags.case_path, report);
  PrintNotes({report.notes().begin(), report.notes().end()});
  if (flags.workbook) RETURN_IF_ERROR(WritePlanWorkbook(report, *flags.workbook));

  const std::string page =
      flags.out.value_or(flags.folder + (flags.folder.ends_with('/') ? "" : "/") + "report.html");
  RETURN_IF_ERROR(report::WritePage(report, page));
  std::cout << "Wrote " << ShowText(page) << ". Open it in a browser.\n";
  if (!whole && report.run().result().has_objective()) {
    std::cerr << "--case CASE adds the true cost, capacity against demand, and the risk.\n";
  }
  return Exit::kDone;
}

Command ReportCommand() {
  const auto flags = std::make_shared<ReportFlags>();
  return {
      "report",
      "Write a run, a comparison or an experiment as one web page, and a plan as a workbook",
      "fabplan report result --case my-case.xlsx --workbook plan.xlsx",
      {{"DIR", "", "The --out folder of run, compare or experiment", &flags->folder, true},
       {"--case", "CASE", "A run's whole case, for its true cost, capacity, demand and risk",
        &flags->case_path},
       {"--out", "FILE", "The page (default DIR/report.html); only a report is replaced",
        &flags->out},
       {"--workbook", "FILE", "Also write a run's plan as a new .xlsx workbook", &flags->workbook}},
      [flags] { return RunReportCommand(*flags); }};
}

const RegisterCommand kReportCommand(12, ReportCommand);

}  // namespace
}  // namespace fabplan
