#include "tests/support/process.h"

#include <stdexcept>

#include "tests/support/paths.h"

namespace fabplan::test {

std::unique_ptr<Child> StartProgram(std::vector<std::string> words) {
  if (std::filesystem::exists(Executable(words[0]))) words[0] = Executable(words[0]);
  absl::StatusOr<std::unique_ptr<Child>> child = Child::Start(words);
  if (!child.ok()) throw std::runtime_error(child.status().ToString());
  return *std::move(child);
}

Finished Finish(Child& child, absl::Duration timeout) {
  const std::optional<Ending> ending = child.Wait(timeout);
  if (!ending) throw std::runtime_error("the program did not end; it said: " + child.errors());
  return {ending->exit_status, child.output(), child.errors()};
}

Finished RunToEnd(std::vector<std::string> words, absl::Duration timeout) {
  return Finish(*StartProgram(std::move(words)), timeout);
}

}  // namespace fabplan::test
