// What is known of one side of the firm, first hand or from a disclosure. Capacity and demand take
// the same form here, so that a policy is written once for both managers.
#pragma once

#include <optional>
#include <vector>

#include "agents/manufacturing/data.h"
#include "agents/product/data.h"
#include "agents/view.h"
#include "common/firm.h"
#include "common/status.h"

namespace fabplan {

namespace proto {
class Disclosure;
}

// A scenario, or a table that stands for several.
struct Outlook {
  double probability = 0;
  std::vector<double> cells;  // Capacity or demand, period by period.

  double Total() const;
};

// At most one side's terms are present, and there are outlooks exactly when one is.
struct Knowledge {
  std::optional<ManufacturingTerms> manufacturing;
  std::optional<ProductTerms> product;
  std::vector<Outlook> outlooks;
  std::optional<DeviationPrices> deviation;

  // The same costs and rules, with other tables.
  Knowledge With(std::vector<Outlook> tables) const;
};

Knowledge KnowledgeOf(const ManufacturingData& data);
Knowledge KnowledgeOf(const ProductData& data);

// The conditional mean, with the outlooks' whole probability.
Outlook Mean(const std::vector<Outlook>& outlooks);

// Every own outlook with every one of the other side's, the weights adding up to `weight`. Outlooks
// of probability zero are left out.
View PairUp(const Firm& firm, const Knowledge& own, const Knowledge& other, double weight);

proto::Disclosure ToDisclosure(const Knowledge& knowledge);

// FailedPrecondition unless every size and range is right for this firm.
absl::StatusOr<Knowledge> FromDisclosure(const Firm& firm, const proto::Disclosure& disclosure);

}  // namespace fabplan
