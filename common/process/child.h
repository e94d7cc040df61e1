// Child processes that cannot outlive their parent.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "common/base/status.h"

namespace fabplan {

struct Ending {
  int exit_status = 0;  // As a shell gives it: 128 + `signal` if a signal ended the process.
  int signal = 0;

  // "exited with status 2" or "was killed by signal 9 (Killed)".
  std::string Describe() const;
};

// The kernel kills the child when the thread that started it ends, however that ends; so does the
// destructor. Its standard output and error are collected while AwaitChildren or Wait runs.
class Child {
 public:
  struct Options {
    // Signals that stay pending in the child until it unblocks them, which it need never do.
    std::vector<int> blocked_signals = {};
    // Gives the child a pipe as its standard input, open until CloseInput, instead of /dev/null.
    bool pipe_input = false;
    std::string working_folder = {};
    // All that the child will read on its standard input, however long. It never reaches a disk.
    std::string input = {};
    // Variables that the child gets besides this process's, or in their place.
    std::map<std::string, std::string> environment = {};
  };

  // `words[0]` is looked up on PATH unless it has a slash. No shell is involved.
  static absl::StatusOr<std::unique_ptr<Child>> Start(const std::vector<std::string>& words,
                                                      const Options& options);
  static absl::StatusOr<std::unique_ptr<Child>> Start(const std::vector<std::string>& words);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  int pid() const { return pid_; }
  void Signal(int signal);  // Does nothing once the child has ended.
  void CloseInput();

  // Set once the child has ended and its output is collected.
  const std::optional<Ending>& ending() const { return ending_; }
  // Empty if the child still runs after `timeout`.
  std::optional<Ending> Wait(absl::Duration timeout = absl::InfiniteDuration());

  // What has been collected. The caller may take from the front.
  std::string& output() { return output_; }
  std::string& errors() { return errors_; }

 private:
  friend void AwaitChildren(const std::vector<Child*>& children, absl::Duration timeout);
  Child() = default;
  void Collect();

  int pid_ = -1;
  int exit_fd_ = -1;  // Readable once the child ends; -1 on a kernel without pidfd.
  int input_fd_ = -1;
  int output_fd_ = -1;
  int errors_fd_ = -1;
  std::string output_;
  std::string errors_;
  std::optional<Ending> ending_;
};

// Returns when a child writes or ends, a signal is caught, or `timeout` passes.
void AwaitChildren(const std::vector<Child*>& children, absl::Duration timeout);

}  // namespace fabplan
