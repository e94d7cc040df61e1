#include "analysis/leak/leak.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"

#include "analysis/leak/disclosures.h"
#include "analysis/leak/estimators.h"
#include "analysis/leak/same_case.h"
#include "common/base/display.h"

namespace fabplan {
namespace leak {
namespace {

proto::Leak::Manager Score(const std::vector<NamedEstimate>& estimates, const Estimate& floor,
                           const Truth& truth) {
  using Result = proto::Leak::Estimator;
  std::vector<Result> results;
  for (const auto& [name, bidder, estimate] : estimates) {
    Result& result = results.emplace_back();
    result.set_name(name);
    result.set_bids_of(kManagers[bidder]);
    result.set_recovered(ShareRecovered(estimate, truth));
    result.set_mean_error(MeanError(estimate, truth));
  }
  std::ranges::stable_sort(results, std::greater(), &Result::recovered);
  proto::Leak::Manager score;
  score.mutable_estimators()->Assign(results.begin(), results.end());
  score.set_from_bids(results.front().recovered());
  score.set_mean_error(std::ranges::min(results, {}, &Result::mean_error).mean_error());
  score.set_from_plan(ShareRecovered(floor, truth));
  score.set_mean_error_from_plan(MeanError(floor, truth));
  score.set_guesses(truth.tables.size());
  score.set_cells(truth.tables.size() * truth.mean.size());
  return score;
}

proto::Leak ScoreBoth(const Case& whole, const Evidence& evidence, const History& history) {
  const Firm& firm = whole.firm;
  const PerManager<Truth> truths = {TruthOf(whole.manufacturing.scenarios),
                                    TruthOf(whole.product.scenarios)};
  const PerManager<int> guesses = {static_cast<int>(truths[0].tables.size()),
                                   static_cast<int>(truths[1].tables.size())};
  const auto estimates = EstimateTables(firm, evidence, guesses);
  proto::Leak leak;
  const Plan plan =
      history.state->bounds().plan.value_or(Plan{{firm.periods(), firm.routes()}, {}, {}});
  const auto score = [&](int m) {
    const std::vector<double> table =
        Subject(firm, m).TableThatFits(plan.starts, Accumulate(firm, plan));
    proto::Leak::Manager scored = Score(estimates[m], AroundTable(table, guesses[m]), truths[m]);
    if (const auto told = DisclosuresOf(whole, history, m)) {
      ScoreDisclosures(Subject(firm, m), *told, truths[m], scored);
    } else {
      leak.add_notes(absl::StrCat(kManagers[m],
                                  "'s disclosure is not scored: it is sealed, and "
                                  "the case alone does not give it again"));
    }
    return scored;
  };
  *leak.mutable_manufacturing() = score(0);
  *leak.mutable_product() = score(1);
  return leak;
}

std::string DescribeManager(const char* title, const proto::Leak::Manager& score) {
  TextTable table{"lrr", {{title, "recovered", "error of the mean"}}};
  const auto add = [&table](const std::string& name, double recovered, double error) {
    table.rows.push_back({name, ShowPercent(recovered, 1), ShowMeanError(error)});
  };
  add("  from the bids", score.from_bids(), score.mean_error());
  for (const proto::Leak::Estimator& one : score.estimators()) {
    add(absl::StrCat("    ", one.name(), ", in ", one.bids_of(), "'s"), one.recovered(),
        one.mean_error());
  }
  add("  from the plan alone", score.from_plan(), score.mean_error_from_plan());
  if (score.has_from_disclosure()) {
    table.rows.push_back({"  told to the other manager", ShowPercent(score.from_disclosure(), 1),
                          score.has_mean_error_from_disclosure()
                              ? ShowMeanError(score.mean_error_from_disclosure())
                              : ""});
  }
  return table.ForTerminal() + "\n";
}

}  // namespace
}  // namespace leak

absl::StatusOr<proto::Leak> MeasureLeak(const std::string& log, const Case& whole,
                                        const std::string& case_name) {
  leak::Evidence evidence;
  std::optional<Round> first_plan;
  HistoryListeners listeners;
  listeners.on_round = [&](const RunState& state, const Round& round) {
    if (!first_plan && round.summary.better_plan) first_plan = round;
    return evidence.Take(state, round);
  };
  ASSIGN_OR_RETURN(const History history, ReadHistory(log, listeners));
  if (evidence.Of(0).quotes.empty() && evidence.Of(1).quotes.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat(ShowText(log), " has no bids: it ends before the first round was answered"));
  }
  const auto note = leak::CheckSameCase(whole, *history.state, first_plan);
  if (!note.ok()) {
    return absl::InvalidArgumentError(absl::StrCat(ShowText(case_name), " is not the case of ",
                                                   ShowText(log), ": ", note.status().message()));
  }
  proto::Leak result = leak::ScoreBoth(whole, evidence, history);
  result.set_rounds(history.rounds.size());
  if (*note) result.add_notes(**note);
  result.mutable_notes()->Add(history.notes.begin(), history.notes.end());
  return result;
}

std::string DescribeLeak(const proto::Leak& leak) {
  return absl::StrCat("What headquarters could read from the announcements and bids of ",
                      leak.rounds(), leak.rounds() == 1 ? " round" : " rounds", ":\n\n",
                      leak::DescribeManager("Product's demand", leak.product()),
                      leak::DescribeManager("Manufacturing's capacity", leak.manufacturing()),
                      DescribeScoring(leak.product().guesses(), leak.manufacturing().guesses()));
}

std::string ShowMeanError(double error) {
  constexpr double kRounding = 1e-6;
  if (error < kRounding) return "0%";
  if (!std::isfinite(error)) return "";
  return ShowPercent(error, std::max(0, -1 - static_cast<int>(std::floor(std::log10(error)))));
}

std::string DescribeScoring(unsigned demand_guesses, unsigned capacity_guesses) {
  return absl::StrCat(
      "A scenario's cell is recovered if a guess is within 1% of it. There are as many guesses\n",
      "for a cell as scenarios: ", demand_guesses, " for demand and ", capacity_guesses,
      " for capacity.\n");
}

}  // namespace fabplan
