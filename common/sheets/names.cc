#include "common/sheets/names.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"

#include "common/sheets/cells/dates.h"
#include "common/sheets/cells/numbers.h"

namespace fabplan {
namespace {

// Numbers and dates share one scale, a spreadsheet's count of days, so that a date shown as 46388
// and the year 2027 shown as a day in 1905 are both found. These two lie below that scale.
double DayOfAnyYear(const DateReading& date) { return -(100.0 * date.month + date.day); }
double NewYearOf(int year) { return -10'000.0 - year; }

std::vector<double> ValuesOfName(std::string_view text, const std::vector<DateReading>& dates) {
  std::vector<double> values;
  const NumberReadings number = ReadNumber(text);
  for (std::optional<double> value : {number.with_point, number.with_comma}) {
    if (value && *value >= 0) values.push_back(*value);
  }
  for (const DateReading& date : dates) {
    values.push_back(date.year == 0 ? DayOfAnyYear(date) : SerialDayOf(date));
  }
  return values;
}

// "Period 01" and "period-1" are one key, but "1-12" and "11-2" are two.
std::string KeyOfWords(std::string_view text) {
  std::string key;
  for (const std::string& word : Words(text)) {
    if (!absl::ascii_isdigit(word.front())) {
      key += word;
    } else {
      key += " " + word.substr(std::min(word.find_first_not_of('0'), word.size() - 1));
    }
  }
  // "2027 %" is a share of something, and not the year.
  return text.find('%') == text.npos ? key : key + "%";
}

template <typename Key>
void AddMatches(const std::multimap<Key, int>& index, const Key& key, std::vector<int>& matches) {
  // Two matches are already one too many.
  for (auto [match, end] = index.equal_range(key); match != end && matches.size() < 2; ++match) {
    if (std::ranges::count(matches, match->second) == 0) matches.push_back(match->second);
  }
}

}  // namespace

Names::Names(std::vector<std::string> names, std::string home, Kind kind)
    : names_(std::move(names)), home_(std::move(home)), kind_(kind) {
  for (int i = 0; i < size(); ++i) positions_.emplace(names_[i], i);
}

int Names::Find(std::string_view name) const {
  const auto found = positions_.find(name);
  return found == positions_.end() ? -1 : found->second;
}

void Names::BuildIndex() const {
  if (std::exchange(indexed_, true)) return;
  for (int i = 0; i < size(); ++i) {
    const std::vector<DateReading> dates = ReadDate(names_[i]);
    for (double value : ValuesOfName(names_[i], dates)) by_value_.emplace(value, i);
    if (const int year = YearWrittenAs(names_[i])) by_value_.emplace(NewYearOf(year), i);
    if (const std::string key = KeyOfWords(names_[i]); !key.empty()) by_words_.emplace(key, i);
    if (kind_ != kPeriods) continue;
    if (const std::optional<TimeSpan> span = ReadTimeSpan(names_[i])) by_span_.emplace(*span, i);
    if (dates.size() == 1 && dates[0].year > 0) {
      by_span_around_.emplace(TimeSpan{dates[0].year, TimeSpan::kMonth, dates[0].month}, i);
      by_span_around_.emplace(TimeSpan{dates[0].year}, i);
    }
  }
}

// A year that does not say whether it is fiscal may be either.
void Names::AddSameSpan(TimeSpan span, std::vector<int>& matches) const {
  AddMatches(by_span_, span, matches);
  if (by_span_.contains(span)) return;
  const bool unstated = span.calendar == TimeSpan::kUnstated;
  for (const TimeSpan::Calendar other : {TimeSpan::kFiscal, TimeSpan::kCivil}) {
    span.calendar = unstated ? other : TimeSpan::kUnstated;
    AddMatches(by_span_, span, matches);
  }
}

std::vector<int> Names::WithSameWords(std::string_view name) const {
  BuildIndex();
  std::vector<int> matches;
  AddMatches(by_words_, KeyOfWords(name), matches);
  return matches;
}

std::vector<int> Names::Respelt(std::string_view name) const {
  BuildIndex();
  std::vector<int> matches;
  const std::vector<DateReading> dates = ReadDate(name);
  for (double value : ValuesOfName(name, dates)) AddMatches(by_value_, value, matches);
  if (matches.empty() && kind_ == kPeriods) matches = WithSameWords(name);
  const std::optional<TimeSpan> span = ReadTimeSpan(name);
  if (matches.empty() && span) AddSameSpan(*span, matches);
  // A sheet may show as a month what the list of periods gives as a day in it.
  if (matches.empty() && span && by_span_around_.count(*span) == 1)
    AddMatches(by_span_around_, *span, matches);
  if (!matches.empty()) return matches;

  // A spreadsheet makes a full date of "Mar-27" by adding the current year, and of a year by
  // adding the first of January. People name a month or a quarter by its first or last day.
  for (const DateReading& date : dates) {
    if (date.year == 0 || date.day == 0) continue;
    for (const TimeSpan& bounded : SpansBoundedBy(date)) AddSameSpan(bounded, matches);
    AddMatches(by_value_, DayOfAnyYear(date), matches);
    if (date.month == 1 && date.day == 1) AddMatches(by_value_, NewYearOf(date.year), matches);
  }
  return matches;
}

std::string Names::Suggestion(std::string_view name) const {
  return DidYouMean(name, names_, suggestion_budget_);
}

const Names* KnownNames::In(std::string_view column) const {
  if (column == "technology") return technologies;
  if (column == "facility") return facilities;
  if (column == "period") return periods;
  if (column == "tool_group") return tool_groups;
  return column == "scenario" ? scenarios : nullptr;
}

int YearWrittenAs(std::string_view text) {
  const NumberReadings number = ReadNumber(text);
  if (number.percent || !number.currency.empty()) return 0;
  for (std::optional<double> value : {number.with_point, number.with_comma}) {
    if (value && *value >= 1900 && *value <= 2200 && *value == std::floor(*value)) {
      return static_cast<int>(*value);
    }
  }
  return 0;
}

}  // namespace fabplan
