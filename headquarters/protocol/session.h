// How far one manager's process has followed its script. None of this is in the log: whenever
// either end has lost track, a new session takes the manager through the script from its start.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "absl/time/time.h"

#include "common/protocol/wire.h"

namespace fabplan {

class Session {
 public:
  explicit Session(std::uint64_t id) : id_(id) {}

  std::uint64_t id() const { return id_; }
  std::uint32_t answered() const { return answered_; }
  bool awaiting() const { return asked_ > answered_; }

  // Whether a manager that says `hello` can go on in this session.
  bool Fits(const proto::Message& hello) const {
    return answered_ == 0 || (hello.session() == id_ && hello.exchange() >= answered_);
  }
  bool Awaits(const proto::Message& answer) const {
    return awaiting() && answer.session() == id_ && answer.exchange() == asked_;
  }

  // Each repeat doubles the wait, so that a slow link is not flooded with copies.
  void Asked(std::uint32_t exchange) {
    wait_ = exchange == asked_ ? std::min(2 * wait_, kLongestWait) : kHelloInterval;
    asked_ = exchange;
    asked_at_.reset();
    overdue_ = false;
  }
  void Answered() { answered_ = asked_; }

  // The wait counts from the first tick after a request, since making it may have taken long.
  void Tick(absl::Duration now) {
    if (!asked_at_) asked_at_ = now;
    overdue_ = now - *asked_at_ >= wait_;
  }
  bool overdue() const { return awaiting() && overdue_; }

 private:
  static constexpr absl::Duration kLongestWait = absl::Seconds(30);

  std::uint64_t id_;
  std::uint32_t asked_ = 0;
  std::uint32_t answered_ = 0;
  absl::Duration wait_;
  std::optional<absl::Duration> asked_at_;
  bool overdue_ = false;
};

}  // namespace fabplan
