#include "agents/protocol/private_data.h"

#include "agents/disclosure/divisions.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/wire.h"

namespace fabplan {

PrivateData::PrivateData(std::unique_ptr<const Firm> firm, proto::Basis basis, Side side,
                         Perturb perturb, const std::vector<Table>& tables,
                         const std::optional<SealingKeys>& keys)
    : firm_(std::move(firm)), side_(std::move(side)), perturb_(std::move(perturb)), keys_(keys) {
  std::string key;
  if (keys) {
    key = Digest("fabplan table fingerprints",
                 std::string(keys->own.bytes.begin(), keys->own.bytes.end()));
  }
  *hello_.mutable_basis() = std::move(basis);
  *hello_.mutable_tables() = FingerprintsOf(tables, key);
}

void PrivateData::MarkPrepared(double stand_in, int reduced_to) {
  hello_.set_stand_in(stand_in);
  hello_.set_reduced_to(reduced_to);
}

Side PrivateData::SideUnder(const proto::Proposal& proposal) const {
  const StandIn ordered = OrderedStandIn(PolicyOf(proposal.policy(), name()), hello_.stand_in());
  // Only a negotiation that release 0.2.0 began is proposed without `own_part`.
  const PeriodWeights weights =
      proposal.own_part() ? PeriodWeights::kAsInCosts : PeriodWeights::kEqual;
  const bool reduced_alike = hello_.reduced_to() == 0 || weights == PeriodWeights::kAsInCosts;
  return ordered.level == 0 && reduced_alike ? side_ : perturb_(*firm_, ordered, weights);
}

// A disclosure opens only for a manager that has the same firm and was proposed the same policy.
std::string PrivateData::SealingContext(const proto::Proposal& proposal,
                                        const std::string& peer) const {
  std::string context;
  for (const proto::Fingerprint& table : hello_.basis().firm()) context += table.digest();
  if (!proposal.own_part()) return context + proposal.policy().SerializeAsString();
  const proto::PolicySettings of_pair =
      PartFor(proposal.policy(), peer == kManufacturing ? name() : peer);
  return context + PartFor(of_pair, kHeadquarters).SerializeAsString();
}

std::vector<std::string> PrivateData::Peers() const {
  if (name() != kManufacturing) return {kManufacturing};
  std::vector<std::string> peers = ManagersOf(firm());
  peers.erase(peers.begin());
  return peers;
}

absl::StatusOr<SealingKeys> PrivateData::KeysWith(const std::string& peer) const {
  if (!firm().divided()) return *keys_;
  const auto key = keys_->divisions.find(peer);
  if (key != keys_->divisions.end()) return SealingKeys{keys_->own, key->second};
  return absl::InvalidArgumentError(absl::StrCat("it lacks the public key of ", peer));
}

absl::StatusOr<proto::Disclosed> PrivateData::Wrap(const proto::Proposal& proposal,
                                                   proto::Disclosed own) const {
  const std::vector<std::string> peers = Peers();
  if (!firm().divided()) return WrapFor(peers[0], proposal, std::move(own));
  if (own.unchanged()) return own;
  proto::Disclosure whole;
  whole.ParseFromString(own.content());
  own.clear_content();
  own.clear_numbers();
  own.set_sealed(keys_.has_value());
  for (int d = 0; d < std::ssize(peers); ++d) {
    ASSIGN_OR_RETURN(const proto::Disclosure cut, DisclosureFor(firm(), d + 1, whole));
    proto::Disclosed part;
    part.set_content(cut.SerializeAsString());
    part.set_numbers(static_cast<std::uint32_t>(CountNumbers(cut)));
    part.set_description(DescribeDisclosure(cut));
    own.set_numbers(own.numbers() + part.numbers());
    ASSIGN_OR_RETURN(*own.add_parts(), WrapFor(peers[d], proposal, std::move(part)));
  }
  return own;
}

absl::StatusOr<std::vector<proto::Disclosure>> PrivateData::Unwrap(
    const proto::Proposal& proposal, const proto::Disclosed& other) const {
  if (other.parts_size() != std::ssize(firm().division_name)) {
    return absl::FailedPreconditionError("the relay does not have one disclosure for each peer");
  }
  const std::vector<std::string> peers = Peers();
  std::vector<proto::Disclosure> heard(peers.size());
  for (int d = 0; d < std::ssize(peers); ++d) {
    ASSIGN_OR_RETURN(heard[d],
                     UnwrapFrom(peers[d], proposal, firm().divided() ? other.parts(d) : other));
  }
  return heard;
}

absl::StatusOr<proto::Disclosed> PrivateData::WrapFor(const std::string& peer,
                                                      const proto::Proposal& proposal,
                                                      proto::Disclosed own) const {
  if (!keys_ || own.unchanged()) return own;
  own.set_sealed(true);
  ASSIGN_OR_RETURN(const SealingKeys keys, KeysWith(peer));
  ASSIGN_OR_RETURN(*own.mutable_content(),
                   Seal(keys, SealingContext(proposal, peer), own.content()));
  return own;
}

absl::StatusOr<proto::Disclosure> PrivateData::UnwrapFrom(const std::string& peer,
                                                          const proto::Proposal& proposal,
                                                          const proto::Disclosed& other) const {
  // Under `none` there is nothing to hide or to forge.
  const bool silent = PolicyOf(proposal.policy(), peer).policy() == "none";
  if (silent && !other.sealed() && other.content().empty()) return proto::Disclosure();
  if (other.sealed() != keys_.has_value()) {
    return absl::FailedPreconditionError(
        other.sealed()
            ? "the other manager's disclosure is sealed, and this folder has no keys"
            : "the other manager's disclosure is not sealed, so anyone may have made it");
  }
  std::string content = other.content();
  if (keys_) {
    ASSIGN_OR_RETURN(const SealingKeys keys, KeysWith(peer));
    ASSIGN_OR_RETURN(content, Unseal(keys, SealingContext(proposal, peer), other.content()));
  }
  proto::Disclosure disclosure;
  if (!ParseQuietly(content, disclosure)) {
    return absl::FailedPreconditionError("the other manager's disclosure does not parse");
  }
  return disclosure;
}

}  // namespace fabplan
