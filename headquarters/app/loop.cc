#include "headquarters/app/loop.h"

#include <utility>

#include "headquarters/log/reading.h"

namespace fabplan {
namespace {

// Stopping just short of the first plan would help nobody, so a stop waits this long for it.
constexpr double kFirstPlanGraceSeconds = 3;

}  // namespace

HeadquartersLoop::HeadquartersLoop(Negotiation& negotiation, EffectRunner& runner,
                                   Controls controls)
    : negotiation_(negotiation), runner_(runner), controls_(std::move(controls)) {}

absl::Status HeadquartersLoop::Resume(LogReader& log) {
  resuming_ = true;
  const auto stop = [this] {
    const std::lock_guard lock(stop_mutex_);
    ShowProgress();
    return interrupted() || suspended();
  };
  RETURN_IF_ERROR(negotiation_.Resume(
      [&](RunState& run, const RecordVisitor& visit) { return ReadRecords(log, run, visit); },
      stop));
  // Catching up does not count against the time limit, here or in Turn, or a short limit could
  // keep a resumed run from moving.
  start_seconds_ = runner_.Seconds();
  // If running the log again was interrupted, the method is in no state to go on even for a moment.
  if (interrupted()) raised_ = kInterruption;
  return absl::OkStatus();
}

absl::Status HeadquartersLoop::Run() {
  while (!negotiation_.finished() && !(negotiation_.ended() && manager_died())) {
    // Once the managers have been told to leave, only writing the result remains.
    if (suspended() && !negotiation_.ended()) {
      RETURN_IF_ERROR(runner_.SyncLog());
      return absl::CancelledError("suspended; the same command carries on from the log");
    }
    if (const absl::Status fault = Turn(); !fault.ok()) {
      runner_.Carry(negotiation_.Fail(fault)).IgnoreError();
      return fault;
    }
  }
  proto::Usage usage;
  usage.set_seconds(runner_.Seconds());
  *usage.mutable_headquarters() = runner_.Usage();
  RETURN_IF_ERROR(runner_.Carry(negotiation_.Conclude(usage)));
  return negotiation_.fault();
}

absl::Status HeadquartersLoop::Turn() {
  if (negotiation_.begun()) resuming_ = resuming_ && negotiation_.catching_up();
  off_the_clock_ = resuming_ && negotiation_.begun() && !negotiation_.has_work();
  const double turn_start_seconds = runner_.Seconds();
  ASSIGN_OR_RETURN(Effects effects, Act());
  RETURN_IF_ERROR(runner_.Carry(std::move(effects)));
  if (negotiation_.begun()) ShowProgress();
  if (off_the_clock_) start_seconds_ += runner_.Seconds() - turn_start_seconds;
  std::vector<absl::Duration> silence;
  for (const std::string& manager : negotiation_.run().managers()) {
    silence.push_back(runner_.Silence(manager));
  }
  return runner_.Carry(negotiation_.Tick(runner_.Now(), silence));
}

// Does the most urgent of three things: stop, work, or take a message.
absl::StatusOr<Effects> HeadquartersLoop::Act() {
  StopRequested stop;
  if (!negotiation_.ended()) {
    if (const std::optional<Alarm> alarm = DueAlarm()) {
      return negotiation_.Stop(alarm->status, alarm->reason);
    }
    stop = [this] {
      const std::lock_guard lock(stop_mutex_);
      // Keeps the line's clock going through a long step.
      if (negotiation_.begun()) ShowProgress();
      return suspended() || DueAlarm().has_value();
    };
  }
  if (negotiation_.has_work()) return runner_.Timed([&] { return negotiation_.Work(stop); });
  ASSIGN_OR_RETURN(LinkEvent event, runner_.Await(stop));
  if (event.kind != LinkEvent::Kind::kMessage) return Effects();
  return negotiation_.Receive(event.peer, std::move(event.bytes));
}

// Once it has given an alarm, it always does.
std::optional<HeadquartersLoop::Alarm> HeadquartersLoop::DueAlarm() {
  if (manager_died()) return Alarm{kManagerAbsent, "a manager's process died"};
  if (!raised_) {
    const std::optional<double>& limit = controls_.time_limit_seconds;
    if (interrupted()) {
      raised_ = kInterruption;
    } else if (limit && !off_the_clock_ && runner_.Seconds() - start_seconds_ >= *limit) {
      raised_ = {kTimeLimit, "the time limit was reached"};
    } else {
      return std::nullopt;
    }
    grace_ends_seconds_ = runner_.Seconds() + kFirstPlanGraceSeconds;
  }
  const bool has_plan = negotiation_.begun() && negotiation_.run().bounds().plan;
  const bool plan_is_near = negotiation_.begun() || controls_.manager_died != nullptr;
  const bool wait = !has_plan && plan_is_near && runner_.Seconds() < grace_ends_seconds_;
  return wait ? std::nullopt : raised_;
}

void HeadquartersLoop::ShowProgress() {
  if (controls_.show_progress) {
    controls_.show_progress(negotiation_.run().bounds(), runner_.Seconds(), resuming_);
  }
}

}  // namespace fabplan
