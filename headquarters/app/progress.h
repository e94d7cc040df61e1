// How a run is going, on standard error.
#pragma once

#include <string>

#include "common/base/status.h"
#include "headquarters/method/method.h"

namespace fabplan {

class Progress {
 public:
  enum class Style {
    kNone,
    kPlain,  // A line now and then.
    kLive,   // One line, drawn over and over.
  };

  // "none", "plain", "live", or "auto" for live on a terminal and plain elsewhere.
  static absl::StatusOr<Style> ParseStyle(const std::string& name);

  explicit Progress(Style style) : style_(style) {}
  ~Progress() { Clear(); }

  enum class Activity { kCatchingUp, kNegotiating, kNegotiatingAsInPaper, kExplaining };

  // Cheap unless a line is due.
  void Show(const Bounds& bounds, double seconds, Activity activity);
  void Say(const std::string& line);
  void Clear();

 private:
  Style style_;
  double due_seconds_ = 0;
  bool drawn_ = false;
};

}  // namespace fabplan
