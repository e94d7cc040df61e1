#include "agents/app/private_tables.h"

#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "agents/manufacturing/tables.h"
#include "agents/product/tables.h"
#include "agents/reduction/reduce_scenarios.h"
#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/tables/firm_names.h"
#include "common/tables/firm_tables.h"

namespace fabplan {
namespace {

// What differs between the two managers.
template <typename Data>
struct ManagerKind {
  std::vector<Table> (*tables)(const Firm&, const Data&);
  Side (*side)(const Firm&, const Data&);
};

constexpr ManagerKind<ManufacturingData> kManufacturingKind = {ManufacturingTables,
                                                               Side::Manufacturing};
constexpr ManagerKind<ProductData> kProductKind = {ProductTables, Side::Product};

// Nothing that is made here keeps the true tables, unless there is no stand-in. The fingerprints
// are those of all the stand-in's scenarios.
template <typename Data>
PrivateData Assemble(const ManagerKind<Data>& kind, const Firm& whole, int manager, Data truth,
                     const std::optional<SealingKeys>& keys, const Preparation& preparation,
                     Notes* notes = nullptr) {
  const Firm firm = SubFirmOf(whole, manager).firm;
  const std::string name = ManagersOf(whole)[manager];
  auto own_firm = std::make_unique<const Firm>(WithStoredPeriods(firm, preparation.periods));
  // By the manager's own names for its periods, or headquarters could have the noise drawn anew.
  const Data held = Perturbed(firm, std::move(truth), preparation.stand_in);
  const std::optional<int> reduce_to = preparation.reduce_to;
  Data kept = held;
  const bool reduced = ReduceScenarios(firm, reduce_to, name.c_str(), kept.scenarios, notes);
  Side side = kind.side(*own_firm, kept);
  const auto perturb = [kind, name, held, reduce_to](const Firm& its_firm, const StandIn& ordered,
                                                     PeriodWeights weights) {
    Data data = Perturbed(its_firm, held, ordered);
    ReduceScenarios(its_firm, reduce_to, name.c_str(), data.scenarios, nullptr, weights);
    return kind.side(its_firm, data);
  };
  const std::vector<Table> tables = kind.tables(*own_firm, held);
  PrivateData assembled(std::move(own_firm), BasisOf(WithStoredPeriods(whole, preparation.periods)),
                        std::move(side), perturb, tables, keys);
  assembled.MarkPrepared(preparation.stand_in.level, reduced ? reduce_to.value_or(0) : 0);
  return assembled;
}

}  // namespace

absl::StatusOr<PrivateData> ReadPrivateData(const std::string& case_path,
                                            const std::string& manager,
                                            const std::optional<SealingKeys>& keys, Notes* notes,
                                            const Preparation& preparation) {
  ASSIGN_OR_RETURN(const Firm firm, ReadFirm(case_path, notes, preparation.edition));
  const std::optional<int> m = ManagerIndex(firm, manager);
  if (!m) {
    return absl::InvalidArgumentError(absl::StrCat("by the firm/ tables the managers are ",
                                                   absl::StrJoin(ManagersOf(firm), ", "), "; ",
                                                   ShowText(manager), " is none of them"));
  }
  if (*m == 0) {
    ASSIGN_OR_RETURN(ManufacturingData data, ReadManufacturing(case_path, firm, notes));
    return Assemble(kManufacturingKind, firm, 0, std::move(data), keys, preparation, notes);
  }
  ASSIGN_OR_RETURN(ProductData data, ReadProduct(case_path, SubFirmOf(firm, *m).firm, notes));
  return Assemble(kProductKind, firm, *m, std::move(data), keys, preparation, notes);
}

PrivateData PrivateDataOf(const Firm& firm, const ManufacturingData& data,
                          const std::optional<SealingKeys>& keys, const Preparation& preparation) {
  return Assemble(kManufacturingKind, firm, 0, data, keys, preparation);
}

PrivateData PrivateDataOf(const Firm& firm, const ProductData& data,
                          const std::optional<SealingKeys>& keys, const Preparation& preparation,
                          int manager) {
  return Assemble(kProductKind, firm, manager, data, keys, preparation);
}

}  // namespace fabplan
