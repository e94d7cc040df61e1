// `fabplan advance`: next year's case.
#include <filesystem>
#include <iostream>
#include <memory>

#include "analysis/case/table_files.h"
#include "analysis/planning/advance.h"
#include "cli/commands.h"
#include "cli/read_plan.h"
#include "common/base/display.h"
#include "common/model/party.h"
#include "common/runtime/effect_runner.h"
#include "common/sheets/source.h"
#include "common/tables/plan_tables.h"

namespace fabplan {
namespace {

struct AdvanceFlags {
  std::string case_path;
  std::string plan_path;
  int periods = 0;
  std::string out;
  std::optional<std::string> plan_out;
  std::optional<std::string> party;
  bool carry_stock = false;
};

absl::Status CheckAdvanceFlags(const AdvanceFlags& flags) {
  RETURN_IF_ERROR(CheckPartyName(flags.party));
  for (const std::optional<std::string>& path : {std::optional(flags.out), flags.plan_out}) {
    if (!path) continue;
    RETURN_IF_ERROR(CheckRoomForTables({}, *path, Overwrite::kRefuse));
    RETURN_IF_ERROR(CheckVacant(*path));
  }
  const auto folder = [](const std::string& path) {
    std::error_code ignored;
    return (std::filesystem::absolute(path, ignored) / "").lexically_normal();
  };
  if (flags.plan_out && folder(flags.out).string().starts_with(folder(*flags.plan_out).string())) {
    return absl::InvalidArgumentError("--plan-out needs a folder or workbook of its own");
  }
  return absl::OkStatus();
}

void PrintList(const char* title, const std::vector<std::string>& lines) {
  if (!lines.empty()) std::cout << "\n" << title << "\n";
  for (const std::string& line : lines) std::cout << "  " << ShowText(line) << "\n";
}

absl::StatusOr<Exit> RunAdvance(const AdvanceFlags& flags) {
  RETURN_IF_ERROR(CheckAdvanceFlags(flags));
  Notes notes;
  const auto read = [&flags](TableSource& source, Diagnostics& diagnostics) {
    return ReadParts(source, flags.party, diagnostics);
  };
  ASSIGN_OR_RETURN(const CaseParts parts, ReadTablesAt<CaseParts>(flags.case_path, &notes, read));
  PrintNotes(notes);
  const Options* options = parts.Has(kHeadquarters) ? &parts.tables.options : nullptr;
  ASSIGN_OR_RETURN(const Plan plan, ReadPlanAloud(flags.plan_path, parts.tables.firm, options));
  ASSIGN_OR_RETURN(const AdvancedCase next, Advance(parts, plan, flags.periods, flags.carry_stock));

  RETURN_IF_ERROR(WriteTables(PartTables(next.parts.tables, next.parts.parties), flags.out));
  std::cout << "Wrote " << ShowText(flags.out) << ". " << next.parts.Summary() << ".\n";
  if (flags.plan_out) {
    RETURN_IF_ERROR(WritePlan(next.parts.tables.firm, next.remaining_plan, *flags.plan_out));
    std::cout << "Wrote the rest of the plan to " << ShowText(*flags.plan_out) << ".\n";
  }
  PrintList("What changed", next.changes);
  PrintList("What you must now refresh", next.to_refresh);
  return Exit::kDone;
}

Command AdvanceCommand() {
  const auto flags = std::make_shared<AdvanceFlags>();
  return {
      "advance",
      "Write a case, or one party's part, as it stands some periods into a plan",
      "fabplan advance my-case result --periods 1 --out next-year",
      {{"CASE", "", "A whole case or one party's part: a folder or a workbook", &flags->case_path,
        true},
       {"PLAN", "", "The plan's folder or workbook, or a run's folder", &flags->plan_path, true},
       {"--periods", "K", "How many periods have passed", &flags->periods, true},
       {"--out", "DIR", "A new folder, or a workbook if it ends in .xlsx", &flags->out, true},
       {"--plan-out", "DIR", "Also write what remains of the plan, which fits the new case",
        &flags->plan_out},
       {"--carry-stock", "", "Open with the stock that the plan expects, in place of none",
        &flags->carry_stock},
       {"--party", "NAME",
        "Only the firm's tables and those of headquarters, manufacturing or product",
        &flags->party}},
      [flags] { return RunAdvance(*flags); }};
}

const RegisterCommand kAdvance(18, AdvanceCommand);

}  // namespace
}  // namespace fabplan
