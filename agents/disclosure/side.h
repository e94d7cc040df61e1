// A manager's private data, seen through the two things that a policy does with it.
#pragma once

#include <span>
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

// The cure for a view that is too large, for messages.
inline constexpr char kSmallerView[] =
    "negotiate on fewer scenarios with --reduce-scenarios K, or choose a policy that discloses "
    "fewer tables, such as clusters:4";

// Its calls depend on their arguments and the data alone, so a restarted manager repeats them.
class Side {
 public:
  // `firm` must outlive the side. A division has its sub-firm.
  static Side Manufacturing(const Firm& firm, const ManufacturingData& data);
  static Side Product(const Firm& firm, const ProductData& data);

  // As in ManagersOf.
  std::string name() const;
  const Firm& firm() const { return *firm_; }
  const Information& own() const { return own_; }

  // What the settings ask of this manager in the first stage, with no cap.
  absl::StatusOr<proto::Disclosure> Disclose(const proto::PolicySettings& settings,
                                             const std::vector<Script>& scripts = {}) const;

  // What a policy `told`, which may be `all` that there is, with any misreport applied.
  proto::Disclosure Declare(const proto::ManagerPolicy& asked, Information told, bool all) const;

  // FailedPrecondition if the other manager's disclosure has a wrong size, range or side.
  // InvalidArgument, before any of it is built, if the view would be beyond the limit on its size.
  absl::StatusOr<View> MakeView(const proto::PolicySettings& settings,
                                const proto::Disclosure& other) const;

  // Manufacturing's, with one disclosure from each product manager, in that manager's sub-firm.
  absl::StatusOr<View> MakeView(const proto::PolicySettings& settings,
                                std::span<const proto::Disclosure> others) const;

 private:
  Side(const Firm& firm, Information own);

  const Firm* firm_;
  Information own_;
};

}  // namespace fabplan
