// Where tests find the checkout and the executables, and where they may write.
#pragma once

#include <filesystem>
#include <string>

namespace fabplan::test {

std::filesystem::path SourcePath(const std::string& relative);
std::filesystem::path ExampleCase(const std::string& name);
std::filesystem::path Executable(const std::string& name);

// A new empty folder that goes, with its contents, when the object does.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace fabplan::test
