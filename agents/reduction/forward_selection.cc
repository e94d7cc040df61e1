#include "agents/reduction/forward_selection.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <queue>
#include <utility>

namespace fabplan {
namespace {

constexpr double kFar = std::numeric_limits<double>::infinity();

class ForwardSelection {
 public:
  ForwardSelection(const std::vector<WeightedPoint>& points, std::span<const double> cell_weights)
      : points_(points),
        cell_weights_(cell_weights),
        total_weight_(std::accumulate(cell_weights.begin(), cell_weights.end(), 0.0)),
        nearest_(points.size()),
        apart_(points.size(), kFar) {}

  // The point from which the expected distance is least.
  int Medoid() const {
    std::vector<double> expected(points_.size());
    for (int k = 0; k < size(); ++k) {
      for (int i = 0; i < k; ++i) {
        const double apart = Apart(i, k);
        expected[k] += points_[i].probability * apart;
        expected[i] += points_[k].probability * apart;
      }
    }
    return static_cast<int>(std::ranges::min_element(expected) - expected.begin());
  }

  // How much keeping point k would lower D.
  double Gain(int k) const {
    double gain = 0;
    for (int i = 0; i < size(); ++i) {
      gain += points_[i].probability * std::max(0.0, apart_[i] - Apart(i, k));
    }
    return gain;
  }

  void Keep(int k) {
    for (int i = 0; i < size(); ++i) {
      const double apart = Apart(i, k);
      if (apart >= apart_[i]) continue;
      apart_[i] = apart;
      nearest_[i] = k;
    }
  }

  double Distance() const {
    double distance = 0;
    for (int i = 0; i < size(); ++i) distance += points_[i].probability * apart_[i];
    return distance;
  }

  std::vector<double> Redistributed() const {
    std::vector<double> probabilities(points_.size());
    for (int i = 0; i < size(); ++i) probabilities[nearest_[i]] += points_[i].probability;
    return probabilities;
  }

  int size() const { return static_cast<int>(points_.size()); }

 private:
  double Apart(int i, int k) const {
    const std::span<const double> first = points_[i].cells;
    const std::span<const double> second = points_[k].cells;
    double squares = 0;
    for (size_t c = 0; c < first.size(); ++c) {
      squares += cell_weights_[c] * (first[c] - second[c]) * (first[c] - second[c]);
    }
    return std::sqrt(squares / total_weight_);
  }

  const std::vector<WeightedPoint>& points_;
  const std::span<const double> cell_weights_;
  const double total_weight_;
  std::vector<int> nearest_;   // Of the kept points.
  std::vector<double> apart_;  // From that one.
};

}  // namespace

SelectedPoints SelectForward(const std::vector<WeightedPoint>& points,
                             std::span<const double> cell_weights, int count) {
  ForwardSelection selection(points, cell_weights);
  selection.Keep(selection.Medoid());
  const double distance_of_one = selection.Distance();

  // A point's gain only falls as others are kept. So a fresh gain that beats every stale one is
  // the greatest, which spares most of the sums, and a matrix of all the distances.
  std::priority_queue<std::pair<double, int>> stale;  // The gain, and minus the point.
  for (int k = 0; k < selection.size(); ++k) stale.emplace(kFar, -k);
  for (int kept = 1; kept < count && !stale.empty();) {
    const int k = -stale.top().second;
    stale.pop();
    const std::pair fresh(selection.Gain(k), -k);
    if (fresh.first == 0) continue;
    if (!stale.empty() && fresh < stale.top()) {
      stale.push(fresh);
    } else {
      selection.Keep(k);
      ++kept;
    }
  }
  return {selection.Redistributed(), selection.Distance(), distance_of_one};
}

}  // namespace fabplan
