#include "common/sheets/cells/units.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

using Word = std::string_view;

constexpr auto kPlainWords =
    std::to_array<Word>({"a", "each", "fraction", "in", "per", "period", "start", "starts", "unit",
                         "units", "wafer", "wafers", "week", "weekly", "wk", "wpw", "wspw"});

constexpr auto kScalingWords = std::to_array<Word>(
    {"thousand", "thousands", "million", "millions", "'000", "000s",  "$000", "k$",
     "$k",       "m$",        "$m",      "k€",       "€k",   "m€",    "€m",   "kusd",
     "keur",     "musd",      "meur",    "wspm",     "wpm",  "kwspm", "kwspw"});

std::vector<std::string> UnitWords(std::string_view text) {
  return absl::StrSplit(absl::AsciiStrToLower(Folded(text)), absl::ByAnyChar(" \n/()[]-.,:;"),
                        absl::SkipEmpty());
}

}  // namespace

std::optional<PlainUnit> ReadPlainUnit(std::string_view text) {
  PlainUnit unit;
  for (const std::string& word : UnitWords(text)) {
    if (std::ranges::count(kPlainWords, word) > 0) continue;
    if (CurrencyNamed(word).empty() || !unit.currency.empty()) return std::nullopt;
    unit.currency = CurrencyNamed(word);
  }
  return unit;
}

bool MentionsScale(std::string_view text) {
  const std::vector<std::string> words = UnitWords(text);
  const auto is_monthly = [](const std::string& first, const std::string& second) {
    return (first == "per" || first == "wafers") && second == "month";
  };
  return std::ranges::find_first_of(words, kScalingWords) != words.end() ||
         std::ranges::adjacent_find(words, is_monthly) != words.end();
}

}  // namespace fabplan
