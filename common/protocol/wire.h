// Messages as bytes, and what both ends of a link agree on.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"

#include "common/base/status.h"
#include "common/protocol/effects.h"
#include "common/protocol/statuses.h"
#include "proto/wire.pb.h"

namespace fabplan {

inline constexpr std::uint32_t kProtocolVersion = 1;

inline constexpr std::uint32_t kProposalExchange = 1;
inline constexpr std::uint32_t kRelayExchange = 2;
// In the first stage. Each exchange that opens a later one moves the rounds after it on by one.
constexpr std::uint32_t ExchangeOfRound(std::uint32_t round) { return kRelayExchange + round; }

// An idle manager says hello this often, which is how anything lost comes to be sent again.
inline constexpr absl::Duration kHelloInterval = absl::Seconds(1);

// Parses bytes from outside, without protobuf's own complaints on standard error.
[[nodiscard]] bool ParseQuietly(const std::string& bytes, google::protobuf::Message& message);

Encoded Encode(const proto::Message& message);
absl::StatusOr<proto::Message> Decode(const std::string& bytes);

// An encoded message apart from its session: the same whenever it is repeated.
std::string_view BodyOf(const std::string& bytes);
Encoded InSession(std::uint64_t session, std::string_view body);

// What must be the same when a manager answers again: the body, but for the hash of a script, which
// may be edited as long as it discloses the same.
std::string SubstanceOf(const proto::Message& answer, std::string_view body);

// Such as "bid for round 7".
std::string DescribeMessage(const proto::Message& message);

// The real numbers in a message, however deep.
std::int64_t CountReals(const google::protobuf::Message& message);

}  // namespace fabplan
