// A stand-in: a manager's scenario tables, perturbed once, on which it then negotiates in their
// place. This is input perturbation, from differential privacy. Whatever the manager sends is
// computed from the stand-in, and so is as private as the stand-in itself, under any method and any
// announcements. For tables that differ in one cell by a factor f, the odds of any transcript
// differ by at most
//
//   exp(sqrt(2) * (|log f| / level + 1 / 100)).
//
// Changes in several cells multiply. A cell of 0 stays 0, and nothing but the cells is perturbed.
#pragma once

#include <string>

#include "agents/manufacturing/data.h"
#include "agents/product/data.h"
#include "common/model/firm.h"
#include "common/net/keys.h"
#include "proto/policy.pb.h"

namespace fabplan {

struct StandIn {
  double level = 0;         // The noise's standard deviation, in a cell's logarithm. 0 for none.
  std::string secret = {};  // Fixes the noise, so that repeated runs cannot average it away.
};

// The one that a manager sets for itself.
StandIn OwnStandIn(double level, const SecretKey& key);

// What a policy adds to tables that already have noise of `own_level`, so that they have the larger
// of the two levels. Its secret is the policy's seed, which headquarters knows.
StandIn OrderedStandIn(const proto::ManagerPolicy& policy, double own_level = 0);

// A cell's noise depends on the stand-in, and on that cell's names and rounded value alone.
ManufacturingData Perturbed(const Firm& firm, ManufacturingData data, const StandIn& stand_in);
ProductData Perturbed(const Firm& firm, ProductData data, const StandIn& stand_in);

}  // namespace fabplan
