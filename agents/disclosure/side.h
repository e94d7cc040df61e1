// A manager's private data, seen through the two things that a policy does with it.
#pragma once

#include <string>
#include <vector>

#include "agents/disclosure/information.h"
#include "agents/disclosure/policies/script.h"
#include "agents/manufacturing/data.h"
#include "agents/model/view.h"
#include "agents/product/data.h"
#include "common/base/status.h"
#include "common/model/firm.h"
#include "proto/disclosure.pb.h"
#include "proto/policy.pb.h"

namespace fabplan {

// Its calls depend on their arguments and the data alone, so a restarted manager repeats them.
class Side {
 public:
  // `firm` must outlive the side.
  static Side Manufacturing(const Firm& firm, const ManufacturingData& data);
  static Side Product(const Firm& firm, const ProductData& data);

  // kManufacturing or kProduct.
  std::string name() const;
  const Firm& firm() const { return *firm_; }
  const Information& own() const { return own_; }

  // What the settings ask of this manager in the first stage, with no cap.
  absl::StatusOr<proto::Disclosure> Disclose(const proto::PolicySettings& settings,
                                             const std::vector<Script>& scripts = {}) const;

  // What a policy `told`, which may be `all` that there is, with any misreport applied.
  proto::Disclosure Declare(const proto::ManagerPolicy& asked, Information told, bool all) const;

  // FailedPrecondition if the other manager's disclosure has a wrong size, range or side.
  absl::StatusOr<View> MakeView(const proto::PolicySettings& settings,
                                const proto::Disclosure& other) const;

 private:
  Side(const Firm& firm, Information own);

  const Firm* firm_;
  Information own_;
};

}  // namespace fabplan
