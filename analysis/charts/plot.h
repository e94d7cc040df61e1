// The one drawing surface of all charts, in files and in the report: marks on two axes, as SVG.
// Every label is escaped, so it may be a user's text.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "analysis/charts/axis.h"

namespace fabplan::charts {

using Colour = const char*;  // As CSS writes it.
inline constexpr Colour kInk = "#17232f";

// In pixels: of a chart in a file, and of one that a phone shows whole.
inline constexpr double kFileWidth = 860;
inline constexpr double kPhoneWidth = 350;

struct Panel {
  double width = 0;
  double height = 0;
  std::string elements;
};

class Plot {
 public:
  struct Point {
    double x = 0;
    double y = 0;
  };
  using Points = std::vector<Point>;

  struct Layout {
    double width = kFileWidth;  // Of the panel, in pixels.
    double height = 260;        // Of the area between the axes.
    std::string title = {};
    std::string x_title = {};
    std::string y_title = {};
    std::vector<std::pair<std::string, Colour>> legend = {};
  };

  struct Stroke {
    Colour colour = kInk;
    double width = 2.2;
    bool dashed = false;
  };

  // About the pixels that an x axis gets in a panel of this width.
  static double AxisPixels(double width) { return width - 100; }

  Plot(const Layout& layout, Axis x, Axis y);

  // Marks take the axes' own units. A `hint` gives the mark's value, as its SVG title.
  void Line(const Points& points, const Stroke& stroke, const std::string& hint = {});
  void Band(const Points& upper, const Points& lower, Colour colour);
  void Box(Point corner, Point opposite, Colour colour, const std::string& hint);
  void Dot(Point at, Colour colour, const std::string& hint);
  // An end that the axis cuts off has no cap.
  void Whisker(double x, double low, double high);
  void WhiskerAcross(double y, double low, double high);
  // Names a point, at the nearest place that covers no other's name, if there is one.
  void Label(Point at, const std::string& name);
  // An upright line of class "cursor" at x = 0, for a script to move by `data-unit` pixels a unit.
  void Cursor(Colour colour);

  Panel Finish() { return {width_, height_, std::move(svg_)}; }

 private:
  struct LabelPlace {
    double left;
    double right;
    double y;
  };

  double DrawHeading(const Layout& layout);
  void DrawAxes(const Layout& layout);
  void Rule(double x1, double y1, double x2, double y2, Colour colour);
  void Text(double x, double y, const char* anchor, const std::string& text,
            const char* style = "");
  std::string Pixels(const Points& points) const;
  double X(double value) const { return left_ + x_.Share(value) * (right_ - left_); }
  double Y(double value) const { return bottom_ + y_.Share(value) * (top_ - bottom_); }

  Axis x_;
  Axis y_;
  std::string svg_;
  double width_ = 0;
  double height_ = 0;
  double left_ = 0;
  double right_ = 0;
  double top_ = 0;
  double bottom_ = 0;
  std::vector<LabelPlace> labels_;
};

// One <svg> element with the panels one above another.
std::string ToSvg(const std::vector<Panel>& panels);

// For the text of an SVG or HTML element, though not for an attribute.
std::string EscapeMarkup(const std::string& text);

}  // namespace fabplan::charts
