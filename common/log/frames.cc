#include "common/log/frames.h"

#include <libdeflate.h>

#include <algorithm>
#include <initializer_list>

#include "absl/strings/str_cat.h"

namespace fabplan {
namespace {

constexpr std::string_view kLogMagic = "fabplog\n";

// The preamble and a frame's header are both 12 bytes followed by their checksum.
constexpr size_t kBlockBytes = kPreambleBytes;
constexpr size_t kCheckedBytes = 12;

std::string CheckedBlock(std::string_view start, std::initializer_list<std::uint32_t> words) {
  std::string block(start);
  const auto append = [&](std::uint32_t word) {
    for (int shift = 0; shift < 32; shift += 8) block += static_cast<char>(word >> shift);
  };
  for (std::uint32_t word : words) append(word);
  append(Checksum(block));
  return block;
}

std::uint32_t WordAt(std::string_view block, size_t offset) {
  std::uint32_t word = 0;
  for (int i = 3; i >= 0; --i) word = word << 8 | static_cast<unsigned char>(block[offset + i]);
  return word;
}

bool IsIntact(std::string_view block) {
  return Checksum(block.substr(0, kCheckedBytes)) == WordAt(block, kCheckedBytes);
}

absl::Status DamageAt(std::uint64_t offset, const std::string& cause) {
  return absl::InvalidArgumentError(absl::StrCat("damaged at offset ", offset, ": ", cause));
}

}  // namespace

std::uint32_t Checksum(std::string_view bytes, std::uint32_t previous) {
  // A null buffer would reset the checksum.
  return bytes.empty() ? previous : libdeflate_crc32(previous, bytes.data(), bytes.size());
}

std::string BeginFrame(std::string_view first, std::string_view second, FramePosition& position) {
  std::string bytes = position.offset == 0 ? CheckedBlock(kLogMagic, {kLogFormat}) : "";
  position.chain = Checksum(second, Checksum(first, position.chain));
  const auto length = static_cast<std::uint32_t>(first.size() + second.size());
  bytes += CheckedBlock("", {length, position.frames, position.chain});
  bytes += first;
  position.frames += 1;
  position.offset += bytes.size() + second.size() + sizeof kFrameEnd;
  return bytes;
}

absl::StatusOr<bool> FrameReader::Next(std::string& payload) {
  if (ended_) return false;
  ended_ = true;  // Until the frame proves whole.
  if (consumed_ == 0) {
    ASSIGN_OR_RETURN(const bool whole, ReadPreamble());
    if (!whole) return false;
  }
  if (size_ - consumed_ < kBlockBytes) return false;
  std::string header;
  RETURN_IF_ERROR(Read(kBlockBytes, header));
  const std::uint32_t length = WordAt(header, 0);
  const std::uint32_t number = WordAt(header, 4);
  if (length > kMaxFrameBytes) {
    return TornOrDamaged(header.back(), absl::StrCat("a frame claims ", length,
                                                     " bytes, and the limit is ", kMaxFrameBytes));
  }
  if (!IsIntact(header)) return TornOrDamaged(header.back(), "a frame's header fails its checksum");
  if (number != position_.frames) {
    return DamageAt(position_.offset,
                    absl::StrCat("record ", number, " stands where record ", position_.frames,
                                 " should, so records were removed, repeated or reordered"));
  }
  if (size_ - consumed_ < length + sizeof kFrameEnd) return false;

  RETURN_IF_ERROR(Read(length + sizeof kFrameEnd, payload));
  const char end = payload.back();
  payload.pop_back();
  if (end != kFrameEnd || Checksum(payload, position_.chain) != WordAt(header, 8)) {
    return TornOrDamaged(end, absl::StrCat("record ", number, " fails its checksum"));
  }
  position_ = {consumed_, number + 1, WordAt(header, 8)};
  ended_ = false;
  return true;
}

absl::StatusOr<bool> FrameReader::ReadPreamble() {
  std::string preamble;
  RETURN_IF_ERROR(Read(std::min<std::uint64_t>(size_, kBlockBytes), preamble));
  if (!kLogMagic.starts_with(std::string_view(preamble).substr(0, kLogMagic.size()))) {
    return absl::InvalidArgumentError(preamble.find_first_not_of('\0') == std::string::npos
                                          ? "not a fabplan log: it has zeros at offset 0"
                                          : "not a fabplan log: no log's mark at offset 0");
  }
  if (preamble.size() < kBlockBytes) return false;
  const std::uint32_t format = WordAt(preamble, kLogMagic.size());
  const std::string versions =
      absl::StrCat("format ", format, ", and this release reads up to format ", kLogFormat);
  if (!IsIntact(preamble)) {
    return DamageAt(0, "the preamble fails its checksum" +
                           (format > kLogFormat ? "; it claims the newer " + versions : ""));
  }
  if (format > kLogFormat) {
    return absl::InvalidArgumentError("a newer fabplan wrote it: it has " + versions);
  }
  position_.offset = kBlockBytes;
  return true;
}

absl::Status FrameReader::Read(std::uint64_t count, std::string& bytes) {
  bytes.resize(count);
  if (!input_.read(bytes.data(), static_cast<std::streamsize>(count))) {
    return absl::DataLossError(absl::StrCat("cannot be read at offset ", consumed_));
  }
  consumed_ += count;
  return absl::OkStatus();
}

// After a power cut a file can be longer than what reached the disk, and then ends in zeros. A
// whole frame never does, and no single flipped bit makes kFrameEnd zero.
absl::StatusOr<bool> FrameReader::TornOrDamaged(char last_byte, const std::string& cause) {
  std::string rest(1, last_byte);
  while (rest.find_first_not_of('\0') == std::string::npos) {
    if (consumed_ == size_) return false;
    RETURN_IF_ERROR(Read(std::min<std::uint64_t>(size_ - consumed_, 1 << 16), rest));
  }
  return DamageAt(position_.offset, cause);
}

}  // namespace fabplan
