// Text as people save and type it, and as messages show it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace fabplan {

// Without white space, byte-order marks or NUL padding at either end.
std::string_view Trimmed(std::string_view text);

// The length of the UTF-8 character that `text` starts with, or 0 if it starts with none.
int CharacterLength(std::string_view text);

// One spelling for what looks like one name: composed accents, a plain space for a line break, tab
// or no-break space, and no apostrophe before a formula sign. The fault is a clause, such as
// "holds a control character".
absl::StatusOr<std::string> CleanName(std::string_view text);

// With full-width digits, no-break spaces and the like as their ASCII forms.
std::string Folded(std::string_view text);

// Lower case, without spaces or punctuation: " Production Cost" and "production_cost" are one key.
std::string LooseKey(std::string_view text);

// The runs of letters and of digits, in lower case: "FY27-Q1" gives fy, 27, q and 1.
std::vector<std::string> Words(std::string_view text);

// Whether a spreadsheet would run `text` as a formula, once any leading apostrophes are gone.
bool LooksLikeFormula(std::string_view text);

// In double quotes, and cut short in the middle if it is long.
std::string Quoted(std::string_view text);

// The candidate that `text` is most likely a slip for, or null. Its work is bounded by `budget`,
// which it draws down, so that a table of nothing but faults still reads in linear time.
const std::string* Nearest(std::string_view text, const std::vector<std::string>& candidates,
                           long& budget);

// For the names of columns and tables, which people reword: as Nearest, or failing that the
// candidate with the most words in common, as "min outsourcing" has with "outsourcing_minimum".
const std::string* NearestInWords(std::string_view text,
                                  const std::vector<std::string>& candidates);

// `; did you mean "x"?`, or nothing.
std::string DidYouMean(std::string_view text, const std::vector<std::string>& candidates,
                       long& budget);

inline constexpr long kSuggestionBudget = 30'000'000;

}  // namespace fabplan
