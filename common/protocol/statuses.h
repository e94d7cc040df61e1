// How a negotiation ends, as the wire, the log and result.json all spell it.
#pragma once

#include <string>

#include "common/runtime/command_line.h"

namespace fabplan {

inline constexpr char kOptimal[] = "optimal";  // The only one that means the gap is proven.
inline constexpr char kTimeLimit[] = "time_limit";
inline constexpr char kRoundLimit[] = "round_limit";
inline constexpr char kInterrupted[] = "interrupted";
inline constexpr char kStalled[] = "stalled";
inline constexpr char kManagerAbsent[] = "manager_absent";

// A run that ends in these ways writes no result.json, but replaying its log can.
inline constexpr char kFailed[] = "failed";
inline constexpr char kUnfinished[] = "unfinished";

// To one manager alone, while the negotiation goes on: see Close.periods.
inline constexpr char kRejoin[] = "rejoin";

inline Exit ExitFor(const std::string& status) {
  return status == kOptimal ? Exit::kDone : Exit::kStoppedAtLimit;
}

}  // namespace fabplan
