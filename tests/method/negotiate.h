// The method alone, with no processes: headquarters' part and the bidders in one thread.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "agents/subproblem/bidder.h"
#include "analysis/case/case.h"
#include "headquarters/method/method.h"

namespace fabplan::test {

std::vector<View> Views(const Case& whole, const std::string& policy, double alpha = 0.5);

class Talks {
 public:
  // `whole` must outlive the talks.
  Talks(const Case& whole, const std::vector<View>& views, double gap, int threads = 1,
        const Start& start = {}, const proto::MethodSettings& settings = DefaultMethodSettings());

  // Plays one round, unless the negotiation has ended.
  Move::Kind Play();
  Move::Kind PlayOut();
  // Plays one round, in which `tamper` may change the bids and `stop` may cancel the master's work.
  absl::StatusOr<Move::Kind> TryToPlay(const std::function<void(std::vector<proto::Bid>&)>& tamper,
                                       const StopRequested& stop = {});

  Method& method() { return *method_; }
  const Bounds& bounds() const { return method_->bounds(); }
  const Move& last_move() const { return move_; }
  const std::vector<proto::Bid>& last_bids() const { return bids_; }

 private:
  std::unique_ptr<Method> method_;
  std::deque<Firm> firms_;  // Each manager's own.
  std::deque<Bidder> bidders_;
  Move move_;
  std::vector<proto::Bid> bids_;
};

// Negotiates to `gap`, and expects a proof of `optimum` with a clean plan that keeps every rule and
// costs what is claimed. The algebraic costing that judges this may come out lower by `overlooked`.
void ExpectProof(const Case& whole, const std::vector<View>& views, double gap, double optimum,
                 double overlooked = 0,
                 const proto::MethodSettings& settings = DefaultMethodSettings());

// The same, with the optimum of a solve of the extensive form.
void ExpectAgreement(const Case& whole, const std::vector<View>& views, double gap = 1e-4,
                     double overlooked = 0);

}  // namespace fabplan::test
