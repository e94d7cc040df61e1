#include "headquarters/protocol/reading.h"

#include "common/display.h"
#include "common/protocol/wire.h"

namespace fabplan {
namespace {

absl::Status EnterRecord(const proto::Record& record, proto::Message& message, Ledger& ledger) {
  RETURN_IF_ERROR(ledger.Enter(record));
  message.Clear();
  if (!record.has_traffic()) return absl::OkStatus();
  if (!ParseQuietly(record.message(), message)) {
    message.Clear();
    if (record.traffic().use() != proto::Traffic::REFUSED) {
      return absl::DataLossError("its message does not parse");
    }
  }
  return ledger.EnterMessage(record.traffic(), message, record.message().size());
}

}  // namespace

absl::StatusOr<std::unique_ptr<Ledger>> OpenLedger(LogReader& log) {
  ASSIGN_OR_RETURN(proto::Header header, log.ReadHeader());
  if (header.party() != kHeadquarters) {
    return absl::InvalidArgumentError(log.name() + " is the log of " + ShowText(header.party()) +
                                      ", not of headquarters; it serves for --against and --audit");
  }
  absl::StatusOr<std::unique_ptr<Ledger>> ledger = Ledger::Open(std::move(header));
  if (!ledger.ok()) return log.Blame(ledger.status());
  return ledger;
}

absl::Status ReadRecords(LogReader& log, Ledger& ledger, const RecordVisitor& visit) {
  proto::Record record;
  proto::Message message;
  while (true) {
    ASSIGN_OR_RETURN(const bool more, log.Next(record));
    if (!more) return absl::OkStatus();
    if (const absl::Status fault = EnterRecord(record, message, ledger); !fault.ok()) {
      return log.Blame(fault);
    }
    RETURN_IF_ERROR(visit(record, message));
  }
}

}  // namespace fabplan
