#include "agents/reaction_model.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace fabplan {
namespace {

using lp::Expression;
using lp::Variable;

bool IsConstant(const Expression& expression) { return expression.terms().empty(); }

class ReactionBuilder {
 public:
  ReactionBuilder(const Firm& firm, const View& view, const Situation& situation,
                  const Decisions& decisions, lp::Model& model, const std::string& tag)
      : firm_(firm),
        view_(view),
        situation_(situation),
        decisions_(decisions),
        model_(model),
        tag_(tag),
        most_made_(MostMade(firm, view, situation, decisions.expansion_ceiling)),
        stock_(firm.technologies()) {
    reaction_.made = reaction_.more = reaction_.less = {firm.periods(), firm.routes()};
  }

  Reaction Build() && {
    for (Period t : firm_.periods()) {
      Reconfigure(t);
      RequireCertification(t);
      if (view_.manufacturing) {
        const By<Facility, Expression> load = Load(t);
        RespectCapacity(t, load);
        RespectShares(t);
        ChargeIdleCapacity(t, load);
      }
      if (view_.product) {
        MeetDemand(t);
        ChargeMissedPreferences(t);
      }
      if (view_.deviation) ChargeDeviation(t);
    }
    return std::move(reaction_);
  }

 private:
  // (3) What is made is the configuration, moved up or down at a cost.
  void Reconfigure(Period t) {
    for (Route r : firm_.routes()) {
      const Variable made = reaction_.made(t, r) = Amount("made", t, r);
      const Variable more = reaction_.more(t, r) = Amount("more", t, r);
      const Variable less = reaction_.less(t, r) = Amount("less", t, r);
      model_.Require(made == decisions_.starts(t, r) + more - less, Name("reconfigure", t, r));
      reaction_.reconfiguration += firm_.MoreCost(t, r) * more + firm_.LessCost(t, r) * less;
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
      model_.Require(load[j] <= Capacity(t, j), Name("capacity", t, j));
    }
  }

  // (7) A technology takes no more than its share of a facility. A whole share repeats (2).
  void RespectShares(Period t) {
    for (Route r : firm_.routes()) {
      const double share = view_.manufacturing->max_share[r];
      if (share < 1) LimitMade("share", t, r, share * Capacity(t, firm_.route[r].facility));
    }
  }

  // (8) Capacity left idle below the target is charged for.
  void ChargeIdleCapacity(Period t, const By<Facility, Expression>& load) {
    const ManufacturingTerms& terms = *view_.manufacturing;
    for (Facility j : firm_.facilities()) {
      const Variable idle = Amount("idle", t, j);
      model_.Require(load[j] + idle >= terms.target[j] * Capacity(t, j), Name("target", t, j));
      reaction_.idleness += terms.idle_cost[j] * idle;
    }
  }

  // (9) Demand is made, taken from stock or bought. (11) The horizon starts and ends with no stock.
  void MeetDemand(Period t) {
    const ProductTerms& terms = *view_.product;
    By<Technology, Expression> made(firm_.technologies());
    for (Route r : firm_.routes()) made[firm_.route[r].technology] += reaction_.made(t, r);
    for (Technology i : firm_.technologies()) {
      const Variable bought = Amount("bought", t, i);
      const Expression stock = t == firm_.periods().back() ? Expression() : Amount("stock", t, i);
      model_.Require(made[i] + stock_[i] - stock + bought == Demand(t, i), Name("demand", t, i));
      stock_[i] = stock;
      reaction_.inventory += terms.inventory_cost(t, i) * stock;
      reaction_.outsourcing += terms.outsourcing_cost(t, i) * bought;
      reaction_.wafers_bought += bought;
    }
  }

  // (10) Customers want a share of their demand made on a preferred route.
  void ChargeMissedPreferences(Period t) {
    const ProductTerms& terms = *view_.product;
    for (Route r : firm_.routes()) {
      if (terms.share[r] == 0) continue;
      const double wanted = terms.share[r] * Demand(t, firm_.route[r].technology);
      const Variable missed = Amount("missed", t, r);
      model_.Require(reaction_.made(t, r) + missed >= wanted, Name("preference", t, r));
      reaction_.violation += terms.violation_cost[r] * missed;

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
      model_.Require(reaction_.made(t, r) == prices.base(t, r) + above - below, Name("base", t, r));
      reaction_.deviation += prices.above(t, r) * above + prices.below(t, r) * below;
    }
  }

  By<Facility, Expression> Load(Period t) const {
    By<Facility, Expression> load(firm_.facilities());
    for (Route r : firm_.routes()) load[firm_.route[r].facility] += reaction_.made(t, r);
    return load;
  }

  Expression Capacity(Period t, Facility j) const {
    return view_.capacities[situation_.capacity](t, j) + decisions_.expanded(t, j);
  }

  double Demand(Period t, Technology i) const { return view_.demands[situation_.demand](t, i); }

  // A constant limit is a bound on the column, which costs the simplex method no row.
  void LimitMade(const char* family, Period t, Route r, const Expression& limit) {
    const Variable made = reaction_.made(t, r);
    if (IsConstant(limit)) {
      model_.column(made).upper = std::min(model_.column(made).upper, limit.constant());
    } else {
      model_.Require(made <= limit, Name(family, t, r));
    }
  }

  template <typename I>
  Variable Amount(const char* family, Period t, I index) {
    return model_.AddVariable(0, lp::kInfinity, Name(family, t, index));
  }

  template <typename I>
  std::string Name(const char* family, Period t, I index) const {
    if (tag_.empty()) return {};
    return absl::StrCat(family, "[", tag_, ",", Label(index), ",", firm_.period_name[t], "]");
  }

  std::string Label(Technology i) const { return firm_.technology_name[i]; }
  std::string Label(Facility j) const { return firm_.facility_name[j]; }
  std::string Label(Route r) const {
    return absl::StrCat(Label(firm_.route[r].technology), ",", Label(firm_.route[r].facility));
  }

  const Firm& firm_;
  const View& view_;
  const Situation& situation_;
  const Decisions& decisions_;
  lp::Model& model_;
  const std::string& tag_;
  const Schedule<Route> most_made_;
  By<Technology, Expression> stock_;  // At the end of the period before.
  Reaction reaction_;
};

template <typename I>
Schedule<I, Expression> AsConstants(const Schedule<I>& numbers) {
  Schedule<I, Expression> constants(numbers.periods(), numbers.indices());
  std::ranges::copy(numbers.values(), constants.values().begin());
  return constants;
}

}  // namespace

Decisions FixedDecisions(const Firm& firm, const Plan& plan) {
  const Footprint footprint = FootprintOf(firm, plan);
  return {AsConstants(plan.starts), AsConstants(footprint.expanded),
          AsConstants(footprint.certified), footprint.expanded};
}

Expression Reaction::Cost() const {
  return reconfiguration + idleness + inventory + outsourcing + violation + deviation;
}

Reaction AddReaction(const Firm& firm, const View& view, const Situation& situation,
                     const Decisions& decisions, lp::Model& model, const std::string& tag) {
  return ReactionBuilder(firm, view, situation, decisions, model, tag).Build();
}

Schedule<Route> MostMade(const Firm& firm, const View& view, const Situation& situation,
                         const Schedule<Facility>& expansion_ceiling) {
  Schedule<Route> most(firm.periods(), firm.routes(), lp::kInfinity);
  for (Route r : firm.routes()) {
    const Facility j = firm.route[r].facility;
    double demand_to_come = 0;
    for (Period t = firm.periods().back(); t >= firm.periods().front(); t = t - 1) {
      if (view.manufacturing) {
        const double capacity = view.capacities[situation.capacity](t, j) + expansion_ceiling(t, j);
        most(t, r) = view.manufacturing->max_share[r] * capacity;
      }
      if (view.product) {
        demand_to_come += view.demands[situation.demand](t, firm.route[r].technology);
        most(t, r) = std::min(most(t, r), demand_to_come);
      }
    }
  }
  return most;
}

}  // namespace fabplan
