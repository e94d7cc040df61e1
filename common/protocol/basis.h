// How parties find out that they differ, in version or in tables, without showing the tables.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/model/firm.h"
#include "common/sheets/table.h"
#include "proto/wire.pb.h"

namespace fabplan {

using Fingerprints = google::protobuf::RepeatedPtrField<proto::Fingerprint>;

// BLAKE2b, of 16 bytes. `key` is empty or of 16 to 64 bytes.
std::string Digest(std::string_view bytes, std::string_view key = {});

Fingerprints FingerprintsOf(const std::vector<Table>& tables, std::string_view key = {});

// The files that differ, such as "product/costs.csv, product/demand.csv"; empty if none do.
std::string DifferingTables(const Fingerprints& ours, const Fingerprints& theirs);

proto::Basis BasisOf(const Firm& firm);

// Names the first thing in which `party`, whose basis is `theirs`, differs from `self`.
absl::Status CheckBasis(const std::string& self, const proto::Basis& ours, const std::string& party,
                        const proto::Basis& theirs);

}  // namespace fabplan
