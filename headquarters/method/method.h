// Headquarters' method: which round to announce next, given the bids so far. A method does no I/O
// and reads no clock, so the same bids always give the same announcements, byte for byte.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/base/status.h"
#include "common/base/stop.h"
#include "common/model/party.h"
#include "common/model/plan.h"
#include "common/protocol/method_settings.h"
#include "common/protocol/method_version.h"
#include "headquarters/method/bounds.h"
#include "headquarters/method/journal.h"
#include "headquarters/model/options.h"
#include "proto/explanation.pb.h"
#include "proto/round.pb.h"

namespace fabplan {

// Where a negotiation begins, if not from nothing.
struct Start {
  // A plan to try first. It must fit the firm; where it breaks a rule, a plan near it is tried.
  std::optional<Plan> plan;
  // What earlier rounds on the same views have reached. Rounds are numbered on from `rounds`.
  Bounds bounds;
};

// What a method does next.
struct Move {
  enum class Kind {
    kAnnounce,
    kProven,   // The gap asked for is proven.
    kStalled,  // The gap has stopped closing.
  };

  Kind kind = Kind::kAnnounce;
  // With kAnnounce: one for each manager, in that manager's sub-firm.
  std::vector<proto::Announcement> announcements;
};

// Call Next and Accept in turn until Next ends the negotiation.
class Method {
 public:
  virtual ~Method() = default;

  // Does the master's work, and may raise the lower bound. If `stop` cancels it, the bounds still
  // hold, but the method must not be used further. Internal if an invariant is broken.
  virtual absl::StatusOr<Move> Next(const StopRequested& stop) = 0;

  // Whether `bid` is a well-formed answer to this manager's current announcement.
  virtual absl::Status Check(int manager, const proto::Bid& bid) const = 0;

  // Takes every manager's answer to the last announcement, checking each, and may improve the plan.
  // Quick.
  virtual absl::Status Accept(std::span<const proto::Bid> bids) = 0;

  // Asks for another gap from here on. Also reopens a negotiation that has ended, and drops any
  // explanation. The last announcement must have been answered.
  virtual void SetGap(double gap) = 0;

  virtual const Bounds& bounds() const = 0;

  // Where Next keeps its long searches, if it does.
  virtual Journal* journal() { return nullptr; }

  // Once the gap is proven, goes on with rounds that explain the plan, until Next says kProven
  // again. They leave the plan and the lower bound as they are. Only the fast method offers
  // this, and headquarters refuses --explain under another.
  virtual void Explain() {}
  virtual bool explaining() const { return false; }
  // The explanation so far, if it has changed since the last call.
  virtual std::optional<proto::Explanation> TakeExplanation() { return std::nullopt; }
};

// The method that `settings` name. `firm` must outlive it, and `options` pass CheckRules.
std::unique_ptr<Method> MakeMethod(const Firm& firm, const Options& options, double gap,
                                   const proto::MethodSettings& settings = DefaultMethodSettings(),
                                   const Start& start = {});

}  // namespace fabplan
