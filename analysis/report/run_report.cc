#include "analysis/report/run_report.h"

#include <algorithm>
#include <iterator>

#include "absl/strings/str_cat.h"

#include "agents/disclosure/information.h"
#include "agents/manufacturing/tables.h"
#include "agents/product/tables.h"
#include "analysis/evaluation/evaluation.h"
#include "analysis/replay/history.h"
#include "analysis/report/frames.h"
#include "analysis/report/memo.h"
#include "analysis/report/run_figures.h"
#include "common/base/display.h"
#include "common/net/address.h"
#include "common/process/self.h"
#include "common/protocol/allotment_on_wire.h"
#include "common/protocol/proto_conversion.h"
#include "common/tables/firm_names.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/alternatives.h"
#include "headquarters/app/result_file.h"
#include "headquarters/model/rules.h"
#include "headquarters/protocol/options_conversion.h"
#include "proto/disclosure.pb.h"

namespace fabplan::report {
namespace {

constexpr size_t kFrameBudget = 6'000'000;  // About 4 MB as JSON.
constexpr int kMostPairsShown = 900;
constexpr size_t kMaxWorkbookBytes = size_t{1} << 30;

absl::Status AddPlan(const Firm& firm, const Options& options, const Plan& plan,
                     proto::Report& report) {
  proto::RunReport& run = *report.mutable_run();
  *run.mutable_starts() = {plan.starts.values().begin(), plan.starts.values().end()};
  for (const Allotment& allotment : plan.allotments) PutAllotment(allotment, *run.add_allotments());
  const absl::Status foreign =
      absl::InvalidArgumentError("the plan holds an investment that is not on offer");
  for (const Expansion& expansion : plan.expansions) {
    if (FindOption(options, expansion) == nullptr) return foreign;
    run.add_expansion_costs(PriceOf(options, expansion));
  }
  for (const Certification& certification : plan.certifications) {
    const CertificationOption* option = FindOption(options, certification.route);
    if (option == nullptr) return foreign;
    run.add_certification_costs(option->cost);
  }
  AddFindings(run);
  *run.mutable_memo() = MemoOf(run);
  ASSIGN_OR_RETURN(const PrivateFolder scratch, PrivateFolder::Create());
  const std::string workbook = scratch.path() + "/plan.xlsx";
  std::vector<Table> sheets = PlanTables(firm, plan);
  sheets.insert(sheets.begin(), MemoSheet(run.memo()));
  if (run.has_evaluation()) {
    std::ranges::move(OutlookTables(run.evaluation()), std::back_inserter(sheets));
  }
  if (run.result().has_explanation()) {
    sheets.push_back(AlternativesTable(run.result().explanation()));
  }
  const absl::Status written = WriteTables(sheets, workbook);
  if (absl::IsInvalidArgument(written)) {
    report.add_notes(
        absl::StrCat("The plan is not offered as a workbook: ", written.message(), "."));
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(written);
  ASSIGN_OR_RETURN(*run.mutable_workbook(), ReadFile(workbook, kMaxWorkbookBytes));
  return absl::OkStatus();
}

void AddRounds(const History& history, proto::RunReport& run) {
  for (const RoundSummary& summary : history.rounds) {
    proto::RunReport::Round& round = *run.add_rounds();
    round.set_round(summary.round);
    round.set_kind(NameOfKind(summary));
    round.set_seconds(summary.seconds);
    round.set_lower_bound(summary.lower_bound);
    if (summary.objective) round.set_objective(*summary.objective);
    round.set_gap(summary.gap);
    round.set_better_plan(summary.better_plan);
  }
  for (const PlanChange& change : history.plan_changes) {
    if (change.group) continue;  // They are too many to follow round by round.
    proto::RunReport::PlanChange& shown = *run.add_plan_changes();
    shown.set_round(change.round);
    shown.set_entered(change.entered);
    if (change.technology) shown.set_technology(change.technology->value);
    shown.set_facility(change.facility.value);
    shown.set_period(change.period.value);
  }
  for (const Turn& turn : history.turns) {
    proto::RunReport::Turn& shown = *run.add_turns();
    shown.set_after_round(turn.after_round);
    shown.set_what(ShowText(turn.what));
  }
}

void AddDisclosures(const RunState& state, proto::RunReport& run) {
  for (int m = 0; m < std::ssize(kManagers); ++m) {
    const std::optional<proto::Disclosed>& disclosed = state.disclosure(m);
    if (!disclosed) continue;
    proto::RunReport::Disclosure& shown = *run.add_disclosures();
    shown.set_manager(kManagers[m]);
    shown.set_sealed(disclosed->sealed());
    proto::Disclosure content;
    if (disclosed->sealed() || !content.ParseFromString(disclosed->content())) continue;
    // Headquarters relays a disclosure unread, so the log of a failed run may hold a faulty one.
    const absl::StatusOr<Information> information = FromDisclosure(state.firm(), content);
    if (information.ok())
      AddDisclosureFigure(state.firm(), kManagers[m], information->scenarios, run);
  }
}

absl::Status AddCase(const Case& whole, const Plan& plan, proto::RunReport& run) {
  ASSIGN_OR_RETURN(*run.mutable_evaluation(), Evaluate(whole, plan, {.quiet = false}));
  AddCaseFigures(whole, plan, run);
  run.set_pair_count(run.evaluation().pairs_size());
  if (run.pair_count() > kMostPairsShown) run.mutable_evaluation()->clear_pairs();
  return absl::OkStatus();
}

// Another firm is a mistake. Other scenarios or costs may be a deliberate what-if, so get a note.
absl::Status CompareWithRun(const Case& whole, const RunState& state, proto::Report& report) {
  if (whole.firm != state.firm()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--case is not the case of this run: they differ in ",
                     DifferingTables(BasisOf(whole.firm).firm(), state.header().basis().firm())));
  }
  const auto note = [&report](const std::string& tables) {
    report.add_notes(absl::StrCat("The case has changed since this run, in ", tables,
                                  ". The true cost is that of the run's plan in the case as it is "
                                  "now, and another plan may be better there."));
  };
  if (whole.options.expansions != state.options().expansions ||
      whole.options.certifications != state.options().certifications ||
      whole.options.tools != state.options().tools) {
    note("the investments on offer");
  }
  const PerManager<std::vector<Table>> tables = {
      ManufacturingTables(whole.firm, whole.manufacturing),
      ProductTables(whole.firm, whole.product)};
  for (int m = 0; m < std::ssize(kManagers); ++m) {
    // A manager that seals also keys its fingerprints, and then nobody else can check them.
    if (!state.tables(m) || !state.disclosure(m) || state.disclosure(m)->sealed()) continue;
    const std::string differing = DifferingTables(FingerprintsOf(tables[m]), *state.tables(m));
    if (!differing.empty()) note(differing);
  }
  return absl::OkStatus();
}

void AddFirm(const Firm& firm, const Options& options, proto::RunReport& run) {
  *run.mutable_firm() = ToProto(firm);
  run.mutable_firm()->clear_increase_cost();
  run.mutable_firm()->clear_decrease_cost();
  *run.mutable_rules() = ToProto(options).rules();
}

absl::Status AddRunWithoutLog(const std::string& folder, const Case* whole, proto::Report& report) {
  proto::RunReport& run = *report.mutable_run();
  ASSIGN_OR_RETURN(*run.mutable_result(), ReadResult(folder));
  report.add_notes(absl::StrCat("The run's folder has no ", kLogFile,
                                ", so the negotiation and its bid prices are left out."));
  if (whole == nullptr || !run.result().has_objective()) {
    for (const auto& built : run.result().expansions()) {
      if (built.has_price()) run.add_expansion_costs(built.price());
    }
    for (const auto& bought : run.result().certifications()) {
      if (bought.has_price()) run.add_certification_costs(bought.price());
    }
    // Up to release 0.2.0, only the log and the case held the prices that a memo needs.
    const int investments = run.result().expansions_size() + run.result().certifications_size();
    const bool priced = run.expansion_costs_size() + run.certification_costs_size() == investments;
    if (run.result().has_objective()) AddFindings(run);
    if (run.result().has_objective() && priced) *run.mutable_memo() = MemoOf(run);
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const Plan written, ReadPlan(folder, whole->firm));
  const Plan plan = AsOffered(whole->options, written);
  AddFirm(whole->firm, whole->options, run);
  RETURN_IF_ERROR(AddCase(*whole, plan, run));
  return AddPlan(whole->firm, whole->options, plan, report);
}

}  // namespace

absl::Status AddRun(const std::string& folder, const Case* given, proto::Report& report) {
  if (!HoldsFile(folder, kLogFile)) return AddRunWithoutLog(folder, given, report);
  FrameSampler sampler(kFrameBudget);
  HistoryListeners listeners;
  listeners.on_round = [&sampler](const RunState& state, const Round& round) {
    if (!state.firm().divided()) sampler.Take(state.firm(), round);
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const History history, ReadHistory(folder, listeners));
  const RunState& state = *history.state;
  std::optional<Case> whole;
  if (given != nullptr) {
    whole = *given;
    whole->firm = WithStoredPeriods(given->firm, state.firm().period_name.values());
    RETURN_IF_ERROR(CompareWithRun(*whole, state, report));
  }

  proto::RunReport& run = *report.mutable_run();
  *run.mutable_result() = state.Result();
  run.set_unix_time(static_cast<double>(state.header().unix_time()));
  AddFirm(state.firm(), state.options(), run);
  AddRounds(history, run);
  AddRoundFigures(run);
  if (state.firm().divided()) {
    report.add_notes(
        "With divisions, this page leaves out the bid prices and disclosures; fabplan replay shows "
        "them.");
  } else {
    for (proto::RunReport::Frame& frame : sampler.Frames()) *run.add_frames() = std::move(frame);
    if (const auto frame = sampler.CapacityFrame()) *run.mutable_capacity_frame() = *frame;
    AddDisclosures(state, run);
  }

  const std::optional<Plan>& plan = state.bounds().plan;
  if (!plan) return absl::OkStatus();
  if (whole) RETURN_IF_ERROR(AddCase(*whole, *plan, run));
  return AddPlan(state.firm(), state.options(), *plan, report);
}

}  // namespace fabplan::report
