// Scenario reduction by fast forward selection: H. Heitsch and W. Römisch, "Scenario reduction
// algorithms in stochastic programming", Computational Optimization and Applications 24 (2003),
// 187-206.
#pragma once

#include <span>
#include <vector>

namespace fabplan {

struct WeightedPoint {
  double probability = 0;
  std::span<const double> cells;
};

struct SelectedPoints {
  std::vector<double> probabilities;  // Of each point; 0 for one that is dropped.
  double distance = 0;
  double distance_of_one = 0;  // Had only the best single point been kept.
};

// Adds to the kept set K, `count` times, the point that most lowers the Kantorovich distance
//   D(K) = sum over i of probability[i] * min over k in K of |point i - point k|, where
//   |x| = sqrt(sum over c of weight[c] * x[c]^2 / sum over c of weight[c]),
// with a weight for each cell. Each point's probability then goes to the nearest kept one. It keeps
// fewer if D reaches 0 sooner. Ties go to the earlier point.
SelectedPoints SelectForward(const std::vector<WeightedPoint>& points,
                             std::span<const double> cell_weights, int count);

}  // namespace fabplan
