// The time in which a firm counts its rates: wafer starts a week, or a month, and so on.
#pragma once

#include <array>
#include <cstddef>

namespace fabplan {

// A log stores these numbers.
enum class TimeUnit { kWeek = 0, kMonth = 1, kQuarter = 2, kYear = 3 };

inline constexpr std::array kTimeUnits = {TimeUnit::kWeek, TimeUnit::kMonth, TimeUnit::kQuarter,
                                          TimeUnit::kYear};

constexpr const char* NameOf(TimeUnit unit) {
  return std::array{"week", "month", "quarter", "year"}[static_cast<std::size_t>(unit)];
}

// A year has 52 weeks.
constexpr double WeeksIn(TimeUnit unit) {
  return std::array{1.0, 52.0 / 12, 13.0, 52.0}[static_cast<std::size_t>(unit)];
}

}  // namespace fabplan
