#include "headquarters/app/progress.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"

namespace fabplan {
namespace {

// The cursor goes back to the margin, so that whatever is written next replaces the line.
constexpr char kEraseRestAndReturn[] = "\x1b[K\r";

// By either, the fast method has proven most cases.
constexpr int kManyRounds = 300;
constexpr double kManySeconds = 10;

}  // namespace

absl::StatusOr<Progress::Style> Progress::ParseStyle(const std::string& name) {
  if (name == "auto") return isatty(STDERR_FILENO) ? Style::kLive : Style::kPlain;
  if (name == "live") return Style::kLive;
  if (name == "plain") return Style::kPlain;
  if (name == "none") return Style::kNone;
  return absl::InvalidArgumentError(
      absl::StrCat("--progress is ", ShowText(name), "; it must be auto, live, plain or none"));
}

void Progress::Show(const Bounds& bounds, double seconds, Activity activity) {
  if (style_ == Style::kNone || seconds < due_seconds_) return;
  if (!bounds.plan && activity != Activity::kCatchingUp) return;
  std::string line = absl::StrCat("round ", bounds.rounds, "  ");
  if (bounds.plan) {
    absl::StrAppend(&line, "bound ", ShowAmount(bounds.lower_bound), "  best ",
                    ShowAmount(bounds.objective), "  gap ", ShowPercent(bounds.gap(), 3), "  ");
  }
  line += ShowSeconds(seconds);
  if (activity == Activity::kCatchingUp) line += "  catching up with the log";
  if (activity == Activity::kExplaining) line += "  explaining";
  if (activity == Activity::kNegotiatingAsInPaper &&
      (bounds.rounds >= kManyRounds || seconds >= kManySeconds)) {
    line += "  slow: try --method fast";
  }
  drawn_ = style_ == Style::kLive;
  std::cerr << line + (drawn_ ? kEraseRestAndReturn : "\n");
  due_seconds_ = seconds + (drawn_ ? 0.1 : std::clamp(seconds / 4, 1.0, 30.0));
}

void Progress::Say(const std::string& line) {
  Clear();
  std::cerr << ShowText(line) + "\n";
}

void Progress::Clear() {
  if (drawn_) std::cerr << kEraseRestAndReturn;
  drawn_ = false;
}

}  // namespace fabplan
