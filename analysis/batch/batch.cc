#include "analysis/batch/batch.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <mutex>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/base/thread_pool.h"
#include "common/process/self.h"

namespace fabplan {
namespace {

constexpr int kMostJobs = 1024;
constexpr int kBarWidth = 24;
constexpr double kSecondsBetweenPlainLines = 10;

class ProgressBar {
 public:
  explicit ProgressBar(const Batch& batch) : batch_(batch) { Show(); }
  ~ProgressBar() {
    if (live_ && !batch_.quiet) std::cerr << "\r\033[K";
  }

  void Advance() {
    ++done_;
    if (live_ || done_ == batch_.count ||
        clock_.Seconds() - shown_at_seconds_ >= kSecondsBetweenPlainLines) {
      Show();
    }
  }

 private:
  void Show() {
    if (batch_.quiet) return;
    shown_at_seconds_ = clock_.Seconds();
    std::string bar(done_ * kBarWidth / batch_.count, '#');
    bar.resize(kBarWidth, '-');
    std::string line = absl::StrCat("[", bar, "] ", done_, "/", batch_.count, " ", batch_.unit);
    if (done_ > 0) absl::StrAppend(&line, " in ", ShowSeconds(shown_at_seconds_));
    if (done_ > 0 && done_ < batch_.count) {
      const double left = shown_at_seconds_ / done_ * (batch_.count - done_);
      absl::StrAppend(&line, ", about ", ShowSeconds(left), " left");
    }
    std::cerr << (live_ ? absl::StrCat("\r", line, "\033[K") : line + "\n");
  }

  const Batch& batch_;
  const bool live_ = isatty(STDERR_FILENO) != 0;
  const Stopwatch clock_;
  double shown_at_seconds_ = 0;
  int done_ = 0;
};

}  // namespace

absl::Status CheckParallelism(const std::string& flag, int value) {
  if (value >= 1 && value <= kMostJobs) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(flag, " is ", value, "; it must be from 1 to ", kMostJobs));
}

absl::Status RunBatch(const Batch& batch, const std::function<absl::Status(int)>& job) {
  if (batch.count == 0) return absl::OkStatus();
  std::mutex mutex;  // Guards the three below.
  ProgressBar bar(batch);
  absl::Status first_fault;
  int next = 0;
  ThreadPool(std::min(batch.jobs, batch.count)).Run([&](int /*member*/) {
    std::unique_lock lock(mutex);
    while (next < batch.count && first_fault.ok()) {
      const int mine = next++;
      lock.unlock();
      const absl::Status status = job(mine);
      lock.lock();
      first_fault.Update(status);
      if (status.ok()) bar.Advance();
    }
  });
  return first_fault;
}

}  // namespace fabplan
