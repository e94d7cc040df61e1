// The wording of a manager's refusal.
#pragma once

#include <string>

namespace fabplan {

// Whether `reason` already says that `manager` refuses, as that of a cap does, and so needs no
// introduction.
inline bool IsWholeRefusal(const std::string& manager, const std::string& reason) {
  return reason.starts_with(manager + " refuses ");
}

}  // namespace fabplan
