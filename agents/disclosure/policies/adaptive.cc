// Adaptive partitions, after Song and Luedtke (SIAM Journal on Optimization 25, 2015). The first
// stage discloses the mean. Each later one splits in two every group whose scenarios the last plan
// prices differently.
//
// A scenario enters its recourse LP through the bounds h alone, and the LP's cost Q is convex in h
// with the dual prices pi as a subgradient. So what a group's mean hides is at most its scatter:
//
//   0  <=  sum of p * (Q(h) - Q(mean h))  <=  sum of p * (pi - mean pi) . (h - mean h)
//
// The scatter is 0 where one set of prices serves the whole group, whichever duals the solver
// chose.
#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"

#include "agents/disclosure/policies/partition.h"
#include "agents/disclosure/policies/policy.h"
#include "agents/model/recourse_model.h"
#include "common/lp/solver.h"

namespace fabplan {
namespace {

// A group stays whole while its mean hides less than this share of the plan's running cost.
constexpr double kNegligibleScatter = 1e-4;

struct PricedScenarios {
  std::vector<ScatterPoint> points;  // Prices as a and bounds as b, averaged over the other side.
  double running_cost = 0;           // Of production and the recourse.
};

// Visits the bounds of every column and row, with its handle.
void ForEachRange(const lp::Model& model, const auto& visit) {
  for (lp::Variable v{0}; v.index < std::ssize(model.columns()); ++v.index) {
    visit(v, model.columns()[v.index]);
  }
  for (lp::Row row{0}; row.index < std::ssize(model.rows()); ++row.index) {
    visit(row, model.rows()[row.index].constraint);
  }
}

double PriceOf(const lp::Solver& solver, lp::Variable v) { return solver.ReducedCost(v); }
double PriceOf(const lp::Solver& solver, lp::Row row) { return solver.Dual(row); }

// Adds a solved LP, which has two entries for each range: a positive price is the lower bound's,
// and a negative one the upper bound's.
void AddPrices(const lp::Model& model, const lp::Solver& solver, double share,
               ScatterPoint& point) {
  point.a.resize(2 * (model.columns().size() + model.rows().size()));
  point.b.resize(point.a.size());
  size_t k = 0;
  const auto add = [&](double price, double bound) {
    if (std::isfinite(bound)) {
      point.a[k] += share * price;
      point.b[k] += share * bound;
    }
    ++k;
  };
  ForEachRange(model, [&](auto handle, const auto& range) {
    const double price = PriceOf(solver, handle);
    add(std::max(price, 0.0), range.lower);
    add(std::min(price, 0.0), range.upper);
  });
}

absl::StatusOr<PricedScenarios> PriceScenarios(const Firm& firm, const Information& own,
                                               const Stage& stage, const StopRequested& stop) {
  PricedScenarios priced;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      priced.running_cost +=
          firm.RunningWeight(t) * firm.ProductionCost(t, r) * stage.plan.starts(t, r);
    }
  }
  for (const FlatScenario& scenario : own.scenarios) {
    priced.points.push_back({scenario.probability, {}, {}});
  }
  const View view = PairUp(firm, own, stage.heard, 1);
  const Decisions decisions = FixedDecisions(firm, stage.plan);
  std::optional<lp::Solver> solver;
  for (const JointScenario& joint : view.joint_scenarios) {
    lp::Model model;
    model.AddCost(AddRecourse(firm, view, joint, decisions, model).Cost());
    if (!solver) solver.emplace(model);
    ForEachRange(model, [&](auto handle, const auto& range) {
      solver->SetBounds(handle, range.lower, range.upper);
    });
    ASSIGN_OR_RETURN(const lp::Outcome outcome, solver->Solve(lp::Solver::Method::kDual, stop));
    if (outcome != lp::Outcome::kOptimal) {
      return absl::InternalError(
          "an LP of the adaptive policy has no optimum; check for extreme numbers");
    }
    ScatterPoint& point = priced.points[own.manufacturing ? joint.capacity : joint.demand];
    AddPrices(model, *solver, joint.weight / point.probability, point);
    priced.running_cost += joint.weight * solver->Objective();
  }
  // A probability can be so small that all of its pairs have none.
  const size_t size = std::ranges::max(priced.points, {}, &ScatterPoint::probability).a.size();
  for (ScatterPoint& point : priced.points) {
    point.a.resize(size);
    point.b.resize(size);
  }
  return priced;
}

class Adaptive : public Policy {
 public:
  explicit Adaptive(int least) : least_(std::max(least, 1)) {}

  absl::StatusOr<Information> Disclose(const Firm&, const Information& own,
                                       const StopRequested&) const override {
    if (std::ssize(own.scenarios) >= least_) return own.With({Mean(own.scenarios)});
    return absl::InvalidArgumentError(absl::StrCat("adaptive:", least_,
                                                   " discloses no group of fewer than ", least_,
                                                   " scenarios, and there are fewer in all"));
  }

  // Groups only ever split, so the difference of two disclosed means is also that of a whole group.
  absl::StatusOr<std::optional<Information>> Revise(const Firm& firm, const Information& own,
                                                    const Stage& stage,
                                                    const StopRequested& stop) override {
    if (groups_.empty()) groups_ = {Everyone(own.scenarios)};
    const auto divisible = [this](const Group& group) { return std::ssize(group) / 2 >= least_; };
    if (std::ranges::none_of(groups_, divisible)) return std::nullopt;

    ASSIGN_OR_RETURN(const PricedScenarios priced, PriceScenarios(firm, own, stage, stop));
    const double negligible = kNegligibleScatter * std::abs(priced.running_cost);
    std::vector<Group> finer;
    for (const Group& group : groups_) {
      if (divisible(group) && Scatter(priced.points, group) > negligible) {
        for (const Group& half : Partition(priced.points, group, 2, least_)) finer.push_back(half);
      } else {
        finer.push_back(group);
      }
    }
    groups_ = std::move(finer);
    return own.With(MeansOf(own.scenarios, groups_));
  }

 private:
  int least_;
  std::vector<Group> groups_;
};

}  // namespace

std::unique_ptr<Policy> AdaptivePolicy(int count) { return std::make_unique<Adaptive>(count); }

}  // namespace fabplan
