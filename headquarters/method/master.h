// The outer level: picks expansions and certifications, and gives the lower bound.
#pragma once

#include <optional>
#include <vector>

#include "headquarters/first_stage.h"
#include "common/stop.h"

namespace fabplan::method {

// Whatever the configuration, production and reaction together cost at least
// constant + expansion * Y + certification * Z.
struct FootprintCut {
  double constant = 0;
  Schedule<Facility> expansion;
  Schedule<Route> certification;

  double At(const Footprint& footprint) const;
};

// A choice of expansions and certifications, possibly fractional.
struct Candidate {
  Footprint footprint;
  double investment_cost = 0;
  std::optional<Plan> plan;  // If it is whole. Without starts.
};

// The point `share` of the way from one candidate to another.
Candidate Between(const Candidate& from, const Candidate& to, double share);

class Master {
 public:
  struct Choice {
    Candidate candidate;
    double lower_bound = 0;
  };

  Master(const Firm& firm, const Options& options) : firm_(firm), options_(options) {}

  void Add(FootprintCut cut) { cuts_.push_back(std::move(cut)); }

  // The least that `candidate` can cost in all, by the cuts so far.
  double BoundAt(const Candidate& candidate) const;

  // `typical_cost` sets the units, and need only be of the right magnitude.
  absl::StatusOr<Choice> SolveRelaxed(double typical_cost, const StopRequested& stop) const;
  absl::StatusOr<Choice> SolveWhole(double typical_cost, double relative_gap,
                                    const StopRequested& stop) const;

 private:
  absl::StatusOr<Choice> Solve(double typical_cost, std::optional<double> integer_gap,
                               const StopRequested& stop) const;

  const Firm& firm_;
  const Options& options_;
  std::vector<FootprintCut> cuts_;
};

}  // namespace fabplan::method
