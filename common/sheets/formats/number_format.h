// What a cell's number format says of its number: that it is a date, money or a percentage.
#pragma once

#include <string>
#include <string_view>

namespace fabplan {

struct NumberFormat {
  enum Shown { kAsNumber, kAsDay, kAsMonth, kAsYear };

  Shown shown = kAsNumber;
  std::string symbol = {};  // "%", a currency, or nothing.
  // What the number must be divided by: 100 where "%" is only a suffix, and 25 shows as 25%.
  double divisor = 1;
  // A word such as "k" that is shown beside a number which the format has not divided to match.
  std::string scale = {};
  std::string unit = {};    // What else is shown that names a time, such as "wafers per month".
  double tick_seconds = 1;  // What a date's time is rounded to before it is shown.

  // One of the formats that a workbook may use without giving its code.
  static NumberFormat BuiltIn(int id);
  // From a code such as `mmm\-yy` or `[$€-407]#,##0.00`.
  static NumberFormat OfCode(std::string_view code);
};

}  // namespace fabplan
