#include "common/log/log_writer.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstring>
#include <span>

#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"

#include "common/base/files.h"

namespace fabplan {
namespace {

// Returns errno, or 0.
int WritePieces(int fd, std::span<iovec> pieces, off_t offset) {
  while (!pieces.empty()) {
    const int count = static_cast<int>(std::min<size_t>(pieces.size(), IOV_MAX));
    const ssize_t written = TEMP_FAILURE_RETRY(pwritev(fd, pieces.data(), count, offset));
    if (written < 0) return errno;
    offset += written;
    size_t left = written;
    while (!pieces.empty() && left >= pieces[0].iov_len) {
      left -= pieces[0].iov_len;
      pieces = pieces.subspan(1);
    }
    if (left > 0)
      pieces[0] = {static_cast<char*>(pieces[0].iov_base) + left, pieces[0].iov_len - left};
  }
  return 0;
}

}  // namespace

std::string BeginRecord(const LogEntry& entry, FramePosition& position) {
  std::string fields = entry.record.SerializeAsString();
  if (entry.message == nullptr) return BeginFrame(fields, {}, position);
  // The message follows as the last field, straight from where the link has it.
  using google::protobuf::io::CodedOutputStream;
  constexpr std::uint32_t kLengthDelimited = 2;
  std::uint8_t prefix[16];
  std::uint8_t* end = CodedOutputStream::WriteTagToArray(
      proto::Record::kMessageFieldNumber << 3 | kLengthDelimited, prefix);
  end = CodedOutputStream::WriteVarint64ToArray(entry.message->size(), end);
  fields.append(prefix, end);
  return BeginFrame(fields, *entry.message, position);
}

absl::StatusOr<std::unique_ptr<LogWriter>> LogWriter::Open(const std::string& path,
                                                           const FramePosition& end) {
  signal(SIGXFSZ, SIG_IGN);  // A limit on file size should be a full disk, not a sudden death.
  const int fd = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (fd < 0) {
    return absl::UnavailableError(absl::StrCat("cannot write ", path, ": ", strerror(errno)));
  }
  std::unique_ptr<LogWriter> writer(new LogWriter(path, fd, end));
  if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    return absl::InvalidArgumentError(absl::StrCat("another process is writing ", path));
  }
  const auto size = static_cast<off_t>(end.offset);
  if (lseek(fd, 0, SEEK_END) > size && ftruncate(fd, size) != 0) return writer->Fault(errno);
  return writer;
}

LogWriter::LogWriter(std::string path, int fd, const FramePosition& end)
    : path_(std::move(path)), fd_(fd), end_(end), syncer_([this] { SyncEverySecond(); }) {}

LogWriter::~LogWriter() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  syncer_.join();
  close(fd_);
}

absl::Status LogWriter::Append(std::vector<LogEntry>& entries, double seconds) {
  if (const std::lock_guard lock(mutex_); sync_error_ != 0) return Fault(sync_error_);
  FramePosition end = end_;
  int last_round = last_round_;
  std::vector<std::string> starts;
  starts.reserve(entries.size());  // `pieces` points into it.
  std::vector<iovec> pieces;
  const auto add = [&](std::string_view bytes) {
    pieces.push_back({const_cast<char*>(bytes.data()), bytes.size()});
  };
  for (LogEntry& entry : entries) {
    entry.record.set_seconds(seconds);
    if (entry.record.has_standing()) last_round = entry.record.standing().rounds();
    add(starts.emplace_back(BeginRecord(entry, end)));
    if (entry.message != nullptr) add(*entry.message);
    add({&kFrameEnd, 1});
  }
  const auto offset = static_cast<off_t>(end_.offset);
  if (const int error = WritePieces(fd_, pieces, offset); error != 0) {
    // If this fails too, the log merely has a torn tail.
    [[maybe_unused]] const int ignored = ftruncate(fd_, offset);
    return Fault(error);
  }
  end_ = end;
  last_round_ = last_round;
  return absl::OkStatus();
}

absl::Status LogWriter::Sync() { return fdatasync(fd_) == 0 ? absl::OkStatus() : Fault(errno); }

void LogWriter::SyncEverySecond() {
  std::unique_lock lock(mutex_);
  for (bool first = true; !wake_.wait_for(lock, std::chrono::seconds(1), [&] { return closing_; });
       first = false) {
    lock.unlock();
    const int error = fdatasync(fd_) == 0 ? 0 : errno;
    if (first) SyncFolderOf(path_);
    lock.lock();
    if (error != 0) sync_error_ = error;
  }
}

absl::Status LogWriter::Fault(int error) const {
  const std::string good =
      last_round_ > 0 ? absl::StrCat("; the last good round is ", last_round_) : "";
  return absl::UnavailableError(absl::StrCat("cannot write ", path_, " at offset ", end_.offset,
                                             ": ", strerror(error), good));
}

}  // namespace fabplan
