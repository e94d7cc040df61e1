#include "analysis/report/frames.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <utility>

#include "analysis/replay/prices.h"

namespace fabplan::report {
namespace {

using Frame = FrameSampler::Frame;
using Numbers = google::protobuf::RepeatedField<double>;

// Thinning drops the lowest rank, so each of these doubles how many such rounds are kept.
constexpr int kRanksForProof = 3;
constexpr int kRanksForBetterPlan = 3;

// Each to so many significant digits or to a whole number, for short JSON. ShowAmount shows four.
Numbers Rounded(std::span<const double> values, int digits = 4) {
  constexpr double kNoise = 1e-6;
  Numbers rounded;
  for (const double value : values) {
    const double size = std::max(kNoise, std::abs(value));
    const double scale = std::pow(10, std::max(0.0, digits - 1 - std::floor(std::log10(size))));
    rounded.Add(size > kNoise ? std::round(value * scale) / scale : 0);
  }
  return rounded;
}

template <typename Pick>
Numbers Column(const std::vector<BidPrice>& prices, Pick pick) {
  std::vector<double> values(prices.size());
  std::ranges::transform(prices, values.begin(), pick);
  return Rounded(values);
}

Frame::Prices::Side& SideOf(int m, Frame::Prices& prices) {
  return m == 0 ? *prices.mutable_manufacturing() : *prices.mutable_product();
}

Frame::Prices PricesOf(const Round& round, const Numbers& announced,
                       const std::vector<BidPrice>& bids) {
  Frame::Prices prices;
  // The page adds these up, so they keep more digits.
  *prices.mutable_announced() = Rounded({announced.data(), announced.data() + announced.size()}, 7);
  *prices.mutable_total() = Column(bids, [](const BidPrice& bid) { return bid.total(); });
  for (int m = 0; m < std::ssize(kManagers); ++m) {
    Frame::Prices::Side& side = SideOf(m, prices);
    if (WeightOf(round.bids[m]) == 0) continue;
    *side.mutable_price() = Column(bids, [m](const BidPrice& bid) { return bid.price[m]; });
    if (round.summary.kind != proto::Announcement::STEP) continue;
    *side.mutable_at() = Column(bids, [m](const BidPrice& bid) { return bid.at[m]; });
  }
  return prices;
}

// Leaves out the tool groups' rows.
Numbers OfFacilities(const Firm& firm, const Numbers& by_row) {
  Numbers kept;
  for (int k = 0; k < by_row.size(); ++k) {
    if (!firm.GroupOf(CapacityRow(k % firm.capacity_rows().size()))) kept.Add(by_row[k]);
  }
  return kept;
}

Frame FrameOf(const Firm& firm, const Round& round) {
  const proto::Announcement& said = round.announcements[0];
  Frame frame;
  frame.set_round(round.summary.round);
  *frame.mutable_starts() = PricesOf(round, said.starts(), StartPrices(firm, round));
  *frame.mutable_capacity() =
      PricesOf(round, OfFacilities(firm, said.expanded()), CapacityPrices(firm, round));
  *frame.mutable_certification() =
      PricesOf(round, said.certified(), CertificationPrices(firm, round));
  for (int m = 0; m < std::ssize(kManagers); ++m) {
    Frame::Bid& bid = m == 0 ? *frame.mutable_manufacturing() : *frame.mutable_product();
    bid.set_weight(WeightOf(round.bids[m]));
    bid.set_cost(ExpectedCostOf(round.bids[m]));
    // The first method named a table of prices for each scenario, and those are left out.
    const Numbers& prices = round.announcements[m].prices();
    if (bid.weight() == 0 || prices.size() != firm.periods().size() * firm.routes().size())
      continue;
    std::vector<double> named(prices.begin(), prices.end());
    for (double& price : named) price *= bid.weight();
    *SideOf(m, *frame.mutable_starts()).mutable_named() = Rounded(named);
  }
  return frame;
}

}  // namespace

void FrameSampler::Take(const Firm& firm, const Round& round) {
  const bool explaining = round.summary.explaining;
  const int rank = std::countr_zero(seen_[round.summary.kind]++) +
                   (explaining ? 0 : kRanksForProof) +
                   (round.summary.better_plan ? kRanksForBetterPlan : 0);
  Frame frame = FrameOf(firm, round);
  if (round.summary.better_plan) best_ = frame;
  if (!explaining) {
    last_of_proof_ = frame;
    if (!frame.capacity().total().empty()) {
      capacity_frames_.emplace_back().set_round(frame.round());
      *capacity_frames_.back().mutable_capacity() = frame.capacity();
    }
  }
  if (rank < least_rank_) return;
  spaced_.push_back({rank, frame.ByteSizeLong(), std::move(frame)});
  bytes_ += spaced_.back().bytes;
  while (bytes_ > budget_) {
    ++least_rank_;
    std::erase_if(spaced_, [this](const Ranked& each) { return each.rank < least_rank_; });
    bytes_ = 0;
    for (const Ranked& each : spaced_) bytes_ += each.bytes;
  }
}

std::vector<Frame> FrameSampler::Frames() const {
  std::map<int, const Frame*> by_round = {{best_.round(), &best_},
                                          {last_of_proof_.round(), &last_of_proof_}};
  for (const Ranked& each : spaced_) by_round[each.frame.round()] = &each.frame;
  std::vector<Frame> frames;
  for (const auto& [round, frame] : by_round) {
    if (round > 0) frames.push_back(*frame);
  }
  return frames;
}

std::optional<Frame> FrameSampler::CapacityFrame() const {
  if (capacity_frames_.empty()) return std::nullopt;
  const auto distance = [this](const Frame& frame) {
    if (frame.round() == best_.round()) return -1.0;
    const Numbers& these = frame.capacity().announced();
    const Numbers& planned = best_.capacity().announced();
    double sum = 0;
    for (int k = 0; k < std::min(these.size(), planned.size()); ++k) {
      sum += std::abs(these[k] - planned[k]);
    }
    return sum;
  };
  return *std::ranges::min_element(capacity_frames_.rbegin(), capacity_frames_.rend(), {},
                                   distance);
}

}  // namespace fabplan::report
