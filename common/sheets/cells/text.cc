#include "common/sheets/cells/text.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

#include "common/base/utf8.h"
#include "common/sheets/limits.h"

namespace fabplan {
namespace {

const utf8proc_uint8_t* Utf8Bytes(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

// Takes one character off the front. A stray byte gives -1.
int TakeCharacter(std::string_view& text) {
  utf8proc_int32_t code = -1;
  const auto length = utf8proc_iterate(Utf8Bytes(text), std::ssize(text), &code);
  text.remove_prefix(length > 0 ? length : 1);
  return length > 0 ? code : -1;
}

bool IsPlainAscii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

bool IsSpacing(int code) {
  return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 || code == 0x2028 ||
         code == 0x2029 || code == 0x202F;
}

bool IsPadding(int code) {
  return IsSpacing(code) || code == 0 || code == 0x200B || code == 0x3000 || code == 0xFEFF;
}

// The last two are not characters at all, and XML cannot hold them.
bool IsUnprintable(int code) {
  return code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF;
}

std::string WithComposedAccents(std::string_view text) {
  utf8proc_uint8_t* mapped = nullptr;
  const auto length =
      utf8proc_map(Utf8Bytes(text), std::ssize(text), &mapped,
                   static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_STABLE));
  if (length < 0) return std::string(text);
  std::string result(reinterpret_cast<char*>(mapped), length);
  std::free(mapped);
  return result;
}

// Insertions, deletions, changes and swaps of neighbours.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> before(b.size() + 1), above(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    before.swap(above);
    above.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
  }
  return row.back();
}

// A key in which the letters that pass for digits are those digits.
std::string LookalikeKey(std::string_view text) {
  std::string key = LooseKey(text);
  std::ranges::replace(key, 'o', '0');
  std::ranges::replace(key, 'l', '1');
  return key;
}

// One may be short for the other, as "min" is for "minimum".
bool IsSameWord(const std::string& ours, const std::string& theirs) {
  if (theirs == "limit" && ours.starts_with("max")) return true;
  const bool telling = std::min(ours.size(), theirs.size()) > 3 || ours == "min" || ours == "max";
  return telling && (ours.starts_with(theirs) || theirs.starts_with(ours));
}

}  // namespace

std::string_view Trimmed(std::string_view text) {
  const auto visible = [](char c) { return c > ' ' && c <= '~'; };
  while (!text.empty() && !visible(text.front())) {
    std::string_view rest = text;
    if (!IsPadding(TakeCharacter(rest))) break;
    text = rest;
  }
  while (!text.empty() && !visible(text.back())) {
    size_t start = text.size() - 1;
    while (start > 0 && ContinuesCharacter(text[start])) --start;
    std::string_view last = text.substr(start);
    if (!IsPadding(TakeCharacter(last)) || !last.empty()) break;
    text = text.substr(0, start);
  }
  return text;
}

int CharacterLength(std::string_view text) {
  if (text.empty()) return 0;
  std::string_view rest = text;
  return TakeCharacter(rest) < 0 ? 0 : static_cast<int>(text.size() - rest.size());
}

absl::StatusOr<std::string> CleanName(std::string_view text) {
  if (text.starts_with('\'') && LooksLikeFormula(text)) text.remove_prefix(1);
  if (text.size() - std::ranges::count_if(text, ContinuesCharacter) > limits::kNameCharacters) {
    return absl::InvalidArgumentError(
        absl::StrCat("is longer than the limit of ", limits::kNameCharacters, " characters"));
  }
  if (IsPlainAscii(text)) return std::string(text);
  std::string name;
  while (!text.empty()) {
    if (text.starts_with("\r\n")) text.remove_prefix(1);
    const std::string_view before = text;
    const int code = TakeCharacter(text);
    if (IsSpacing(code)) {
      name += ' ';
    } else if (IsUnprintable(code)) {
      return absl::InvalidArgumentError("holds a control character; type it again");
    } else {
      name += before.substr(0, before.size() - text.size());
    }
  }
  return WithComposedAccents(name);
}

std::string Folded(std::string_view text) {
  if (IsPlainAscii(text)) return std::string(text);
  // Unicode's own compatibility forms go too far: they would make 10² into 102.
  std::string folded;
  while (!text.empty()) {
    const std::string_view before = text;
    const int code = TakeCharacter(text);
    if (code >= 0xFF01 && code <= 0xFF5E) {
      folded += static_cast<char>(code - 0xFF01 + '!');
    } else if (code == 0xFFE5) {
      folded += "¥";
    } else if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014)) {
      folded += '-';
    } else if (code == 0x2019) {
      folded += '\'';
    } else if (IsPadding(code) || code == 0x2009) {
      folded += ' ';
    } else {
      folded += before.substr(0, before.size() - text.size());
    }
  }
  return folded;
}

std::string LooseKey(std::string_view text) {
  std::string key;
  for (char c : Folded(text)) {
    if (absl::ascii_isalnum(c) || !absl::ascii_isascii(c)) key += absl::ascii_tolower(c);
  }
  return key;
}

std::vector<std::string> Words(std::string_view text) {
  std::vector<std::string> words;
  bool in_word = false;
  for (char c : Folded(text)) {
    const bool counts = absl::ascii_isalnum(c) || !absl::ascii_isascii(c);
    if (counts) {
      if (!in_word || absl::ascii_isdigit(c) != absl::ascii_isdigit(words.back().back()))
        words.emplace_back();
      words.back() += absl::ascii_tolower(c);
    }
    in_word = counts;
  }
  return words;
}

bool LooksLikeFormula(std::string_view text) {
  const size_t first = text.find_first_not_of("' ");
  return first != text.npos && std::string_view("=+-@\t\r").find(text[first]) != text.npos;
}

std::string Quoted(std::string_view text) {
  constexpr size_t kEnd = 40;
  if (text.size() <= 2 * kEnd + 3) return '"' + std::string(text) + '"';
  size_t head = kEnd;
  size_t tail = text.size() - kEnd;
  while (head > 0 && ContinuesCharacter(text[head])) --head;
  while (tail < text.size() && ContinuesCharacter(text[tail])) ++tail;
  return '"' + std::string(text.substr(0, head)) + "..." + std::string(text.substr(tail)) + '"';
}

const std::string* Nearest(std::string_view text, const std::vector<std::string>& candidates,
                           long& budget) {
  if (budget <= 0) return nullptr;
  const std::string key = LookalikeKey(text);
  const size_t tolerated = std::max<size_t>(1, key.size() / 3);
  const std::string* nearest = nullptr;
  size_t least = tolerated + 1;
  for (const std::string& candidate : candidates) {
    const std::string other = LookalikeKey(candidate);
    budget -= 100 + static_cast<long>(key.size() * other.size());
    if (budget <= 0) return nullptr;
    size_t distance = EditDistance(key, other);
    // "demand (wafers)" is near "demand", however long the remark.
    if (std::min(key.size(), other.size()) > 3 &&
        (key.starts_with(other) || other.starts_with(key))) {
      distance = std::min(distance, tolerated);
    }
    if (distance < least && distance < key.size()) {
      least = distance;
      nearest = &candidate;
    }
  }
  return nearest;
}

const std::string* NearestInWords(std::string_view text,
                                  const std::vector<std::string>& candidates) {
  long budget = kSuggestionBudget / 100;
  const std::string* nearest = Nearest(text, candidates, budget);
  if (nearest != nullptr) return nearest;
  const std::vector<std::string> words = Words(text.substr(0, limits::kNameCharacters));
  size_t most = 0;
  for (const std::string& candidate : candidates) {
    size_t letters = 0;
    for (const std::string& theirs : Words(candidate)) {
      const auto is_same = [&](const std::string& ours) { return IsSameWord(ours, theirs); };
      if (std::ranges::any_of(words, is_same)) letters += theirs.size();
    }
    if (letters > most) {
      most = letters;
      nearest = &candidate;
    }
  }
  return nearest;
}

std::string DidYouMean(std::string_view text, const std::vector<std::string>& candidates,
                       long& budget) {
  const std::string* nearest = Nearest(text, candidates, budget);
  return nearest == nullptr ? "" : absl::StrCat("; did you mean ", Quoted(*nearest), "?");
}

}  // namespace fabplan
