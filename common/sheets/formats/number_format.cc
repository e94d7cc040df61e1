#include "common/sheets/formats/number_format.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

struct FormatParts {
  std::string codes;     // In lower case: what stands for digits and for the parts of a date.
  std::string literals;  // What is shown as it is.
  std::string currency;  // From brackets, as in [$€-407].
};

// Of the code's first section, which is the one for positive numbers.
FormatParts PartsOfFormat(std::string_view code) {
  FormatParts parts;
  for (size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    const char c = code[i];
    if (c == '"' || c == '[') {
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
    } else if (c == '$' || !absl::ascii_isascii(c)) {
      parts.literals += c;
    } else {
      parts.codes += absl::ascii_tolower(c);
    }
  }
  return parts;
}

}  // namespace

NumberFormat NumberFormat::BuiltIn(int id) {
  if (id == 9 || id == 10) return {kAsNumber, "%"};
  if (id == 17) return {kAsMonth};
  const bool date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return {date ? kAsDay : kAsNumber};
}

NumberFormat NumberFormat::OfCode(std::string_view code) {
  const auto [codes, literals, bracketed] = PartsOfFormat(code);
  if (codes.find_first_of("0#") == codes.npos) {
    if (absl::StrContains(codes, 'd')) return {kAsDay};
    if (absl::StrContains(codes, 'y')) return {absl::StrContains(codes, 'm') ? kAsMonth : kAsYear};
    if (absl::StrContains(codes, "mmm")) return {kAsMonth};
  }
  if (absl::StrContains(codes, '%')) return {kAsNumber, "%"};
  if (Trimmed(literals) == "%") return {kAsNumber, "%", 100};
  // "$" may stand before the number and "/wafer" after it.
  const std::string text = bracketed.empty() ? literals.substr(0, literals.find('/')) : bracketed;
  const std::string_view known = CurrencyNamed(text);
  return {kAsNumber, known.empty() ? bracketed : std::string(known)};
}

}  // namespace fabplan
