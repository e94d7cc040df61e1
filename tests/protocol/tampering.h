// Changing messages on their way, and reading them back from a log.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "gmock/gmock.h"

#include "tests/support/simulation.h"

namespace fabplan::test {

// For Scene::tamper: passes each message from `sender` through `edit`.
inline auto Editing(const std::string& sender, const std::function<void(proto::Message&)>& edit) {
  return [sender, edit](const std::string& from, std::string& bytes) {
    proto::Message message;
    if (from != sender || !message.ParseFromString(bytes)) return;
    edit(message);
    bytes = message.SerializeAsString();
  };
}

inline std::vector<proto::Message> MessagesIn(const std::string& log) {
  std::vector<proto::Message> messages;
  for (const proto::Record& record : RecordsOf(log)) {
    if (record.has_traffic()) messages.emplace_back().ParseFromString(record.message());
  }
  return messages;
}

inline void ExpectAllStopWith(const Outcome& outcome, const testing::Matcher<std::string>& reason) {
  EXPECT_THAT(std::string(outcome.fault.message()), reason);
  for (const auto& manager : outcome.managers) {
    EXPECT_THAT(std::string(manager.status().message()), reason);
  }
}

}  // namespace fabplan::test
