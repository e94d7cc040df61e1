#include "common/sheets/formats/number_format.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"
#include "common/sheets/cells/units.h"

namespace fabplan {
namespace {

// One of a code's sections, which are for positive numbers, negative ones and so on.
struct FormatParts {
  std::string codes;     // In lower case: what stands for digits and for the parts of a date.
  std::string literals;  // What is shown as it is, with a space where codes stand between.
  std::string currency;  // From brackets, as in [$€-407].
};

std::vector<FormatParts> SectionsOfFormat(std::string_view code) {
  std::vector<FormatParts> sections(1);
  for (size_t i = 0; i < code.size(); ++i) {
    FormatParts& parts = sections.back();
    const char c = code[i];
    if (c == ';') {
      sections.emplace_back();
    } else if (c == '"' || c == '[') {
      const size_t end = std::min(code.find(c == '"' ? '"' : ']', i + 1), code.size());
      const std::string_view inside = code.substr(i + 1, end - i - 1);
      if (c == '"') parts.literals += inside;
      if (c == '[' && inside.starts_with('$'))
        parts.currency = inside.substr(1, inside.find('-') - 1);
      i = end;
    } else if (c == '\\' || c == '_' || c == '*') {  // The last two only make room.
      const std::string_view next =
          code.substr(i + 1, std::max(1, CharacterLength(code.substr(i + 1))));
      if (c == '\\') parts.literals += next;
      i += next.size();
    } else {
      // Among digits, a letter that is no code needs no quotes.
      const bool after_digits = parts.codes.find_first_of("0#") != parts.codes.npos;
      const bool literal = c == '$' || !absl::ascii_isascii(c) ||
                           (after_digits && absl::ascii_isalpha(c) && c != 'E' && c != 'e');
      parts.literals += literal ? c : ' ';
      if (!literal) parts.codes += absl::ascii_tolower(c);
    }
  }
  return sections;
}

// "$" may stand before the number, and "k/wafer" after it. What follows the stroke is no word.
std::vector<std::string> WordsOfFormat(const FormatParts& parts) {
  return absl::StrSplit(parts.literals.substr(0, parts.literals.find('/')),
                        absl::ByAnyChar(" ().,'"), absl::SkipEmpty());
}

// Each comma with no digit after it divides what is shown by 1000, so #,##0,"k" holds the full
// value.
std::string UnmatchedScale(const FormatParts& parts) {
  const std::string codes =
      absl::StrReplaceAll(parts.codes, {{",0", "0"}, {",#", "#"}, {",?", "?"}, {"general", "0"}});
  if (codes.find_first_of("0#?") == codes.npos) return "";
  const auto commas = std::ranges::count(codes, ',');
  for (const std::string& word : WordsOfFormat(parts)) {
    // Commas cannot divide by 10,000, so those formats make up the rest with a false point.
    const int power = PowerNamed(word);
    if (power > 0 && commas != power / 3) return word;
  }
  return "";
}

// "e" and "bb" are the year in an era and in the Buddhist calendar.
NumberFormat::Shown DateShownBy(const std::string& all_codes) {
  const std::string codes = absl::StrReplaceAll(
      all_codes, {{"general", ""}, {"s.000", "s"}, {"s.00", "s"}, {"s.0", "s"}});
  if (codes.find_first_of("0#") != codes.npos) return NumberFormat::kAsNumber;
  if (absl::StrContains(codes, 'd')) return NumberFormat::kAsDay;
  const bool year = codes.find_first_of("ye") != codes.npos || absl::StrContains(codes, "bb");
  // Beside hours or seconds, "m" is minutes.
  const bool month = absl::StrContains(codes, "mmm") ||
                     (absl::StrContains(codes, 'm') && (year || !absl::StrContains(codes, ':')));
  return month ? NumberFormat::kAsMonth : year ? NumberFormat::kAsYear : NumberFormat::kAsNumber;
}

}  // namespace

NumberFormat NumberFormat::BuiltIn(int id) {
  if ((id >= 5 && id <= 8) || id == 42 || id == 44) return {kAsNumber, "$"};
  if (id == 9 || id == 10) return {kAsNumber, "%"};
  if (id == 17) return {kAsMonth};
  const bool date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return {date ? kAsDay : kAsNumber};
}

NumberFormat NumberFormat::OfCode(std::string_view code) {
  const std::vector<FormatParts> sections = SectionsOfFormat(code);
  const FormatParts& first = sections.front();
  NumberFormat format{DateShownBy(first.codes)};
  if (absl::StrContains(first.codes, "s.0")) format.tick_seconds = 0.001;
  if (format.shown != kAsNumber) return format;
  if (absl::StrContains(first.codes, '%')) return {kAsNumber, "%"};
  if (Trimmed(first.literals) == "%") return {kAsNumber, "%", 100};
  const std::string_view bracketed = CurrencyNamed(first.currency);
  format.symbol = bracketed.empty() ? first.currency : bracketed;
  for (const std::string& word : WordsOfFormat(first)) {
    std::string_view scaled = word;
    if (format.symbol.empty())
      format.symbol = PowerNamed(word) > 0 ? TakeCurrency(scaled) : CurrencyNamed(word);
  }
  for (const FormatParts& section : sections) {
    if (format.scale.empty()) format.scale = UnmatchedScale(section);
  }
  for (const Unit& unit : UnitsIn(first.literals)) {
    if (unit.per || unit.span || unit.per_period) format.unit = unit.text;
  }
  return format;
}

}  // namespace fabplan
