// The inner level: a proximal bundle method that moves the configuration of some periods while
// expansions and certifications stay fixed. Its cuts keep their slopes in Y and Z, so they carry
// over when those change.
#pragma once

#include <optional>
#include <vector>

#include "headquarters/method/cut_pool.h"
#include "headquarters/method/proximal_qp.h"
#include "headquarters/method/setting.h"
#include "proto/round.pb.h"

namespace fabplan::method {

// Without stock each period has a bundle of its own. With stock one bundle spans the horizon, and
// each scenario's stock is among its variables.
class Bundle {
 public:
  Bundle(const Setting& setting, Range<Period> periods, const Schedule<Route>& starts);

  // Takes the bids, one for each scenario, on the last proposal. This bundle's periods begin at
  // `position` among the announced ones.
  void Learn(const std::vector<const proto::ScenarioBid*>& bids, int position);

  // Takes the answers to a price round. They are cuts too, and the best that have their slopes.
  void LearnPrices(const std::vector<const proto::ScenarioBid*>& bids,
                   const std::vector<Schedule<Route>>& prices, double saving);

  // Follows a change in the setting's footprint.
  void Refit();

  // Works out the next trial, the weights of the cuts and the gain that they promise.
  void Propose(double boost = 1);

  Range<Period> periods() const { return periods_; }
  // Production and reaction at the best configuration; empty until it is known for this footprint.
  std::optional<double> best_cost() const { return best_cost_; }
  double promised_gain() const { return promised_gain_; }
  double BestStarts(Period t, Route r) const { return state(t).best[r]; }
  double TrialStarts(Period t, Route r) const { return state(t).trial[r]; }
  const By<Technology>& TrialStock(Period t, int s) const { return state(t).scenarios[s].trial_stock; }
  // The cuts' coordinates begin with the routes.
  const CutPool& Pool(Period t, int scenario) const { return state(t).scenarios[scenario].pool; }

  double step_ = 0.3;
 private:
  struct ScenarioState {
    CutPool pool;
    By<Technology> best_stock;  // These three are empty where no stock is held.
    By<Technology> trial_stock;
    By<Technology> pressure;
    std::vector<int> moving;  // The technologies whose stock is in the QP.
    int segment = -1;
  };
  struct PeriodState {
    By<Route> best;
    By<Route> trial;
    By<Route> pressure;
    By<Technology> boldness;
    std::vector<double> footprint;  // Y by facility, then Z by uncertified route.
    std::vector<ScenarioState> scenarios;
    std::vector<int> moving;  // The routes that are in the QP.
    int segment = -1;
  };

  PeriodState& state(Period t) { return states_[t.value - periods_.front().value]; }
  const PeriodState& state(Period t) const { return states_[t.value - periods_.front().value]; }

  enum class Which { kBest, kTrial };
  std::vector<double> Point(Which which, Period t, int scenario) const;
  std::vector<double> OtherSlopes(const proto::ScenarioBid& bid, int position, bool with_stock, std::vector<double> start_slopes) const;
  void Adapt(Period t, const By<Route>& slopes);
  void Judge(double trial_cost);
  By<Route> MeanSlopes(Period t) const;
  void AddStartsSegment(Period t);
  void AddStockSegment(Period t, int scenario);
  void FillBlock(Period t, int scenario, ProximalQp::Block& block) const;
  void ReadStep();

  const Setting& setting_;
  const Firm& firm_;
  Range<Period> periods_;
  int opening_at_;  // Where a cut's slopes in stock begin.
  int closing_at_;
  std::vector<PeriodState> states_;
  ProximalQp qp_;

  std::optional<double> best_cost_;
  double promised_gain_ = 0;
  int streak_ = 0;  // Of steps taken if positive, and of trials turned down if negative.
};

}  // namespace fabplan::method
