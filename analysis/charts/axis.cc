#include "analysis/charts/axis.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "absl/strings/str_format.h"

#include "common/base/utf8.h"

namespace fabplan::charts {
namespace {

constexpr double kLettersWorthShowing = 12;

// The least of 1, 2 and 5 times a power of ten that is not below `rough`.
double RoundStep(double rough) {
  const double power = std::pow(10, std::floor(std::log10(rough)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * power >= 0.999 * rough) return multiple * power;
  }
  return 10 * power;
}

}  // namespace

double Axis::Share(double value) const {
  value = std::clamp(value, low, high);
  return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

std::string ShowBriefly(double value) {
  constexpr std::pair<double, const char*> kUnits[] = {
      {1e12, "T"}, {1e9, "B"}, {1e6, "M"}, {1e3, "K"}};
  for (const auto& [size, letter] : kUnits) {
    if (std::abs(value) >= size) return absl::StrFormat("%.4g%s", value / size, letter);
  }
  return absl::StrFormat("%.4g", value);
}

Axis RoundAxis(double low, double high, const TickStyle& style) {
  // A damaged log may hold any number.
  if (!(std::abs(low) < 1e300 && std::abs(high) < 1e300)) return {};
  if (high - low <= std::max(1e-300, 1e-9 * std::abs(high))) {
    high = low + std::max(1.0, std::abs(low) / 100);
  }
  const double step = std::max(style.least_step, RoundStep((high - low) / style.most_steps));
  // A value that is only just below zero does not deserve a whole step.
  const bool nearly_zero = low < 0 && low > -step / 5;
  const auto first = nearly_zero ? 0 : std::llround(std::floor(low / step));
  Axis axis;
  std::set<std::string> labels;
  for (auto k = first; k <= std::llround(std::ceil(high / step)); ++k) {
    const double value = static_cast<double>(k) * step;
    axis.ticks.push_back({value, style.show(value)});
    labels.insert(axis.ticks.back().label);
  }
  if (labels.size() < axis.ticks.size()) {
    for (Axis::Tick& tick : axis.ticks) tick.label = absl::StrFormat("%.12g", tick.value);
  }
  axis.low = std::min(low, axis.ticks.front().value);
  axis.high = axis.ticks.back().value;
  return axis;
}

Axis LogAxis(double low, double high, const TickStyle& style) {
  const int first = static_cast<int>(std::floor(std::log10(low)));
  const int last = std::max(first + 1, static_cast<int>(std::ceil(std::log10(high))));
  Axis axis{.low = std::pow(10, first), .high = std::pow(10, last), .logarithmic = true};
  for (int k = first; k <= last; ++k) {
    axis.ticks.push_back({std::pow(10, k), style.show(std::pow(10, k))});
  }
  return axis;
}

Axis NameAxis(const std::vector<std::string>& names, double pixels) {
  const auto count = static_cast<double>(names.size());
  double needed = 0;
  for (const std::string& name : names) needed = std::max(needed, WidthOf(name) + kLetterWidth);
  needed = std::min(needed, kLettersWorthShowing * kLetterWidth);
  const int every = std::max(1, static_cast<int>(std::ceil(needed * count / pixels)));
  Axis axis{.low = -0.5, .high = std::max(1.0, count) - 0.5};
  for (int k = 0; k < std::ssize(names); k += every) {
    axis.ticks.push_back({1.0 * k, Fit(names[k], every * pixels / count)});
  }
  return axis;
}

double WidthOf(const std::string& text) {
  return kLetterWidth *
         static_cast<double>(text.size() - std::ranges::count_if(text, ContinuesCharacter));
}

std::string Fit(const std::string& text, double pixels) {
  if (WidthOf(text) <= pixels) return text;
  int letters = std::max(3, static_cast<int>(pixels / kLetterWidth) - 1);
  const auto end = std::ranges::find_if(
      text, [&letters](char byte) { return !ContinuesCharacter(byte) && letters-- == 0; });
  return end == text.end() ? text : std::string(text.begin(), end) + "…";
}

}  // namespace fabplan::charts
