#include "agents/subproblem/proximal_step.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "agents/subproblem/allotment_step.h"
#include "agents/subproblem/pooling.h"
#include "agents/subproblem/step_sizes.h"

namespace fabplan::subproblem {
namespace {

// A block has this many iterations, and up to 4 times as many in a firm with fewer routes and
// periods than the next, where an exchange of messages costs more than they do.
constexpr double kBlock = 8;
constexpr double kCellsOfSmallFirm = 2000;
// A steady drift would end a step after 1 / accuracy blocks. It may take this many times as long.
constexpr double kPatience = 3;

// Adds own_cost(m) + pi * (m - centre) + m * (capacity charge - yield * lambda).
void AddRouteTerms(const CompactModel& model, const ScenarioLanes& data,
                   const Announcement& announcement, const Iterate& at, Period t, Route r,
                   std::vector<double>& cost) {
  const RouteData& route = model.route(t, r);
  const double open = announcement.invested.certified(t, r);
  const double centre = announcement.starts(t, r);
  const double* made = at.made(t, r);
  const double* pi = at.pi(t, r);
  const double* lambda = at.lambda(t, route.technology);
  for (size_t s = 0; s < cost.size(); ++s) {
    const double charge = model.CapacityCharge(t, r, [&](CapacityRow k) { return at.mu(t, k)[s]; });
    cost[s] += open * (pi[s] * (made[s] - centre) + made[s] * (charge - route.yield * lambda[s]));
    if (route.kink_count == 0) continue;
    cost[s] += RouteCost(route, data.demand(t, route.technology)[s]).At(open * made[s]);
  }
}

// Adds holding * s + lambda * (need + s[t] - carry * s[t-1]), less what outside supplies earn.
void AddNeedTerms(const CompactModel& model, const ScenarioLanes& data, const Iterate& at, Period t,
                  Technology i, std::vector<double>& cost) {
  const NeedData& need = model.need(t, i);
  const double* received = at.stock(std::max(Period(0), t - 1), i);
  for (size_t s = 0; s < cost.size(); ++s) {
    const double lambda = at.lambda(t, i)[s];
    const double stock = at.stock(t, i)[s];
    cost[s] +=
        need.holding * stock + lambda * (data.need(t, i)[s] + stock - need.carry * received[s]);
    for (int k = 0; k < need.supply_count && lambda > need.supplies[k].cost; ++k) {
      const double width = need.supplies[k].width.At(data.demand(t, i)[s]);
      cost[s] -=
          (lambda - need.supplies[k].cost) * std::min(width, data.scenarios[s].NeedFrom(t, i));
    }
  }
}

// Subtracts mu times the capacity, or times its target where mu is a reward.
void AddCapacityTerms(const CompactModel& model, const ScenarioLanes& data,
                      const Announcement& announcement, const Iterate& at, Period t, CapacityRow k,
                      std::vector<double>& cost) {
  for (size_t s = 0; s < cost.size(); ++s) {
    const double mu = at.mu(t, k)[s];
    const double capacity = announcement.invested.Usable(t, k, data.capacity(t, k)[s]);
    cost[s] -= mu * std::max(0.0, capacity) * (mu > 0 ? 1 : model.row(t, k).target);
  }
}

// The squared distances of an iterate from two earlier ones, for each scenario.
class Distances {
 public:
  Distances(const ScenarioLanes& data, const Iterate& at)
      : data_(data), first_(at), last_(at), latest_(data.lanes), whole_(data.lanes) {}

  // Measures from the first iterate and from that of the last call.
  void Measure(const CompactModel& model, const StepSizes& sizes, const Iterate& at) {
    std::ranges::fill(latest_, 0);
    std::ranges::fill(whole_, 0);
    const auto add = [&](auto member, Period t, auto index, double step_size) {
      const double weight = 1 / step_size;
      const double* now = (at.*member)(t, index);
      const double* first = (first_.*member)(t, index);
      double* last = (last_.*member)(t, index);
      for (int s = 0; s < data_.lanes; ++s) {
        latest_[s] += weight * (now[s] - last[s]) * (now[s] - last[s]);
        whole_[s] += weight * (now[s] - first[s]) * (now[s] - first[s]);
        last[s] = now[s];
      }
    };
    for (Period t : data_.firm.periods()) {
      for (Route r : data_.firm.routes()) {
        add(&Iterate::made, t, r, sizes.route(t, r).tau);
        add(&Iterate::pi, t, r, sizes.route(t, r).sigma_pi);
      }
      for (Technology i : model.needs()) {
        add(&Iterate::stock, t, i, sizes.technology(t, i).tau_stock);
        add(&Iterate::lambda, t, i, sizes.technology(t, i).sigma_lambda);
      }
      for (CapacityRow k : model.rows()) add(&Iterate::mu, t, k, sizes.sigma_mu(t, k));
    }
  }

  bool Settled(double accuracy, Ranks& ranks) const {
    std::vector<std::vector<double>> both;
    for (size_t s = 0; s < data_.scenarios.size(); ++s) both.push_back({latest_[s], whole_[s]});
    const std::vector<double> mean = WeightedSum(data_.probability, both, 2, ranks);
    return mean[0] <= accuracy * accuracy * mean[1];
  }

 private:
  const ScenarioLanes& data_;
  const Iterate first_;
  Iterate last_;
  std::vector<double> latest_;
  std::vector<double> whole_;
};

}  // namespace

absl::Status TakeProximalStep(const CompactModel& model, const ScenarioLanes& data,
                              const Announcement& announcement,
                              const proto::MethodSettings& settings, ThreadPool& pool, Ranks& ranks,
                              const StopRequested& stop, Iterate& at) {
  StepSizes sizes = ChooseStepSizes(model, data, announcement, at, settings.made_step(), ranks);
  std::optional<AllotmentStep> allotment;
  if (announcement.invested.allotment)
    allotment.emplace(model, data, announcement, at, ranks, sizes);
  const int threads = at.made.values().size() >= kLeastWorkForThreads ? pool.size() : 1;
  std::vector<std::vector<double>> scratch(threads);
  const auto for_each_period = [&](const auto& move) {
    const auto share = [&](int member) {
      for (int t = member; t < data.firm.periods().size(); t += threads) move(Period(t), member);
    };
    threads > 1 ? pool.Run(share) : share(0);
  };
  const auto cells = static_cast<double>(at.x.values().size());
  const int block =
      static_cast<int>(kBlock * std::clamp(std::sqrt(kCellsOfSmallFirm / cells), 1.0, 4.0));
  Distances distances(data, at);
  for (int blocks = 0; blocks * announcement.accuracy < kPatience; ++blocks) {
    for (int k = 1; k <= block; ++k) {
      // A relaxed variable swings around its bound without reaching it, so a block ends plainly.
      const double relaxation = k == block ? 1 : settings.iteration_relaxation();
      const Iteration iteration{model, data, announcement, sizes, relaxation, at};
      if (allotment) allotment->Move(relaxation, at);
      for_each_period([&](Period t, int /*member*/) { MoveStock(iteration, t); });
      for_each_period([&](Period t, int member) { MovePeriod(iteration, t, scratch[member]); });
      ranks.Sum(at.new_mean_pi.values());
      MoveMeanPrices(iteration);
    }
    if (ranks.Any(stop && stop())) return absl::CancelledError("the step was stopped");
    distances.Measure(model, sizes, at);
    if (distances.Settled(announcement.accuracy, ranks)) break;
  }
  return absl::OkStatus();
}

Schedule<Route> BidPrices(const Announcement& announcement, const Iterate& at) {
  Schedule<Route> move = at.x;
  for (size_t k = 0; k < move.values().size(); ++k) {
    move.values()[k] -= announcement.starts.values()[k];
  }
  Schedule<Route> prices = announcement.metric->Prices(move);
  for (size_t k = 0; k < move.values().size(); ++k) {
    prices.values()[k] += announcement.prices.values()[k];
  }
  return prices;
}

std::vector<std::vector<double>> EstimateCosts(const CompactModel& model, const ScenarioLanes& data,
                                               const Announcement& announcement,
                                               const Iterate& at) {
  const Firm& firm = data.firm;
  std::vector<std::vector<double>> costs(data.scenarios.size());
  for (Period t : firm.periods()) {
    std::vector<double> cost(costs.size());
    for (Route r : firm.routes()) AddRouteTerms(model, data, announcement, at, t, r, cost);
    for (Technology i : model.needs()) AddNeedTerms(model, data, at, t, i, cost);
    for (CapacityRow k : model.rows()) AddCapacityTerms(model, data, announcement, at, t, k, cost);
    for (size_t s = 0; s < costs.size(); ++s) {
      costs[s].push_back(cost[s] + FixedCost(model, data.scenarios[s], t));
    }
  }
  return costs;
}

}  // namespace fabplan::subproblem
