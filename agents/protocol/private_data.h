// One manager's part of a case, with its keys: all that the protocol may do with its tables.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agents/disclosure/side.h"
#include "common/net/seal.h"
#include "common/protocol/basis.h"

namespace fabplan {

class PrivateData {
 public:
  // `side` points at `firm`, and `tables` are its own, to be fingerprinted. With `keys`,
  // disclosures are sealed and only sealed ones are accepted.
  PrivateData(std::unique_ptr<const Firm> firm, Side side, const std::vector<Table>& tables,
              const std::optional<SealingKeys>& keys);

  std::string name() const { return side_.name(); }
  const Firm& firm() const { return *firm_; }
  const proto::Hello& hello() const { return hello_; }

  // Says in each hello that the manager holds only this many of the tables' scenarios.
  void MarkReduced(int count) { hello_.set_reduced_to(count); }

  const Side& side() const { return side_; }

  // Its own disclosure on the way out, and the other manager's on the way in.
  absl::StatusOr<proto::Disclosed> Wrap(const proto::PolicySettings& policy,
                                        proto::Disclosed own) const;
  absl::StatusOr<proto::Disclosure> Unwrap(const proto::PolicySettings& policy,
                                           const proto::Disclosed& other) const;

 private:
  std::string SealingContext(const proto::PolicySettings& policy) const;

  std::unique_ptr<const Firm> firm_;  // `side_` points at it.
  Side side_;
  std::optional<SealingKeys> keys_;
  proto::Hello hello_;
};

}  // namespace fabplan
