// What happened in a negotiation, from its log alone. Reading never runs the method, so it works on
// the log of any release, and it holds one round's messages at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/model/party.h"
#include "headquarters/protocol/run_state.h"

namespace fabplan {

// Where things stood once headquarters had drawn its conclusions from a round.
struct RoundSummary {
  int round = 0;
  proto::Announcement::Kind kind = proto::Announcement::CONFIGURATION;
  double seconds = 0;  // From the start, over every run that wrote to the log.
  double lower_bound = 0;
  std::optional<double> objective;  // Of the best plan so far.
  double gap = 1;
  bool better_plan = false;
  std::uint64_t bytes = 0;  // Of the announcements and the bids.
  int stage = 1;
  bool explaining = false;  // The plan was proven before this round.
};

// "configuration", "prices" or "step".
std::string NameOfKind(const RoundSummary& round);

struct Round {
  explicit Round(int managers = 2) : announcements(managers), bids(managers) {}

  RoundSummary summary;
  // By manager, each in its own sub-firm.
  std::vector<proto::Announcement> announcements;
  std::vector<proto::Bid> bids;
};

// An investment entered or left the best plan.
struct PlanChange {
  int round = 0;
  bool entered = true;
  std::optional<Technology> technology;  // Of a certification; empty for an expansion.
  Facility facility;
  Period period;
  double size = 0;  // Of an expansion, or the number of tools, at that time.
  std::string project = {};
  std::optional<ToolGroup> group = {};  // Of an order of tools.

  // The facility, and the group if there is one.
  std::string Place(const Firm& firm) const {
    return firm.NameOfRow(group ? firm.RowOf(*group) : facility);
  }
};

// A manager said something new.
struct StageDisclosure {
  int stage = 1;
  int manager = 0;
  std::string policy;
  proto::Disclosed disclosed;
};

// A new stage, a resumption, a change of gap, the start of the explanation, a refusal or a close.
struct Turn {
  int after_round = 0;
  std::string what;  // May hold a party's own words, unescaped.
};

struct History {
  // The firm, the options, the header, the best plan, the disclosures, and Result().
  std::unique_ptr<RunState> state;
  std::vector<RoundSummary> rounds;
  std::vector<PlanChange> plan_changes;
  std::vector<StageDisclosure> disclosures;  // By stage, then manager.
  std::vector<Turn> turns;
  std::vector<std::string> notes;  // What a reader of the log should know of it.
  std::uint64_t whole_bytes = 0;   // Up to the end of the last whole record.
  std::uint64_t torn_bytes = 0;
};

// Each may be empty. The run state is as of that moment.
struct HistoryListeners {
  std::function<absl::Status(const RunState&, const Round&)> on_round;
  // The plan, its round and its cost are in the run state's bounds.
  std::function<absl::Status(const RunState&)> on_better_plan;
  // Every record after the header, with its message if it is traffic.
  std::function<absl::Status(const RunState&, const proto::Record&, const proto::Message&)>
      on_record;
};

// `path` is headquarters' log, or the folder of a run.
absl::StatusOr<History> ReadHistory(const std::string& path,
                                    const HistoryListeners& listeners = {});

// The log's path, given either that or the folder of a run.
std::string LogPathOf(const std::string& path);

}  // namespace fabplan
