#include "analysis/charts/charts.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"

namespace fabplan::charts {
namespace {

// Okabe and Ito's colours, which colour-blind readers can tell apart, and then some of Paul Tol's.
constexpr Colour kPalette[] = {"#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7",
                               "#999933", "#332288", "#882255", "#888888", "#44aa99", "#000000"};
constexpr double kWidestBar = 56;  // In pixels.

Colour FromPalette(int position) { return kPalette[position % std::size(kPalette)]; }

Axis AxisFromZero(const std::vector<Measure>& values) {
  double least = 0;
  double most = 0;
  for (const Measure& measure : values) {
    least = std::min(least, measure.value);
    most = std::max(most, measure.value + measure.half_width);
  }
  return RoundAxis(least, most, {.show = ShowAmount});
}

void DrawWhisker(double x, const Measure& measure, Plot& plot) {
  plot.Whisker(x, measure.value - measure.half_width, measure.value + measure.half_width);
}

}  // namespace

Panel Draw(const BarChart& chart) {
  Plot::Layout layout{.title = chart.title, .x_title = chart.x_label, .y_title = chart.y_label};
  std::vector<Measure> values;
  for (const BarChart::Series& series : chart.series) {
    if (!series.name.empty()) layout.legend.emplace_back(series.name, FromPalette(series.colour));
    for (const std::optional<Measure>& bar : series.bars) values.push_back(bar.value_or(Measure()));
  }
  // Unlike periods, categories that were left unnamed could not be guessed.
  const auto categories = static_cast<double>(chart.categories.size());
  const double slot = Plot::AxisPixels(layout.width) / categories;
  Axis names{.low = -0.5, .high = categories - 0.5};
  for (int c = 0; c < std::ssize(chart.categories); ++c) {
    names.ticks.push_back({1.0 * c, Fit(chart.categories[c], slot)});
  }
  Plot plot(layout, names, AxisFromZero(values));
  const auto bars = static_cast<double>(chart.series.size());
  const double width = std::min(kWidestBar / slot, 0.8 / bars);
  for (int c = 0; c < std::ssize(chart.categories); ++c) {
    double x = c - width * bars / 2;
    for (const BarChart::Series& series : chart.series) {
      if (const std::optional<Measure>& bar = series.bars[c]) {
        plot.Box({x + 0.05 * width, 0}, {x + 0.95 * width, bar->value}, FromPalette(series.colour),
                 absl::StrCat(chart.categories[c], " ", series.name, ": ", ShowAmount(bar->value)));
        DrawWhisker(x + width / 2, *bar, plot);
      }
      x += width;
    }
  }
  return plot.Finish();
}

Panel Draw(const PointChart& chart, double width) {
  Plot::Layout layout{
      .width = width, .title = chart.title, .x_title = chart.x_label, .y_title = chart.y_label};
  std::vector<Measure> across;
  std::vector<Measure> values;
  Plot::Points line;
  for (const PointChart::Point& point : chart.points) {
    const std::pair entry(point.series.empty() ? point.name : point.series,
                          FromPalette(point.colour));
    if (std::ranges::count(layout.legend, entry) == 0) layout.legend.push_back(entry);
    across.push_back({point.x, point.x_half_width});
    values.push_back(point.y);
    if (point.joined) line.push_back({point.x, point.y.value});
  }
  Axis x = AxisFromZero(across);
  x.low -= 0.02 * (x.high - x.low);  // Keeps a point at zero clear of the y axis's labels.
  Plot plot(layout, x, AxisFromZero(values));
  std::ranges::stable_sort(line, {}, &Plot::Point::x);
  plot.Line(line, {.colour = "#777", .width = 1});
  std::vector<PointChart::Point> in_order = chart.points;
  std::ranges::stable_sort(in_order, {}, &PointChart::Point::order);
  for (const auto& [series, colour] : layout.legend) {
    line.clear();
    for (const PointChart::Point& point : in_order) {
      if (point.series == series) line.push_back({point.x, point.y.value});
    }
    if (line.size() > 1) plot.Line(line, {.colour = colour, .width = 1.5});
  }
  for (const PointChart::Point& point : chart.points) {
    plot.Label({point.x, point.y.value}, point.name);
    DrawWhisker(point.x, point.y, plot);
    plot.WhiskerAcross(point.y.value, point.x - point.x_half_width, point.x + point.x_half_width);
    plot.Dot(
        {point.x, point.y.value}, FromPalette(point.colour),
        absl::StrCat(point.name, ": ", ShowAmount(point.y.value), " at ", ShowAmount(point.x)));
  }
  return plot.Finish();
}

}  // namespace fabplan::charts
