#include "tests/support/paths.h"

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace fabplan::test {

namespace fs = std::filesystem;

fs::path SourcePath(const std::string& relative) { return fs::path(FABPLAN_SOURCE_DIR) / relative; }
fs::path ExampleCase(const std::string& name) { return SourcePath("configs/cases") / name; }
fs::path Executable(const std::string& name) { return fs::path(FABPLAN_BIN_DIR) / name; }

ScratchFolder::ScratchFolder() {
  std::string pattern = fs::temp_directory_path() / "fabplan-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::system_error(errno, std::generic_category());
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace fabplan::test
