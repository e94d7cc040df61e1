#include "analysis/replay/manager_history.h"

#include <algorithm>
#include <set>
#include <utility>

#include "common/log/log_reader.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/basis.h"
#include "common/protocol/wire.h"

namespace fabplan {
namespace {

class ManagerHistorian {
 public:
  ManagerHistorian(int manager, History& history, const HistoryListeners& listeners)
      : manager_(manager),
        history_(history),
        listeners_(listeners),
        round_(history.state->manager_count()) {}

  absl::Status Take(const proto::Record& record, proto::Message message) {
    const std::string body(BodyOf(record.message()));
    if (!record.traffic().outgoing()) {
      TakeRequest(message);
      request_ = body;
      round_.summary.bytes = record.message().size();
      return absl::OkStatus();
    }
    // After a restart the manager gives some of its answers again.
    if (!exchanges_.insert(Digest(request_ + body)).second) return absl::OkStatus();
    if (message.has_disclosure() && !message.disclosure().unchanged()) {
      history_.disclosures.push_back({stage_called_, manager_, policy_, message.disclosure()});
    }
    if (!message.has_bid()) return absl::OkStatus();
    round_.summary.round = static_cast<int>(message.bid().round());
    round_.summary.seconds = record.seconds();
    round_.summary.bytes += record.message().size();
    round_.bids[manager_] = std::move(*message.mutable_bid());
    history_.rounds.push_back(round_.summary);
    return listeners_.on_round ? listeners_.on_round(*history_.state, round_) : absl::OkStatus();
  }

 private:
  void TakeRequest(const proto::Message& request) {
    if (request.has_proposal()) {
      policy_ =
          PolicyOf(request.proposal().policy(), history_.state->managers()[manager_]).policy();
      stage_called_ = 1;
    } else if (request.has_next_stage()) {
      stage_called_ = request.next_stage().stage();
    } else if (request.has_disclosure()) {
      round_.summary.stage = stage_called_;
    } else if (request.has_announcement()) {
      round_.summary.kind = request.announcement().kind();
      std::ranges::fill(round_.announcements, request.announcement());
    }
  }

  const int manager_;
  History& history_;
  const HistoryListeners& listeners_;
  std::string policy_;
  int stage_called_ = 1;
  std::string request_;
  Round round_;
  std::set<std::string> exchanges_;  // Digests of each request with its answer.
};

}  // namespace

absl::StatusOr<History> ReadAnyHistory(const std::string& path, const HistoryListeners& listeners) {
  ASSIGN_OR_RETURN(LogReader log, LogReader::Open(LogPathOf(path)));
  ASSIGN_OR_RETURN(const proto::Header header, log.ReadHeader());
  if (header.party() == kHeadquarters) return ReadHistory(path, listeners);
  History history;
  ASSIGN_OR_RETURN(history.state, RunState::Open(header));
  const std::optional<int> manager = history.state->ManagerNamed(header.party());
  if (!manager) return ReadHistory(path, listeners);
  ManagerHistorian historian(*manager, history, listeners);
  for (proto::Record record;;) {
    ASSIGN_OR_RETURN(const bool more, log.Next(record));
    if (!more) return history;
    if (record.has_header() &&
        record.header().firm().SerializeAsString() != header.firm().SerializeAsString()) {
      return absl::InvalidArgumentError(
          path + " goes on to a negotiation with other firm/ tables; --jsonl exports all of it");
    }
    if (!record.has_traffic() || record.traffic().use() != proto::Traffic::FIRST) continue;
    absl::StatusOr<proto::Message> message = Decode(record.message());
    if (!message.ok()) return log.Blame(message.status());
    RETURN_IF_ERROR(historian.Take(record, *std::move(message)));
  }
}

}  // namespace fabplan
