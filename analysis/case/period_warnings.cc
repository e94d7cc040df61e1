#include "analysis/case/period_warnings.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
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

// Null unless the two are dates that lie about a known length apart.
const PeriodLength* LengthByDates(const std::string& first, const std::string& second) {
  for (const PeriodLength& length : kPeriodLengths) {
    for (const DateReading& from : ReadDate(first)) {
      for (const DateReading& to : ReadDate(second)) {
        if (from.year == 0 || to.year == 0) continue;
        const double weeks = std::abs(SerialDayOf(to) - SerialDayOf(from)) / 7.0;
        if (std::abs(weeks - length.weeks) <= 0.2 * length.weeks) return &length;
      }
    }
  }
  return nullptr;
}

// Spans of several lengths, such as 2027Q4 and 2028H1, go by their starts.
bool SortSpansByTime(std::vector<std::string>& periods) {
  const auto is_span = [](const std::string& name) { return ReadTimeSpan(name).has_value(); };
  if (!std::ranges::all_of(periods, is_span)) return false;
  std::ranges::stable_sort(periods, {}, [](const std::string& name) {
    const TimeSpan span = *ReadTimeSpan(name);
    return std::pair(span.year, (span.number - 1) * LengthOf(span.unit).weeks);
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

}  // namespace fabplan
