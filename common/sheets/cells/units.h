// Units as people write them: in a title, a heading, a row of their own or a cell's format.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/model/time_unit.h"

namespace fabplan {

struct Unit {
  std::string text = {};      // As it was written, for messages.
  double scale = 1;           // 1e6 for "$M", and 1e-3 for "per thousand".
  std::string currency = {};  // Empty if the unit names none. "USD" and "$" are both "$".
  bool wafers = false;        // Whether it counts them, as "KWPM" does.
  bool of_tools = false;      // As in "hours a week" and "$ per tool".
  bool per_wafer = false;
  bool per_period = false;
  std::optional<TimeUnit> per = {};   // As in "wafers/month" and "monthly".
  std::optional<TimeUnit> span = {};  // As in "quarters".

  // Whether it says anything that could change a number or contradict a column.
  bool Matters() const { return scale != 1 || !currency.empty() || per_period || per || span; }
};

// Set for "k$", "EUR per wafer", "KWPM" or "-", and not for "%" or any word that is unknown.
std::optional<Unit> ReadUnit(std::string_view text);

// Whether the first edition knew the unit: one of weeks and wafers, with no scale.
bool IsPlainUnit(std::string_view text);

// The units within other words, as "in KWPM" is in "Installed capacity in KWPM".
std::vector<Unit> UnitsIn(std::string_view text);

// In lower case, with "per" for a stroke.
std::vector<std::string> UnitWords(std::string_view text);

// The power of ten that a word such as "k", "Mio" or "M€" stands for, or 0.
int PowerNamed(std::string_view word);

}  // namespace fabplan
