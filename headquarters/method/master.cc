#include "headquarters/method/master.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/lp/solver.h"

namespace fabplan::method {
namespace {

template <typename I>
double Inner(const Schedule<I>& a, const Schedule<I>& b) {
  return std::inner_product(a.values().begin(), a.values().end(), b.values().begin(), 0.0);
}

template <typename I>
void MoveTowards(const Schedule<I>& to, double share, Schedule<I>& from) {
  std::ranges::transform(from.values(), to.values(), from.values().begin(),
                         [share](double a, double b) { return std::lerp(a, b, share); });
}

template <typename I>
void AddProducts(const Schedule<I>& slopes, const Schedule<I, lp::Expression>& amounts,
                 lp::Expression& sum) {
  for (size_t k = 0; k < slopes.values().size(); ++k) {
    if (slopes.values()[k] != 0) sum += slopes.values()[k] * amounts.values()[k];
  }
}

template <typename I>
Schedule<I> Values(const lp::Solver& solver, const Schedule<I, lp::Expression>& amounts,
                   double most) {
  Schedule<I> values(amounts.periods(), amounts.indices());
  std::ranges::transform(amounts.values(), values.values().begin(), [&](const auto& amount) {
    return std::min(most, solver.Value(amount));
  });
  return values;
}

}  // namespace

double FootprintCut::At(const Footprint& footprint) const {
  return constant + Inner(expansion, footprint.expanded) + Inner(certification, footprint.certified);
}

Candidate Between(const Candidate& from, const Candidate& to, double share) {
  Candidate between{from.footprint, std::lerp(from.investment_cost, to.investment_cost, share), {}};
  MoveTowards(to.footprint.expanded, share, between.footprint.expanded);
  MoveTowards(to.footprint.certified, share, between.footprint.certified);
  return between;
}

double Master::BoundAt(const Candidate& candidate) const {
  double running_cost = 0;
  for (const FootprintCut& cut : cuts_) {
    running_cost = std::max(running_cost, cut.At(candidate.footprint));
  }
  return candidate.investment_cost + running_cost;
}

absl::StatusOr<Master::Choice> Master::SolveRelaxed(double typical_cost,
                                                    const StopRequested& stop) const {
  return Solve(typical_cost, std::nullopt, stop);
}

absl::StatusOr<Master::Choice> Master::SolveWhole(double typical_cost, double relative_gap,
                                                  const StopRequested& stop) const {
  return Solve(typical_cost, relative_gap, stop);
}

absl::StatusOr<Master::Choice> Master::Solve(double typical_cost, std::optional<double> integer_gap,
                                             const StopRequested& stop) const {
  // GLPK's tolerances are partly absolute, so costs go in units that put the total near 1000.
  const double unit = typical_cost > 0 ? std::ldexp(1, std::ilogb(typical_cost) - 10) : 1;
  lp::Model model;
  const Investments investments = AddInvestments(firm_, options_, model);
  const lp::Variable running_cost = model.AddVariable();
  model.AddCost(1 / unit * investments.cost + running_cost);
  for (const FootprintCut& cut : cuts_) {
    lp::Expression at_least = cut.constant;
    AddProducts(cut.expansion, investments.expanded, at_least);
    AddProducts(cut.certification, investments.certified, at_least);
    model.Require(running_cost >= 1 / unit * at_least);
  }

  lp::Solver solver(model);
  solver.Scale();
  ASSIGN_OR_RETURN(const lp::Outcome outcome, integer_gap
                                                  ? solver.SolveInteger(*integer_gap, stop)
                                                  : solver.Solve(lp::Solver::Method::kDual, stop));
  if (outcome != lp::Outcome::kOptimal) {
    return absl::InternalError("GLPK found no plan; check the tables for extreme numbers");
  }
  Choice choice{.candidate = {}, .lower_bound = unit * solver.Bound()};
  Candidate& candidate = choice.candidate;
  if (integer_gap) {
    candidate.plan = ReadInvestments(firm_, options_, investments,
                                     [&](lp::Variable variable) { return solver.Value(variable); });
    candidate.footprint = FootprintOf(firm_, *candidate.plan);
    candidate.investment_cost = CostOf(firm_, options_, *candidate.plan).total();
  } else {
    candidate.footprint = {Values(solver, investments.expanded, lp::kInfinity),
                           Values(solver, investments.certified, 1)};
    candidate.investment_cost = solver.Value(investments.cost);
  }
  return choice;
}

}  // namespace fabplan::method
