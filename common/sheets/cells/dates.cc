#include "common/sheets/cells/dates.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/time/civil_time.h"

#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

constexpr absl::CivilDay kSerialDayZero(1899, 12, 30);

struct DatePart {
  int value = 0;
  size_t digits = 0;  // 0 for the name of a month.
};

// From 1, or 0. Three letters or more of an English, German, French or Spanish name will do.
int MonthNamed(std::string_view word) {
  constexpr std::array<std::string_view, 12> kMonths = {" january januar janvier enero",
                                                        " february februar février febrero",
                                                        " march märz mrz mars marzo",
                                                        " april avril abril",
                                                        " may mai mayo",
                                                        " june juni juin junio",
                                                        " july juli juillet julio",
                                                        " august août agosto",
                                                        " september septembre septiembre",
                                                        " october oktober octobre octubre",
                                                        " november novembre noviembre",
                                                        " december dezember décembre diciembre"};
  if (word.size() < 3) return 0;
  const std::string start = " " + std::string(word);
  const auto named = [&](std::string_view names) { return names.find(start) != names.npos; };
  if (std::ranges::count_if(kMonths, named) != 1) return 0;
  return static_cast<int>(std::ranges::find_if(kMonths, named) - kMonths.begin()) + 1;
}

std::string_view WithoutMidnight(std::string_view text) {
  for (std::string_view midnight : {"t00:00:00", "t00:00:00z", " 00:00:00", " 0:00:00", " 00:00",
                                    " 0:00", " 12:00:00 am", " 12:00 am"}) {
    if (text.ends_with(midnight)) return text.substr(0, text.size() - midnight.size());
  }
  return text;
}

// Empty if anything but short numbers and month names stands between the marks.
std::vector<DatePart> DatePartsOf(std::string_view text) {
  std::vector<DatePart> parts;
  const auto is_mark = [](char c) {
    return std::string_view(" -/.,'").find(c) != std::string_view::npos;
  };
  while (!text.empty()) {
    if (is_mark(text.front())) {
      text.remove_prefix(1);
      continue;
    }
    const bool numeric = absl::ascii_isdigit(text.front());
    const auto end = std::ranges::find_if(
        text, [&](char c) { return is_mark(c) || absl::ascii_isdigit(c) != numeric; });
    const std::string_view word(text.begin(), end);
    text.remove_prefix(word.size());
    if (numeric ? word.size() > 4 || word.size() == 3 : MonthNamed(word) == 0) return {};
    parts.push_back(numeric ? DatePart{std::stoi(std::string(word)), word.size()}
                            : DatePart{MonthNamed(word), 0});
  }
  return parts;
}

// Reads `parts` in `order`, such as "dmy", and keeps the reading if there is such a date.
void TryDateOrder(const std::vector<DatePart>& parts, std::string_view order,
                  std::vector<DateReading>& readings) {
  if (order.size() != parts.size()) return;
  DateReading date;
  for (size_t i = 0; i < parts.size(); ++i) {
    const auto [value, digits] = parts[i];
    if (order[i] == 'y') {
      if (digits < 2 || (digits == 4 && value < 1900)) return;
      date.year = digits == 2 ? 2000 + value : value;
    } else if (digits > 2 || value == 0 || (order[i] == 'd' && digits == 0)) {
      return;
    } else {
      (order[i] == 'm' ? date.month : date.day) = value;
    }
  }
  const absl::CivilDay day(date.year, date.month, std::max(date.day, 1));
  if (day.month() != date.month || date.month > 12) return;
  if (std::ranges::find(readings, date) == readings.end()) readings.push_back(date);
}

}  // namespace

std::vector<DateReading> ReadDate(std::string_view text) {
  const std::string lower = absl::AsciiStrToLower(Folded(text));
  const std::vector<DatePart> parts = DatePartsOf(WithoutMidnight(lower));
  std::vector<DateReading> readings;
  for (std::string_view order : {"ym", "my", "dm", "md", "dmy", "mdy"}) {
    TryDateOrder(parts, order, readings);
  }
  if (!parts.empty() && parts.front().digits == 4) TryDateOrder(parts, "ymd", readings);
  return readings;
}

int SerialDayOf(const DateReading& date) {
  return static_cast<int>(absl::CivilDay(date.year, date.month, std::max(date.day, 1)) -
                          kSerialDayZero);
}

std::string DateOfSerialDay(int serial) { return absl::FormatCivilTime(kSerialDayZero + serial); }

}  // namespace fabplan
