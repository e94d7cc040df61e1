// One manager's part of a case, with its keys: all that the protocol may do with its tables.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agents/disclosure/side.h"
#include "agents/reduction/reduce_scenarios.h"
#include "agents/stand_in/stand_in.h"
#include "common/net/seal.h"
#include "common/protocol/basis.h"

namespace fabplan {

class PrivateData {
 public:
  // Gives the side that the manager would have, were its tables perturbed by a stand-in and then
  // reduced with these weights.
  using Perturb = std::function<Side(const Firm&, const StandIn&, PeriodWeights)>;

  // `basis` is the whole firm's, and a division's `firm` is its sub-firm.
  // `side` points at `firm`, and `tables` are its own, to be fingerprinted. With `keys`,
  // disclosures are sealed and only sealed ones are accepted.
  PrivateData(std::unique_ptr<const Firm> firm, proto::Basis basis, Side side, Perturb perturb,
              const std::vector<Table>& tables, const std::optional<SealingKeys>& keys);

  std::string name() const { return side_.name(); }
  const Firm& firm() const { return *firm_; }
  const proto::Hello& hello() const { return hello_; }

  // Says in each hello what the manager has done to its tables; 0 for what it has not.
  void MarkPrepared(double stand_in, int reduced_to);

  // With any stand-in that the policy orders, which can only add to the manager's own, and reduced
  // as the negotiation began.
  Side SideUnder(const proto::Proposal& proposal) const;

  // Its own disclosure on the way out, and on the way in one from each of its peers.
  absl::StatusOr<proto::Disclosed> Wrap(const proto::Proposal& proposal,
                                        proto::Disclosed own) const;
  absl::StatusOr<std::vector<proto::Disclosure>> Unwrap(const proto::Proposal& proposal,
                                                        const proto::Disclosed& other) const;

 private:
  std::string SealingContext(const proto::Proposal& proposal, const std::string& peer) const;
  absl::StatusOr<SealingKeys> KeysWith(const std::string& peer) const;
  absl::StatusOr<proto::Disclosed> WrapFor(const std::string& peer, const proto::Proposal& proposal,
                                           proto::Disclosed own) const;
  absl::StatusOr<proto::Disclosure> UnwrapFrom(const std::string& peer,
                                               const proto::Proposal& proposal,
                                               const proto::Disclosed& other) const;
  // Manufacturing talks to each product manager, and they to it alone.
  std::vector<std::string> Peers() const;

  std::unique_ptr<const Firm> firm_;  // `side_` points at it.
  Side side_;
  Perturb perturb_;
  std::optional<SealingKeys> keys_;
  proto::Hello hello_;
};

}  // namespace fabplan
