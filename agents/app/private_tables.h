// Where a manager's tables become the PrivateData that the protocol works with.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agents/manufacturing/data.h"
#include "agents/product/data.h"
#include "agents/protocol/private_data.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {

// What a manager does to its tables before it negotiates on them, in this order.
struct Preparation {
  StandIn stand_in = {};
  std::optional<int> reduce_to = {};      // It keeps no more than this many scenarios.
  std::vector<std::string> periods = {};  // A log's names for the firm's periods, which it takes.
  Edition edition = Edition::kLatest;     // In which it reads them.
};

// Opens firm/ and the tables of `manager`, and nothing else.
absl::StatusOr<PrivateData> ReadPrivateData(const std::string& case_path,
                                            const std::string& manager,
                                            const std::optional<SealingKeys>& keys,
                                            Notes* notes = nullptr,
                                            const Preparation& preparation = {});

PrivateData PrivateDataOf(const Firm& firm, const ManufacturingData& data,
                          const std::optional<SealingKeys>& keys,
                          const Preparation& preparation = {});
// `firm` is the whole firm, and `manager` a place among its managers.
PrivateData PrivateDataOf(const Firm& firm, const ProductData& data,
                          const std::optional<SealingKeys>& keys,
                          const Preparation& preparation = {}, int manager = 1);

}  // namespace fabplan
