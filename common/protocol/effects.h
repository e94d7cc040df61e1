// What a party's state machine asks of whatever drives it: sockets and files, or a simulation.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "proto/log.pb.h"

namespace fabplan {

// An encoded message, which the log and the link share without a copy.
using Encoded = std::shared_ptr<const std::string>;

struct LogEntry {
  proto::Record record;
  Encoded message;  // The record's `message` field, kept apart. Null unless it is traffic.
};

struct Envelope {
  std::string peer;
  Encoded message;
};

struct Effects {
  std::vector<LogEntry> to_log;  // Written before anything is sent.
  std::vector<Envelope> to_send;
  std::vector<std::string> to_say;  // Lines for the user.
};

enum class Direction { kIn, kOut };

inline LogEntry TrafficEntry(const std::string& peer, Direction direction, proto::Traffic::Use use,
                             Encoded message) {
  LogEntry entry{{}, std::move(message)};
  proto::Traffic& traffic = *entry.record.mutable_traffic();
  traffic.set_peer(peer);
  traffic.set_outgoing(direction == Direction::kOut);
  traffic.set_use(use);
  return entry;
}

}  // namespace fabplan
