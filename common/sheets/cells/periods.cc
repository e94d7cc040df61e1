#include "common/sheets/cells/periods.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/civil_time.h"

#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

struct SpanUnit {
  TimeSpan::Unit unit;
  int in_a_year;
  const char* words;
};

constexpr std::array<SpanUnit, 4> kSpanUnits = {{{TimeSpan::kHalf, 2, " h half "},
                                                 {TimeSpan::kQuarter, 4, " q qtr quarter "},
                                                 {TimeSpan::kMonth, 12, " m month "},
                                                 {TimeSpan::kWeek, 53, " w ww wk cw kw week "}}};

bool IsAmong(const char* words, const std::string& word) {
  return absl::StrContains(words, " " + word + " ");
}

// 0 unless `digits` is a year such as "27" or "2027".
int YearOfDigits(const std::string& digits) {
  const int value = std::stoi(digits);
  if (digits.size() == 2) return 2000 + value;
  return value >= 1900 && value <= 2200 ? value : 0;
}

// A name's numbers, and what the words between them say.
struct SpanWords {
  std::vector<std::string> numbers;
  const SpanUnit* unit = nullptr;
  size_t numbers_before_unit = 0;
  std::optional<size_t> marked_year;  // The number that follows "FY" or "year".
  TimeSpan::Calendar calendar = TimeSpan::kUnstated;
};

std::optional<SpanWords> SpanWordsOf(std::string_view text) {
  SpanWords found;
  for (std::string word : Words(text)) {
    // "1QFY27" and "FQ1" run two words together.
    if (word == "qfy" || word == "hfy" || word == "fq") {
      found.calendar = TimeSpan::kFiscal;
      word = word == "hfy" ? "h" : "q";
    }
    const auto* unit = std::ranges::find_if(
        kSpanUnits, [&](const SpanUnit& known) { return IsAmong(known.words, word); });
    if (absl::ascii_isdigit(word.front()) && word.size() <= 4) {
      found.numbers.push_back(word);
    } else if (unit != kSpanUnits.end() && found.unit == nullptr) {
      found.unit = unit;
      found.numbers_before_unit = found.numbers.size();
    } else if (IsAmong(" fy fiscal cy y yr year ", word)) {
      if (word.front() == 'f') found.calendar = TimeSpan::kFiscal;
      if (word.front() == 'c') found.calendar = TimeSpan::kCivil;
      found.marked_year = found.numbers.size();
    } else if (!IsAmong(" st nd rd th of ", word)) {
      return std::nullopt;
    }
  }
  return found;
}

}  // namespace

std::optional<TimeSpan> ReadTimeSpan(std::string_view text) {
  for (const DateReading& date : ReadDate(text)) {
    if (date.year > 0 && date.day == 0) return TimeSpan{date.year, TimeSpan::kMonth, date.month};
  }
  const std::optional<SpanWords> words = SpanWordsOf(text);
  if (!words || words->numbers.size() != (words->unit == nullptr ? 1U : 2U)) return std::nullopt;
  const std::vector<std::string>& numbers = words->numbers;
  if (words->unit == nullptr) {
    // A bare "27" is only a number, and "Year 27" counts from the start of the plan.
    const bool plainly = numbers[0].size() == 4 || words->calendar != TimeSpan::kUnstated;
    const int year = plainly ? YearOfDigits(numbers[0]) : 0;
    if (year == 0) return std::nullopt;
    return TimeSpan{year, TimeSpan::kYear, 1, words->calendar};
  }
  // The number usually follows its unit, as in "27Q1". Failing that it comes first, as in "1Q27".
  const size_t usual = words->numbers_before_unit == 0 ? 0 : 1;
  for (const size_t at : {usual, 1 - usual}) {
    const int number = std::stoi(numbers[at]);
    const int year = YearOfDigits(numbers[1 - at]);
    if (words->marked_year != at && year > 0 && number >= 1 && number <= words->unit->in_a_year) {
      return TimeSpan{year, words->unit->unit, number, words->calendar};
    }
  }
  return std::nullopt;
}

std::vector<TimeSpan> SpansBoundedBy(const DateReading& day) {
  std::vector<TimeSpan> spans;
  if (day.year == 0 || day.day == 0) return spans;
  const bool ends_month = (absl::CivilDay(day.year, day.month, day.day) + 1).day() == 1;
  for (const auto& [unit, months] : {std::pair(TimeSpan::kMonth, 1),
                                     {TimeSpan::kQuarter, 3},
                                     {TimeSpan::kHalf, 6},
                                     {TimeSpan::kYear, 12}}) {
    const bool starts = day.day == 1 && (day.month - 1) % months == 0;
    if (starts || (ends_month && day.month % months == 0)) {
      spans.push_back({day.year, unit, (day.month - 1) / months + 1, TimeSpan::kCivil});
    }
  }
  return spans;
}

}  // namespace fabplan
