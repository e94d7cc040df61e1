#include "analysis/report/frames.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace fabplan::report {
namespace {

using Frame = proto::RunReport::Frame;

template <typename Pick>
google::protobuf::RepeatedField<double> Column(const std::vector<BidPrice>& prices, Pick pick) {
  std::vector<double> values(prices.size());
  std::ranges::transform(prices, values.begin(), pick);
  return Rounded(values, 5);
}

}  // namespace

google::protobuf::RepeatedField<double> Rounded(std::span<const double> values, int digits) {
  double largest = 1e-6;  // Anything far below is a solver's noise.
  for (double value : values) largest = std::max(largest, std::abs(value));
  const double scale = std::pow(10, std::max(0.0, digits - 1 - std::floor(std::log10(largest))));
  google::protobuf::RepeatedField<double> rounded;
  for (double value : values) rounded.Add(std::round(value * scale) / scale + 0.0);
  return rounded;
}

void FrameSampler::Take(const Firm& firm, const Round& round) {
  const std::vector<BidPrice> starts = StartPrices(firm, round);
  const std::vector<BidPrice> capacity = CapacityPrices(firm, round);
  if (std::ssize(starts) != 1L * firm.periods().size() * firm.routes().size() ||
      std::ssize(capacity) != 1L * firm.periods().size() * firm.facilities().size()) {
    return;
  }
  last_.set_round(round.summary.round);
  *last_.mutable_starts() = Column(starts, &BidPrice::amount);
  for (int m = 0; m < std::ssize(kManagers); ++m) {
    Frame::Prices& prices = m == 0 ? *last_.mutable_manufacturing() : *last_.mutable_product();
    const auto price = [m](const BidPrice& bid) { return bid.price[m]; };
    *prices.mutable_starts() = Column(starts, price);
    *prices.mutable_capacity() = Column(capacity, price);
  }
  if (round.summary.better_plan) best_ = last_;

  if (seen_++ % stride_ != 0) return;
  spaced_.push_back(last_);
  const size_t numbers = 3 * starts.size() + 2 * capacity.size();
  if (spaced_.size() * numbers <= budget_) return;
  stride_ *= 2;
  for (size_t k = 1; 2 * k < spaced_.size(); ++k) spaced_[k] = std::move(spaced_[2 * k]);
  spaced_.resize((spaced_.size() + 1) / 2);
}

std::vector<Frame> FrameSampler::Frames() const {
  std::map<int, const Frame*> by_round = {{best_.round(), &best_}, {last_.round(), &last_}};
  for (const Frame& frame : spaced_) by_round[frame.round()] = &frame;
  std::vector<Frame> frames;
  for (const auto& [round, frame] : by_round) {
    if (round > 0) frames.push_back(*frame);
  }
  return frames;
}

}  // namespace fabplan::report
