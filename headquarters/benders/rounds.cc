#include "headquarters/benders/rounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/protocol/numbers_on_wire.h"

namespace fabplan::benders {
namespace {

using Kind = proto::Announcement;

// How far weights may be from adding up to 1, and a mean price from the one announced, as a share
// of the range that (3) gives it.
constexpr double kRounding = 1e-9;

}  // namespace

double PooledBid::WeightedCost() const {
  return weight * std::accumulate(costs.values().begin(), costs.values().end(), 0.0);
}

Schedule<Route> StartSlopes(const PooledBids& bids) {
  Schedule<Route> slopes(bids[0].start_slopes.periods(), bids[0].start_slopes.indices());
  for (const PooledBid& bid : bids) {
    for (size_t k = 0; k < slopes.values().size(); ++k) {
      slopes.values()[k] += bid.weight * bid.start_slopes.values()[k];
    }
  }
  return slopes;
}

Rounds::Rounds(const Problem& problem, int rounds_before)
    : problem_(problem), first_round_(rounds_before + 1), round_(rounds_before) {}

proto::Announcement Rounds::Announce(proto::Announcement::Kind kind,
                                     const CumulativeInvestments& invested) {
  proto::Announcement announcement;
  announcement.set_round(++round_);
  announcement.set_kind(kind_ = kind);
  asked_for_cut_ = false;
  if (round_ == first_round_) {
    announcement.set_afresh(true);
    *announcement.mutable_settings() = problem_.settings;
  }
  PutOnWire(invested.expanded, announcement.mutable_expanded());
  announcement.set_cost_ceiling(problem_.cost_ceiling);
  for (Period t : problem_.firm.periods()) {
    for (Route r : problem_.uncertified) announcement.add_certified(invested.certified(t, r));
  }
  return announcement;
}

// The investments for which the cut must hold.
void Rounds::AddRangeOfCut(proto::Announcement& announcement) {
  asked_for_cut_ = true;
  PutOnWire(problem_.expansion_ceiling, announcement.mutable_expansion_ceiling());
  for (Period t : problem_.firm.periods()) {
    for (Route r : problem_.uncertified) {
      announcement.add_certificate_dates(problem_.certificate_dates(t, r) == 1);
    }
  }
}

void Rounds::SendWithPrices(const proto::Announcement& announcement,
                            const PerManager<Schedule<Route>>& prices) {
  announcements_.emplace(2, announcement);
  for (size_t m = 0; m < prices.size(); ++m) {
    PutOnWire(prices[m], (*announcements_)[m].mutable_prices());
  }
}

void Rounds::AskForCost(const Schedule<Route>& starts, const CumulativeInvestments& invested) {
  proto::Announcement announcement = Announce(Kind::CONFIGURATION, invested);
  PutOnWire(starts, announcement.mutable_starts());
  announcements_.emplace(2, announcement);
}

void Rounds::AskForCostAndCut(const Schedule<Route>& starts,
                              const CumulativeInvestments& invested) {
  proto::Announcement announcement = Announce(Kind::CONFIGURATION, invested);
  PutOnWire(starts, announcement.mutable_starts());
  announcement.set_wants_cut(true);
  AddRangeOfCut(announcement);
  announcements_.emplace(2, announcement);
}

void Rounds::AskForStep(const Schedule<Route>& centre, const PerManager<Schedule<Route>>& prices,
                        const proto::Announcement::Metric& metric, double accuracy,
                        const CumulativeInvestments& invested) {
  proto::Announcement announcement = Announce(Kind::STEP, invested);
  PutOnWire(centre, announcement.mutable_starts());
  *announcement.mutable_metric() = metric;
  announcement.set_accuracy(accuracy);
  SendWithPrices(announcement, prices);
}

void Rounds::AskAtPrices(const PerManager<Schedule<Route>>& prices,
                         const CumulativeInvestments& invested) {
  proto::Announcement announcement = Announce(Kind::PRICES, invested);
  AddRangeOfCut(announcement);
  prices_ = prices;
  SendWithPrices(announcement, prices);
}

std::optional<std::vector<proto::Announcement>> Rounds::TakeAnnouncements() {
  return std::exchange(announcements_, std::nullopt);
}

// The bound needs the prices to cancel production_cost, so a mean that is off is no answer.
absl::Status Rounds::CheckMeanPrices(int manager, const PooledBid& bid) const {
  const Firm& firm = problem_.firm;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const StartCosts costs = problem_.CostsOfStart(t, r);
      const double range = std::max(costs.more, costs.less);
      if (std::abs(prices_[manager](t, r) + bid.start_slopes(t, r)) > kRounding * range) {
        return absl::FailedPreconditionError("its prices do not average to the announced ones");
      }
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<PooledBid> Rounds::Read(int manager, const proto::Bid& bid) const {
  if (bid.round() != round_) {
    return absl::FailedPreconditionError(absl::StrCat("it answers round ", bid.round()));
  }
  if (bid.scenarios_size() > 1) return absl::FailedPreconditionError("it is not pooled");
  const Firm& firm = problem_.firm;
  PooledBid read{bid.scenarios().empty() ? 0 : bid.scenarios(0).weight(),
                 By<Period>(firm.periods()),
                 {firm.periods(), firm.routes()},
                 {firm.periods(), firm.capacity_rows()},
                 {firm.periods(), firm.routes()}};
  const bool in_range =
      bid.scenarios().empty() || (read.weight > 0 && read.weight <= 1 + kRounding);
  if (!in_range || (round_ > first_round_ && read.weight != bids_[manager].weight)) {
    return absl::FailedPreconditionError(
        absl::StrCat("its weight of ", read.weight, " is out of range or has changed"));
  }
  if (bid.scenarios().empty()) return read;

  const proto::ScenarioBid& said = bid.scenarios(0);
  if (said.stock_size() + said.opening_stock_slopes_size() + said.closing_stock_slopes_size() > 0) {
    return absl::FailedPreconditionError("it speaks of stock");
  }
  RETURN_IF_ERROR(TakeFromWire("costs", said.costs(), read.costs));
  RETURN_IF_ERROR(TakeFromWire("start_slopes", said.start_slopes(), read.start_slopes));
  RETURN_IF_ERROR(CheckNumbers("beyond_ceiling", std::array{said.beyond_ceiling()}, 1));
  read.beyond_ceiling = said.beyond_ceiling();
  const size_t periods = asked_for_cut_ ? firm.periods().size() : 0;
  RETURN_IF_ERROR(CheckNumbers("expansion_slopes", said.expansion_slopes(),
                               periods * firm.capacity_rows().size()));
  RETURN_IF_ERROR(CheckNumbers("certification_slopes", said.certification_slopes(),
                               periods * problem_.uncertified.size()));
  if (!asked_for_cut_) return read;
  std::ranges::copy(said.expansion_slopes(), read.expansion_slopes.values().begin());
  auto slope = said.certification_slopes().begin();
  for (Period t : firm.periods()) {
    for (Route r : problem_.uncertified) read.certification_slopes(t, r) = *slope++;
  }
  if (kind_ == Kind::PRICES) RETURN_IF_ERROR(CheckMeanPrices(manager, read));
  RETURN_IF_ERROR(CheckNumbers("cut_value", std::array{said.cut_value()}, 1));
  read.cut_value = said.has_cut_value()
                       ? said.cut_value()
                       : std::accumulate(said.costs().begin(), said.costs().end(), 0.0);
  return read;
}

absl::Status Rounds::Check(int manager, const proto::Bid& bid) const {
  const absl::Status status = Read(manager, bid).status();
  if (status.ok()) return status;
  return absl::FailedPreconditionError(absl::StrCat(
      "refused ", kManagers[manager], "'s bid in round ", round_, ": ", status.message()));
}

absl::Status Rounds::Collect(std::span<const proto::Bid> bids) {
  PooledBids read;
  for (int m = 0; m < std::ssize(bids); ++m) {
    absl::StatusOr<PooledBid> bid = Read(m, bids[m]);
    if (!bid.ok()) return Check(m, bids[m]);
    read[m] = *std::move(bid);
  }
  const double total_weight = read[0].weight + read[1].weight;
  if (std::abs(total_weight - 1) > kRounding) {
    return absl::FailedPreconditionError(absl::StrCat(
        "refused the first bids: their weights add up to ", total_weight, ", not to 1"));
  }
  bids_ = std::move(read);
  return absl::OkStatus();
}

}  // namespace fabplan::benders
