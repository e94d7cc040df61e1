#pragma once

#include <sstream>
#include <string>
#include <vector>

#include "common/log/frames.h"

namespace fabplan::test {

// All that a FrameReader makes of some bytes.
struct Reading {
  std::vector<std::string> payloads;
  absl::Status status;
  FramePosition end;
  std::uint64_t torn_bytes = 0;

  std::string fault() const { return std::string(status.message()); }
};

inline Reading ReadFrames(const std::string& bytes) {
  std::istringstream input(bytes);
  FrameReader reader(input, bytes.size());
  Reading reading;
  std::string payload;
  absl::StatusOr<bool> more;
  while ((more = reader.Next(payload)).ok() && *more) reading.payloads.push_back(payload);
  reading.status = more.status();
  reading.end = reader.position();
  reading.torn_bytes = reader.torn_bytes();
  return reading;
}

}  // namespace fabplan::test
