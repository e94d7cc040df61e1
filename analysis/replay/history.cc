#include "analysis/replay/history.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

#include "common/policy/policy_settings.h"
#include "common/protocol/wire.h"
#include "headquarters/app/result_file.h"
#include "headquarters/log/reading.h"

namespace fabplan {
namespace {

std::vector<PlanChange> InvestmentsIn(const Firm& firm, const Plan& plan) {
  std::vector<PlanChange> investments;
  for (const Expansion& expansion : plan.expansions) {
    investments.push_back(
        {0, true, {}, expansion.facility, expansion.period, expansion.size, expansion.project});
  }
  for (const auto& [route, period, lead_periods] : plan.certifications) {
    investments.push_back(
        {0, true, firm.route[route].technology, firm.route[route].facility, period, 0});
  }
  for (const ToolOrder& order : plan.tools) {
    const Facility j = firm.tool_group[order.group].facility;
    investments.push_back({0, true, {}, j, order.period, order.tools, "", order.group});
  }
  return investments;
}

class Historian {
 public:
  Historian(History& history, const HistoryListeners& listeners)
      : history_(history),
        state_(*history.state),
        listeners_(listeners),
        round_(state_.manager_count()) {}

  absl::Status Take(const proto::Record& record, proto::Message& message) {
    if (listeners_.on_record) RETURN_IF_ERROR(listeners_.on_record(state_, record, message));
    if (record.has_standing()) return TakeStanding(record.standing());
    if (record.has_traffic()) {
      TakeTraffic(record, message);
    } else if (record.has_resumption()) {
      AddTurn("resumed by fabplan " + record.resumption().release());
    } else if (record.has_gap_change()) {
      explaining_ = false;
      AddTurn(absl::StrCat("the gap asked for became ", record.gap_change().gap()));
    } else if (record.has_closing()) {
      AddTurn(absl::StrCat("closed with status ", record.closing().status(), ": ",
                           record.closing().reason()));
    }
    return absl::OkStatus();
  }

  // A round ends with the step that follows its bids, or else with the log.
  absl::Status EndRound() {
    if (!bids_taken_) return absl::OkStatus();
    bids_taken_ = false;
    const Bounds& bounds = state_.bounds();
    RoundSummary& summary = round_.summary;
    summary.round = bounds.rounds;
    summary.kind = round_.announcements[0].kind();
    summary.seconds = state_.seconds();
    summary.lower_bound = bounds.lower_bound;
    if (bounds.plan) summary.objective = bounds.objective;
    summary.gap = bounds.gap();
    summary.stage = state_.stage();
    if (summary.explaining && !history_.rounds.empty() && !history_.rounds.back().explaining) {
      history_.turns.push_back({summary.round - 1, "the proof ended, and the explanation began"});
    }
    history_.rounds.push_back(summary);
    if (listeners_.on_round) RETURN_IF_ERROR(listeners_.on_round(state_, round_));
    round_ = Round(state_.manager_count());
    return absl::OkStatus();
  }

 private:
  void AddTurn(std::string what) {
    history_.turns.push_back({state_.bounds().rounds, std::move(what)});
  }

  void TakeTraffic(const proto::Record& record, proto::Message& message) {
    if (record.traffic().use() != proto::Traffic::FIRST) return;
    const int m = *state_.ManagerNamed(record.traffic().peer());
    if (message.has_next_stage()) stage_called_ = message.next_stage().stage();
    if (message.has_disclosure() && !record.traffic().outgoing())
      TakeDisclosure(m, message.disclosure());
    if (message.announcement().blur() > 0 && !std::exchange(blurred_, true)) {
      history_.notes.emplace_back(
          "some of this log's steps were taken on blurred tables, which stand-ins have replaced; "
          "no plan or bound rests on them, and a leak may be somewhat above its score");
    }
    if (message.has_announcement()) {
      round_.announcements[m] = std::move(*message.mutable_announcement());
    } else if (message.has_bid()) {
      round_.bids[m] = std::move(*message.mutable_bid());
    } else {
      return;
    }
    round_.summary.bytes += record.message().size();
  }

  void TakeDisclosure(int m, const proto::Disclosed& disclosed) {
    if (disclosed.unchanged()) return;
    std::vector<StageDisclosure>& all = history_.disclosures;
    if (!all.empty() && all.back().stage < stage_called_) {
      AddTurn(absl::StrCat("stage ", stage_called_, " began"));
    }
    const proto::PolicySettings policy = WithoutFolders(state_.header().policy());
    all.push_back({stage_called_, m, PolicyOf(policy, state_.managers()[m]).policy(), disclosed});
    std::ranges::sort(all, {},
                      [](const auto& said) { return std::pair(said.stage, said.manager); });
  }

  absl::Status TakeStanding(const proto::Standing& standing) {
    explaining_ = explaining_ || standing.has_explanation();
    if (standing.has_better_plan()) {
      round_.summary.better_plan = true;
      std::vector<PlanChange> investments = InvestmentsIn(state_.firm(), *state_.bounds().plan);
      NoteMissing(investments_, investments, false);
      NoteMissing(investments, investments_, true);
      investments_ = std::move(investments);
      if (listeners_.on_better_plan) RETURN_IF_ERROR(listeners_.on_better_plan(state_));
    }
    if (standing.after() == proto::Standing::STEP) return EndRound();
    bids_taken_ = true;
    round_.summary.explaining = explaining_;
    return absl::OkStatus();
  }

  // Notes each of `these` that is not among `those`, whatever its size.
  void NoteMissing(const std::vector<PlanChange>& these, const std::vector<PlanChange>& those,
                   bool entered) {
    for (PlanChange change : these) {
      const auto same = [&](const PlanChange& other) {
        return other.technology == change.technology && other.facility == change.facility &&
               other.period == change.period && other.project == change.project &&
               other.group == change.group;
      };
      if (std::ranges::any_of(those, same)) continue;
      change.round = state_.bounds().plan_round;
      change.entered = entered;
      history_.plan_changes.push_back(change);
    }
  }

  History& history_;
  const RunState& state_;
  const HistoryListeners& listeners_;
  Round round_;
  bool bids_taken_ = false;
  bool explaining_ = false;
  bool blurred_ = false;
  int stage_called_ = 1;
  std::vector<PlanChange> investments_;  // Of the best plan.
};

}  // namespace

std::string NameOfKind(const RoundSummary& round) {
  return absl::AsciiStrToLower(proto::Announcement::Kind_Name(round.kind));
}

std::string LogPathOf(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored) ? absl::StrCat(path, "/", kLogFile) : path;
}

absl::StatusOr<History> ReadHistory(const std::string& path, const HistoryListeners& listeners) {
  ASSIGN_OR_RETURN(LogReader log, LogReader::Open(LogPathOf(path)));
  History history;
  ASSIGN_OR_RETURN(history.state, OpenRunState(log));
  Historian historian(history, listeners);
  RETURN_IF_ERROR(ReadRecords(log, *history.state, [&](const auto& record, auto& message) {
    return historian.Take(record, message);
  }));
  RETURN_IF_ERROR(historian.EndRound());
  history.whole_bytes = log.position().offset;
  history.torn_bytes = log.torn_bytes();
  return history;
}

}  // namespace fabplan
