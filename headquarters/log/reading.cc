#include "headquarters/log/reading.h"

#include "common/base/display.h"
#include "common/protocol/proto_conversion.h"
#include "common/protocol/wire.h"

namespace fabplan {
namespace {

absl::Status EnterRecord(const proto::Record& record, proto::Message& message, RunState& state) {
  RETURN_IF_ERROR(state.Enter(record));
  message.Clear();
  if (!record.has_traffic()) return absl::OkStatus();
  if (!ParseQuietly(record.message(), message)) {
    message.Clear();
    if (record.traffic().use() != proto::Traffic::REFUSED) {
      return absl::DataLossError("its message does not parse");
    }
  }
  return state.EnterMessage(record.traffic(), message, record.message().size());
}

}  // namespace

Edition EditionOfLog(const std::string& path) {
  absl::StatusOr<LogReader> log = LogReader::Open(path);
  const absl::StatusOr<proto::Header> header = log.ok() ? log->ReadHeader() : log.status();
  if (!header.ok()) return Edition::kLatest;
  return EditionNumbered(header->firm().edition()).value_or(Edition::kLatest);
}

absl::StatusOr<std::unique_ptr<RunState>> OpenRunState(LogReader& log) {
  ASSIGN_OR_RETURN(proto::Header header, log.ReadHeader());
  if (header.party() != kHeadquarters) {
    return absl::InvalidArgumentError(log.name() + " is the log of " + ShowText(header.party()) +
                                      ", not of headquarters; it serves for `fabplan audit`");
  }
  absl::StatusOr<std::unique_ptr<RunState>> state = RunState::Open(std::move(header));
  if (!state.ok()) return log.Blame(state.status());
  return state;
}

absl::Status ReadRecords(LogReader& log, RunState& state, const RecordVisitor& visit) {
  proto::Record record;
  proto::Message message;
  while (true) {
    ASSIGN_OR_RETURN(const bool more, log.Next(record));
    if (!more) return absl::OkStatus();
    if (const absl::Status fault = EnterRecord(record, message, state); !fault.ok()) {
      return log.Blame(fault);
    }
    RETURN_IF_ERROR(visit(record, message));
  }
}

}  // namespace fabplan
