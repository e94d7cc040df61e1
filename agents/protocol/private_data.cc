#include "agents/protocol/private_data.h"

#include "common/protocol/wire.h"

namespace fabplan {

PrivateData::PrivateData(std::unique_ptr<const Firm> firm, Side side,
                         const std::vector<Table>& tables, const std::optional<SealingKeys>& keys)
    : firm_(std::move(firm)), side_(std::move(side)), keys_(keys) {
  std::string key;
  if (keys) {
    key = Digest("fabplan table fingerprints",
                 std::string(keys->own.bytes.begin(), keys->own.bytes.end()));
  }
  *hello_.mutable_basis() = BasisOf(*firm_);
  *hello_.mutable_tables() = FingerprintsOf(tables, key);
}

// A disclosure opens only for a manager that has the same firm and was proposed the same policy.
std::string PrivateData::SealingContext(const proto::PolicySettings& policy) const {
  std::string context;
  for (const proto::Fingerprint& table : hello_.basis().firm()) context += table.digest();
  return context + policy.SerializeAsString();
}

absl::StatusOr<proto::Disclosed> PrivateData::Wrap(const proto::PolicySettings& policy,
                                                   proto::Disclosed own) const {
  if (!keys_ || own.unchanged()) return own;
  own.set_sealed(true);
  ASSIGN_OR_RETURN(*own.mutable_content(), Seal(*keys_, SealingContext(policy), own.content()));
  return own;
}

absl::StatusOr<proto::Disclosure> PrivateData::Unwrap(const proto::PolicySettings& policy,
                                                      const proto::Disclosed& other) const {
  if (other.sealed() != keys_.has_value()) {
    return absl::FailedPreconditionError(
        other.sealed()
            ? "the other manager's disclosure is sealed, and this folder has no keys"
            : "the other manager's disclosure is not sealed, so anyone may have made it");
  }
  std::string content = other.content();
  if (keys_) {
    ASSIGN_OR_RETURN(content, Unseal(*keys_, SealingContext(policy), other.content()));
  }
  proto::Disclosure disclosure;
  if (!ParseQuietly(content, disclosure)) {
    return absl::FailedPreconditionError("the other manager's disclosure does not parse");
  }
  return disclosure;
}

}  // namespace fabplan
