// Where a manager's tables become the PrivateData that the protocol works with.
#pragma once

#include <optional>
#include <string>

#include "agents/manufacturing/data.h"
#include "agents/product/data.h"
#include "agents/protocol/private_data.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {

// Opens firm/ and the tables of `manager`, and nothing else. With `reduce_to`, the manager keeps no
// more than that many scenarios.
absl::StatusOr<PrivateData> ReadPrivateData(const std::string& case_path,
                                            const std::string& manager,
                                            const std::optional<SealingKeys>& keys,
                                            Notes* notes = nullptr,
                                            std::optional<int> reduce_to = {});

PrivateData PrivateDataOf(const Firm& firm, const ManufacturingData& data,
                          const std::optional<SealingKeys>& keys);
PrivateData PrivateDataOf(const Firm& firm, const ProductData& data,
                          const std::optional<SealingKeys>& keys);

}  // namespace fabplan
