#include "common/protocol/basis.h"

#include <sodium.h>

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/version.h"
#include "common/protocol/method_version.h"
#include "common/protocol/wire.h"
#include "common/tables/firm_tables.h"

namespace fabplan {

std::string Digest(std::string_view bytes, std::string_view key) {
  const auto data = [](std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
  };
  unsigned char digest[16];
  crypto_generichash(digest, sizeof digest, data(bytes), bytes.size(), data(key), key.size());
  return std::string(std::begin(digest), std::end(digest));
}

Fingerprints FingerprintsOf(const std::vector<Table>& tables, std::string_view key) {
  Fingerprints fingerprints;
  for (const Table& table : tables) {
    proto::Fingerprint& fingerprint = *fingerprints.Add();
    fingerprint.set_table(table.name);
    fingerprint.set_digest(Digest(ToCsv(table), key));
  }
  return fingerprints;
}

std::string DifferingTables(const Fingerprints& ours, const Fingerprints& theirs) {
  std::map<std::string, std::pair<std::string, std::string>> digests;
  for (const proto::Fingerprint& one : ours) digests[one.table()].first = one.digest();
  for (const proto::Fingerprint& one : theirs) digests[one.table()].second = one.digest();
  std::vector<std::string> files;
  for (const auto& [table, pair] : digests) {
    if (pair.first != pair.second) files.push_back(table + ".csv");
  }
  return absl::StrJoin(files, ", ");
}

proto::Basis BasisOf(const Firm& firm) {
  proto::Basis basis;
  basis.set_protocol_version(kProtocolVersion);
  basis.set_release(Version());
  basis.set_method_version(kMethodVersion);
  basis.set_edition(static_cast<int>(firm.edition));
  *basis.mutable_firm() = FingerprintsOf(FirmTables(firm));
  return basis;
}

absl::Status CheckBasis(const std::string& self, const proto::Basis& ours, const std::string& party,
                        const proto::Basis& theirs) {
  const auto other_version = [&](const char* what, std::uint32_t our, std::uint32_t their) {
    return absl::FailedPreconditionError(absl::StrCat(
        party, " has ", what, " version ", their, " (fabplan ", theirs.release(), ") and ", self,
        " has version ", our, " (fabplan ", ours.release(), "); install one release for all"));
  };
  if (ours.protocol_version() != theirs.protocol_version()) {
    return other_version("protocol", ours.protocol_version(), theirs.protocol_version());
  }
  if (ours.method_version() != theirs.method_version()) {
    return other_version("method", ours.method_version(), theirs.method_version());
  }
  if (const std::string files = DifferingTables(ours.firm(), theirs.firm()); !files.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(party, " and ", self, " differ in ", files,
                                                   "; all parties need the same firm/ tables"));
  }
  return absl::OkStatus();
}

}  // namespace fabplan
