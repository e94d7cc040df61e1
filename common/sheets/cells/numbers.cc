#include "common/sheets/cells/numbers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

// Each spelling with the one that stands for it. "NT$" must be tried before "$".
constexpr auto kCurrencies = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"US$", "$"},   {"NT$", "NT$"}, {"S$", "S$"},   {"$", "$"},     {"€", "€"},
     {"£", "£"},     {"¥", "¥"},     {"₩", "₩"},     {"₹", "₹"},     {"USD", "$"},
     {"EUR", "€"},   {"GBP", "£"},   {"JPY", "¥"},   {"KRW", "₩"},   {"INR", "₹"},
     {"TWD", "NT$"}, {"SGD", "S$"},  {"CNY", "CNY"}, {"RMB", "CNY"}, {"CHF", "CHF"}});

bool OnlyDigits(std::string_view text) { return std::ranges::all_of(text, absl::ascii_isdigit); }

bool TakePrefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text = Trimmed(text.substr(prefix.size()));
  return true;
}

bool TakeSuffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text = Trimmed(text.substr(0, text.size() - suffix.size()));
  return true;
}

// The digits of a whole number, if one of `marks` parts it into thousands (or, with commas, into
// lakhs) or nothing parts it.
std::optional<std::string> Ungrouped(std::string_view text, std::string_view marks) {
  if (OnlyDigits(text)) return std::string(text);
  const size_t first = text.find_first_of(marks);
  if (first == 0 || first > 3 || text.front() == '0') return std::nullopt;
  const char mark = text[first];
  std::string digits(text.substr(0, first));
  for (size_t start = first + 1; start <= text.size();) {
    const size_t end = std::min(text.find(mark, start), text.size());
    const bool lakh = mark == ',' && end - start == 2 && end < text.size();
    if (end - start != 3 && !lakh) return std::nullopt;
    digits += text.substr(start, end - start);
    start = end + 1;
  }
  return OnlyDigits(digits) ? std::optional(digits) : std::nullopt;
}

std::optional<double> ValueWithMark(std::string_view text, char decimal_mark, int exponent) {
  const size_t mark = std::min(text.find(decimal_mark), text.size());
  const std::string_view fraction = text.substr(std::min(mark + 1, text.size()));
  if (!OnlyDigits(fraction)) return std::nullopt;
  std::optional<std::string> digits =
      Ungrouped(text.substr(0, mark), decimal_mark == '.' ? ", '" : ". '");
  if (!digits || (digits->empty() && fraction.empty())) return std::nullopt;
  // Shifting the exponent, and not dividing, makes 7.1% the very same double as 0.071.
  digits->append(".").append(fraction);
  if (exponent != 0) absl::StrAppend(&*digits, "e", exponent);
  double value = 0;
  if (!absl::SimpleAtod(*digits, &value)) return std::nullopt;
  // A solver cannot scale a denormal number: its reciprocal overflows.
  return std::fpclassify(value) == FP_SUBNORMAL ? 0 : value;
}

}  // namespace

std::string_view TakeCurrency(std::string_view& text) {
  if (text.empty() || (absl::ascii_isdigit(text.front()) && absl::ascii_isdigit(text.back())))
    return {};
  for (const auto& [spelling, currency] : kCurrencies) {
    if (TakePrefix(text, spelling) || TakeSuffix(text, spelling)) return currency;
  }
  return {};
}

std::string_view CurrencyNamed(std::string_view text) {
  const std::string name = absl::AsciiStrToUpper(Folded(Trimmed(text)));
  const auto* found =
      std::ranges::find_if(kCurrencies, [&](const auto& entry) { return entry.first == name; });
  return found == kCurrencies.end() ? std::string_view() : found->second;
}

bool ExceedsBeyondRounding(double value, double limit) {
  return value - limit >= 1e-6 + 1e-12 * std::abs(limit);
}

NumberReadings ReadNumber(std::string_view text) {
  NumberReadings readings;
  const std::string folded = Folded(text);
  text = Trimmed(folded);
  bool negative = TakePrefix(text, "-");
  if (!negative) TakePrefix(text, "+");
  readings.currency = TakeCurrency(text);
  if (!negative && text.starts_with('(') && text.ends_with(')')) {  // An accountant's minus.
    negative = true;
    text = text.substr(1, text.size() - 2);
    if (readings.currency.empty()) readings.currency = TakeCurrency(text);
  }
  if (!readings.currency.empty()) {
    if (!negative) negative = TakePrefix(text, "-");
    if (negative && text.empty()) text = "0";
  }
  readings.percent = TakeSuffix(text, "%");

  int exponent = 0;
  const size_t e = text.find_first_of("eE");
  if (e != text.npos) {
    const std::string_view power = text.substr(e + 1);
    if (power.size() > 5 || !absl::SimpleAtoi({power.data(), power.size()}, &exponent)) return {};
    text = text.substr(0, e);
  }
  if (readings.percent) exponent -= 2;
  // Nobody groups thousands before an exponent.
  const auto possible = [&](char grouping) {
    return e == text.npos || text.find(grouping) == text.npos;
  };
  if (possible(',')) readings.with_point = ValueWithMark(text, '.', exponent);
  if (possible('.')) readings.with_comma = ValueWithMark(text, ',', exponent);
  for (std::optional<double>* value : {&readings.with_point, &readings.with_comma}) {
    if (negative && *value && **value != 0) **value = -**value;
  }
  return readings;
}

}  // namespace fabplan
