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

// Slopes that are mere rounding would wreck GLPK's scaling. Each gives way to its least value.
lp::Expression WithoutSpecks(const lp::Expression& sum, const lp::Model& model) {
  lp::Expression kept = sum.constant();
  for (const auto& [variable, slope] : sum.MergedTerms()) {
    const double reach = slope * model.columns()[variable.index].upper;
    kept += std::abs(reach) > 1e-8 ? slope * variable : std::min(0.0, reach);
  }
  return kept;
}

absl::Status NoPlan() {
  return absl::InternalError("GLPK found no plan; check the tables for extreme numbers");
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

Master::Master(const Firm& firm, const Options& options)
    : firm_(firm), options_(options), investments_(AddInvestments(firm, options, rules_)) {}

Relaxation Master::Relax(double record) const {
  // GLPK's tolerances are partly absolute, so costs go in units that put the record near 1000.
  const double unit = record > 0 ? std::ldexp(1, std::ilogb(record) - 10) : 1;
  lp::Model model = rules_;
  const lp::Variable running_cost = model.AddVariable();
  model.AddCost(1 / unit * investments_.cost + running_cost);
  for (const FootprintCut& cut : cuts_) {
    lp::Expression at_least = cut.constant;
    AddProducts(cut.expansion, investments_.expanded, at_least);
    AddProducts(cut.certification, investments_.certified, at_least);
    model.Require(running_cost >= WithoutSpecks(1 / unit * at_least, model));
  }
  return {std::move(model), unit, record};
}

absl::StatusOr<Candidate> Master::BestRelaxed(double record, const StopRequested& stop) {
  Relaxation relaxation = Relax(record);
  ASSIGN_OR_RETURN(const double bound, relaxation.Solve({}, stop));
  if (bound == lp::kInfinity) return NoPlan();
  lower_bound_ = std::max(lower_bound_, std::min(bound, record));
  const lp::Solver& solver = relaxation.solver();
  return Candidate{{Values(solver, investments_.expanded, lp::kInfinity),
                    Values(solver, investments_.certified, 1)},
                   solver.Value(investments_.cost),
                   std::nullopt};
}

absl::StatusOr<std::optional<Candidate>> Master::BestWhole(double record, double enough,
                                                           const StopRequested& stop) {
  Relaxation relaxation = Relax(record);
  ASSIGN_OR_RETURN(const bool found, tree_.Search(relaxation, enough, stop));
  if (tree_.lower_bound() == lp::kInfinity) return NoPlan();
  lower_bound_ = std::max(lower_bound_, std::min(tree_.lower_bound(), record));
  if (!found) return std::nullopt;
  return ReadWhole(relaxation);
}

absl::StatusOr<Candidate> Master::Frugal(const StopRequested& stop) const {
  Relaxation relaxation = Relax(investments_.cost.Evaluate([](lp::Variable) { return 1; }));
  ASSIGN_OR_RETURN(const bool found, Tree().Search(relaxation, lp::kInfinity, stop));
  if (!found) return NoPlan();
  return ReadWhole(relaxation);
}

Candidate Master::ReadWhole(const Relaxation& relaxation) const {
  Plan plan = ReadInvestments(firm_, options_, investments_, [&](lp::Variable variable) {
    return relaxation.solver().Value(variable);
  });
  return {FootprintOf(firm_, plan), CostOf(firm_, options_, plan).total(), plan};
}

}  // namespace fabplan::method
