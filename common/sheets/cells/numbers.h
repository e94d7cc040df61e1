// Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1.2E+03, $12, 25%, and an
// accountant's "$ -" for zero.
#pragma once

#include <optional>
#include <string_view>

namespace fabplan {

// What a text is worth if the decimal mark is a point, and if it is a comma. "12,5" has one
// reading, "12" has two that agree, and "1,234" has two that differ.
struct NumberReadings {
  std::optional<double> with_point;
  std::optional<double> with_comma;
  bool percent = false;       // The readings are already divided by 100.
  std::string_view currency;  // The symbol beside the number, if any.
};

// A number beyond the range of a double reads as infinity, and a denormal one as 0. "inf" and
// "nan" have no reading.
NumberReadings ReadNumber(std::string_view text);

// One spelling of the currency that `text` names, as "$" is for "USD". Empty if it names none.
std::string_view CurrencyNamed(std::string_view text);
// The same for a currency at either end of `text`, which loses it.
std::string_view TakeCurrency(std::string_view& text);

// A formula leaves residues: 100 * 1.1 is above 110, and 110 less that is below 0. So a number that
// passes a limit by less than a millionth, or in its thirteenth digit, counts as the limit.
bool ExceedsBeyondRounding(double value, double limit);

}  // namespace fabplan
