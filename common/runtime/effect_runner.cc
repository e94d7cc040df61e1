#include "common/runtime/effect_runner.h"

#include <algorithm>
#include <iostream>

#include "common/base/display.h"
#include "common/sheets/diagnostics.h"

namespace fabplan {

void PrintNotes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) std::cerr << LabelledNote(ShowText(note)) + "\n";
}

absl::Status EffectRunner::Carry(Effects effects) {
  for (const std::string& line : effects.to_say) outside_.say(line);
  if (!effects.to_log.empty() && outside_.open_log) {
    const double start = Seconds();
    if (absl::Status fault = WriteToLog(effects.to_log); !fault.ok()) {
      outside_.open_log = nullptr;
      return fault;
    }
    logging_seconds_ += Seconds() - start;
  }
  for (const Envelope& envelope : effects.to_send) {
    RETURN_IF_ERROR(outside_.link->Send(envelope.peer, *envelope.message));
  }
  return absl::OkStatus();
}

absl::Status EffectRunner::WriteToLog(std::vector<LogEntry>& entries) {
  if (log_ == nullptr) {
    ASSIGN_OR_RETURN(log_, outside_.open_log());
  }
  RETURN_IF_ERROR(log_->Append(entries, Seconds()));
  // Managers leave on hearing the close, so rounds lost to a power cut after it would stay lost.
  const auto closes = [](const LogEntry& entry) { return entry.record.has_closing(); };
  return std::ranges::any_of(entries, closes) ? log_->Sync() : absl::OkStatus();
}

absl::StatusOr<LinkEvent> EffectRunner::Await(const StopRequested& stop, absl::Duration timeout) {
  const double start = Seconds();
  ASSIGN_OR_RETURN(LinkEvent event, outside_.link->Receive(timeout, stop));
  waiting_seconds_ += Seconds() - start;
  if (event.kind == LinkEvent::Kind::kNotice) outside_.say(event.bytes);
  return event;
}

Effects EffectRunner::Timed(const std::function<Effects()>& work) {
  const double start = Seconds();
  Effects effects = work();
  working_seconds_ += Seconds() - start;
  return effects;
}

proto::Usage::Process EffectRunner::Usage() const {
  proto::Usage::Process usage;
  usage.set_working_seconds(working_seconds_);
  usage.set_waiting_seconds(waiting_seconds_);
  usage.set_logging_seconds(logging_seconds_);
  usage.set_peak_memory_bytes(outside_.peak_memory_bytes());
  return usage;
}

}  // namespace fabplan
