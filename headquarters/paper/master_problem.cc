#include "headquarters/paper/master_problem.h"

#include <algorithm>
#include <cmath>

namespace fabplan::paper {
namespace {

constexpr double kNegligibleCost = 1e-7;  // In the model's units.

constexpr int kPatience = 20;  // Nodes, in search of a better choice than one that will do.

}  // namespace

// GLPK's tolerances are partly absolute, so costs go in units that put the objective near 1000.
MasterProblem::MasterProblem(const benders::Problem& problem, double objective, bool allotting)
    : problem_(problem),
      firm_(problem.firm),
      objective_(objective),
      unit_(std::ldexp(1, std::ilogb(objective) - 10)),
      investments_(AddInvestments(firm_, problem.options, model_)),
      theta_(model_.AddVariable()),
      allotments_(AddAllotments(allotting ? firm_.division_name.size() : 0)),
      point_(WithAllotments(Join(AddStarts(), investments_.expanded, investments_.certified),
                            allotments_)),
      tree_(problem.settings) {
  model_.AddCost(1 / unit_ * investments_.cost + theta_);
  relaxation_.emplace(model_, unit_, objective_);
}

// A configured start is either made or dropped, so it costs at least the lesser of production_cost
// and decrease_cost. That bounds x, with nobody's demand. Where this gives (6) no usable bound the
// row is left out, and the bids on the closed route teach the master that starts there gain
// nothing.
Schedule<Route, lp::Expression> MasterProblem::AddStarts() {
  Schedule<Route, lp::Expression> x(firm_.periods(), firm_.routes());
  lp::Expression unavoidable;
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) {
      const StartCosts costs = problem_.CostsOfStart(t, r);
      const double least_cost = std::min(costs.production, costs.production + costs.less);
      const double affordable = least_cost > 0 ? objective_ / least_cost : lp::kInfinity;
      const double least = problem_.limits.least(t, r);
      const double most = std::max(least, std::min(affordable, problem_.limits.most(t, r)));
      x(t, r) = model_.AddVariable(least, most);
      unavoidable += least_cost / unit_ * x(t, r);
      if (!firm_.route[r].certified && most < benders::kLargestBigM) {
        model_.Require(x(t, r) <= most * investments_.certified(t, r));  // (6)
      }
    }
  }
  model_.Require(theta_ >= unavoidable);
  return x;
}

// The shares of each row add up to 1, and the added amounts to Y.
std::vector<AllotmentOf<lp::Expression>> MasterProblem::AddAllotments(size_t divisions) {
  if (divisions == 0) return {};
  const Schedule<CapacityRow, lp::Expression> none(firm_.periods(), firm_.capacity_rows());
  std::vector<AllotmentOf<lp::Expression>> allotments(divisions, {none, none});
  for (Period t : firm_.periods()) {
    for (CapacityRow k : firm_.capacity_rows()) {
      lp::Expression shares;
      lp::Expression all_added;
      for (auto& [share, added] : allotments) {
        shares += share(t, k) = model_.AddVariable(0, 1);
        all_added += added(t, k) = model_.AddVariable(0, problem_.expansion_ceiling(t, k));
      }
      model_.Require(shares == 1);
      model_.Require(all_added == investments_.expanded(t, k));
    }
  }
  return allotments;
}

void MasterProblem::Add(const Cut& cut) {
  lp::Expression sum = cut.constant / unit_;
  for (size_t k = 0; k < point_.size(); ++k) sum += cut.slopes[k] / unit_ * point_[k];
  // A slope that is mere rounding would wreck the scaling, and gives way to its least value.
  lp::Expression bound = sum.constant();
  for (const auto& [variable, slope] : sum.MergedTerms()) {
    const double reach = slope * model_.columns()[variable.index].upper;
    bound += std::abs(reach) > kNegligibleCost ? slope * variable : std::min(0.0, reach);
  }
  relaxation_->AddCut(theta_ >= bound);
}

absl::StatusOr<std::optional<MasterProblem::Choice>> MasterProblem::Solve(
    double cutoff, const StopRequested& stop) {
  ASSIGN_OR_RETURN(const benders::Tree::Solution found,
                   tree_.Search(*relaxation_, cutoff, kPatience, stop));
  if (tree_.lower_bound() == lp::kInfinity) {
    return absl::InternalError("GLPK found no plan; check the tables for extreme numbers");
  }
  if (!found) return std::nullopt;
  const auto value = [&](lp::Variable variable) { return (*found)[variable.index]; };
  Choice choice{{firm_.periods(), firm_.routes()}, {}, {}, unit_ * value(theta_)};
  for (int k = 0; k < theta_.index; ++k) choice.investments.push_back(value({k}));
  for (const lp::Expression& amount : point_) choice.point.push_back(amount.Evaluate(value));
  std::copy_n(choice.point.begin(), choice.starts.values().size(), choice.starts.values().begin());
  const auto amount = [&](const lp::Expression& expression) { return expression.Evaluate(value); };
  for (const auto& [share, added] : allotments_) {
    Allotment& chosen = choice.allotments.emplace_back(NoAllotment(firm_));
    std::ranges::transform(share.values(), chosen.share.values().begin(), amount);
    std::ranges::transform(added.values(), chosen.added.values().begin(), amount);
  }
  return choice;
}

double MasterProblem::lower_bound() const { return std::min(tree_.lower_bound(), objective_); }

Plan MasterProblem::PlanOf(const std::vector<double>& investments) const {
  return ReadInvestments(firm_, problem_.options, investments_,
                         [&](lp::Variable variable) { return investments[variable.index]; });
}

}  // namespace fabplan::paper
