// The kinds of chart that comparisons and experiments share, drawn on a Plot.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/charts/plot.h"

namespace fabplan::charts {

// A value, with a whisker of `half_width` on either side. The axis does not go below zero for a
// whisker's sake; one that is cut off there has no cap.
struct Measure {
  double value = 0;
  double half_width = 0;
};

// The palette's position for a series that should not be taken for any other.
inline constexpr int kGrey = 9;

struct BarChart {
  struct Series {
    std::string name;
    int colour = 0;                            // A position in the palette.
    std::vector<std::optional<Measure>> bars;  // One for each category.
  };

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<std::string> categories;
  std::vector<Series> series;
};

struct PointChart {
  struct Point {
    std::string name;
    int colour = 0;
    double x = 0;
    Measure y;
    bool joined = false;  // One line runs through all points so marked, from left to right.
    double x_half_width = 0;
    // The points of a series share its entry in the legend, and a line by ascending `order`. By
    // default each point is a series of its own.
    std::string series = {};
    double order = 0;
  };

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Point> points;
};

Panel Draw(const BarChart& chart);
Panel Draw(const PointChart& chart, double width = kFileWidth);

}  // namespace fabplan::charts
