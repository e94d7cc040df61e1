// What a plan leads to: the parts of its recourse cost, how each technology's demand is met, and
// how much of each fab and tool group is used.
#pragma once

#include <limits>

#include "agents/subproblem/recourse_solution.h"
#include "proto/analysis.pb.h"

namespace fabplan {

// Sums over joint scenarios, each by its weight. It keeps a reference to the firm.
class OutlookTally {
 public:
  explicit OutlookTally(const Firm& firm);

  struct Totals {
    double recourse_cost = 0;
    double bought = 0;  // Wafers.
  };
  Totals Add(double weight, const subproblem::CompactRecourse& recourse,
             const subproblem::RecourseSolution& solution);
  void Merge(const OutlookTally& other);

  // Fills the outlook, the use of fabs and tools, the expected amounts and the recourse's parts of
  // the cost.
  void Record(proto::Evaluation& evaluation) const;

 private:
  static constexpr double kNone = std::numeric_limits<double>::infinity();

  struct Supply {
    double demand = 0, made = 0, bought = 0, stock = 0, unmet = 0;
    double buying = 0, falling_short = 0, either = 0;  // Probabilities.
    double cost = 0;  // What its division bears. Only in a firm with divisions.
  };
  struct Use {
    double capacity = 0, use = 0, full = 0;
    double low = kNone, high = 0, low_share = kNone, high_share = 0;
  };

  double AddSupply(Period t, double weight, const subproblem::CompactRecourse& recourse,
                   const subproblem::RecourseSolution& solution);
  void RecordDivisions(proto::Evaluation& evaluation) const;
  void AddUse(Period t, double weight, const subproblem::CompactRecourse& recourse,
              const By<CapacityRow>& load);
  proto::Evaluation::Use UseOf(Period t, CapacityRow k) const;
  std::vector<ToolGroup> FullestFirst() const;

  const Firm& firm_;
  Schedule<Technology, Supply> supplies_;  // In wafers a week.
  Schedule<CapacityRow, Use> uses_;
  subproblem::CostByCause costs_ = {};
};

}  // namespace fabplan
