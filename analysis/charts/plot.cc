#include "analysis/charts/plot.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "common/base/display.h"

namespace fabplan::charts {
namespace {

constexpr double kLineHeight = 18;

std::string Markup(const std::string& text) { return EscapeMarkup(ShowText(text)); }

std::string Hint(const std::string& text) {
  return text.empty() ? "" : absl::StrCat("<title>", Markup(text), "</title>");
}

// Broken between words.
std::vector<std::string> LinesOf(const std::string& text, double pixels) {
  std::vector<std::string> lines;
  for (const absl::string_view word : absl::StrSplit(text, ' ', absl::SkipEmpty())) {
    if (!lines.empty() && WidthOf(absl::StrCat(lines.back(), " ", word)) <= pixels) {
      absl::StrAppend(&lines.back(), " ", word);
    } else {
      lines.push_back(Fit(std::string(word), pixels));
    }
  }
  return lines;
}

}  // namespace

Plot::Plot(const Layout& layout, Axis x, Axis y)
    : x_(std::move(x)), y_(std::move(y)), width_(layout.width), right_(layout.width - 24) {
  double labels_width = 4 * kLetterWidth;
  for (const Axis::Tick& tick : y_.ticks)
    labels_width = std::max(labels_width, WidthOf(tick.label));
  left_ = labels_width + (layout.y_title.empty() ? 18 : 42);
  top_ = DrawHeading(layout);
  bottom_ = top_ + layout.height;
  DrawAxes(layout);
}

// Gives the top of the area between the axes.
double Plot::DrawHeading(const Layout& layout) {
  double y = 0;
  for (const std::string& line : LinesOf(layout.title, 0.75 * (right_ - left_))) {
    y += y == 0 ? 26 : 20;
    Text(left_, y, "start", line, R"( font-size="15" font-weight="bold")");
  }
  double x = right_;  // So that the first entry begins a line.
  for (const auto& [name, colour] : layout.legend) {
    const std::string label = Fit(name, std::min(300.0, width_ - left_ - 16));
    if (x + 16 + WidthOf(label) > right_) {
      x = left_;
      y += kLineHeight;
    }
    absl::StrAppendFormat(&svg_,
                          "<rect class=\"key\" x=\"%.1f\" y=\"%.1f\" width=\"11\" height=\"11\" "
                          "fill=\"%s\">%s</rect>\n",
                          x, y - 10, colour, Hint(name));
    Text(x + 16, y, "start", label);
    x += 38 + WidthOf(label);
  }
  return y + kLineHeight;
}

void Plot::DrawAxes(const Layout& layout) {
  for (const auto& [value, label] : y_.ticks) {
    Rule(left_, Y(value), right_, Y(value), value == 0 ? "#8793a0" : "#dde3e9");
    Text(left_ - 8, Y(value) + 4, "end", label);
  }
  double taken = 0;  // Up to here, by the labels so far.
  for (const auto& [value, label] : x_.ticks) {
    const double half = WidthOf(label) / 2;
    const double x = std::min(X(value), width_ - half);
    if (x - half < taken) continue;
    Text(x, bottom_ + 18, "middle", label);
    taken = x + half;
  }
  height_ = bottom_ + 28;
  for (const std::string& line : LinesOf(layout.x_title, right_ - left_)) {
    Text((left_ + right_) / 2, height_ + 10, "middle", line);
    height_ += kLineHeight;
  }
  const std::string upright =
      absl::StrFormat(" transform=\"translate(20 %.1f) rotate(-90)\"", (top_ + bottom_) / 2);
  Text(0, 0, "middle", layout.y_title, upright.c_str());
}

void Plot::Line(const Points& points, const Stroke& stroke, const std::string& hint) {
  absl::StrAppendFormat(&svg_,
                        "<polyline points=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"%g\" "
                        "stroke-linejoin=\"round\"%s>%s</polyline>\n",
                        Pixels(points), stroke.colour, stroke.width,
                        stroke.dashed ? R"( stroke-dasharray="5 4")" : "", Hint(hint));
}

void Plot::Band(const Points& upper, const Points& lower, Colour colour) {
  absl::StrAppendFormat(&svg_, "<polygon points=\"%s %s\" fill=\"%s\" opacity=\"0.15\"/>\n",
                        Pixels(upper), Pixels({lower.rbegin(), lower.rend()}), colour);
}

void Plot::Box(Point corner, Point opposite, Colour colour, const std::string& hint) {
  absl::StrAppendFormat(
      &svg_, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\">%s</rect>\n",
      std::min(X(corner.x), X(opposite.x)), std::min(Y(corner.y), Y(opposite.y)),
      std::abs(X(corner.x) - X(opposite.x)), std::abs(Y(corner.y) - Y(opposite.y)), colour,
      Hint(hint));
}

void Plot::Dot(Point at, Colour colour, const std::string& hint) {
  absl::StrAppendFormat(
      &svg_, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"5\" fill=\"%s\" stroke=\"#fff\">%s</circle>\n",
      X(at.x), Y(at.y), colour, Hint(hint));
}

void Plot::Whisker(double x, double low, double high) {
  if (high <= low) return;
  Rule(X(x), Y(low), X(x), Y(high), kInk);
  for (const double end : {low, high}) {
    if (y_.low <= end && end <= y_.high) Rule(X(x) - 4, Y(end), X(x) + 4, Y(end), kInk);
  }
}

void Plot::WhiskerAcross(double y, double low, double high) {
  if (high <= low) return;
  Rule(X(low), Y(y), X(high), Y(y), kInk);
  for (const double end : {low, high}) {
    if (x_.low <= end && end <= x_.high) Rule(X(end), Y(y) - 4, X(end), Y(y) + 4, kInk);
  }
}

void Plot::Label(Point at, const std::string& name) {
  const std::string text = Fit(name, 200);
  const double x = X(at.x);
  const double y = Y(at.y);
  const double width = WidthOf(text);
  for (const double down : {-7, 16, -21, 30, -35, -49, -63}) {
    for (const double left : {x + 8, x - 8 - width}) {
      const LabelPlace place{left, left + width, y + down};
      const auto covers = [&place](const LabelPlace& other) {
        return std::abs(other.y - place.y) < 14 && other.left < place.right &&
               place.left < other.right;
      };
      const bool inside =
          left >= left_ && place.right <= width_ && top_ - 7 <= place.y && place.y < bottom_;
      if (!inside || std::ranges::any_of(labels_, covers)) continue;
      labels_.push_back(place);
      if (std::abs(down) > 16) Rule(x, y, left > x ? x + 6 : x - 6, place.y - 4, "#8793a0");
      return Text(left > x ? left : place.right, place.y, left > x ? "start" : "end", text);
    }
  }
}

void Plot::Cursor(Colour colour) {
  absl::StrAppendFormat(&svg_,
                        "<path class=\"cursor\" data-unit=\"%.9g\" d=\"M%.1f %.1fV%.1f\" "
                        "stroke=\"%s\" stroke-width=\"2.2\"/>\n",
                        (right_ - left_) / (x_.high - x_.low), X(0), top_, bottom_, colour);
}

void Plot::Rule(double x1, double y1, double x2, double y2, Colour colour) {
  absl::StrAppendFormat(&svg_,
                        "<line x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\" stroke=\"%s\"/>\n",
                        x1, y1, x2, y2, colour);
}

void Plot::Text(double x, double y, const char* anchor, const std::string& text,
                const char* style) {
  if (text.empty()) return;
  absl::StrAppendFormat(&svg_, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\"%s>%s</text>\n", x, y,
                        anchor, style, Markup(text));
}

std::string Plot::Pixels(const Points& points) const {
  std::string text;
  for (const auto& [x, y] : points) {
    absl::StrAppendFormat(&text, "%s%.1f,%.1f", text.empty() ? "" : " ", X(x), Y(y));
  }
  return text;
}

std::string ToSvg(const std::vector<Panel>& panels) {
  std::string body;
  double width = 0;
  double height = 0;
  for (const Panel& panel : panels) {
    absl::StrAppendFormat(&body, "<g transform=\"translate(0 %.0f)\">\n%s</g>\n", height,
                          panel.elements);
    width = std::max(width, panel.width);
    height += panel.height;
  }
  return absl::StrFormat(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%.0f\" height=\"%.0f\" "
      "viewBox=\"0 0 %.0f %.0f\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#3d4a58\">\n"
      "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n%s</svg>\n",
      width, height, width, height, body);
}

std::string EscapeMarkup(const std::string& text) {
  return absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}});
}

}  // namespace fabplan::charts
