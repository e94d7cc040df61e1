#include "common/protocol/wire.h"

#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/stubs/logging.h"
#include "google/protobuf/wire_format_lite.h"

namespace fabplan {
namespace {

constexpr char kSessionTag = 0x09;  // Field 1, of 64 bits.
constexpr size_t kSessionBytes = 9;

// Two bytes on the wire can become a message of a hundred in memory, so a limit on bytes is not
// enough. These are generous guesses at what a parsed value takes, and the most for all of them.
constexpr std::int64_t kBytesOfParsedPart = 128;  // A message, a text or a field that is unknown.
constexpr std::int64_t kBytesOfParsedNumber = 8;
constexpr std::int64_t kMaxParsedBytes = std::int64_t{256} << 20;

// Takes what the fields in `input` would need from `room`. False if that runs out, or they are
// malformed. Packed reals and the letters of a text are free: they take what they took on the wire.
bool FitsWhenParsed(google::protobuf::io::CodedInputStream& input,
                    const google::protobuf::Descriptor& type, std::int64_t& room) {
  using Field = google::protobuf::FieldDescriptor;
  using Format = google::protobuf::internal::WireFormatLite;
  for (std::uint32_t tag = 0; room >= 0 && (tag = input.ReadTag()) != 0;) {
    const Field* field = type.FindFieldByNumber(Format::GetTagFieldNumber(tag));
    const Format::WireType wire_type = Format::GetTagWireType(tag);
    if (wire_type != Format::WIRETYPE_LENGTH_DELIMITED) {
      if (wire_type == Format::WIRETYPE_START_GROUP || !Format::SkipField(&input, tag))
        return false;
      room -= field != nullptr ? kBytesOfParsedNumber : kBytesOfParsedPart;
      continue;
    }
    int size = 0;
    if (!input.ReadVarintSizeAsInt(&size) || size > input.BytesUntilLimit()) return false;
    room -= kBytesOfParsedPart;
    if (field != nullptr && field->type() == Field::TYPE_MESSAGE) {
      const auto [outer, depth_left] = input.IncrementRecursionDepthAndPushLimit(size);
      if (depth_left < 0 || !FitsWhenParsed(input, *field->message_type(), room) ||
          !input.DecrementRecursionDepthAndPopLimit(outer)) {
        return false;
      }
      continue;
    }
    const bool varints = field != nullptr && field->is_packable() &&
                         field->type() != Field::TYPE_DOUBLE && field->type() != Field::TYPE_FLOAT;
    if (varints) room -= size * kBytesOfParsedNumber;
    input.Skip(size);
  }
  return room >= 0;
}

}  // namespace

bool ParseQuietly(const std::string& bytes, google::protobuf::Message& message) {
  if (std::ssize(bytes) > kMaxParsedBytes / kBytesOfParsedPart) {
    const int size = static_cast<int>(bytes.size());
    google::protobuf::io::CodedInputStream input(
        reinterpret_cast<const std::uint8_t*>(bytes.data()), size);
    std::int64_t room = kMaxParsedBytes;
    if (!FitsWhenParsed(input, *message.GetDescriptor(), room)) return false;
  }
  const google::protobuf::LogSilencer silencer;
  return message.ParseFromString(bytes);
}

Encoded Encode(const proto::Message& message) {
  return std::make_shared<const std::string>(message.SerializeAsString());
}

absl::StatusOr<proto::Message> Decode(const std::string& bytes) {
  proto::Message message;
  if (!ParseQuietly(bytes, message) || message.body_case() == proto::Message::BODY_NOT_SET) {
    return absl::FailedPreconditionError(absl::StrCat(
        bytes.size(), " bytes that are no message of protocol version ", kProtocolVersion));
  }
  return message;
}

std::string_view BodyOf(const std::string& bytes) {
  const bool has_session = bytes.size() >= kSessionBytes && bytes[0] == kSessionTag;
  return std::string_view(bytes).substr(has_session ? kSessionBytes : 0);
}

Encoded InSession(std::uint64_t session, std::string_view body) {
  std::string bytes;
  bytes.reserve(kSessionBytes + body.size());
  bytes += kSessionTag;
  for (int shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(session >> shift);
  bytes += body;
  return std::make_shared<const std::string>(std::move(bytes));
}

std::string SubstanceOf(const proto::Message& answer, std::string_view body) {
  if (!answer.disclosure().has_script_sha256()) return std::string(body);
  proto::Disclosed disclosed = answer.disclosure();
  disclosed.clear_script_sha256();
  return disclosed.SerializeAsString();
}

std::string DescribeMessage(const proto::Message& message) {
  if (message.has_next_stage())
    return absl::StrCat("call for stage ", message.next_stage().stage());
  if (message.has_bid()) return absl::StrCat("bid for round ", message.bid().round());
  if (message.has_announcement()) {
    return absl::StrCat("announcement of round ", message.announcement().round());
  }
  const auto* body = proto::Message::descriptor()->FindFieldByNumber(message.body_case());
  return body != nullptr ? body->name() : "empty message";
}

std::int64_t CountReals(const google::protobuf::Message& message) {
  using Field = google::protobuf::FieldDescriptor;
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  const google::protobuf::Reflection& values = *message.GetReflection();
  std::int64_t count = 0;
  for (int i = 0; i < type.field_count(); ++i) {
    const Field* field = type.field(i);
    if (field->cpp_type() == Field::CPPTYPE_DOUBLE) {
      count +=
          field->is_repeated() ? values.FieldSize(message, field) : values.HasField(message, field);
    } else if (field->cpp_type() == Field::CPPTYPE_MESSAGE && field->is_repeated()) {
      for (int k = 0; k < values.FieldSize(message, field); ++k) {
        count += CountReals(values.GetRepeatedMessage(message, field, k));
      }
    } else if (field->cpp_type() == Field::CPPTYPE_MESSAGE && values.HasField(message, field)) {
      count += CountReals(values.GetMessage(message, field));
    }
  }
  return count;
}

}  // namespace fabplan
