// The outcomes of a method's long searches, which the log keeps. A run that is resumed reads them
// back in place of searching again, and is left in the same state.
#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace fabplan {

class Journal {
 public:
  // What was written the first time, by the work that is about to be done again.
  void Replay(std::span<const double> numbers) { unread_.assign(numbers.rbegin(), numbers.rend()); }

  // The next `count` of those, if there are any. The caller writes them again.
  std::optional<std::vector<double>> Read(size_t count) {
    if (unread_.empty() || unread_.size() < count) return std::nullopt;
    std::vector<double> numbers(unread_.rbegin(), unread_.rbegin() + static_cast<long>(count));
    unread_.resize(unread_.size() - count);
    return numbers;
  }

  void Write(std::span<const double> numbers) {
    written_.insert(written_.end(), numbers.begin(), numbers.end());
  }
  // All that was written since the last call.
  std::vector<double> Take() { return std::exchange(written_, {}); }

 private:
  std::vector<double> unread_;  // The next one is last.
  std::vector<double> written_;
};

}  // namespace fabplan
