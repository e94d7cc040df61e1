#include "common/sheets/cells/units.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "common/sheets/cells/numbers.h"
#include "common/sheets/cells/text.h"

namespace fabplan {
namespace {

// `list` has a space before and after each word.
bool IsAmong(const char* list, std::string_view word) {
  return absl::StrContains(list, " " + std::string(word) + " ");
}

struct TimeWords {
  TimeUnit unit;
  const char* nouns;
  const char* adjectives;
  const char* rates;  // Each is short for wafers in that time, and may follow a "k".
};

constexpr auto kTimeWords = std::to_array<TimeWords>({
    {TimeUnit::kWeek, " week weeks wk wks ", " weekly ", " wpw wspw "},
    {TimeUnit::kMonth, " month months mo mos mth mths ", " monthly ", " wpm wspm wopm "},
    {TimeUnit::kQuarter, " quarter quarters qtr qtrs ", " quarterly ", " wpq wspq "},
    {TimeUnit::kYear, " year years yr yrs annum ", " yearly annual annually ", " wpy wspy "},
});

// Takes a unit word by word. Those after the first "per" divide.
class UnitReader {
 public:
  // False for a word that is unknown, or that contradicts an earlier one.
  bool Take(std::string_view word) {
    if (IsAmong(" per a each ", word)) {
      dividing_ = true;
      return true;
    }
    if (IsAmong(" in of good fraction ", word)) return true;
    if (IsAmong(" wafer wafers wfr wfrs start starts unit units ", word)) return TakeWafers();
    if (IsAmong(" hour hours hr hrs h ", word)) return !dividing_ && (unit_.of_tools = true);
    if (IsAmong(" tool ", word)) return dividing_ && (unit_.of_tools = true);
    if (IsAmong(" period periods ", word)) {
      unit_.per_period |= dividing_;
      return true;
    }
    for (const TimeWords& time : kTimeWords) {
      if (IsAmong(time.nouns, word)) return SetOnce(dividing_ ? unit_.per : unit_.span, time.unit);
      if (IsAmong(time.adjectives, word)) return SetOnce(unit_.per, time.unit);
      const bool thousands = word.starts_with('k');
      if (!IsAmong(time.rates, word.substr(thousands))) continue;
      return (!thousands || TakePower(3)) && TakeWafers() && SetOnce(unit_.per, time.unit);
    }
    return TakeMoneyOrScale(word);
  }

  Unit Finish(std::string text) && {
    unit_.text = std::move(text);
    return std::move(unit_);
  }

 private:
  static bool SetOnce(std::optional<TimeUnit>& time, TimeUnit named) {
    return std::exchange(time, named).value_or(named) == named;
  }

  bool TakeWafers() {
    (dividing_ ? unit_.per_wafer : unit_.wafers) = true;
    return true;
  }

  // A scale divides in "$ per thousand wafers", and not in "$ per wafer, thousands".
  bool TakePower(int power) {
    const bool divides =
        dividing_ && !unit_.per_wafer && !unit_.per && !unit_.per_period && !unit_.of_tools;
    if (std::exchange(divides ? scaled_below_ : scaled_above_, true)) return false;
    unit_.scale *= std::pow(10.0, divides ? -power : power);
    return true;
  }

  bool TakeMoneyOrScale(std::string_view word) {
    const std::string upper = absl::AsciiStrToUpper(std::string(word));
    std::string_view rest = upper;
    if (const std::string_view currency = TakeCurrency(rest); !currency.empty()) {
      if (!std::exchange(unit_.currency, currency).empty()) return false;
      if (rest.empty()) return true;
    }
    if (rest.starts_with('\'')) rest.remove_prefix(1);
    // Alone, "mm" is a wafer's width and "t" or "b" anything.
    if (unit_.currency.empty() && IsAmong(" MM T B ", rest)) return false;
    return PowerNamed(rest) > 0 && TakePower(PowerNamed(rest));
  }

  Unit unit_;
  bool dividing_ = false;
  bool scaled_above_ = false;
  bool scaled_below_ = false;
};

std::optional<Unit> UnitOfWords(std::span<const std::string> words, std::string text) {
  UnitReader reader;
  for (const std::string& word : words) {
    if (!reader.Take(word)) return std::nullopt;
  }
  return std::move(reader).Finish(std::move(text));
}

// The longest run of words from `first` on that makes a unit ends here.
size_t EndOfUnit(const std::vector<std::string>& words, size_t first) {
  UnitReader reader;
  while (first < words.size() && reader.Take(words[first])) ++first;
  return first;
}

// "2 million wafers" and "12,000" are amounts, and "Fab M" is a name.
bool IsAmountOrInitial(std::string_view text, const std::string& before,
                       std::span<const std::string> run) {
  const std::string lower = absl::AsciiStrToLower(std::string(text));
  const std::string& first = run.front();
  if (PowerNamed(first) == 0 || absl::StrContains(lower, "(" + first)) return false;
  const bool after_number = before.size() < 4 && ReadNumber(before).with_point.has_value();
  return after_number || (run.size() == 1 && first.size() == 1);
}

}  // namespace

std::vector<std::string> UnitWords(std::string_view text) {
  const std::string spelt = absl::StrReplaceAll(absl::AsciiStrToLower(Folded(text)),
                                                {{"/", " per "}, {"p.a.", " yearly "}});
  return absl::StrSplit(spelt, absl::ByAnyChar(" \n()[]-.,:;_"), absl::SkipEmpty());
}

int PowerNamed(std::string_view word) {
  constexpr auto kPowers = std::to_array<std::pair<int, const char*>>(
      {{3, " k t tsd thousand thousands 000 000s kwpm kwpw kwspm kwspw 千 千円 千元 천 "},
       {4, " 万 萬 万円 万元 萬元 만 "},
       {6, " m mm mn mil mio million millions 百万 百万円 百萬 백만 "},
       {8, " 億 亿 億円 億元 亿元 억 "},
       {9, " b bn mrd billion billions "}});
  TakeCurrency(word);
  const std::string lower = absl::AsciiStrToLower(std::string(word));
  for (const auto& [power, words] : kPowers) {
    if (IsAmong(words, lower)) return power;
  }
  return 0;
}

std::optional<Unit> ReadUnit(std::string_view text) {
  std::string_view bare = Trimmed(text);
  if (bare.size() > 1 && (bare.front() == '(' || bare.front() == '[') &&
      (bare.back() == ')' || bare.back() == ']'))
    bare = bare.substr(1, bare.size() - 2);
  return UnitOfWords(UnitWords(text), std::string(bare));
}

bool IsPlainUnit(std::string_view text) {
  const std::vector<std::string> words = UnitWords(text);
  const auto is_plain = [](const std::string& word) {
    return IsAmong(
        " a each fraction in per period start starts unit units wafer wafers week weekly wk wpw "
        "wspw ",
        word);
  };
  const auto is_currency = [](const std::string& word) { return !CurrencyNamed(word).empty(); };
  const auto currencies = std::ranges::count_if(words, is_currency);
  return currencies <= 1 &&
         std::ranges::count_if(words, is_plain) + currencies == std::ssize(words);
}

std::vector<Unit> UnitsIn(std::string_view text) {
  const std::vector<std::string> words = UnitWords(text);
  std::vector<Unit> units;
  for (size_t first = 0, end = 0; first < words.size(); first = std::max(end, first + 1)) {
    if (words[first] == "in" || words[first] == "of") continue;
    end = EndOfUnit(words, first);
    const auto run = std::span(words).subspan(first, end - first);
    const std::optional<Unit> unit = UnitOfWords(run, absl::StrJoin(run.begin(), run.end(), " "));
    if (run.empty() || !unit || !unit->Matters()) continue;
    if (!IsAmountOrInitial(text, first > 0 ? words[first - 1] : "", run)) units.push_back(*unit);
  }
  return units;
}

}  // namespace fabplan
