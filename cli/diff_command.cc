// `fabplan diff`: what if.
#include <iostream>
#include <memory>

#include "analysis/evaluation/evaluation.h"
#include "analysis/planning/difference.h"
#include "cli/commands.h"
#include "cli/read_case.h"
#include "cli/read_plan.h"
#include "common/base/json.h"

namespace fabplan {
namespace {

struct DiffFlags {
  std::string first;
  std::string second;
  std::optional<std::string> case_path;
  std::optional<std::string> second_case;
  bool json = false;
};

absl::Status AddTrueCost(const Case& whole, const std::string& plan_path, Contender& contender) {
  ASSIGN_OR_RETURN(const Plan plan, ReadPlanAloud(plan_path, whole.firm, &whole.options));
  ASSIGN_OR_RETURN(contender.evaluation, Evaluate(whole, plan, {.quiet = false}));
  if (contender.problem.ok())
    contender.problem->of_given_case = IsOfCase(*contender.problem, whole);
  return absl::OkStatus();
}

absl::StatusOr<Exit> RunDiff(const DiffFlags& flags) {
  if (flags.second_case && !flags.case_path) {
    return absl::InvalidArgumentError("--second-case needs --case, for the first plan");
  }
  Notes notes;
  ASSIGN_OR_RETURN(Contender first, ReadContender(flags.first, notes));
  ASSIGN_OR_RETURN(Contender second, ReadContender(flags.second, notes));
  if (flags.case_path) {
    ASSIGN_OR_RETURN(Case whole, ReadCaseAloud(*flags.case_path));
    RETURN_IF_ERROR(AddTrueCost(whole, flags.first, first));
    if (flags.second_case) {
      ASSIGN_OR_RETURN(whole, ReadCaseAloud(*flags.second_case));
    }
    RETURN_IF_ERROR(AddTrueCost(whole, flags.second, second));
  } else {
    PrintNotes(notes);  // With a case, the second reading has said the same.
  }
  const proto::Difference difference = Contrast(first, second);
  std::cout << (flags.json ? ToJson(difference) : DescribeDifference(difference));
  if (!flags.case_path && !flags.json)
    std::cerr << "--case CASE adds the parts of the true cost.\n";
  return Exit::kDone;
}

Command DiffCommand() {
  const auto flags = std::make_shared<DiffFlags>();
  return {
      "diff",
      "What if: set two results side by side, with the decisions and costs that differ",
      "fabplan diff result what-if --case my-case --second-case changed-case",
      {{"FIRST", "", "A run's folder, or a plan's folder or workbook", &flags->first, true},
       {"SECOND", "", "Another; differences are the second less the first", &flags->second, true},
       {"--case", "CASE", "The whole case, for the parts of both plans' true cost",
        &flags->case_path},
       {"--second-case", "CASE", "The second plan's case, if it is another", &flags->second_case},
       {"--json", "", "Print JSON, with every start that differs", &flags->json}},
      [flags] { return RunDiff(*flags); }};
}

const RegisterCommand kDiff(99, DiffCommand);

}  // namespace
}  // namespace fabplan
