// `fabplan template`, `check` and `convert`: the commands that work on tables alone.
#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <iterator>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "analysis/case/case_parts.h"
#include "analysis/case/case_template.h"
#include "analysis/case/case_warnings.h"
#include "cli/commands.h"
#include "common/base/display.h"
#include "common/sheets/source.h"
#include "common/tables/plan_tables.h"

namespace fabplan {
namespace {

struct TablesArguments {
  std::string source;
  std::string out;
  std::optional<std::string> party;
  bool bom = false;
  bool divisions = false;
};

Argument TablesOutFlag(TablesArguments& arguments) {
  return {"--out", "PATH", "A new workbook if it ends in .xlsx, else a new folder of CSV files",
          &arguments.out, true};
}

Argument TablesPartyFlag(TablesArguments& arguments) {
  return {
      "--party", "NAME",
      "Only the firm's tables and those of headquarters, manufacturing, product or product-NAME",
      &arguments.party};
}

absl::Status CheckTablesArguments(const TablesArguments& arguments) {
  for (const char* extension : {".csv", ".xls", ".xlsm", ".ods"}) {
    if (!absl::EndsWithIgnoreCase(arguments.out, extension)) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("--out takes a folder or an .xlsx workbook, not a ", extension, " file"));
  }
  return CheckPartyName(arguments.party);
}

std::string CountOfDiagnostics(size_t count, const std::string& noun) {
  return absl::StrCat(count == 0 ? "no" : absl::StrCat(count), " ", noun, count == 1 ? "" : "s");
}

absl::StatusOr<Exit> MakeTemplate(const TablesArguments& arguments) {
  RETURN_IF_ERROR(CheckTablesArguments(arguments));
  RETURN_IF_ERROR(WriteTemplate(arguments.out, arguments.party, arguments.divisions));
  std::cout << "Wrote " << ShowText(arguments.out)
            << ". Replace its example rows with your own, then try it with `fabplan check`.\n";
  return Exit::kDone;
}

absl::StatusOr<Exit> CheckTables(const TablesArguments& arguments) {
  RETURN_IF_ERROR(CheckTablesArguments(arguments));
  ASSIGN_OR_RETURN(TableSource source, TableSource::Open(arguments.source));
  Diagnostics diagnostics;
  const CaseParts parts = ReadParts(source, arguments.party, diagnostics);
  for (const std::string& note : diagnostics.notes()) std::cout << "note: " << note << "\n";
  std::vector<std::string> warnings = diagnostics.warnings();
  const std::vector<std::string> faults = diagnostics.faults();
  if (faults.empty())
    std::ranges::move(LikelyMistakes(parts, source), std::back_inserter(warnings));
  for (const std::string& warning : warnings) std::cout << "warning: " << warning << "\n";
  for (const std::string& fault : faults) std::cout << fault << "\n";
  if (!faults.empty()) {
    std::cout.flush();
    return absl::InvalidArgumentError(absl::StrCat(diagnostics.overflowed() ? "over " : "",
                                                   CountOfDiagnostics(faults.size(), "fault"),
                                                   " in ", ShowText(arguments.source)));
  }
  std::cout << parts.Summary() << ".\nNo faults, " << CountOfDiagnostics(warnings.size(), "warning")
            << ".\n";
  return Exit::kDone;
}

absl::StatusOr<Exit> ConvertTables(const TablesArguments& arguments) {
  RETURN_IF_ERROR(CheckTablesArguments(arguments));
  Notes notes;
  const auto read_case = [&](TableSource& source, Diagnostics& diagnostics) {
    const CaseParts parts = ReadParts(source, arguments.party, diagnostics);
    return diagnostics.fault_count() > 0 ? std::vector<Table>()
                                         : PartTables(parts.tables, parts.parties);
  };
  ASSIGN_OR_RETURN(const std::vector<Table> tables,
                   !arguments.party && HoldsOnlyPlan(arguments.source)
                       ? ReadPlanTables(arguments.source, &notes)
                       : ReadTablesAt<std::vector<Table>>(arguments.source, &notes, read_case));
  for (const std::string& note : notes) std::cerr << LabelledNote(note) << "\n";
  if (arguments.bom) setenv(kBomVariable, "1", 1);
  RETURN_IF_ERROR(WriteTables(tables, arguments.out));
  std::cout << "Wrote " << CountOfDiagnostics(tables.size(), "table") << " to "
            << ShowText(arguments.out) << ".\n";
  return Exit::kDone;
}

Command TemplateCommand() {
  auto arguments = std::make_shared<TablesArguments>();
  return {"template",
          "Write a case to fill in, with notes and example rows",
          "fabplan template --out my-case.xlsx",
          {TablesOutFlag(*arguments),
           TablesPartyFlag(*arguments),
           {"--divisions", "", "With two product divisions in place of one product manager",
            &arguments->divisions}},
          [arguments] { return MakeTemplate(*arguments); }};
}

Command CheckCommand() {
  auto arguments = std::make_shared<TablesArguments>();
  return {"check",
          "List every fault in a case or in one party's part, and warn of likely mistakes",
          "fabplan check my-case.xlsx",
          {{"CASE", "", "A folder or an .xlsx workbook", &arguments->source, true},
           TablesPartyFlag(*arguments)},
          [arguments] { return CheckTables(*arguments); }};
}

Command ConvertCommand() {
  auto arguments = std::make_shared<TablesArguments>();
  return {"convert",
          "Turn a case, a party's part or a plan from CSV files into a workbook, or back",
          "fabplan convert result/plan --out plan.xlsx",
          {{"SOURCE", "", "A case, a party's part, a plan, or a run's folder for its plan",
            &arguments->source, true},
           TablesOutFlag(*arguments),
           TablesPartyFlag(*arguments),
           {"--bom", "",
            "Start CSV files with the mark that Excel on Windows needs for non-ASCII names",
            &arguments->bom}},
          [arguments] { return ConvertTables(*arguments); }};
}

const RegisterCommand kTemplateCommand(14, TemplateCommand);
const RegisterCommand kCheckCommand(15, CheckCommand);
const RegisterCommand kConvertCommand(16, ConvertCommand);

}  // namespace
}  // namespace fabplan
