#include "agents/subproblem/allotment_step.h"

#include <algorithm>
#include <cmath>

#include "agents/subproblem/pooling.h"

namespace fabplan::subproblem {
namespace {

// The allotment's part of each capacity row's budget for step sizes.
constexpr double kShareOfAllotment = 0.3;
// No dual is expected to grow by more than this factor within a step.
constexpr double kRoomForDuals = 1024;

}  // namespace

AllotmentStep::AllotmentStep(const CompactModel& model, const ScenarioLanes& data,
                             const Announcement& announcement, const Iterate& at, Ranks& ranks,
                             StepSizes& sizes)
    : model_(model),
      data_(data),
      announcement_(announcement),
      ranks_(ranks),
      rate_(data.firm.periods(), model.rows()),
      offset_(NoAllotment(data.firm)) {
  const Schedule<CapacityRow> most_capacity = Largest(data, data.capacity, ranks);
  const Schedule<CapacityRow> most_mu = Largest(data, at.mu, ranks);
  const Allotment& metric = announcement.allotment_metric;
  for (Period t : data.firm.periods()) {
    const double typical_price = std::ranges::max(announcement.typical_prices.In(t));
    for (CapacityRow k : model.rows()) {
      const double p = most_capacity(t, k);
      offset_.added(t, k) = GridOffset(kRoomForDuals * std::max(most_mu(t, k), typical_price));
      offset_.share(t, k) = offset_.added(t, k) * p;
      sizes.sigma_mu(t, k) *= 1 - kShareOfAllotment;
      // Both as amounts of capacity for a unit of price.
      const double tau = kShareOfAllotment / sizes.sigma_mu(t, k);
      const double mobility = metric.share(t, k) * p * p + metric.added(t, k);
      rate_(t, k) = tau / (mobility + tau);
    }
  }
}

void AllotmentStep::SumPulls(const Iterate& at) {
  pulls_.clear();
  for (Period t : data_.firm.periods()) {
    for (CapacityRow k : model_.rows()) {
      double share = 0;
      double added = 0;
      for (size_t s = 0; s < data_.scenarios.size(); ++s) {
        const double worth = data_.probability[s] * model_.row(t, k).Worth(at.mu(t, k)[s]);
        share += OnGrid(worth * data_.capacity(t, k)[s], offset_.share(t, k));
        added += OnGrid(worth, offset_.added(t, k));
      }
      pulls_.insert(pulls_.end(), {share, added});
    }
  }
  ranks_.Sum(pulls_);
}

// z = max(0, z + rate * (centre + m * (pull - q) - z))
void AllotmentStep::Move(double relaxation, Iterate& at) {
  SumPulls(at);
  auto pull = pulls_.begin();
  for (Period t : data_.firm.periods()) {
    for (CapacityRow k : model_.rows()) {
      const auto move_ahead = [&](Schedule<CapacityRow> Allotment::*part) {
        const double centre = (*announcement_.invested.allotment.*part)(t, k);
        const double mobility = (announcement_.allotment_metric.*part)(t, k);
        const double gain = *pull++ - (announcement_.allotment_prices.*part)(t, k);
        double& z = (at.allotment.*part)(t, k);
        if (mobility == 0) return z = centre;
        const double move = std::max(-z, rate_(t, k) * (centre + mobility * gain - z));
        const double ahead = z + 2 * move;
        z += relaxation * move;
        return ahead;
      };
      const double share = move_ahead(&Allotment::share);
      const double added = move_ahead(&Allotment::added);
      for (size_t s = 0; s < data_.scenarios.size(); ++s) {
        at.allotted_ahead(t, k)[s] = share * data_.capacity(t, k)[s] + added;
      }
    }
  }
}

}  // namespace fabplan::subproblem
