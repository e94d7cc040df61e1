// Checksummed, chained frames: the bytes of a log, whatever its records mean. docs/wire.md gives
// the layout.
#pragma once

#include <cstdint>
#include <istream>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace fabplan {

inline constexpr std::uint32_t kLogFormat = 1;
inline constexpr std::uint32_t kMaxFrameBytes = 257 << 20;  // The largest message, and a little.
inline constexpr std::uint64_t kPreambleBytes = 16;
inline constexpr char kFrameEnd = '\n';

// CRC-32 as zlib has it, carried on from `previous`.
std::uint32_t Checksum(std::string_view bytes, std::uint32_t previous = 0);

// The place after a whole frame, with all that is needed to write or read the next.
struct FramePosition {
  std::uint64_t offset = 0;
  std::uint32_t frames = 0;
  std::uint32_t chain = 0;  // The checksum of every payload so far.

  bool operator==(const FramePosition&) const = default;
};

// Starts a frame whose payload is `first` then `second`: gives the bytes that precede `second`,
// which are the file's preamble at offset 0, the frame's header, and `first`. `second` and
// kFrameEnd must follow. Moves `position` past the frame.
std::string BeginFrame(std::string_view first, std::string_view second, FramePosition& position);

// Holds one frame at a time, and never more memory than the input has bytes.
class FrameReader {
 public:
  // `input` must outlive the reader, and hold `size` bytes.
  FrameReader(std::istream& input, std::uint64_t size) : input_(input), size_(size) {}

  // False at the end of the input, or at a frame that a crash left unfinished. Damage, another kind
  // of file and a newer format are InvalidArgument.
  absl::StatusOr<bool> Next(std::string& payload);

  const FramePosition& position() const { return position_; }

  // Once Next has returned false: what follows the last whole frame.
  std::uint64_t torn_bytes() const { return size_ - position_.offset; }

 private:
  absl::StatusOr<bool> ReadPreamble();
  absl::Status Read(std::uint64_t count, std::string& bytes);
  absl::StatusOr<bool> TornOrDamaged(char last_byte, const std::string& cause);

  std::istream& input_;
  std::uint64_t size_;
  std::uint64_t consumed_ = 0;
  FramePosition position_;
  bool ended_ = false;
};

}  // namespace fabplan
