// Headquarters as a state machine with no I/O. headquarters/app/loop.h drives it:
//
//   until finished(): Work if it has_work(), else Receive what arrives; Tick after each, and at
//   least every second. Carry out the effects of each call before the next.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "common/base/stop.h"
#include "common/model/party.h"
#include "common/protocol/effects.h"
#include "common/protocol/failure_detector.h"
#include "headquarters/protocol/run_state.h"
#include "headquarters/protocol/sequencer.h"
#include "headquarters/protocol/session.h"

namespace fabplan {

class Negotiation {
 public:
  //   kGathering --- all have joined  ---> kNegotiating ---> kClosed
  //     |    |                                  ^
  //     |    +-- Resume --> kRegathering -------+  all have joined , or it is time to give
  //     v                        |                 the plan in the log
  //   kCalledOff <---------------+
  //
  // Only kNegotiating and kClosed write to the log, so a false start leaves any earlier log and
  // result as they were. So does resuming a log that leaves nothing to do.
  enum class State {
    kGathering,    // Waiting for every manager to join with the right tables.
    kRegathering,  // The same, with an earlier process's log taken in.
    kNegotiating,
    kClosed,     // The ending is in the log, and the managers are being told.
    kCalledOff,  // It ended before it began, and the managers are being told why.
  };

  // What one process of headquarters is told, apart from the log's header.
  struct Settings {
    std::optional<double> gap;  // By default the one that the log last asked for.
    proto::Limits limits;       // The loop has the clock, so it keeps the time limit.
    absl::Duration patience;
    std::int64_t unix_time = 0;
    std::uint64_t seed = 0;  // Of the sessions' ids; must differ from process to process.
    bool explain = false;    // A log that asked for that goes on doing so.
    // Of firm/ as it reads today, if an earlier log has other names for the same periods.
    Fingerprints respelt_firm = {};
  };

  // Enters each record of an earlier log in the run state, and then visits it.
  using RecordSource = std::function<absl::Status(RunState&, const RecordVisitor&)>;

  Negotiation(std::unique_ptr<RunState> run, const Settings& settings);

  // Runs an earlier log again, to carry on from its end. Once `stop` says so it only reads, and
  // then Stop must be the next call.
  absl::Status Resume(const RecordSource& records, const StopRequested& stop = {});

  Effects Receive(const std::string& peer, std::string bytes);
  Effects Tick(absl::Duration now, const std::vector<absl::Duration>& silence);

  // The method's work, which may take long. If `stop` cancels it, Stop must be the next call. Any
  // other fault of the method's, such as a broken invariant, ends the negotiation as `failed`.
  bool has_work() const { return state_ == State::kNegotiating && sequencer_.has_work(); }
  Effects Work(const StopRequested& stop = {});

  // These end the negotiation, unless it has ended already.
  Effects Stop(const std::string& status, const std::string& reason);
  Effects Fail(const absl::Status& fault);

  // The last record. The managers' figures are added to `usage`.
  Effects Conclude(proto::Usage usage);

  bool begun() const { return state_ == State::kNegotiating || state_ == State::kClosed; }
  bool ended() const { return state_ == State::kClosed || state_ == State::kCalledOff; }
  bool explaining() const { return sequencer_.explaining(); }
  // The earlier log ends with all that is asked for now, so its ending stands and nothing is added.
  bool settled() const { return settled_; }
  // A manager is hearing again what it, or an earlier process of its, has answered.
  bool catching_up() const;
  // It has ended, and the managers have said farewell or had the time to.
  bool finished() const;
  // Why there is no result to write, if there is none.
  const absl::Status& fault() const { return fault_; }
  const RunState& run() const { return *run_; }

 private:
  struct Peer {
    explicit Peer(absl::Duration patience) : failure_detector(patience) {}

    FailureDetector failure_detector;
    std::optional<Session> session;
    Encoded hello;  // Kept until the negotiation begins.
    std::optional<proto::Farewell> farewell;
    bool given_up_on = false;
  };

  // Messages in.
  void ReceiveWhileOpen(int m, proto::Message message, const Encoded& bytes);
  void ReceiveAfterEnd(int m, const proto::Message& message, const Encoded& bytes);
  void Greet(int m, const proto::Message& hello, const Encoded& bytes);
  absl::Status CheckHello(int m, const proto::Hello& hello) const;
  void TakeAnswer(int m, proto::Message answer, const Encoded& bytes);
  void Refuse(int m, const Encoded& bytes, const absl::Status& fault);

  // Messages out.
  void Advance();
  void AskNext(int m);
  void AskToRejoin(int m);
  proto::Message CloseFor(int m, const std::string& status, const std::string& reason) const;
  void SendClose(int m, proto::Traffic::Use use, const proto::Message& close);

  void WatchManager(int m, absl::Duration now, absl::Duration silence);
  const std::string& NameOf(int m) const { return run_->managers()[m]; }
  bool proven() const;
  bool LeavesNothingToDo() const;

  // Changes of state. Close gives the best plan so far and Abort gives none; both go through End.
  void Begin();
  void Close(const std::string& status, const std::string& reason);
  void Abort(const absl::Status& fault);
  void End(const std::string& status, const std::string& reason);

  absl::Status Log(proto::Record record);
  void LogMessage(int m, Direction direction, proto::Traffic::Use use,
                  const proto::Message& message, const Encoded& bytes);
  Effects Flush() { return std::exchange(effects_, {}); }

  State state_ = State::kGathering;
  std::unique_ptr<RunState> run_;
  Sequencer sequencer_;
  Settings settings_;
  bool settled_ = false;
  std::vector<Peer> peers_;
  std::uint64_t sessions_opened_ = 0;
  Effects effects_;

  // Once it has ended.
  std::vector<proto::Message> closes_;  // By manager.
  std::optional<int> culprit_;          // The manager whose message ended it, if one did.
  std::optional<absl::Duration> ended_at_;
  absl::Status fault_;
};

}  // namespace fabplan
