// The paper's simple recourse, SR: the configuration that suits this manager best, and what each
// wafer above or below it would cost the manager.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "agents/disclosure/policies/policy.h"
#include "agents/model/recourse_model.h"
#include "common/lp/solver.h"

namespace fabplan {
namespace {

// A part of a manager's own problem that no row ties to the rest, as a small firm of its own with
// every route certified. Manufacturing has one for each facility and period, and product one for
// each technology.
struct Slice {
  Firm firm;
  View view;
  std::vector<Period> periods;  // Their positions in the whole firm.
  std::vector<Route> routes;
};

// What a slice keeps, by its places in the firm.
struct Selection {
  template <typename I>
  const std::vector<I>& Of() const {
    return std::get<const std::vector<I>&>(
        std::tie(periods, technologies, facilities, routes, rows, tool_uses));
  }

  template <typename I>
  Schedule<I> Excerpt(const Schedule<I>& whole) const {
    Schedule<I> part(Range<Period>(std::ssize(periods)), Range<I>(std::ssize(Of<I>())));
    for (Period t : part.periods()) {
      for (I i : part.indices()) part(t, i) = whole(periods[t.value], Of<I>()[i.value]);
    }
    return part;
  }

  template <typename I, typename T>
  By<I, T> Excerpt(const By<I, T>& whole) const {
    By<I, T> part;
    for (I i : Of<I>()) part.values().push_back(whole[i]);
    return part;
  }

  template <typename Owner>
  Owner ExcerptFields(const Owner& whole) const {
    Owner part;
    ForEachField<Owner>(
        [&](const auto& field) { part.*field.member = Excerpt(whole.*field.member); });
    return part;
  }

  std::vector<Period> periods;
  std::vector<Technology> technologies;
  std::vector<Facility> facilities;
  std::vector<Route> routes;
  std::vector<CapacityRow> rows = {};
  std::vector<ToolUse> tool_uses = {};
};

// The position of `index` in `list`, at whose end it is put if it is new.
template <typename I>
I Renumber(I index, std::vector<I>& list) {
  const I position(static_cast<int>(std::ranges::find(list, index) - list.begin()));
  if (position.value == std::ssize(list)) list.push_back(index);
  return position;
}

// A slice of manufacturing's has one facility, and all of its routes and tool groups.
void KeepFacilitysTools(const Firm& firm, Selection& kept, Firm& part) {
  const Facility j = kept.facilities.front();
  kept.rows = {j};
  for (ToolGroup g : firm.GroupsAt(j)) {
    kept.rows.push_back(firm.RowOf(g));
    part.tool_group.values().push_back({Facility(0), firm.tool_group[g].name});
  }
  const By<ToolUse, RouteAndGroup> uses = firm.ToolUses();
  for (ToolUse u : uses.indices()) {
    if (firm.route[uses[u].route].facility == j) kept.tool_uses.push_back(u);
  }
}

Slice Cut(const Firm& firm, const View& view, const std::vector<Period>& periods,
          const std::vector<Route>& routes) {
  Selection kept{periods, {}, {}, routes};
  By<Route, RouteTerms> certified = kept.Excerpt(firm.route);
  for (RouteTerms& route : certified.values()) {
    route.technology = Renumber(route.technology, kept.technologies);
    route.facility = Renumber(route.facility, kept.facilities);
    route.certified = true;
    for (const RouteCurve& curve : kRouteCurves) {
      By<Period>& numbers = route.*curve.member;
      if (!numbers.values().empty()) numbers = kept.Excerpt(numbers);
    }
  }
  Slice slice{kept.ExcerptFields(firm), {}, periods, routes};
  slice.firm.route = certified;
  slice.firm.amounts_per = firm.amounts_per;
  slice.firm.period_name = kept.Excerpt(firm.period_name);
  slice.firm.technology_name = kept.Excerpt(firm.technology_name);
  slice.firm.facility_name = kept.Excerpt(firm.facility_name);
  if (view.manufacturing) KeepFacilitysTools(firm, kept, slice.firm);

  slice.view.joint_scenarios = view.joint_scenarios;
  if (view.manufacturing) slice.view.manufacturing = kept.ExcerptFields(*view.manufacturing);
  if (view.product) slice.view.product = kept.ExcerptFields(*view.product);
  for (const auto& table : view.capacities) slice.view.capacities.push_back(kept.Excerpt(table));
  for (const auto& table : view.demands) slice.view.demands.push_back(kept.Excerpt(table));
  return slice;
}

std::vector<Slice> Slices(const Firm& firm, const View& view) {
  By<Facility, std::vector<Route>> at_facility(firm.facilities());
  By<Technology, std::vector<Route>> of_technology(firm.technologies());
  for (Route r : firm.routes()) {
    at_facility[firm.route[r].facility].push_back(r);
    of_technology[firm.route[r].technology].push_back(r);
  }
  std::vector<Period> horizon;
  for (Period t : firm.periods()) horizon.push_back(t);

  std::vector<Slice> slices;
  for (const auto& routes : view.manufacturing ? at_facility.values() : of_technology.values()) {
    if (routes.empty()) continue;
    if (view.manufacturing) {
      for (Period t : horizon) slices.push_back(Cut(firm, view, {t}, routes));
    } else {
      slices.push_back(Cut(firm, view, horizon, routes));
    }
  }
  return slices;
}

// The expected recourse cost with no expansion, as a function of x.
struct OwnProblem {
  explicit OwnProblem(const Slice& slice) : starts(slice.firm.periods(), slice.firm.routes()) {
    const Firm& firm = slice.firm;
    Decisions decisions = FixedDecisions(firm, {{firm.periods(), firm.routes()}, {}, {}});
    for (Period t : firm.periods()) {
      for (Route r : firm.routes()) decisions.starts(t, r) = starts(t, r) = model.AddVariable(0, 0);
    }
    for (const JointScenario& joint : slice.view.joint_scenarios) {
      recourses.push_back(AddRecourse(firm, slice.view, joint, decisions, model));
      model.AddCost(joint.weight * recourses.back().Cost());

      // Where decrease_cost < production_cost, every wafer configured and then not made lowers the
      // recourse cost, so x needs a limit: the most that the route could make in any scenario.
      const Schedule<Route> most = MostMade(firm, slice.view, joint, decisions.expansion_ceiling);
      for (size_t k = 0; k < most.values().size(); ++k) {
        double& upper = model.column(starts.values()[k]).upper;
        upper = std::max(upper, most.values()[k]);
      }
    }
  }

  lp::Model model;
  Schedule<Route, lp::Variable> starts;
  std::vector<Recourse> recourses;
};

absl::StatusOr<double> Minimum(lp::Solver& solver, lp::Solver::Method method,
                               const StopRequested& stop) {
  ASSIGN_OR_RETURN(const lp::Outcome outcome, solver.Solve(method, stop));
  if (outcome == lp::Outcome::kOptimal) return solver.Objective();
  return absl::InternalError(
      "an LP of the simple policy has no optimum; check for extreme numbers");
}

// Zero, unless `value` is positive by more than the rounding in numbers of size `scale`.
double AboveNoise(double value, double scale) {
  return value > 1e-12 * std::abs(scale) ? value : 0;
}

// By complementary slackness, the optimal solutions are those that keep every column and row with
// a price at its bound. Unlike a row on the cost, this needs no slack that x could drift into.
void KeepOptimalSolutions(const lp::Model& model, double tolerance, lp::Solver& solver) {
  for (lp::Variable v{0}; v.index < std::ssize(model.columns()); ++v.index) {
    if (std::abs(solver.ReducedCost(v)) <= tolerance) continue;
    solver.SetBounds(v, solver.Value(v), solver.Value(v));
  }
  for (lp::Row row{0}; row.index < std::ssize(model.rows()); ++row.index) {
    if (std::abs(solver.Dual(row)) <= tolerance) continue;
    const lp::Constraint& bounds = model.rows()[row.index].constraint;
    const double at =
        solver.StatusOf(row) == lp::BasisStatus::kAtUpper ? bounds.upper : bounds.lower;
    solver.SetBounds(row, at, at);
  }
}

// The x of least recourse cost, ties going to the least production cost.
absl::StatusOr<Schedule<Route>> FindBase(const Slice& slice, const OwnProblem& problem,
                                         const StopRequested& stop) {
  const Firm& firm = slice.firm;
  lp::Solver solver(problem.model);
  double price_scale = 0;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      price_scale = std::max(price_scale, firm.RunningWeight(t) * firm.MoreCost(t, r));
      if (!slice.view.product) continue;
      // The product manager cannot reconfigure a fab.
      for (const Recourse& recourse : problem.recourses) {
        solver.SetBounds(recourse.more(t, r), 0, 0);
        solver.SetBounds(recourse.less(t, r), 0, 0);
      }
    }
  }
  RETURN_IF_ERROR(Minimum(solver, lp::Solver::Method::kDual, stop).status());

  KeepOptimalSolutions(problem.model, 1e-9 * price_scale, solver);
  for (lp::Variable v{0}; v.index < std::ssize(problem.model.columns()); ++v.index) {
    solver.SetCost(v, 0);
  }
  for (Period t : firm.periods()) {
    for (Route r : firm.routes())
      solver.SetCost(problem.starts(t, r), firm.RunningWeight(t) * firm.ProductionCost(t, r));
  }
  RETURN_IF_ERROR(Minimum(solver, lp::Solver::Method::kPrimal, stop).status());

  Schedule<Route> base(firm.periods(), firm.routes());
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const lp::Variable starts = problem.starts(t, r);
      base(t, r) = AboveNoise(solver.Value(starts), problem.model.columns()[starts.index].upper);
    }
  }
  return base;
}

// Fills the slice's part of `prices`.
absl::Status PriceSlice(const Slice& slice, const StopRequested& stop, DeviationPrices& prices) {
  const OwnProblem problem(slice);
  ASSIGN_OR_RETURN(const Schedule<Route> base, FindBase(slice, problem, stop));
  lp::Solver solver(problem.model);
  const auto set_starts = [&](Period t, Route r, double step) {
    solver.SetBounds(problem.starts(t, r), base(t, r) + step, base(t, r) + step);
  };
  for (Period t : base.periods()) {
    for (Route r : base.indices()) set_starts(t, r, 0);
  }
  ASSIGN_OR_RETURN(const double at_base, Minimum(solver, lp::Solver::Method::kDual, stop));

  const auto price = [&](Period t, Route r, double step) -> absl::StatusOr<double> {
    if (std::abs(step) < 1e-6) return 0.0;  // Nothing can be made below a base of zero.
    set_starts(t, r, step);
    ASSIGN_OR_RETURN(const double moved, Minimum(solver, lp::Solver::Method::kDual, stop));
    set_starts(t, r, 0);
    return AboveNoise(moved - at_base, at_base) / (std::abs(step) * slice.firm.RunningWeight(t));
  };
  for (Period t : base.periods()) {
    for (Route r : base.indices()) {
      const Period period = slice.periods[t.value];
      const Route route = slice.routes[r.value];
      prices.base(period, route) = base(t, r);
      ASSIGN_OR_RETURN(prices.above(period, route), price(t, r, 1));
      ASSIGN_OR_RETURN(prices.below(period, route), price(t, r, -std::min(1.0, base(t, r))));
    }
  }
  return absl::OkStatus();
}

class Simple : public Policy {
  absl::StatusOr<Information> Disclose(const Firm& firm, const Information& own,
                                       const StopRequested& stop) const override {
    const Schedule<Route> zeros(firm.periods(), firm.routes());
    Information told;
    told.deviation = {zeros, zeros, zeros};
    for (const Slice& slice : Slices(firm, PairUp(firm, own, Information(), 1))) {
      RETURN_IF_ERROR(PriceSlice(slice, stop, *told.deviation));
    }
    return told;
  }
};

}  // namespace

std::unique_ptr<Policy> SimplePolicy(int) { return std::make_unique<Simple>(); }

}  // namespace fabplan
