// A party under a cap on memory is flooded by a peer that holds a right key, and then negotiates.
#include <zmq.hpp>

#include <map>
#include <tuple>

#include "absl/strings/match.h"

#include "common/net/frame.h"
#include "common/party/party_settings.h"
#include "common/process/self.h"
#include "common/protocol/wire.h"
#include "tests/network/parties.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

constexpr std::size_t kCapBytes = std::size_t{160} << 20;

// Each would take more than the cap if it were kept.
struct Torrent {
  const char* name;
  std::size_t text_bytes;
  int frames;
  bool one_message;
};
constexpr Torrent kTorrents[] = {{"OneMessageOfLongFrames", 250'000, 1000, true},
                                 {"OneMessageOfShortFrames", 0, 3'000'000, true},
                                 {"ManyMessages", 250'000, 1000, false}};

zmq::message_t FrameOf(const proto::Message& message) {
  const std::string bytes = message.SerializeAsString();
  return zmq::message_t(net::EncodeFrame(
      {net::Frame::Kind::kPiece, static_cast<std::uint32_t>(bytes.size()), 0, bytes}));
}

// A bare socket that stands in for `role`, with its keys. Returns once the other end has spoken.
zmq::socket_t StandIn(zmq::context_t& context, const std::string& role, const TcpEndpoint& keys) {
  zmq::socket_t socket(context, zmq::socket_type::dealer);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::sndhwm, 0);
  socket.set(zmq::sockopt::rcvtimeo, 60'000);
  socket.set(zmq::sockopt::curve_secretkey, zmq::buffer(keys.secret_key.bytes));
  const std::string address = "tcp://" + FormatAddress(keys.address);
  if (role == kHeadquarters) {
    socket.set(zmq::sockopt::curve_server, true);
    socket.bind(address);
  } else {
    socket.set(zmq::sockopt::routing_id, role + " stand-in 1");
    socket.set(zmq::sockopt::curve_publickey, zmq::buffer(keys.public_keys.at(role).bytes));
    socket.set(zmq::sockopt::curve_serverkey,
               zmq::buffer(keys.public_keys.at(kHeadquarters).bytes));
    socket.connect(address);
    socket.send(zmq::message_t(net::EncodeFrame({})), zmq::send_flags::none);
  }
  if (zmq::message_t first; !socket.recv(first)) throw std::runtime_error("nobody answered");
  return socket;
}

class Flood : public SplitParties,
              public ::testing::WithParamInterface<std::tuple<std::string, Torrent>> {
 protected:
  // Returns once the party has read to the end of the torrent, or has died.
  void Pour(const Torrent& torrent, const std::string& sender, Child& party) {
    zmq::context_t context;
    zmq::socket_t socket =
        StandIn(context, sender, Must(ReadPartySettings(Folder(sender), sender)).endpoint);
    proto::Message stale;
    stale.mutable_refusal()->set_reason(std::string(torrent.text_bytes, 'x'));
    zmq::message_t frame = FrameOf(stale);
    for (int left = torrent.frames; left > 0; --left) {
      zmq::message_t copy;
      copy.copy(frame);  // Shares the bytes.
      const bool more = torrent.one_message && left > 1;
      socket.send(copy, more ? zmq::send_flags::sndmore : zmq::send_flags::none);
    }
    stale.mutable_ready();
    for (const Stopwatch watch; !absl::StrContains(party.errors(), "stale ready");) {
      ASSERT_LT(watch.Seconds(), 120) << party.errors();
      socket.send(FrameOf(stale), zmq::send_flags::dontwait);
      ASSERT_FALSE(party.Wait(absl::Milliseconds(50))) << party.errors();
    }
  }
};

TEST_P(Flood, FitsUnderACapOnMemory) {
  const auto& [flooded, torrent] = GetParam();
  Split("tiny");
  std::vector<std::string> words = Words(flooded);
  if (flooded != kHeadquarters) words.insert(words.end(), {"--threads", "1"});
  words.insert(words.begin(), {"prlimit", "--data=" + std::to_string(kCapBytes)});
  std::map<std::string, std::unique_ptr<Child>> parties;
  Child& party = *(parties[flooded] = StartProgram(words));

  ASSERT_NO_FATAL_FAILURE(
      Pour(torrent, flooded == kHeadquarters ? kProduct : kHeadquarters, party));
  EXPECT_EQ(absl::StrContains(party.errors(), "cut a connection"), torrent.one_message);

  for (const char* role : kRoles) {
    if (role != flooded) parties[role] = Start(role);
  }
  for (const auto& [role, child] : parties) {
    EXPECT_EQ(Finish(*child).exit_status, 0) << role << ": " << child->errors();
  }
  ExpectPlanOfLocalRun("tiny");
}

INSTANTIATE_TEST_SUITE_P(Wire, Flood,
                         ::testing::Combine(::testing::Values(kHeadquarters, kProduct),
                                            ::testing::ValuesIn(kTorrents)),
                         [](const auto& info) {
                           return std::get<0>(info.param) + std::get<1>(info.param).name;
                         });

TEST(Wire, AShortMessageThatWouldSwellInMemoryIsNotParsed) {
  const auto with_empty_parts = [](int parts) {
    std::string hello;
    for (int i = 0; i < parts; ++i) hello.append("\x12\x00", 2);  // An empty fingerprint.
    return hello;
  };
  proto::Hello hello;
  EXPECT_TRUE(ParseQuietly(with_empty_parts(1000), hello));
  EXPECT_EQ(hello.tables_size(), 1000);
  EXPECT_FALSE(ParseQuietly(with_empty_parts(2'100'000), hello));

  proto::Message long_message, read;
  long_message.mutable_close()->mutable_plan()->mutable_starts()->Resize(3'000'000, 1.5);
  EXPECT_TRUE(ParseQuietly(long_message.SerializeAsString(), read));
}

}  // namespace
}  // namespace fabplan::test
