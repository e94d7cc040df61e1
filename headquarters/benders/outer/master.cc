#include "headquarters/benders/outer/master.h"

#include <algorithm>
#include <cmath>

#include "common/lp/solver.h"

namespace fabplan::benders {
namespace {

void AddProducts(std::span<const double> slopes, std::span<const lp::Expression> amounts,
                 lp::Expression& sum) {
  for (size_t k = 0; k < slopes.size(); ++k) {
    if (slopes[k] != 0) sum += slopes[k] * amounts[k];
  }
}

// Slopes that are mere rounding would wreck GLPK's scaling. Each gives way to its least value.
lp::Expression WithoutNegligibleTerms(const lp::Expression& sum, const lp::Model& model) {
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

Candidate CandidateOf(const Problem& problem, Plan plan) {
  plan.starts = {problem.firm.periods(), problem.firm.routes()};
  const FirstStageCost cost = CostOf(problem.firm, problem.options, plan);
  return {Accumulate(problem.firm, plan), cost.expansion, cost.certification, std::move(plan)};
}

Candidate Between(const Candidate& from, const Candidate& to, double share) {
  Candidate between{to.invested, std::lerp(from.expansion_cost, to.expansion_cost, share),
                    to.certification_cost, std::nullopt};
  std::ranges::transform(from.invested.expanded.values(), to.invested.expanded.values(),
                         between.invested.expanded.values().begin(),
                         [share](double a, double b) { return std::lerp(a, b, share); });
  return between;
}

Master::Master(const Problem& problem, std::vector<LagrangianCut> cuts)
    : problem_(problem),
      firm_(problem.firm),
      investments_(AddInvestments(firm_, problem.options, rules_)),
      cuts_(std::move(cuts)),
      tree_(problem.settings) {}

double Master::BoundAt(const Candidate& candidate) const {
  double running_cost = 0;
  for (const LagrangianCut& cut : cuts_) {
    running_cost = std::max(running_cost, cut.At(candidate.invested));
  }
  return candidate.cost() + running_cost;
}

Relaxation Master::Relax(double incumbent) const {
  // GLPK's tolerances are partly absolute, so costs go in units that put the incumbent near 1000.
  const double unit = incumbent > 0 ? std::ldexp(1, std::ilogb(incumbent) - 10) : 1;
  lp::Model model = rules_;
  const lp::Variable theta = model.AddVariable();
  model.AddCost(1 / unit * investments_.cost + theta);
  for (const LagrangianCut& cut : cuts_) {
    lp::Expression at_least;
    for (Period t : firm_.periods()) {
      at_least += cut.constant[t];
      AddProducts(cut.expansion.In(t), investments_.expanded.In(t), at_least);
      AddProducts(cut.certification.In(t), investments_.certified.In(t), at_least);
    }
    model.Require(theta >= WithoutNegligibleTerms(1 / unit * at_least, model));
  }
  return {model, unit, incumbent};
}

absl::StatusOr<Candidate> Master::BestRelaxed(double incumbent, const StopRequested& stop) {
  Relaxation relaxation = Relax(incumbent);
  ASSIGN_OR_RETURN(const double bound, relaxation.Solve({}, stop));
  if (bound == lp::kInfinity) return NoPlan();
  lower_bound_ = std::max(lower_bound_, std::min(bound, incumbent));
  const lp::Solver& solver = relaxation.solver();
  Plan certificates;
  for (const Investments::CertificationChoice& choice : investments_.certifications) {
    const CertificationOption& option = choice.option;
    const bool has_one = !certificates.certifications.empty() &&
                         certificates.certifications.back().route == option.route;
    if (!has_one && solver.Value(investments_.certified(choice.opening(), option.route)) >= 0.5) {
      certificates.certifications.push_back(option.Order(choice.period));
    }
  }
  Candidate relaxed = CandidateOf(problem_, std::move(certificates));
  relaxed.plan.reset();
  std::ranges::transform(investments_.expanded.values(), relaxed.invested.expanded.values().begin(),
                         [&](const lp::Expression& amount) { return solver.Value(amount); });
  for (const auto& [option, open, size] : investments_.expansions) {
    relaxed.expansion_cost +=
        option.CostFactor(firm_) * solver.Value(option.fixed_cost * open + option.unit_cost * size);
  }
  return relaxed;
}

absl::StatusOr<std::optional<Candidate>> Master::BestInteger(double incumbent, double cutoff,
                                                             double tolerance,
                                                             const StopRequested& stop) {
  if (incumbent == lp::kInfinity) incumbent = 4 * BoundAt(CandidateOf(problem_, Plan())) + 1;
  Relaxation relaxation = Relax(incumbent);
  ASSIGN_OR_RETURN(const bool found, tree_.Search(relaxation, cutoff, 30 * tolerance, stop));
  if (tree_.lower_bound() == lp::kInfinity) return NoPlan();
  lower_bound_ = std::max(lower_bound_, std::min(tree_.lower_bound(), incumbent));
  if (!found) return std::nullopt;
  return ReadInteger(relaxation);
}

absl::StatusOr<Candidate> Master::Nearest(const CumulativeInvestments& invested,
                                          const StopRequested& stop) const {
  lp::Model model = rules_;
  const Schedule<CapacityRow>& ceiling = problem_.expansion_ceiling;
  for (Period t : firm_.periods()) {
    for (CapacityRow j : firm_.capacity_rows()) {
      if (ceiling(t, j) == 0) continue;
      const lp::Expression off =
          1 / std::min(ceiling(firm_.periods().back(), j), kLargestBigM) *
          (investments_.expanded(t, j) - std::min(invested.expanded(t, j), ceiling(t, j)));
      const lp::Variable distance = model.AddVariable();
      model.Require(distance >= off);
      model.Require(distance >= -1 * off);
      model.AddCost(distance);
    }
    for (Route r : problem_.uncertified) {
      model.AddCost((0.5 - invested.certified(t, r)) * investments_.certified(t, r));
    }
  }
  for (const auto& expansion : investments_.expansions) model.AddCost(1e-3 * expansion.open);
  Relaxation relaxation(model, 1, 0);
  ASSIGN_OR_RETURN(const bool found,
                   Tree(problem_.settings).Search(relaxation, lp::kInfinity, lp::kInfinity, stop));
  if (!found) return NoPlan();
  return ReadInteger(relaxation);
}

Candidate Master::ReadInteger(const Relaxation& relaxation) const {
  return CandidateOf(
      problem_, ReadInvestments(firm_, problem_.options, investments_, [&](lp::Variable variable) {
        return relaxation.solver().Value(variable);
      }));
}

}  // namespace fabplan::benders
