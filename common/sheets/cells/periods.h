// The span of time that a period's name stands for, so that "FY27-Q1" is found again as "Q1 FY27"
// or "1Q27".
#pragma once

#include <compare>
#include <optional>
#include <string_view>
#include <vector>

#include "common/sheets/cells/dates.h"

namespace fabplan {

struct TimeSpan {
  enum Unit { kYear, kHalf, kQuarter, kMonth, kWeek };
  enum Calendar { kUnstated, kFiscal, kCivil };

  int year = 0;
  Unit unit = kYear;
  int number = 1;  // Within the year, from 1.
  Calendar calendar = kUnstated;

  auto operator<=>(const TimeSpan&) const = default;
};

// Empty unless `text` is a year, or a half, quarter, month or week with its year.
std::optional<TimeSpan> ReadTimeSpan(std::string_view text);

// The month, quarter, half and year of the civil calendar that start or end on this day.
std::vector<TimeSpan> SpansBoundedBy(const DateReading& day);

}  // namespace fabplan
