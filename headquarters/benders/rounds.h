// The wire's side of the method: writes announcements, and checks that bids answer them.
#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "common/model/divisions.h"
#include "common/model/party.h"
#include "headquarters/benders/problem.h"
#include "proto/round.pb.h"

namespace fabplan::benders {

// What the product side's bid keeps of each division's.
struct DivisionBid {
  double cost = 0;
  // Where allotted: what it was told, and its slopes in a step or a cut, and in a step its choice.
  Allotment announced = {};
  Allotment slopes = {};
  Allotment wanted = {};
};

// One side's expectation, as proto/round.proto describes it. What a round lacks is 0.
struct PooledBid {
  double weight = 0;
  By<Period> costs;
  Schedule<Route> start_slopes;
  Schedule<CapacityRow> expansion_slopes;
  Schedule<Route> certification_slopes;
  double beyond_ceiling = 0;
  double cut_value = 0;
  bool allotted = false;
  std::vector<DivisionBid> divisions = {};

  double WeightedCost() const;
};
using PooledBids = PerManager<PooledBid>;

// The weighted sum of both managers' start slopes.
Schedule<Route> StartSlopes(const PooledBids& bids);

class Rounds {
 public:
  // `problem` must outlive this. The first round gets the number after `rounds_before`.
  Rounds(const Problem& problem, int rounds_before);

  // Each begins the next round.
  void AskForCost(const Schedule<Route>& starts, const CumulativeInvestments& invested);
  void AskForCostAndCut(const Schedule<Route>& starts, const CumulativeInvestments& invested);
  void AskForStep(const Schedule<Route>& centre, const PerManager<Schedule<Route>>& prices,
                  const proto::Announcement::Metric& metric, double accuracy,
                  const CumulativeInvestments& invested);
  void AskAtPrices(const PerManager<Schedule<Route>>& prices,
                   const CumulativeInvestments& invested);

  // Adds each division's allotment, if there are any, to the round that has begun.
  void Allot(std::vector<proto::Allotting> allottings) { allottings_ = std::move(allottings); }
  // Whether the divisions' views have capacity. Until the first bids, whether they might.
  bool allotting() const { return allotting_; }

  // Hands over the announcements of a round that has begun, once.
  std::optional<std::vector<proto::Announcement>> TakeAnnouncements();
  proto::Announcement::Kind kind() const { return kind_; }

  absl::Status Check(int manager, const proto::Bid& bid) const;
  // Checks every bid, and makes them `bids()`. The first bids fix the managers' weights.
  absl::Status Collect(std::span<const proto::Bid> bids);
  const PooledBids& bids() const { return bids_; }

 private:
  proto::Announcement Announce(proto::Announcement::Kind kind,
                               const CumulativeInvestments& invested);
  void AddRangeOfCut(proto::Announcement& announcement);
  void SendWithPrices(const proto::Announcement& announcement,
                      const PerManager<Schedule<Route>>& prices);
  absl::StatusOr<PooledBid> Read(int manager, const proto::Bid& bid) const;
  absl::Status ReadAllotment(int manager, const proto::ScenarioBid& said, PooledBid& read) const;
  absl::Status CheckMeanPrices(int manager, const PooledBid& bid) const;

  const Problem& problem_;
  std::vector<SubFirm> parts_;  // By manager.
  std::vector<double> weights_;
  bool allotting_;
  std::vector<proto::Allotting> allottings_;
  const unsigned first_round_;
  unsigned round_;
  proto::Announcement::Kind kind_ = proto::Announcement::CONFIGURATION;
  bool asked_for_cut_ = false;
  std::optional<std::vector<proto::Announcement>> announcements_;
  PerManager<Schedule<Route>> prices_;  // Of the last price round.
  PooledBids bids_;
};

}  // namespace fabplan::benders
