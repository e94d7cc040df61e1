// One technology's problem once capacity has a price: meet each period's need at the least cost,
// from offers in that period or, through stock, in earlier ones.
//
// Costs are convex and there is no backlog, so it is optimal to take the periods in order and serve
// each from the cheapest offers that are left (Johnson, Management Science 3(4), 1957).
#pragma once

#include <span>
#include <vector>

#include "agents/subproblem/compact_recourse.h"

namespace fabplan::subproblem {

class LotSizing {
 public:
  // Starts a problem with the outside supplies as its only offers. In a view without product's
  // terms there is no need to meet, and every offer that gains is taken.
  void Reset(const CompactModel& model, const CompactScenario& scenario, Technology i);

  // Offers up to `starts` a week on the technology's route number `source`, at `cost` for each.
  void Offer(Period t, int source, double yield, double starts, double cost);

  // The least cost, if each source can be used from its date on. `by_period`, if given, has each
  // wafer's cost added in the period that needs it.
  double Solve(std::span<const Period> dates, By<Period>* by_period = nullptr);

 private:
  static constexpr int kOutside = -1;
  struct Lot {
    double cost;  // For each good wafer.
    double wafers;
    int source;
  };

  void Add(Period t, const Lot& lot);
  double Serve(Period t, std::span<const Period> dates);
  double TakeGains(Period t, std::span<const Period> dates) const;

  const CompactModel* model_ = nullptr;
  const CompactScenario* scenario_ = nullptr;
  Technology technology_;
  std::vector<std::vector<Lot>> offers_;  // By period, cheapest first.
  std::vector<Lot> left_;                 // What earlier periods could still stock, cheapest first.
  std::vector<Lot> still_left_;
};

}  // namespace fabplan::subproblem
