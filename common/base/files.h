// Files and folders that appear whole or not at all, and never replace anything by accident.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace fabplan {

enum class Overwrite { kRefuse, kReplace };

// Makes a new name as durable as the bytes under it.
void SyncFolderOf(const std::string& path);

// InvalidArgument if `path` is missing, unreadable, not a regular file or over `max_bytes`.
absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes);

// Writes beside `path`, syncs, and renames. Makes missing parent folders. A refusal to overwrite
// is InvalidArgument. `mode` is narrowed by the umask.
absl::Status WriteFile(const std::string& path, std::string_view contents,
                       Overwrite overwrite = Overwrite::kRefuse, int mode = 0666);

// InvalidArgument unless `path` is absent or an empty folder: for refusing before long work starts.
absl::Status CheckVacant(const std::string& path);

// Removes the hidden drafts that a killed process left in `folder`. No other may be writing there.
void RemoveDrafts(const std::string& folder);

// A hidden folder beside its destination, which takes that name in one step. Unless it is
// published, it goes when the object does.
class StagedFolder {
 public:
  // With kRefuse the destination must be vacant, now and when it is published. With kReplace
  // everything in it is lost, so use that only for folders that fabplan itself wrote.
  static absl::StatusOr<StagedFolder> Create(const std::string& destination,
                                             Overwrite overwrite = Overwrite::kRefuse);
  StagedFolder(StagedFolder&& other) noexcept;
  StagedFolder& operator=(StagedFolder&&) = delete;
  ~StagedFolder();

  // Where to write until Publish().
  const std::string& path() const { return staging_; }
  absl::Status Write(const std::string& relative, std::string_view contents, int mode = 0666) const;
  absl::Status Publish();

 private:
  StagedFolder(std::string staging, std::string destination, Overwrite overwrite);

  std::string staging_;
  std::string destination_;
  Overwrite overwrite_;
};

}  // namespace fabplan
