// The dates that a text could stand for, so that "2027-01" is found again as "Jan-27" or
// "1/1/2027" after a spreadsheet has had its way.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fabplan {

struct DateReading {
  int year = 0;  // 0 where the text gives none, as in "27-Mar".
  int month = 0;
  int day = 0;  // 0 where the text gives none, as in "2027-03".

  bool operator==(const DateReading&) const = default;
};

// Empty if `text` is no date. "1/2/2027" has two readings, and so has "Mar-27".
std::vector<DateReading> ReadDate(std::string_view text);

// Days as a spreadsheet counts them, from the end of 1899. A month stands for its first day.
int SerialDayOf(const DateReading& date);

// As "2027-01-31".
std::string DateOfSerialDay(int serial);

}  // namespace fabplan
