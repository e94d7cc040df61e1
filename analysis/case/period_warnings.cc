#include "analysis/case/period_warnings.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"

#include "analysis/planning/period_order.h"
#include "common/sheets/cells/dates.h"
#include "common/sheets/cells/periods.h"
#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

struct PeriodLength {
  TimeSpan::Unit unit;
  const char* name;
  double weeks;
  const char* words;  // That name such a period when they stand alone or with a number.
};

constexpr auto kPeriodLengths = std::to_array<PeriodLength>({
    {TimeSpan::kWeek, "a week", 1, ""},
    {TimeSpan::kMonth, "a month", 4.35,
     "m month jan feb mar apr may jun jul aug sep sept oct nov dec january february march april "
     "june july august september october november december"},
    {TimeSpan::kQuarter, "a quarter", 13, "q qtr quarter yq"},
    {TimeSpan::kHalf, "half a year", 26, "h half"},
    {TimeSpan::kYear, "a year", 52, "y yr year fy cy"},
});

const PeriodLength& LengthOf(TimeSpan::Unit unit) {
  return *std::ranges::find(kPeriodLengths, unit, &PeriodLength::unit);
}

double WeeksIntoYear(const TimeSpan& span) { return (span.number - 1) * LengthOf(span.unit).weeks; }

const PeriodLength* LengthByName(const std::string& name) {
  if (const std::optional<TimeSpan> span = ReadTimeSpan(name)) return &LengthOf(span->unit);
  std::string letters = absl::AsciiStrToLower(name);
  std::erase_if(letters, [](char c) { return absl::ascii_isascii(c) && !absl::ascii_isalpha(c); });
  for (const PeriodLength& length : kPeriodLengths) {
    for (const absl::string_view word : absl::StrSplit(length.words, ' ', absl::SkipEmpty())) {
      if (word == letters) return &length;
    }
  }
  return nullptr;
}

bool IsAboutAsLong(double weeks, double expected) {
  return std::abs(weeks - expected) <= 0.2 * expected;
}

// The weeks from one name's start to the other's: one figure for each way to read two dates, and
// none unless both are dates or both are spans.
std::vector<double> WeeksBetween(const std::string& first, const std::string& second) {
  // "Oct" and "Jan" are found by lending them a year.
  for (const std::string year : {"", " 2001"}) {
    const std::optional<TimeSpan> from = ReadTimeSpan(first + year);
    const std::optional<TimeSpan> to = ReadTimeSpan(second + year);
    if (!from || !to) continue;
    const double weeks = 52.0 * (to->year - from->year) + WeeksIntoYear(*to) - WeeksIntoYear(*from);
    return {!year.empty() && weeks <= 0 ? weeks + 52 : std::abs(weeks)};
  }
  std::vector<double> readings;
  for (const DateReading& from : ReadDate(first)) {
    for (const DateReading& to : ReadDate(second)) {
      if (from.year > 0 && to.year > 0)
        readings.push_back(std::abs(SerialDayOf(to) - SerialDayOf(from)) / 7.0);
    }
  }
  return readings;
}

// Null unless the two are dates that lie about a known length apart.
const PeriodLength* LengthByDates(const std::string& first, const std::string& second) {
  for (const PeriodLength& length : kPeriodLengths) {
    for (const double weeks : WeeksBetween(first, second)) {
      if (IsAboutAsLong(weeks, length.weeks)) return &length;
    }
  }
  return nullptr;
}

// What the names allow for period t: its own name's length first. A quarter may be named by its
// first or last month, so the time to the next period will do, or that since the last of its kind.
std::vector<double> LikelyWeeks(const std::vector<std::string>& periods, size_t t) {
  const PeriodLength* named = LengthByName(periods[t]);
  std::vector<double> likely;
  if (named != nullptr) likely.push_back(named->weeks);
  const auto add = [&](const std::vector<double>& more) {
    likely.insert(likely.end(), more.begin(), more.end());
  };
  if (t + 1 < periods.size()) add(WeeksBetween(periods[t], periods[t + 1]));
  if (t > 0 && LengthByName(periods[t - 1]) == named) add(WeeksBetween(periods[t - 1], periods[t]));
  return likely;
}

// Spans of several lengths, such as 2027Q4 and 2028H1, go by their starts.
bool SortSpansByTime(std::vector<std::string>& periods) {
  const auto is_span = [](const std::string& name) { return ReadTimeSpan(name).has_value(); };
  if (!std::ranges::all_of(periods, is_span)) return false;
  std::ranges::stable_sort(periods, {}, [](const std::string& name) {
    const TimeSpan span = *ReadTimeSpan(name);
    return std::pair(span.year, WeeksIntoYear(span));
  });
  return true;
}

}  // namespace

std::optional<std::string> WarnOfPeriodOrder(const std::vector<std::string>& periods) {
  std::vector<std::string> sorted = periods;
  if (!SortSpansByTime(sorted) && !SortByTime(sorted)) return std::nullopt;
  const auto [listed, due] = std::ranges::mismatch(periods, sorted);
  if (listed == periods.end()) return std::nullopt;
  return absl::StrCat(Quoted(*due), " comes after ", Quoted(*listed),
                      ", so the periods look out of order; the order of these rows is the order "
                      "of time");
}

std::optional<std::string> WarnOfPeriodLength(const std::vector<std::string>& periods) {
  for (size_t t = 0; t < periods.size(); ++t) {
    const PeriodLength* length = LengthByName(periods[t]);
    if (length == nullptr && t + 1 < periods.size()) {
      length = LengthByDates(periods[t], periods[t + 1]);
    }
    if (length == nullptr || length->unit == TimeSpan::kWeek) continue;
    return absl::StrCat(
        Quoted(periods[t]), " looks like ", length->name,
        " but has no weeks, so its running costs count for one week only; if your costs are per "
        "wafer, give it ",
        length->weeks, " in a weeks column, or 1 if they are already for the whole period");
  }
  return std::nullopt;
}

std::optional<std::string> WarnOfContradictedWeeks(const std::vector<std::string>& periods,
                                                   const std::vector<double>& weeks) {
  // A 1 throughout says that the costs are already for whole periods.
  if (std::ranges::count(weeks, 1.0) == std::ssize(weeks)) return std::nullopt;
  for (size_t t = 0; t < periods.size(); ++t) {
    const std::vector<double> likely = LikelyWeeks(periods, t);
    const auto fits = [&](double expected) { return IsAboutAsLong(weeks[t], expected); };
    // Nothing tells when a last period that is named by its first day ends.
    const bool open_ended = t + 1 == periods.size() && LengthByName(periods[t]) == nullptr;
    if (likely.empty() || open_ended || std::ranges::any_of(likely, fits)) continue;
    return absl::StrFormat(
        "%s looks like a period of %.3g weeks but counts for %g; check its weeks",
        Quoted(periods[t]), likely.front(), weeks[t]);
  }
  return std::nullopt;
}

}  // namespace fabplan
