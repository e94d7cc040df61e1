// Between the whole firm, in which manufacturing works, and each division's sub-firm.
#pragma once

#include <span>
#include <vector>

#include "agents/disclosure/information.h"
#include "common/model/divisions.h"
#include "proto/disclosure.pb.h"

namespace fabplan {

inline constexpr char kNoPricesWithDivisions[] =
    "a base configuration with prices has no reading in a firm with divisions; disclose tables";

// What `manager` hears of manufacturing's disclosure: nothing of another division's routes.
absl::StatusOr<proto::Disclosure> DisclosureFor(const Firm& firm, int manager,
                                                const proto::Disclosure& disclosure);

// Puts a division's costs and rules in their places among the whole firm's.
void PasteTerms(const SubFirm& part, const ProductTerms& own, ProductTerms& whole);

// The product side of the whole firm, with every combination of one table from each division. The
// last division's changes fastest. Every division must have terms.
Information Combine(const Firm& firm, std::span<const Information> divisions);

}  // namespace fabplan
