#include "headquarters/benders/rounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/protocol/allotment_on_wire.h"
#include "common/protocol/numbers_on_wire.h"
#include "headquarters/benders/divisions.h"

namespace fabplan::benders {
namespace {

using Kind = proto::Announcement;

// How far weights may be from adding up to 1, and a mean price from the one announced, as a share
// of the range that (3) gives it.
constexpr double kRounding = 1e-9;

int SideOf(int manager) { return std::min(manager, 1); }

PooledBid NoBid(const Firm& firm) {
  return {0,
          By<Period>(firm.periods()),
          {firm.periods(), firm.routes()},
          {firm.periods(), firm.capacity_rows()},
          {firm.periods(), firm.routes()}};
}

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
    : problem_(problem),
      allotting_(problem.firm.divided()),
      first_round_(rounds_before + 1),
      round_(rounds_before) {
  for (int m = 0; m < ManagerCount(problem.firm); ++m) parts_.push_back(SubFirmOf(problem.firm, m));
}

proto::Announcement Rounds::Announce(proto::Announcement::Kind kind,
                                     const CumulativeInvestments& invested) {
  proto::Announcement announcement;
  announcement.set_round(++round_);
  announcement.set_kind(kind_ = kind);
  asked_for_cut_ = false;
  allottings_.clear();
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
  if (announcements_ && problem_.firm.divided()) {
    const proto::Announcement side = std::move(announcements_->back());
    announcements_->pop_back();
    for (size_t m = 1; m < parts_.size(); ++m) {
      proto::Announcement& own =
          announcements_->emplace_back(CutDown(problem_.firm, parts_[m], side));
      if (!allottings_.empty()) *own.mutable_allotting() = allottings_[m - 1];
    }
  }
  return std::exchange(announcements_, std::nullopt);
}

// The bound needs the prices to cancel production_cost, so a mean that is off is no answer.
absl::Status Rounds::CheckMeanPrices(int manager, const PooledBid& bid) const {
  const SubFirm& part = parts_[manager];
  for (Period t : part.firm.periods()) {
    for (Route own : part.firm.routes()) {
      const Route r = part.InWhole(own);
      const StartCosts costs = problem_.CostsOfStart(t, r);
      const double range = std::max(costs.more, costs.less);
      if (std::abs(prices_[SideOf(manager)](t, r) + bid.start_slopes(t, own)) > kRounding * range) {
        return absl::FailedPreconditionError("its prices do not average to the announced ones");
      }
    }
  }
  return absl::OkStatus();
}

absl::Status Rounds::ReadAllotment(int manager, const proto::ScenarioBid& said,
                                   PooledBid& read) const {
  const bool expected = manager > 0 && !allottings_.empty();
  read.allotted = said.allotted();
  if (read.allotted != expected && (read.allotted || round_ > first_round_)) {
    return absl::FailedPreconditionError("it is wrong about having an allotment");
  }
  if (read.divisions.empty()) return absl::OkStatus();
  DivisionBid& own = read.divisions.back();
  own.cost = std::accumulate(said.costs().begin(), said.costs().end(), 0.0);
  if (!read.allotted) return absl::OkStatus();
  own.announced = own.slopes = own.wanted = NoAllotment(problem_.firm);
  RETURN_IF_ERROR(
      TakeAllotment("the allotment", allottings_[manager - 1].allotment(), own.announced));
  if (kind_ == Kind::STEP) RETURN_IF_ERROR(TakeAllotment("wanted", said.wanted(), own.wanted, 0));
  if (kind_ != Kind::STEP && !asked_for_cut_) return absl::OkStatus();
  return TakeAllotment("allotment_slopes", said.allotment_slopes(), own.slopes);
}

absl::StatusOr<PooledBid> Rounds::Read(int manager, const proto::Bid& bid) const {
  if (bid.round() != round_) {
    return absl::FailedPreconditionError(absl::StrCat("it answers round ", bid.round()));
  }
  if (bid.scenarios_size() > 1) return absl::FailedPreconditionError("it is not pooled");
  const Firm& firm = parts_[manager].firm;
  PooledBid read = NoBid(firm);
  if (!bid.scenarios().empty()) read.weight = bid.scenarios(0).weight();
  if (manager > 0 && problem_.firm.divided()) read.divisions.emplace_back();
  const bool in_range =
      bid.scenarios().empty() || (read.weight > 0 && read.weight <= 1 + kRounding);
  if (!in_range || (round_ > first_round_ && read.weight != weights_[manager])) {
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
  RETURN_IF_ERROR(ReadAllotment(manager, said, read));
  const std::vector<Route> uncertified = firm.UncertifiedRoutes();
  const size_t periods = asked_for_cut_ ? firm.periods().size() : 0;
  RETURN_IF_ERROR(CheckNumbers("expansion_slopes", said.expansion_slopes(),
                               periods * firm.capacity_rows().size()));
  RETURN_IF_ERROR(CheckNumbers("certification_slopes", said.certification_slopes(),
                               periods * uncertified.size()));
  if (!asked_for_cut_) return read;
  std::ranges::copy(said.expansion_slopes(), read.expansion_slopes.values().begin());
  auto slope = said.certification_slopes().begin();
  for (Period t : firm.periods()) {
    for (Route r : uncertified) read.certification_slopes(t, r) = *slope++;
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
  return absl::FailedPreconditionError(absl::StrCat("refused ", ManagersOf(problem_.firm)[manager],
                                                    "'s bid in round ", round_, ": ",
                                                    status.message()));
}

absl::Status Rounds::Collect(std::span<const proto::Bid> bids) {
  PooledBids read;
  std::vector<double> weights;
  for (int m = 0; m < std::ssize(bids); ++m) {
    absl::StatusOr<PooledBid> bid = Read(m, bids[m]);
    if (!bid.ok()) return Check(m, bids[m]);
    weights.push_back(bid->weight);
    if (m == 0 || !problem_.firm.divided()) {
      read[m] = *std::move(bid);
      continue;
    }
    if (m == 1) read[1] = NoBid(problem_.firm);
    if (m > 1 &&
        (std::abs(bid->weight - read[1].weight) > kRounding || bid->allotted != read[1].allotted)) {
      return absl::FailedPreconditionError(
          "refused the first bids: the divisions differ in their weights, or in having capacity");
    }
    AddToSide(parts_[m], *bid, read[1]);
  }
  const double total_weight = read[0].weight + read[1].weight;
  if (std::abs(total_weight - 1) > kRounding) {
    return absl::FailedPreconditionError(absl::StrCat(
        "refused the first bids: their weights add up to ", total_weight, ", not to 1"));
  }
  weights_ = std::move(weights);
  allotting_ = read[1].allotted;
  bids_ = std::move(read);
  return absl::OkStatus();
}

}  // namespace fabplan::benders
