// What a plan leads to: the parts of its recourse cost, how each technology's demand is met, and
// how much of each fab is used.
#pragma once

#include <limits>

#include "agents/model/view.h"
#include "agents/subproblem/recourse_solver.h"
#include "common/model/plan.h"
#include "proto/analysis.pb.h"

namespace fabplan {

// Sums over joint scenarios, each by its weight. It keeps references to its arguments.
class OutlookTally {
 public:
  OutlookTally(const Firm& firm, const View& view, const Plan& plan,
               const CumulativeInvestments& invested);

  // Gives the wafers that are bought in this scenario.
  double Add(const JointScenario& scenario, const subproblem::RecourseSolution& solution);
  void Merge(const OutlookTally& other);

  // Fills the outlook, the fabs' use, the expected amounts and the recourse's parts of the cost.
  void Record(proto::Evaluation& evaluation) const;

 private:
  static constexpr double kNone = std::numeric_limits<double>::infinity();

  struct Supply {
    double demand = 0, made = 0, bought = 0, stock = 0, unmet = 0;
    double buying = 0, falling_short = 0, either = 0;  // Probabilities.
    double paid_for = 0;                               // Bought, or the foundry's minimum.
  };
  struct Use {
    double capacity = 0, use = 0, idle = 0, full = 0;
    double low = kNone, high = 0, low_share = kNone, high_share = 0;
  };
  struct Moves {
    double more = 0, less = 0, missed = 0;
  };

  double AddSupply(Period t, const JointScenario& scenario,
                   const subproblem::RecourseSolution& solution);
  void AddUse(Period t, const JointScenario& scenario, const By<Facility>& load);
  void RecordCosts(proto::Evaluation::Parts& parts) const;

  const Firm& firm_;
  const View& view_;
  const Plan& plan_;
  const CumulativeInvestments& invested_;
  // Amounts are wafers a week, but stock is wafers.
  Schedule<Technology, Supply> supplies_;
  Schedule<Facility, Use> uses_;
  Schedule<Route, Moves> moves_;
};

}  // namespace fabplan
