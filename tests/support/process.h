// Runs the project's executables as a user would.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/process/child.h"

namespace fabplan::test {

struct Finished {
  int exit_status = 0;  // 128 + the signal, if one ended it.
  std::string output;
  std::string errors;
};

// `words[0]` is one of the build's executables, such as "fabplan", or else a program on PATH.
// These throw, and so fail the test, if it cannot be started or does not end within `timeout`.
std::unique_ptr<Child> StartProgram(std::vector<std::string> words);
Finished Finish(Child& child, absl::Duration timeout = absl::Minutes(5));
Finished RunToEnd(std::vector<std::string> words, absl::Duration timeout = absl::Minutes(5));

}  // namespace fabplan::test
