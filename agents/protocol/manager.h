// A manager as a state machine with no I/O. agents/app/loop.h drives it:
//
//   until finished(): Receive what arrives, and Greet whenever the link connects; Tick after each,
//   and at least every second. Carry out the effects of each call before the next.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "agents/disclosure/discloser.h"
#include "agents/protocol/private_data.h"
#include "agents/subproblem/bidder.h"
#include "common/base/stop.h"
#include "common/protocol/effects.h"
#include "common/protocol/failure_detector.h"

namespace fabplan {

class Manager {
 public:
  struct Settings {
    Permissions permissions;
    absl::Duration patience;
    int threads = 1;
    BidderFactory make_bidder = MakeBidder;
    bool withhold_usage = false;
  };

  // `data` must outlive the manager.
  Manager(const PrivateData& data, const Settings& settings);

  // Answering may take long. If `stop` cancels it, the manager waits for a new session.
  Effects Receive(std::string bytes, const StopRequested& stop = {});
  Effects Greet();
  Effects Tick(absl::Duration now, absl::Duration silence);

  bool finished() const { return outcome_.has_value(); }
  // Once finished: the last message, and how headquarters closed or why it did not.
  Effects ShutDown(const proto::Farewell& farewell);
  const absl::StatusOr<proto::Close>& outcome() const { return *outcome_; }

 private:
  bool IsNext(const proto::Message& request) const;
  absl::StatusOr<proto::Message> AnswerWithinMemory(const proto::Message& request,
                                                    const StopRequested& stop);
  absl::StatusOr<proto::Message> Answer(const proto::Message& request, const StopRequested& stop);
  absl::StatusOr<proto::Message> AnswerProposal(const proto::Proposal& proposal,
                                                const StopRequested& stop);
  absl::StatusOr<proto::Message> AnswerNextStage(const proto::NextStage& next,
                                                 const StopRequested& stop);
  absl::Status TakeRelay(const proto::Disclosed& other);
  void ReportDisclosure(const proto::Message& request, const proto::Disclosed& said,
                        Effects& effects) const;
  void Reply(const proto::Message& request, proto::Message answer, Effects& effects);
  void TakeClose(const proto::Close& close);

  const PrivateData& data_;
  const Settings settings_;
  FailureDetector failure_detector_;
  proto::Message hello_;  // Holds the session, and the last exchange answered.
  Encoded last_answer_;
  proto::Proposal proposal_;
  std::unique_ptr<Discloser> discloser_;
  std::vector<proto::Disclosure> heard_;  // Each peer's, for this stage.
  int stage_ = 0;                         // The last one that it has a view for.
  bool awaiting_relay_ = false;
  std::uint32_t later_exchanges_ = 0;  // Those that opened a later stage, or offered to.
  std::unique_ptr<Bidder> bidder_;
  std::optional<absl::Duration> idle_since_;
  absl::Status refusal_;
  int hellos_since_refusal_ = 0;
  bool closed_by_headquarters_ = false;
  std::optional<absl::StatusOr<proto::Close>> outcome_;
};

}  // namespace fabplan
