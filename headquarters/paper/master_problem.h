// The paper's master problem, which unlike the fast method's also chooses the configuration:
//
//   minimise  investment cost + theta
//   such that theta >= cut(x, Y, Z) for every cut so far,
//             (4), (5), (6) and the planner's rules hold,  open and z are binary.
//
// No cut passes a plan's running cost, so no plan costs less than this minimum.
#pragma once

#include <numeric>
#include <optional>
#include <vector>

#include "headquarters/benders/outer/tree.h"
#include "headquarters/benders/problem.h"

namespace fabplan::paper {

// x, Y and Z, end to end: as amounts, as slopes, or as the master's variables.
template <typename T>
std::vector<T> Join(const Schedule<Route, T>& x, const Schedule<CapacityRow, T>& y,
                    const Schedule<Route, T>& z) {
  std::vector<T> all = x.values();
  all.insert(all.end(), y.values().begin(), y.values().end());
  all.insert(all.end(), z.values().begin(), z.values().end());
  return all;
}
// The divisions' allotments, if they have any, come after those.
template <typename T>
std::vector<T> WithAllotments(std::vector<T> all, const std::vector<AllotmentOf<T>>& allotments) {
  for (const auto& [share, added] : allotments) {
    all.insert(all.end(), share.values().begin(), share.values().end());
    all.insert(all.end(), added.values().begin(), added.values().end());
  }
  return all;
}
using Point = std::vector<double>;

// A lower bound on every plan's running cost: its production, and both managers' recourse.
struct Cut {
  double constant = 0;
  Point slopes;

  double At(const Point& point) const {
    return std::inner_product(slopes.begin(), slopes.end(), point.begin(), constant);
  }
};

class MasterProblem {
 public:
  struct Choice {
    Schedule<Route> starts;
    std::vector<double> investments;  // The values of their variables.
    Point point;
    double theta = 0;
    std::vector<Allotment> allotments = {};
  };

  // Of the plans that cost no more than `objective`, which some plan does and which is above 0.
  // Keeps a reference to `problem`, whose options must not change afterwards.
  MasterProblem(const benders::Problem& problem, double objective, bool allotting);

  void Add(const Cut& cut);

  // One of the best choices, or none if the cuts show that no plan costs under `cutoff`.
  absl::StatusOr<std::optional<Choice>> Solve(double cutoff, const StopRequested& stop);

  double objective() const { return objective_; }
  double lower_bound() const;

  bool IsBinary(size_t variable) const { return model_.columns()[variable].integer; }
  Plan PlanOf(const std::vector<double>& investments) const;  // Without starts.

 private:
  Schedule<Route, lp::Expression> AddStarts();
  std::vector<AllotmentOf<lp::Expression>> AddAllotments(size_t divisions);

  const benders::Problem& problem_;
  const Firm& firm_;
  const double objective_;
  const double unit_;  // Of the model's costs.
  lp::Model model_;
  const Investments investments_;
  const lp::Variable theta_;
  const std::vector<AllotmentOf<lp::Expression>> allotments_;
  const std::vector<lp::Expression> point_;
  std::optional<benders::Relaxation> relaxation_;  // Of the model, with the cuts.
  benders::Tree tree_;
};

}  // namespace fabplan::paper
