#include "headquarters/benders/outer/master.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/model/residue.h"

namespace fabplan::benders {
namespace {

// A visit costs about as much as this many nodes, so a better candidate is not sought for longer.
constexpr int kPatience = 60;
constexpr int kPatienceNearACentre = 8;
constexpr int kMostNodesNearACentre = 1000;
constexpr size_t kLatestCuts = 20;
// Branches that were chosen by far fewer cuts are poor, so the tree is then grown again.
constexpr size_t kGrowthToReplant = 3;

void AddProducts(std::span<const double> slopes, std::span<const lp::Expression> amounts,
                 double& constant, std::vector<double>& by_column) {
  for (size_t k = 0; k < slopes.size(); ++k) {
    constant += slopes[k] * amounts[k].constant();
    for (const auto& [variable, share] : amounts[k].terms()) {
      by_column[variable.index] += slopes[k] * share;
    }
  }
}

// The mean distance of each slope from its mean over the cuts.
template <typename I>
Schedule<I> SpreadOf(std::span<const LagrangianCut> cuts, Schedule<I> LagrangianCut::*slopes) {
  const auto count = static_cast<double>(cuts.size());
  Schedule<I> spread = cuts.front().*slopes;
  for (size_t k = 0; k < spread.values().size(); ++k) {
    double mean = 0;
    double& sum = spread.values()[k] = 0;
    for (const LagrangianCut& cut : cuts) mean += (cut.*slopes).values()[k] / count;
    for (const LagrangianCut& cut : cuts) sum += std::abs((cut.*slopes).values()[k] - mean) / count;
  }
  return spread;
}

absl::Status NoPlan() {
  return absl::InternalError("GLPK found no plan; check the tables for extreme numbers");
}

}  // namespace

Candidate CandidateOf(const Problem& problem, Plan plan) {
  plan.starts = {problem.firm.periods(), problem.firm.routes()};
  const FirstStageCost cost = CostOf(problem.firm, problem.options, plan);
  return {Accumulate(problem.firm, plan), cost.expansion + cost.tools, cost.certification,
          std::move(plan)};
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
      tree_(problem.settings, problem.journal) {}

double Master::BoundAt(const Candidate& candidate) const {
  double running_cost = 0;
  for (const LagrangianCut& cut : cuts_) {
    running_cost = std::max(running_cost, cut.At(candidate.invested));
  }
  return candidate.cost() + running_cost;
}

void Master::Add(LagrangianCut cut) {
  if (relaxation_) relaxation_->AddCut(RowOf(cut));
  cuts_.push_back(std::move(cut));
}

// theta - slopes * columns >= constant, with theta as the column after those of the rules.
lp::Constraint Master::RowOf(const LagrangianCut& cut) const {
  const int columns = static_cast<int>(rules_.columns().size());
  std::vector<double> slopes(columns);
  double constant =
      std::accumulate(cut.constant.values().begin(), cut.constant.values().end(), 0.0);
  AddProducts(cut.expansion.values(), investments_.expanded.values(), constant, slopes);
  AddProducts(cut.certification.values(), investments_.certified.values(), constant, slopes);
  lp::Constraint row{{}, constant / unit_};
  for (lp::Variable v{0}; v.index < columns; ++v.index) {
    // A slope that is mere rounding would spoil the scaling, and gives way to its least value.
    const double reach = slopes[v.index] / unit_ * rules_.columns()[v.index].upper;
    if (std::abs(reach) > 1e-8) {
      row.terms.push_back({v, -slopes[v.index] / unit_});
    } else {
      row.lower += std::min(0.0, reach);
    }
  }
  row.terms.push_back({{columns}, 1});
  return row;
}

// Solvers' tolerances are partly absolute, so costs go in units that put the incumbent near 1000.
void Master::Relax(double incumbent) {
  if (relaxation_ && incumbent <= ceiling_ && incumbent >= ceiling_ / 8) return;
  ceiling_ = 2 * incumbent;
  unit_ = incumbent > 0 ? std::ldexp(1, std::ilogb(incumbent) - 10) : 1;
  lp::Model model = rules_;
  model.AddCost(1 / unit_ * investments_.cost + model.AddVariable());
  relaxation_.emplace(model, unit_, ceiling_);
  for (const LagrangianCut& cut : cuts_) relaxation_->AddCut(RowOf(cut));
}

absl::StatusOr<Candidate> Master::BestRelaxed(double incumbent, const StopRequested& stop) {
  Relax(incumbent);
  ASSIGN_OR_RETURN(const double bound, relaxation_->Solve(lp::kInfinity, stop));
  if (bound == lp::kInfinity) return NoPlan();
  lower_bound_ = std::max(lower_bound_, std::min(bound, incumbent));
  const auto value = [this](const lp::Expression& expression) {
    return expression.Evaluate([this](lp::Variable v) { return relaxation_->values()[v.index]; });
  };
  Plan certificates;
  for (const Investments::CertificationChoice& choice : investments_.certifications) {
    const CertificationOption& option = choice.option;
    const bool has_one = !certificates.certifications.empty() &&
                         certificates.certifications.back().route == option.route;
    if (!has_one && value(investments_.certified(choice.opening(), option.route)) >= 0.5) {
      certificates.certifications.push_back(option.Order(choice.period));
    }
  }
  Candidate relaxed = CandidateOf(problem_, std::move(certificates));
  relaxed.plan.reset();
  std::ranges::transform(investments_.expanded.values(), relaxed.invested.expanded.values().begin(),
                         [&](const lp::Expression& amount) { return value(amount); });
  for (const auto& [option, open, size] : investments_.expansions) {
    relaxed.expansion_cost +=
        option.CostFactor(firm_) * value(option.fixed_cost * open + option.unit_cost * size);
  }
  for (const auto& [option, tools] : investments_.tools) {
    relaxed.expansion_cost += option.CostFactor(firm_) * option.cost * value(tools);
  }
  return relaxed;
}

absl::StatusOr<std::optional<Candidate>> Master::BestInteger(double incumbent, double cutoff,
                                                             const StopRequested& stop) {
  if (incumbent == lp::kInfinity) incumbent = 4 * BoundAt(CandidateOf(problem_, Plan())) + 1;
  Relax(incumbent);
  if (cuts_.size() >= kGrowthToReplant * cuts_at_planting_ + 1) {
    tree_.Replant();
    cuts_at_planting_ = cuts_.size();
  }
  ASSIGN_OR_RETURN(const Tree::Solution found, tree_.Search(*relaxation_, cutoff, kPatience, stop));
  if (tree_.lower_bound() == lp::kInfinity) return NoPlan();
  lower_bound_ = std::max(lower_bound_, std::min(tree_.lower_bound(), incumbent));
  if (!found) return std::nullopt;
  return ReadInteger(*found);
}

// sum(weight * |Y - centre's Y|) + sum(weight * |Z - centre's Z|), less a constant.
lp::Expression Master::Distance(const CumulativeInvestments& centre,
                                const CumulativeInvestments& weights, lp::Model& model) const {
  lp::Expression distance;
  for (Period t : firm_.periods()) {
    for (CapacityRow k : firm_.capacity_rows()) {
      const lp::Expression& expanded = investments_.expanded(t, k);
      const double wanted = std::min(centre.expanded(t, k), problem_.expansion_ceiling(t, k));
      // |Y - wanted| = Y - wanted + 2 * max(0, wanted - Y)
      distance += weights.expanded(t, k) * expanded;
      if (UnlessResidue(wanted) == 0) continue;
      const lp::Variable shortfall = model.AddVariable(0, wanted);
      model.Require(shortfall + expanded >= wanted);
      distance += 2 * weights.expanded(t, k) * shortfall;
    }
    for (Route r : problem_.uncertified) {
      distance +=
          weights.certified(t, r) * (1 - 2 * centre.certified(t, r)) * investments_.certified(t, r);
    }
  }
  return distance;
}

absl::StatusOr<Candidate> Master::Nearest(const CumulativeInvestments& invested,
                                          const StopRequested& stop) const {
  CumulativeInvestments weights{problem_.expansion_ceiling, {firm_.periods(), firm_.routes(), 0.5}};
  for (Period t : firm_.periods()) {
    for (CapacityRow k : firm_.capacity_rows()) {
      const double most = problem_.expansion_ceiling(firm_.periods().back(), k);
      weights.expanded(t, k) = 1 / std::clamp(most, 1e-3, kLargestBigM);
    }
  }
  lp::Model model = rules_;
  model.AddCost(Distance(invested, weights, model));
  for (const auto& expansion : investments_.expansions) model.AddCost(1e-3 * expansion.open);
  Relaxation relaxation(model, 1, 0);
  ASSIGN_OR_RETURN(const Tree::Solution found,
                   Tree(problem_.settings).Search(relaxation, lp::kInfinity, 0, stop));
  if (!found) return NoPlan();
  return ReadInteger(*found);
}

// A cut underrates a candidate by about the change of each slope times the distance.
absl::StatusOr<std::optional<Candidate>> Master::BestNear(const Candidate& centre, double caution,
                                                          const StopRequested& stop) const {
  const std::span<const LagrangianCut> latest =
      std::span(cuts_).last(std::min<size_t>(cuts_.size(), kLatestCuts));
  const CumulativeInvestments weights{SpreadOf(latest, &LagrangianCut::expansion),
                                      SpreadOf(latest, &LagrangianCut::certification)};
  lp::Model model = rules_;
  model.AddCost(1 / unit_ * investments_.cost + model.AddVariable());
  model.AddCost(caution / unit_ * Distance(centre.invested, weights, model));
  Relaxation relaxation(model, unit_, ceiling_);
  for (const LagrangianCut& cut : cuts_) relaxation.AddCut(RowOf(cut));
  Tree tree(problem_.settings, problem_.journal);
  tree.LimitNodes(kMostNodesNearACentre);
  ASSIGN_OR_RETURN(const Tree::Solution found,
                   tree.Search(relaxation, lp::kInfinity, kPatienceNearACentre, stop));
  if (!found) return std::nullopt;
  return ReadInteger(*found);
}

Candidate Master::ReadInteger(const std::vector<double>& values) const {
  const auto value = [&values](lp::Variable variable) { return values[variable.index]; };
  return CandidateOf(problem_, ReadInvestments(firm_, problem_.options, investments_, value));
}

}  // namespace fabplan::benders
