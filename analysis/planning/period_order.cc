#include "analysis/planning/period_order.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

#include "common/sheets/cells/dates.h"
#include "common/sheets/cells/periods.h"

namespace fabplan {
namespace {

// Two names can be compared if their patterns are the same.
struct PlaceInTime {
  std::string pattern;
  std::vector<int> numbers;  // The longest unit of time first. None if the name is ambiguous.
};

PlaceInTime PlaceOfDate(const std::vector<DateReading>& readings) {
  // "1/2/2027" may be either of two days, but a period more likely starts on the first of a month.
  std::vector<DateReading> likely = readings;
  std::erase_if(likely, [](const DateReading& date) { return date.year == 0; });
  if (likely.size() > 1) std::erase_if(likely, [](const DateReading& d) { return d.day > 1; });
  if (likely.empty() || std::ranges::count(likely, likely[0]) < std::ssize(likely)) return {};
  return {"date", {SerialDayOf(likely[0])}};
}

// A name with one number in it, such as "P9" or "year 10".
PlaceInTime PlaceOfNumbered(const std::string& name) {
  constexpr char kDigits[] = "0123456789";
  const size_t first = name.find_first_of(kDigits);
  const size_t end = name.find_last_of(kDigits) + 1;
  int number = 0;
  if (end == 0 || !absl::SimpleAtoi(name.substr(first, end - first), &number)) return {};
  return {name.substr(0, first) + "#" + name.substr(end), {number}};
}

PlaceInTime PlaceOfName(const std::string& name) {
  if (const std::optional<TimeSpan> span = ReadTimeSpan(name)) {
    return {absl::StrCat("span ", span->unit, span->calendar), {span->year, span->number}};
  }
  const std::vector<DateReading> readings = ReadDate(name);
  return readings.empty() ? PlaceOfNumbered(name) : PlaceOfDate(readings);
}

}  // namespace

bool SortByTime(std::vector<std::string>& periods) {
  if (periods.size() < 2) return true;
  const std::string pattern = PlaceOfName(periods[0]).pattern;
  std::map<std::vector<int>, std::string> sorted;
  for (const std::string& name : periods) {
    const PlaceInTime place = PlaceOfName(name);
    if (place.numbers.empty() || place.pattern != pattern) return false;
    if (!sorted.emplace(place.numbers, name).second) return false;
  }
  periods.clear();
  for (auto& [numbers, name] : sorted) periods.push_back(std::move(name));
  return true;
}

}  // namespace fabplan
