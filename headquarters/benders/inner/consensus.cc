#include "headquarters/benders/inner/consensus.h"

#include <algorithm>
#include <cmath>

namespace fabplan::benders {
namespace {

constexpr double kFinestAccuracy = 1e-4;  // A manager refuses a finer step.
constexpr double kResidue = 1e-5;         // Of a technology's typical starts.

Schedule<Route> operator+(Schedule<Route> sum, const Schedule<Route>& other) {
  for (size_t k = 0; k < sum.values().size(); ++k) sum.values()[k] += other.values()[k];
  return sum;
}

Schedule<Route> operator*(double factor, Schedule<Route> table) {
  for (double& value : table.values()) value *= factor;
  return table;
}

Schedule<Route> operator-(Schedule<Route> left, const Schedule<Route>& right) {
  for (size_t k = 0; k < left.values().size(); ++k) left.values()[k] -= right.values()[k];
  return left;
}

Schedule<Route> ProductionCosts(const Problem& problem) {
  Schedule<Route> costs(problem.firm.periods(), problem.firm.routes());
  for (Period t : costs.periods()) {
    for (Route r : costs.indices()) costs(t, r) = problem.CostsOfStart(t, r).production;
  }
  return costs;
}

}  // namespace

Consensus::Consensus(const Problem& problem, const CumulativeInvestments& invested,
                     const PooledBids& bids)
    : problem_(problem),
      firm_(problem.firm),
      scales_(problem, bids),
      invested_(invested),
      weights_{bids[0].weight, bids[1].weight},
      centre_(problem.limits.least),
      average_(centre_) {
  if (bids[1].allotted) allotments_.emplace(problem, scales_, invested.expanded);
  ResetPrices();
}

void Consensus::ResetPrices() {
  prices_.fill(ProductionCosts(problem_));
  average_prices_ = bid_prices_ = prices_;
}

void Consensus::StartFrom(const Schedule<Route>& starts) {
  centre_ = average_ = starts;
  scales_.StartFrom(starts);
}

void Consensus::MoveTo(const CumulativeInvestments& invested) {
  for (Period t : firm_.periods()) {
    By<Technology> before(firm_.technologies());
    By<Technology> after(firm_.technologies());
    for (Route r : firm_.routes()) {
      const double wafers = firm_.Yield(t, r) * centre_(t, r);
      before[firm_.route[r].technology] += invested_.certified(t, r) * wafers;
      after[firm_.route[r].technology] += invested.certified(t, r) * wafers;
    }
    for (Route r : firm_.routes()) {
      const Technology i = firm_.route[r].technology;
      if (invested.certified(t, r) == 1 && before[i] > 0 && after[i] > 0) {
        centre_(t, r) *= before[i] / after[i];
      }
    }
  }
  if (invested != invested_) {
    invested_ = invested;
    average_ = centre_;
    steps_here_ = 0;
    if (allotments_) allotments_->MoveTo(invested.expanded);
  }
}

void Consensus::Ask(double effort, Rounds& rounds) {
  exponents_ = scales_.Exponents();
  const double accuracy = std::max(kFinestAccuracy, problem_.settings.step_accuracy() / effort);
  rounds.AskForStep(centre_, prices_, exponents_, accuracy, invested_);
  if (allotments_) rounds.Allot(allotments_->Ask());
}

void Consensus::AskAtPrices(Rounds& rounds) const {
  rounds.AskAtPrices(PriceTargets(), invested_);
  if (allotments_) rounds.Allot(allotments_->PriceTargets());
}

std::vector<Allotment> Consensus::Allotments(double precision) const {
  return allotments_ ? allotments_->Rounded(precision) : std::vector<Allotment>();
}

// The four equations of the header, with each x_m and y_m as a move from the centre.
void Consensus::Update(double effort, const PooledBids& bids) {
  const Metric metric(firm_, invested_.certified, exponents_);
  const PerManager<Schedule<Route>> moves = TakeMoves(metric, bids);
  Measure(bids, moves);
  const Schedule<Route> mean_move = Mean(moves);
  const double a = steps_++ == 0 ? 1 : problem_.settings.consensus_relaxation();

  Schedule<Route> next =
      centre_ + a * mean_move + metric.Move(Mean(prices_) - ProductionCosts(problem_));
  Project(metric, next);
  const Schedule<Route> taken = next - centre_;
  for (size_t m = 0; m < bids.size(); ++m) {
    if (weights_[m] > 0) prices_[m] = prices_[m] + metric.Prices(a * moves[m] - taken);
  }

  Average(mean_move, bids, effort);
  centre_ = std::move(next);
  Rescale(metric, moves, mean_move - 1 / a * taken, effort);
}

// A bid gives the prices at x_m, which are  q_m + W (x_m - centre).
PerManager<Schedule<Route>> Consensus::TakeMoves(const Metric& metric, const PooledBids& bids) {
  PerManager<Schedule<Route>> moves;
  for (size_t m = 0; m < bids.size(); ++m) {
    bid_prices_[m] = weights_[m] > 0 ? -1 * bids[m].start_slopes : prices_[m];
    moves[m] = metric.Move(bid_prices_[m] - prices_[m]);
  }
  return moves;
}

Schedule<Route> Consensus::Mean(const PerManager<Schedule<Route>>& tables) const {
  return weights_[0] * tables[0] + weights_[1] * tables[1];
}

void Consensus::Average(const Schedule<Route>& mean_move, const PooledBids& bids, double effort) {
  const double share = std::max(problem_.settings.averaging(), 1.0 / ++steps_here_);
  average_ = (1 - share) * average_ + share * (centre_ + mean_move);
  const double price_share = std::max(problem_.settings.price_averaging(), 1.0 / steps_here_);
  for (size_t m = 0; m < bid_prices_.size(); ++m) {
    average_prices_[m] = (1 - price_share) * average_prices_[m] + price_share * bid_prices_[m];
  }
  if (allotments_) residual_ += allotments_->Update(bids[1], effort, share, price_share);
}

// The prices move by the managers' distance from each other, or by the part of their mean move that
// a limit has `blocked`.
void Consensus::Rescale(const Metric& metric, const PerManager<Schedule<Route>>& moves,
                        const Schedule<Route>& blocked, double effort) {
  Schedule<Route> spread = std::sqrt(weights_[0] * weights_[1]) * (moves[0] - moves[1]);
  std::ranges::transform(spread.values(), blocked.values(), spread.values().begin(),
                         [](double a, double b) { return std::abs(b) > std::abs(a) ? b : a; });
  scales_.Balance(metric, Mean(moves) - blocked, spread, 1 / std::sqrt(effort));
  scales_.Follow(problem_.Allowed(centre_, invested_), bid_prices_);
}

// An average only decays towards a limit, so a start is put there wherever the centre is.
Schedule<Route> Consensus::Configuration() const {
  Schedule<Route> starts = average_;
  for (size_t k = 0; k < starts.values().size(); ++k) {
    const double least = problem_.limits.least.values()[k];
    if (centre_.values()[k] <= least) starts.values()[k] = least;
  }
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) {
      if (starts(t, r) < kResidue * scales_.Size(t, firm_.route[r].technology)) starts(t, r) = 0;
    }
  }
  return problem_.Allowed(std::move(starts), invested_);
}

void Consensus::Measure(const PooledBids& bids, const PerManager<Schedule<Route>>& moves) {
  estimate_ = bids[0].WeightedCost() + bids[1].WeightedCost();
  residual_ = 0;
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) {
      if (invested_.certified(t, r) == 0) continue;
      estimate_ += problem_.CostsOfStart(t, r).production * centre_(t, r);
      for (size_t m = 0; m < bids.size(); ++m) {
        residual_ += weights_[m] * moves[m](t, r) * (bid_prices_[m](t, r) - prices_[m](t, r));
      }
    }
  }
  residual_ = std::max(0.0, residual_);
}

// The nearest point is  clamp(point - route * output * theta),  where theta, one for each
// technology, is the change of its total over `total`. That equation is monotone and piecewise
// linear, and Newton's method, kept within a bracket, ends on its root.
void Consensus::Project(const Metric& metric, Schedule<Route>& point) const {
  const StartLimits& limits = problem_.limits;
  for (Period t : firm_.periods()) {
    for (Technology i : firm_.technologies()) {
      const Range<Route> routes = firm_.RoutesOf(i);
      const auto unclamped = [&](Route r, double theta) {
        return point(t, r) - metric.route(t, r) * metric.output(t, r) * theta;
      };
      const auto at = [&](Route r, double theta) {
        return std::min(std::max(unclamped(r, theta), limits.least(t, r)), limits.most(t, r));
      };
      double theta = 0;
      double low = -lp::kInfinity;
      double high = lp::kInfinity;
      for (int tries = 0; tries < 20; ++tries) {
        double excess = -metric.total(t, i) * theta;
        double rate = metric.total(t, i);
        for (Route r : routes) {
          const double output = metric.output(t, r);
          excess += output * (at(r, theta) - point(t, r));
          if (at(r, theta) == unclamped(r, theta)) rate += output * output * metric.route(t, r);
        }
        const double newton = theta + excess / rate;
        if (std::abs(newton - theta) <= 1e-12 * std::abs(theta)) break;
        (excess > 0 ? low : high) = theta;
        theta = newton > low && newton < high ? newton : (low + high) / 2;
      }
      for (Route r : routes) point(t, r) = at(r, theta);
    }
  }
}

// The last bids' prices, moved alike until they average to c, and then into the range of (3). Only
// where a limit holds x may their average stay away from c.
PerManager<Schedule<Route>> Consensus::PriceTargets() const {
  PerManager<Schedule<Route>> targets = average_prices_;
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) {
      const StartCosts costs = problem_.CostsOfStart(t, r);
      const double least = -costs.less;
      const double most = costs.more;
      const auto mean = [&] {
        return weights_[0] * targets[0](t, r) + weights_[1] * targets[1](t, r);
      };
      double wanted = costs.production;
      if (centre_(t, r) >= problem_.limits.most(t, r)) wanted = std::max(wanted, mean());
      if (centre_(t, r) <= problem_.limits.least(t, r) && centre_(t, r) > 0) {
        wanted = std::min(wanted, mean());
      }
      const double shift = wanted - mean();
      for (auto& target : targets) target(t, r) = std::clamp(target(t, r) + shift, least, most);
      for (size_t m = 0; m < targets.size(); ++m) {
        if (weights_[m] == 0) continue;
        targets[m](t, r) =
            std::clamp(targets[m](t, r) + (wanted - mean()) / weights_[m], least, most);
      }
    }
  }
  return targets;
}

}  // namespace fabplan::benders
