#include "common/base/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace fabplan {
namespace {

namespace fs = std::filesystem;

constexpr char kDraftPrefix[] = ".fabplan-";  // A process's id and a count follow.

class OpenFile {
 public:
  OpenFile(const std::string& path, int flags, int mode = 0)
      : descriptor_(open(path.c_str(), flags | O_CLOEXEC, mode)) {}
  OpenFile(const OpenFile&) = delete;
  ~OpenFile() {
    if (descriptor_ >= 0) close(descriptor_);
  }
  int get() const { return descriptor_; }

 private:
  int descriptor_;
};

absl::Status CannotRead(const std::string& path) {
  return absl::InvalidArgumentError(
      absl::StrCat(path, ": cannot be read: ", std::generic_category().message(errno)));
}

absl::Status CannotWrite(const std::string& path, int error) {
  return absl::UnavailableError(
      absl::StrCat(path, ": cannot be written: ", std::generic_category().message(error)));
}

absl::Status AlreadyTaken(const std::string& path) {
  return absl::InvalidArgumentError(
      absl::StrCat(path, " already exists; remove it or choose another name"));
}

// A name for work in progress on the same file system as `target`, whose folder this makes.
absl::StatusOr<std::string> HiddenSibling(const fs::path& target) {
  static std::atomic<int> count = 0;
  std::error_code error;
  if (target.has_parent_path()) fs::create_directories(target.parent_path(), error);
  if (error) return CannotWrite(target, error.value());
  while (true) {
    fs::path sibling = target.parent_path() / absl::StrCat(kDraftPrefix, getpid(), "-", count++);
    if (!fs::exists(fs::symlink_status(sibling, error))) return sibling.string();
  }
}

// This and the next two give 0 or an errno.
int WriteAndSync(const std::string& path, std::string_view contents, int mode) {
  OpenFile file(path, O_WRONLY | O_CREAT | O_EXCL, mode);
  if (file.get() < 0) return errno;
  while (!contents.empty()) {
    const ssize_t written = write(file.get(), contents.data(), contents.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) contents.remove_prefix(written);
  }
  return fsync(file.get()) == 0 ? 0 : errno;
}

int RenameFile(const char* from, const char* to, Overwrite overwrite) {
  if (overwrite == Overwrite::kRefuse) {
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return 0;
    if (errno != EINVAL && errno != ENOSYS) return errno;
    if (access(to, F_OK) == 0) return EEXIST;  // NFS has no atomic way to refuse.
  }
  return std::rename(from, to) == 0 ? 0 : errno;
}

// Leaves the old folder at `fresh`.
int SwapFolders(const std::string& fresh, const std::string& old) {
  if (renameat2(AT_FDCWD, fresh.c_str(), AT_FDCWD, old.c_str(), RENAME_EXCHANGE) == 0) return 0;
  if (errno != EINVAL && errno != ENOSYS) return errno;
  const std::string aside = fresh + "-old";
  if (std::rename(old.c_str(), aside.c_str()) != 0) return errno;
  if (std::rename(fresh.c_str(), old.c_str()) != 0) {
    const int error = errno;
    std::rename(aside.c_str(), old.c_str());
    return error;
  }
  std::rename(aside.c_str(), fresh.c_str());
  return 0;
}

// An empty folder that a rename cannot or should not replace: the working folder, a mount point,
// or one inside a folder that is not ours to write to.
bool MustBeFilledInPlace(const fs::path& folder) {
  std::error_code error;
  struct stat inner;
  struct stat outer;
  if (!fs::is_directory(folder, error) || !fs::is_empty(folder, error)) return false;
  if (stat(folder.c_str(), &inner) != 0 || stat(folder.parent_path().c_str(), &outer) != 0)
    return false;
  return inner.st_dev != outer.st_dev || fs::equivalent(folder, ".", error) ||
         access(folder.parent_path().c_str(), W_OK) != 0;
}

int MoveEntriesUp(const fs::path& staging) {
  std::error_code error;
  while (!error) {
    const fs::directory_iterator entry(staging, error);
    if (entry == fs::directory_iterator()) break;
    const fs::path target = staging.parent_path() / entry->path().filename();
    if (const int failure = RenameFile(entry->path().c_str(), target.c_str(), Overwrite::kRefuse))
      return failure;
  }
  return error.value();
}

}  // namespace

// Some file systems cannot sync a folder, which is no reason to fail.
void SyncFolderOf(const std::string& path) {
  const fs::path parent = fs::path(path).parent_path();
  OpenFile folder(parent.empty() ? "." : parent, O_RDONLY | O_DIRECTORY);
  if (folder.get() >= 0) fsync(folder.get());
}

absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes) {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  OpenFile file(path, O_RDONLY | O_NONBLOCK);
  struct stat facts;
  if (file.get() < 0 || fstat(file.get(), &facts) != 0) return CannotRead(path);
  if (!S_ISREG(facts.st_mode)) return absl::InvalidArgumentError(path + ": is not a file");
  if (static_cast<size_t>(facts.st_size) > max_bytes) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, ": has ", facts.st_size, " bytes, over the limit of ", max_bytes));
  }
  std::string contents(facts.st_size, '\0');
  size_t filled = 0;
  while (filled < contents.size()) {
    const ssize_t count = read(file.get(), contents.data() + filled, contents.size() - filled);
    if (count < 0 && errno != EINTR) return CannotRead(path);
    if (count == 0) break;
    if (count > 0) filled += count;
  }
  contents.resize(filled);
  return contents;
}

absl::Status WriteFile(const std::string& path, std::string_view contents, Overwrite overwrite,
                       int mode) {
  struct stat facts;
  if (stat(path.c_str(), &facts) == 0 && !S_ISREG(facts.st_mode)) {
    return absl::InvalidArgumentError(path + " exists and is not a file; choose another name");
  }
  ASSIGN_OR_RETURN(const std::string draft, HiddenSibling(path));
  int error = WriteAndSync(draft, contents, mode);
  if (error == 0) error = RenameFile(draft.c_str(), path.c_str(), overwrite);
  if (error != 0) {
    unlink(draft.c_str());
    return error == EEXIST ? AlreadyTaken(path) : CannotWrite(path, error);
  }
  SyncFolderOf(path);
  return absl::OkStatus();
}

absl::Status CheckVacant(const std::string& path) {
  std::error_code error;
  if (!fs::exists(fs::symlink_status(path, error))) return absl::OkStatus();
  if (fs::is_directory(path, error) && fs::is_empty(path, error)) return absl::OkStatus();
  return AlreadyTaken(path);
}

void RemoveDrafts(const std::string& folder) {
  std::error_code ignored;
  std::vector<fs::path> drafts;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename();
    if (name.starts_with(kDraftPrefix) && absl::ascii_isdigit(name[sizeof kDraftPrefix - 1])) {
      drafts.push_back(entry.path());
    }
  }
  for (const fs::path& draft : drafts) fs::remove_all(draft, ignored);
}

absl::StatusOr<StagedFolder> StagedFolder::Create(const std::string& destination,
                                                  Overwrite overwrite) {
  if (destination.empty()) return absl::InvalidArgumentError("the output's name is empty");
  if (overwrite == Overwrite::kRefuse) RETURN_IF_ERROR(CheckVacant(destination));
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(destination, error), error);
  if (error) return CannotWrite(destination, error.value());
  if (!target.has_filename()) target = target.parent_path();
  ASSIGN_OR_RETURN(std::string staging,
                   HiddenSibling(MustBeFilledInPlace(target) ? target / "entry" : target));
  if (mkdir(staging.c_str(), 0777) != 0) return CannotWrite(destination, errno);
  return StagedFolder(std::move(staging), target, overwrite);
}

StagedFolder::StagedFolder(std::string staging, std::string destination, Overwrite overwrite)
    : staging_(std::move(staging)), destination_(std::move(destination)), overwrite_(overwrite) {}

StagedFolder::StagedFolder(StagedFolder&& other) noexcept
    : staging_(std::exchange(other.staging_, {})),
      destination_(std::move(other.destination_)),
      overwrite_(other.overwrite_) {}

StagedFolder::~StagedFolder() {
  std::error_code ignored;
  if (!staging_.empty()) fs::remove_all(staging_, ignored);
}

absl::Status StagedFolder::Write(const std::string& relative, std::string_view contents,
                                 int mode) const {
  return WriteFile(absl::StrCat(staging_, "/", relative), contents, Overwrite::kRefuse, mode);
}

absl::Status StagedFolder::Publish() {
  if (fs::path(staging_).parent_path() == destination_) {
    if (const int error = MoveEntriesUp(staging_)) return CannotWrite(destination_, error);
    SyncFolderOf(staging_);
    return absl::OkStatus();
  }
  // A rename replaces an empty folder and nothing else.
  int error = std::rename(staging_.c_str(), destination_.c_str()) == 0 ? 0 : errno;
  if (error == ENOTDIR) return AlreadyTaken(destination_);
  if (error == ENOTEMPTY || error == EEXIST) {
    if (overwrite_ == Overwrite::kRefuse) return AlreadyTaken(destination_);
    error = SwapFolders(staging_, destination_);
  }
  if (error != 0) return CannotWrite(destination_, error);
  SyncFolderOf(destination_);
  return absl::OkStatus();
}

}  // namespace fabplan
