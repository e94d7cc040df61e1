// Coroutines that let the method be written as plain loops, though it does no I/O: a routine pauses
// wherever it needs the managers' bids, and the coordinator lets it go on once they have come.
#pragma once

#include <coroutine>
#include <utility>

#include "common/base/status.h"
#include "common/base/stop.h"

namespace fabplan::benders {

// A function that can pause. It begins when it is awaited, and then runs like a call. Keep ?: out
// of an awaited expression, since g++ 12 destroys its temporaries twice.
class [[nodiscard]] Routine {
 public:
  struct promise_type {
    struct ReturnToCaller : std::suspend_always {
      std::coroutine_handle<> await_suspend(std::coroutine_handle<promise_type> self) noexcept {
        return self.promise().caller;
      }
    };

    Routine get_return_object() {
      return Routine(std::coroutine_handle<promise_type>::from_promise(*this));
    }
    std::suspend_always initial_suspend() { return {}; }
    ReturnToCaller final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { throw; }

    std::coroutine_handle<> caller = std::noop_coroutine();
  };

  Routine(Routine&& other) noexcept : self_(std::exchange(other.self_, nullptr)) {}
  ~Routine() {
    if (self_) self_.destroy();
  }

  std::coroutine_handle<> handle() const { return self_; }

  bool await_ready() const { return false; }
  std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) {
    self_.promise().caller = caller;
    return self_;
  }
  void await_resume() const {}

 private:
  explicit Routine(std::coroutine_handle<promise_type> self) : self_(self) {}

  std::coroutine_handle<promise_type> self_;
};

// Where a stack of routines has paused, and why.
class Suspension {
 public:
  struct Awaiter {
    bool await_ready() const { return goes_on; }
    void await_suspend(std::coroutine_handle<> paused) const { suspension->paused_ = paused; }
    void await_resume() const {}

    Suspension* suspension;
    bool goes_on;
  };

  void Begin(const Routine& routine) { paused_ = routine.handle(); }
  // Runs to the next pause. After a fault, only returns it again.
  absl::Status Resume() {
    if (fault_.ok()) paused_.resume();
    return fault_;
  }

  // To be awaited: the first always pauses, and the second ends the routines on a fault.
  Awaiter Pause() { return {this, false}; }
  Awaiter Require(const absl::Status& status) {
    fault_ = status;
    return {this, status.ok()};
  }

  StopRequested stop;  // For the work between two pauses.

 private:
  std::coroutine_handle<> paused_;
  absl::Status fault_;
};

}  // namespace fabplan::benders
