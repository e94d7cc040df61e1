#include "agents/protocol/private_data.h"

#include "common/model/party.h"
#include "common/policy/policy_settings.h"
#include "common/protocol/wire.h"

namespace fabplan {

PrivateData::PrivateData(std::unique_ptr<const Firm> firm, Side side, Perturb perturb,
                         const std::vector<Table>& tables, const std::optional<SealingKeys>& keys)
    : firm_(std::move(firm)), side_(std::move(side)), perturb_(std::move(perturb)), keys_(keys) {
  std::string key;
  if (keys) {
    key = Digest("fabplan table fingerprints",
                 std::string(keys->own.bytes.begin(), keys->own.bytes.end()));
  }
  *hello_.mutable_basis() = BasisOf(*firm_);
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
std::string PrivateData::SealingContext(const proto::Proposal& proposal) const {
  std::string context;
  for (const proto::Fingerprint& table : hello_.basis().firm()) context += table.digest();
  const proto::PolicySettings& policy = proposal.policy();
  return context +
         (proposal.own_part() ? PartFor(policy, kHeadquarters) : policy).SerializeAsString();
}

absl::StatusOr<proto::Disclosed> PrivateData::Wrap(const proto::Proposal& proposal,
                                                   proto::Disclosed own) const {
  if (!keys_ || own.unchanged()) return own;
  own.set_sealed(true);
  ASSIGN_OR_RETURN(*own.mutable_content(), Seal(*keys_, SealingContext(proposal), own.content()));
  return own;
}

absl::StatusOr<proto::Disclosure> PrivateData::Unwrap(const proto::Proposal& proposal,
                                                      const proto::Disclosed& other) const {
  // Under `none` there is nothing to hide or to forge.
  const char* sender = name() == kProduct ? kManufacturing : kProduct;
  const bool silent = PolicyOf(proposal.policy(), sender).policy() == "none";
  if (silent && !other.sealed() && other.content().empty()) return proto::Disclosure();
  if (other.sealed() != keys_.has_value()) {
    return absl::FailedPreconditionError(
        other.sealed()
            ? "the other manager's disclosure is sealed, and this folder has no keys"
            : "the other manager's disclosure is not sealed, so anyone may have made it");
  }
  std::string content = other.content();
  if (keys_) {
    ASSIGN_OR_RETURN(content, Unseal(*keys_, SealingContext(proposal), other.content()));
  }
  proto::Disclosure disclosure;
  if (!ParseQuietly(content, disclosure)) {
    return absl::FailedPreconditionError("the other manager's disclosure does not parse");
  }
  return disclosure;
}

}  // namespace fabplan
