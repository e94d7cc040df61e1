// Units that people write in or under a header. None is converted, so a reader must tell those
// that leave the numbers as they are from those that would scale them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fabplan {

struct PlainUnit {
  std::string currency;  // Empty if the unit names none. "USD" and "$" are both "$".
};

// Set for "$", "EUR per wafer", "wafers/week" or "-", and not for "k$", "%", "wafers/month" or
// any word that is unknown.
std::optional<PlainUnit> ReadPlainUnit(std::string_view text);

// Whether a title says something like "in thousands" or "per month".
bool MentionsScale(std::string_view text);

}  // namespace fabplan
