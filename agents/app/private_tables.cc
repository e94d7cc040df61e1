#include "agents/app/private_tables.h"

#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "agents/manufacturing/tables.h"
#include "agents/product/tables.h"
#include "agents/reduction/reduce_scenarios.h"
#include "common/model/party.h"
#include "common/tables/firm_tables.h"

namespace fabplan {
namespace {

// The fingerprints are those of the tables as they were read.
template <typename Data>
PrivateData Assemble(const Firm& firm, Data data, const std::optional<SealingKeys>& keys,
                     Notes* notes = nullptr, std::optional<int> reduce_to = {}) {
  auto own_firm = std::make_unique<const Firm>(firm);
  std::vector<Table> tables;
  std::optional<Side> side;
  bool reduced = false;
  if constexpr (std::is_same_v<Data, ManufacturingData>) {
    tables = ManufacturingTables(firm, data);
    reduced = ReduceScenarios(reduce_to, kManufacturing, data.scenarios, notes);
    side = Side::Manufacturing(*own_firm, data);
  } else {
    tables = ProductTables(firm, data);
    reduced = ReduceScenarios(reduce_to, kProduct, data.scenarios, notes);
    side = Side::Product(*own_firm, data);
  }
  PrivateData assembled(std::move(own_firm), *std::move(side), tables, keys);
  if (reduced) assembled.MarkReduced(reduce_to.value_or(0));
  return assembled;
}

}  // namespace

absl::StatusOr<PrivateData> ReadPrivateData(const std::string& case_path,
                                            const std::string& manager,
                                            const std::optional<SealingKeys>& keys, Notes* notes,
                                            std::optional<int> reduce_to) {
  ASSIGN_OR_RETURN(const Firm firm, ReadFirm(case_path, notes));
  if (manager == kManufacturing) {
    ASSIGN_OR_RETURN(ManufacturingData data, ReadManufacturing(case_path, firm, notes));
    return Assemble(firm, std::move(data), keys, notes, reduce_to);
  }
  ASSIGN_OR_RETURN(ProductData data, ReadProduct(case_path, firm, notes));
  return Assemble(firm, std::move(data), keys, notes, reduce_to);
}

PrivateData PrivateDataOf(const Firm& firm, const ManufacturingData& data,
                          const std::optional<SealingKeys>& keys) {
  return Assemble(firm, data, keys);
}

PrivateData PrivateDataOf(const Firm& firm, const ProductData& data,
                          const std::optional<SealingKeys>& keys) {
  return Assemble(firm, data, keys);
}

}  // namespace fabplan
