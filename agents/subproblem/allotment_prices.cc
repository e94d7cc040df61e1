#include "agents/subproblem/allotment_prices.h"

#include <algorithm>
#include <vector>

#include "agents/subproblem/pooling.h"

namespace fabplan::subproblem {
namespace {

constexpr int kPassesOverCapacityPrices = 4;
// A price moves without loosening the bound where the load is at the capacity or at its target.
// Elsewhere it moves this share as readily.
constexpr double kReadinessOffAKink = 0.05;
// Capacity whose variance is under this share of its mean square counts as certain.
constexpr double kLeastVariance = 1e-8;

// E[figure(t, k, scenario) * p^power]
template <typename Figure>
Schedule<CapacityRow> Moment(const ScenarioLanes& data, Ranks& ranks, int power,
                             const Figure& figure) {
  Schedule<CapacityRow> mean(data.firm.periods(), data.firm.capacity_rows());
  std::vector<std::vector<double>> tables(data.scenarios.size());
  for (size_t s = 0; s < tables.size(); ++s) {
    for (Period t : mean.periods()) {
      for (CapacityRow k : mean.indices()) {
        double& term = tables[s].emplace_back(figure(t, k, s));
        for (int n = 0; n < power; ++n) term *= data.capacity(t, k)[s];
      }
    }
  }
  mean.values() = WeightedSum(data.probability, tables, mean.values().size(), ranks);
  return mean;
}

// E[w], E[w * p] and E[w * p^2], for a weight w of each scenario.
struct Moments {
  template <typename Weight>
  Moments(const ScenarioLanes& data, Ranks& ranks, const Weight& weight)
      : one(Moment(data, ranks, 0, weight)),
        p(Moment(data, ranks, 1, weight)),
        square(Moment(data, ranks, 2, weight)) {}

  bool Varies(Period t, CapacityRow k) const {
    return p(t, k) * p(t, k) < (1 - kLeastVariance) * one(t, k) * square(t, k);
  }

  Schedule<CapacityRow> one;
  Schedule<CapacityRow> p;
  Schedule<CapacityRow> square;
};

double Readiness(const RowData& row, double mu) {
  return mu > 0 || (mu < 0 && mu > -row.idle_cost && row.target > 0) ? 1 : kReadinessOffAKink;
}

// The dual at which capacity is worth `change` more. It stops at 0, where it is less ready to move.
double Shifted(const RowData& row, double mu, double change) {
  const double worth = row.Worth(mu) + change;
  if (worth * row.Worth(mu) < 0) return 0;
  if (worth >= 0) return worth;
  return row.target > 0 ? std::max(-row.idle_cost, worth / row.target) : 0;
}

struct Bundle {
  double share = 0;
  double added = 0;
};

// Where p is certain, all divisions price the same bundle, and so agree exactly. Otherwise meeting
// both prices would bend the duals too far, and each prices its own allotment. One that has none
// need only not outbid the others. `gap` is each price less its worth.
Bundle BundleToPrice(const CumulativeInvestments& invested, const Moments& ready, Period t,
                     CapacityRow k, const Bundle& gap) {
  const double built = invested.expanded(t, k);
  if (ready.square(t, k) == 0) return {0, 1};
  if (!ready.Varies(t, k)) return {1, built};
  const Bundle own{invested.allotment->share(t, k), invested.allotment->added(t, k)};
  if (own.share > 0 || own.added > 0) return own;
  return {gap.share < 0 ? 1.0 : 0, gap.added < 0 ? built : 0};
}

}  // namespace

Allotment AllotmentSlopes(const CompactModel& model, const ScenarioLanes& data,
                          const Lanes<CapacityRow>& mu, Ranks& ranks) {
  const auto slope = [&](Period t, CapacityRow k, size_t s) {
    return -model.row(t, k).Worth(mu(t, k)[s]);
  };
  return {Moment(data, ranks, 1, slope), Moment(data, ranks, 0, slope)};
}

// Each pass adds a multiple of  readiness * (the bundle's capacity)  to h: the least change, in
// that weight, by which the bundle is worth its price.
Lanes<CapacityRow> SpreadCapacityPrices(const CompactModel& model, const ScenarioLanes& data,
                                        const Announcement& announcement, Lanes<CapacityRow> mu,
                                        Ranks& ranks) {
  const Allotment& prices = announcement.allotment_prices;
  for (int pass = 0; pass < kPassesOverCapacityPrices; ++pass) {
    const Allotment slopes = AllotmentSlopes(model, data, mu, ranks);
    const Moments ready(data, ranks, [&](Period t, CapacityRow k, size_t s) {
      return Readiness(model.row(t, k), mu(t, k)[s]);
    });
    for (Period t : data.firm.periods()) {
      for (CapacityRow k : model.rows()) {
        const Bundle gap{prices.share(t, k) + slopes.share(t, k),
                         prices.added(t, k) + slopes.added(t, k)};
        const auto [share, added] = BundleToPrice(announcement.invested, ready, t, k, gap);
        const double square = share * share * ready.square(t, k) +
                              2 * share * added * ready.p(t, k) + added * added * ready.one(t, k);
        if (square == 0) continue;
        const double rate = (share * gap.share + added * gap.added) / square;
        const RowData& row = model.row(t, k);
        for (size_t s = 0; s < data.scenarios.size(); ++s) {
          double& dual = mu(t, k)[s];
          dual = Shifted(row, dual,
                         Readiness(row, dual) * rate * (share * data.capacity(t, k)[s] + added));
        }
      }
    }
  }
  return mu;
}

}  // namespace fabplan::subproblem
