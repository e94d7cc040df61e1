#include "common/log/log_reader.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "absl/strings/str_cat.h"

#include "common/protocol/wire.h"

namespace fabplan {

LogReader::LogReader(std::string name, std::unique_ptr<std::istream> input, std::uint64_t size)
    : name_(std::move(name)), input_(std::move(input)), frames_(*input_, size) {}

absl::StatusOr<LogReader> LogReader::Open(const std::string& path) {
  const auto refuse = [&](const char* cause) {
    return absl::InvalidArgumentError(absl::StrCat(path, ": ", cause));
  };
  struct stat file = {};
  if (stat(path.c_str(), &file) != 0) return refuse(strerror(errno));
  if (!S_ISREG(file.st_mode)) return refuse("not a fabplan log: it is not a regular file");
  auto input = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*input) return refuse(strerror(errno));
  return LogReader(path, std::move(input), file.st_size);
}

LogReader LogReader::FromBytes(const std::string& bytes) {
  return LogReader("the log", std::make_unique<std::istringstream>(bytes), bytes.size());
}

absl::StatusOr<bool> LogReader::Next(proto::Record& record) {
  record_offset_ = std::max(position().offset, kPreambleBytes);
  const absl::StatusOr<bool> whole = frames_.Next(payload_);
  if (!whole.ok()) return InContext(whole.status());
  if (!*whole) return false;
  if (!ParseQuietly(payload_, record)) return Blame(absl::DataLossError("it does not parse"));
  if (record.has_standing()) last_round_ = record.standing().rounds();
  return true;
}

absl::StatusOr<proto::Header> LogReader::ReadHeader() {
  proto::Record record;
  ASSIGN_OR_RETURN(const bool whole, Next(record));
  if (!whole) {
    return absl::InvalidArgumentError(absl::StrCat(name_, ": not a usable log: it ends at offset ",
                                                   position().offset + torn_bytes(),
                                                   ", before its header is complete"));
  }
  if (!record.has_header()) return Blame(absl::DataLossError("it should be the header"));
  return std::move(*record.mutable_header());
}

absl::Status LogReader::Blame(const absl::Status& cause) const {
  return InContext(absl::InvalidArgumentError(
      absl::StrCat("the record at offset ", record_offset_, " is unusable: ", cause.message())));
}

absl::Status LogReader::InContext(const absl::Status& fault) const {
  const std::string good =
      last_round_ > 0 ? absl::StrCat("; the last good round is ", last_round_) : "";
  return absl::Status(fault.code(), absl::StrCat(name_, ": ", fault.message(), good));
}

}  // namespace fabplan
