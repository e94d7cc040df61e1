#include "agents/model/recourse_model.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace fabplan {
namespace {

using lp::Expression;
using lp::Variable;

bool IsConstant(const Expression& expression) { return expression.terms().empty(); }

class RecourseBuilder {
 public:
  RecourseBuilder(const Firm& firm, const View& view, const JointScenario& joint,
                  const Decisions& decisions, lp::Model& model, const std::string& tag)
      : firm_(firm),
        view_(view),
        joint_(joint),
        decisions_(decisions),
        model_(model),
        tag_(tag),
        most_made_(MostMade(firm, view, joint, decisions.expansion_ceiling)),
        stock_(firm.technologies()) {
    recourse_.made = recourse_.more = recourse_.less = {firm.periods(), firm.routes()};
  }

  Recourse Build() && {
    if (view_.product) OpenStock();
    for (Period t : firm_.periods()) {
      Reconfigure(t);
      RequireCertification(t);
      if (view_.manufacturing) {
        const By<Facility, Expression> load = Load(t);
        RespectCapacity(t, load);
        RespectShares(t);
        ChargeIdleCapacity(t, load);
        RespectToolHours(t);
      }
      if (view_.product) {
        MeetDemand(t);
        ChargeMissedPreferences(t);
      }
      if (view_.deviation) ChargeDeviation(t);
    }
    return std::move(recourse_);
  }

 private:
  // (3) What is made is the configuration, moved up or down at a cost.
  void Reconfigure(Period t) {
    for (Route r : firm_.routes()) {
      const Variable made = recourse_.made(t, r) = Amount("made", t, r);
      const Variable more = recourse_.more(t, r) = Amount("more", t, r);
      const Variable less = recourse_.less(t, r) = Amount("less", t, r);
      model_.Require(made == decisions_.starts(t, r) + more - less, Name("reconfigure", t, r));
      recourse_.reconfiguration +=
          firm_.RunningWeight(t) * (firm_.MoreCost(t, r) * more + firm_.LessCost(t, r) * less);
    }
  }

  // (6) A route makes nothing until it is certified.
  void RequireCertification(Period t) {
    for (Route r : firm_.routes()) {
      const Expression& certified = decisions_.certified(t, r);
      if (IsConstant(certified) && certified.constant() == 1) continue;
      LimitMade("certified", t, r, most_made_(t, r) * certified);
    }
  }

  // (2) A facility makes no more than its capacity.
  void RespectCapacity(Period t, const By<Facility, Expression>& load) {
    for (Facility j : firm_.facilities()) {
      model_.Require(load[j] <= Usable(t, j), Name("capacity", t, j));
    }
  }

  // (7) A technology takes no more than its share of a facility. A whole share repeats (2).
  void RespectShares(Period t) {
    for (Route r : firm_.routes()) {
      const double share = view_.manufacturing->max_share[r];
      const RouteTerms& route = firm_.route[r];
      if (share < 1)
        LimitMade("share", t, r, share / route.capacity_use * Capacity(t, route.facility));
    }
  }

  // (8) Capacity left idle below the target is charged for.
  void ChargeIdleCapacity(Period t, const By<Facility, Expression>& load) {
    const ManufacturingTerms& terms = *view_.manufacturing;
    for (Facility j : firm_.facilities()) {
      const Variable idle = Amount("idle", t, j);
      model_.Require(load[j] + idle >= terms.target[j] * Usable(t, j), Name("target", t, j));
      recourse_.idleness += firm_.RunningWeight(t) * terms.idle_cost[j] * idle;
    }
  }

  // (12) A tool group works no more hours than its installed and bought tools give.
  void RespectToolHours(Period t) {
    const By<ToolUse, RouteAndGroup> uses = firm_.ToolUses();
    By<ToolGroup, Expression> worked(firm_.tool_groups());
    for (ToolUse u : uses.indices()) {
      worked[uses[u].group] += view_.manufacturing->hours[u] * recourse_.made(t, uses[u].route);
    }
    for (ToolGroup g : firm_.tool_groups()) {
      model_.Require(worked[g] <= Usable(t, firm_.RowOf(g)), Name("tool_hours", t, g));
    }
  }

  // (11) The horizon starts with the opening stock, and ends with none but the surplus: what that
  // exceeds the scenario's whole demand by. The surplus is held in every period, so it is kept
  // apart from the stock that moves, and a huge one cannot swamp (9).
  void OpenStock() {
    const ProductTerms& terms = *view_.product;
    for (Technology i : firm_.technologies()) {
      if (terms.opening_stock[i] == 0) continue;
      double demand = 0;
      double holding_cost = 0;
      for (Period t : firm_.periods()) {
        demand += firm_.Length(t) * Demand(t, i);
        holding_cost += firm_.discount_factor[t] * terms.inventory_cost(t, i);
      }
      stock_[i] = std::min(terms.opening_stock[i], demand);
      const double surplus = std::max(0.0, terms.opening_stock[i] - demand);
      recourse_.inventory +=
          holding_cost * model_.AddVariable(surplus, surplus, Name("surplus", Period(0), i));
    }
  }

  // (9) Demand is made, taken from stock, bought or left unmet. Stock is counted in wafers:
  //   length * (sum of yield * made + bought + short - demand) + stock[t-1] - stock[t] = 0
  void MeetDemand(Period t) {
    By<Technology, Expression> made(firm_.technologies());
    for (Route r : firm_.routes()) made[firm_.route[r].technology] += Yielded(t, r);
    for (Technology i : firm_.technologies()) {
      Expression supply = made[i] + Buy(t, i);
      supply += FallShort(t, i);
      const Expression stock = t == firm_.periods().back() ? Expression() : Amount("stock", t, i);
      model_.Require(firm_.Length(t) * (supply - Demand(t, i)) + stock_[i] == stock,
                     Name("demand", t, i));
      stock_[i] = stock;
      recourse_.inventory += firm_.discount_factor[t] * view_.product->inventory_cost(t, i) * stock;
    }
  }

  // A foundry sells up to its limit. Its minimum is paid for in any case, so taking that is free.
  Expression Buy(Period t, Technology i) {
    const ProductTerms& terms = *view_.product;
    const double minimum = terms.outsourcing_minimum(t, i);
    Expression bought = Amount("bought", t, i, terms.outsourcing_limit(t, i) - minimum);
    recourse_.outsourcing +=
        firm_.RunningWeight(t) * terms.outsourcing_cost(t, i) * (minimum + bought);
    if (minimum > 0) bought += Amount("prepaid", t, i, minimum);
    recourse_.wafers_bought += firm_.Length(t) * bought;
    return bought;
  }

  // Only where the foundry has a limit, or the wafer a price, may demand go unmet.
  Expression FallShort(Period t, Technology i) {
    const ProductTerms& terms = *view_.product;
    if (terms.outsourcing_limit(t, i) == lp::kInfinity && terms.price(t, i) == 0) return 0;
    const Variable unmet = Amount("short", t, i, Demand(t, i));
    recourse_.shortage +=
        firm_.RunningWeight(t) * (terms.price(t, i) + terms.shortage_cost(t, i)) * unmet;
    recourse_.wafers_short += firm_.Length(t) * unmet;
    return unmet;
  }

  // (10) Customers want a share of their demand made on a preferred route.
  void ChargeMissedPreferences(Period t) {
    const ProductTerms& terms = *view_.product;
    for (Route r : firm_.routes()) {
      if (terms.share[r] == 0) continue;
      const double wanted = terms.share[r] * Demand(t, firm_.route[r].technology);
      const Variable missed = Amount("missed", t, r);
      model_.Require(Yielded(t, r) + missed >= wanted, Name("preference", t, r));
      recourse_.violation += firm_.RunningWeight(t) * terms.violation_cost[r] * missed;

      // Implied for whole Z, this row closes most of the relaxation's gap.
      const Expression& certified = decisions_.certified(t, r);
      if (IsConstant(certified)) continue;
      model_.Require(missed >= wanted * (1 - certified), Name("uncertified_preference", t, r));
    }
  }

  // Under `simple`, leaving the other manager's base costs what that manager asks.
  void ChargeDeviation(Period t) {
    const DeviationPrices& prices = *view_.deviation;
    for (Route r : firm_.routes()) {
      const Variable above = Amount("above", t, r);
      const Variable below = Amount("below", t, r);
      model_.Require(recourse_.made(t, r) == prices.base(t, r) + above - below, Name("base", t, r));
      recourse_.deviation +=
          firm_.RunningWeight(t) * (prices.above(t, r) * above + prices.below(t, r) * below);
    }
  }

  By<Facility, Expression> Load(Period t) const {
    By<Facility, Expression> load(firm_.facilities());
    for (Route r : firm_.routes()) {
      load[firm_.route[r].facility] += firm_.route[r].capacity_use * recourse_.made(t, r);
    }
    return load;
  }

  Expression Yielded(Period t, Route r) const { return firm_.Yield(t, r) * recourse_.made(t, r); }

  Expression Capacity(Period t, CapacityRow k) const {
    return view_.capacities[joint_.capacity](t, k) + decisions_.expanded(t, k);
  }

  // In (2), (8) and (12), a division's allotment stands for the capacity.
  Expression Usable(Period t, CapacityRow k) const {
    if (!view_.allotted) return Capacity(t, k);
    return decisions_.allotment.value().Of(t, k, view_.capacities[joint_.capacity](t, k));
  }

  double Demand(Period t, Technology i) const { return view_.demands[joint_.demand](t, i); }

  // A constant limit is a bound on the column, which costs the simplex method no row.
  void LimitMade(const char* family, Period t, Route r, const Expression& limit) {
    const Variable made = recourse_.made(t, r);
    if (IsConstant(limit)) {
      model_.column(made).upper = std::min(model_.column(made).upper, limit.constant());
    } else {
      model_.Require(made <= limit, Name(family, t, r));
    }
  }

  template <typename I>
  Variable Amount(const char* family, Period t, I index, double most = lp::kInfinity) {
    return model_.AddVariable(0, most, Name(family, t, index));
  }

  template <typename I>
  std::string Name(const char* family, Period t, I index) const {
    if (tag_.empty()) return {};
    return absl::StrCat(family, "[", tag_, ",", Label(index), ",", firm_.period_name[t], "]");
  }

  std::string Label(Technology i) const { return firm_.technology_name[i]; }
  std::string Label(Facility j) const { return firm_.facility_name[j]; }
  std::string Label(ToolGroup g) const {
    return absl::StrCat(Label(firm_.tool_group[g].facility), ",", firm_.tool_group[g].name);
  }
  std::string Label(Route r) const {
    return absl::StrCat(Label(firm_.route[r].technology), ",", Label(firm_.route[r].facility));
  }

  const Firm& firm_;
  const View& view_;
  const JointScenario& joint_;
  const Decisions& decisions_;
  lp::Model& model_;
  const std::string& tag_;
  const Schedule<Route> most_made_;
  By<Technology, Expression> stock_;  // At the end of the period before.
  Recourse recourse_;
};

template <typename I>
Schedule<I, Expression> AsConstants(const Schedule<I>& numbers) {
  Schedule<I, Expression> constants(numbers.periods(), numbers.indices());
  std::ranges::copy(numbers.values(), constants.values().begin());
  return constants;
}

}  // namespace

Decisions FixedDecisions(const Firm& firm, const Plan& plan) {
  const CumulativeInvestments invested = Accumulate(firm, plan);
  Decisions fixed{AsConstants(plan.starts), AsConstants(invested.expanded),
                  AsConstants(invested.certified), invested.expanded};
  if (plan.allotments.size() == 1) {
    fixed.allotment = {AsConstants(plan.allotments[0].share),
                       AsConstants(plan.allotments[0].added)};
  }
  return fixed;
}

Expression Recourse::Cost() const {
  return reconfiguration + idleness + inventory + outsourcing + shortage + violation + deviation;
}

Recourse AddRecourse(const Firm& firm, const View& view, const JointScenario& joint,
                     const Decisions& decisions, lp::Model& model, const std::string& tag) {
  return RecourseBuilder(firm, view, joint, decisions, model, tag).Build();
}

Schedule<Route> MostMade(const Firm& firm, const View& view, const JointScenario& joint,
                         const Schedule<CapacityRow>& expansion_ceiling) {
  Schedule<Route> most(firm.periods(), firm.routes(), lp::kInfinity);
  for (Route r : firm.routes()) {
    const RouteTerms& route = firm.route[r];
    const Facility j = route.facility;
    double demand_to_come = 0;  // In wafers.
    for (Period t = firm.periods().back(); t >= firm.periods().front(); t = t - 1) {
      if (view.manufacturing) {
        const double capacity = view.capacities[joint.capacity](t, j) + expansion_ceiling(t, j);
        most(t, r) = view.manufacturing->max_share[r] * capacity / route.capacity_use;
      }
      if (view.product) {
        demand_to_come += firm.Length(t) * view.demands[joint.demand](t, route.technology);
        most(t, r) = std::min(most(t, r), demand_to_come / (firm.Length(t) * firm.Yield(t, r)));
      }
    }
  }
  const By<ToolUse, RouteAndGroup> uses = firm.ToolUses();
  for (ToolUse u : uses.indices()) {
    if (!view.manufacturing || view.manufacturing->hours[u] == 0) continue;
    const CapacityRow k = firm.RowOf(uses[u].group);
    for (Period t : firm.periods()) {
      const double hours = view.capacities[joint.capacity](t, k) + expansion_ceiling(t, k);
      double& starts = most(t, uses[u].route);
      starts = std::min(starts, hours / view.manufacturing->hours[u]);
    }
  }
  return most;
}

}  // namespace fabplan
