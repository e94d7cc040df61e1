// The part of headquarters that its log determines: the method, and what each manager is to be
// asked. It knows nothing of sessions, clocks or the order in which bids arrive.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/base/stop.h"
#include "common/model/party.h"
#include "headquarters/method/method.h"
#include "headquarters/protocol/run_state.h"
#include "proto/log.pb.h"

namespace fabplan {

struct Request {
  proto::Message message;  // Without a session.
  std::string body;        // The same, encoded.
  proto::Message::BodyCase kind = proto::Message::BODY_NOT_SET;
  bool logged = false;
  std::optional<std::uint32_t> answer_checksum;  // Once it has been answered.
};

// By exchange, all that a manager must hear to be up to date from nothing: the proposal, each later
// call for a disclosure, the disclosures relayed to it, and this stage's announcements since the
// last one marked `afresh`.
using RequestLog = std::map<std::uint32_t, Request>;

// The fault with which headquarters turns an answer down.
absl::Status Refused(const std::string& manager, const proto::Message& answer, const char* cause);

class Sequencer {
 public:
  //   kDisclosing -> kToStep -> kBidding -> kToAccept -> kToStep -> ... -> kProven or kStalled
  //
  // While stages remain, kDisclosing comes again in place of the end. It leads to the next stage's
  // first step, or to the end if neither manager has more to say. If an explanation is wanted, its
  // rounds come in place of the last kProven, and lead to it.
  enum class Phase { kDisclosing, kToStep, kBidding, kToAccept, kProven, kStalled };

  // Takes the header's settings and tables. `state` must outlive the sequencer.
  explicit Sequencer(const RunState& state);

  const proto::Basis& basis() const { return basis_; }
  Phase phase() const { return phase_; }
  RequestLog& requests(int manager) { return request_logs_[manager]; }
  const RequestLog& requests(int manager) const { return request_logs_[manager]; }

  // The gap that the method is working to, and the one that it is given at its next step.
  double gap() const { return gap_; }
  double wanted_gap() const { return wanted_gap_; }
  void WantGap(double gap) { wanted_gap_ = gap; }

  // The wish is logged at the next step, and holds from then on.
  void WantExplanation() { explanation_wanted_ = true; }
  bool explanation_wanted() const { return explanation_wanted_; }
  bool explaining() const { return method_ && method_->explaining(); }
  // The wanted gap is proven in the last stage, though the explanation may be unfinished.
  bool gap_proven() const {
    return (phase_ == Phase::kProven || explaining()) && wanted_gap_ == gap_;
  }

  // Whether `answer` is well formed and of the kind that its exchange awaits.
  absl::Status CheckAnswer(int manager, const proto::Message& answer) const;
  // Takes an answer that passed the check, and whose encoding without the session is `body`.
  void TakeAnswer(int manager, proto::Message answer, std::string_view body);

  // Runs the method as far as it can go without more bids, and adds what it did to `records`. After
  // a fault, or if `stop` cancels it, the sequencer is of no further use.
  bool has_work() const;
  absl::Status Work(const StopRequested& stop, std::vector<proto::Record>& records);

  // Does again what a record says was done. `message` is that of a traffic record, decoded.
  // FailedPrecondition, naming the round, if the method now does something else. Of another
  // method's records it takes only the stages, their disclosures and the gap.
  absl::Status Rerun(const proto::Record& record, proto::Message message,
                     const StopRequested& stop = {});
  // From now on Rerun takes the outcomes of searches from the log, and so does not check them.
  void TrustJournal() { trusts_journal_ = true; }

  // If the records so far are another method's, carries on from their best plan and bound.
  void TakeOver();

 private:
  void Propose(bool own_part);
  void Open(const Start& start);
  void Ask(int manager, std::uint32_t exchange, proto::Message message);
  bool AllAnswered(std::uint32_t exchange) const;
  proto::Disclosed RelayTo(int manager) const;
  void TakeDisclosures(std::uint32_t exchange);
  void CallForDisclosure(int manager, std::uint32_t exchange, proto::Message call);
  void EndStage(Phase ending);
  int rounds() const;
  void SetGap(double gap);
  void RequestExplanation();
  void ExplainIfDue();
  absl::StatusOr<proto::Standing> AcceptBids();
  absl::StatusOr<proto::Standing> TakeStep(const StopRequested& stop);
  proto::Standing Report(proto::Standing::After after);
  absl::Status RerunTraffic(const proto::Record& record, proto::Message message);
  absl::Status RerunStanding(const proto::Standing& recorded, const StopRequested& stop);

  const RunState& state_;
  const proto::Basis basis_;
  // This stage's. Empty while the records are another method's.
  std::unique_ptr<Method> method_;
  Phase phase_ = Phase::kDisclosing;
  bool trusts_journal_ = false;
  double gap_;
  double wanted_gap_;
  bool explanation_wanted_ = false;
  bool explanation_requested_ = false;  // In the log.
  std::vector<RequestLog> request_logs_;
  std::vector<proto::Bid> bids_;
  std::optional<std::pair<int, double>> reported_plan_;  // Its round and objective.

  int stage_ = 1;
  proto::Standing earlier_;            // Where the stage before this one ended.
  std::uint32_t later_exchanges_ = 0;  // Those that opened a later stage, or offered to.
  bool more_to_say_ = true;            // Whether a manager's answer to the last call was new.
  int called_after_round_ = -1;
  std::optional<Phase> stage_ending_;
};

}  // namespace fabplan
