#include "tests/support/simulated_world.h"

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <utility>

#include "common/protocol/wire.h"

namespace fabplan::test {
namespace {

// Even end to end, all these outages are shorter than kSimulatedPatience.
constexpr int kMostOutages = 8;
constexpr int kMostCrashesAfterClose = 3;
constexpr double kLongestOutageSeconds = 15;

constexpr absl::Duration kEndOfTime = absl::Hours(24);
constexpr size_t kPreambleBytes = 16;

absl::Status Dead() { return absl::UnavailableError("the process was killed"); }

}  // namespace

void SimulatedDisk::Append(const LogEntry& entry) {
  bytes.resize(end.offset);
  bytes += BeginRecord(entry, end);
  if (entry.message != nullptr) bytes += *entry.message;
  bytes += kFrameEnd;
}

class SimulatedWorld::NodeLink : public Link {
 public:
  NodeLink(SimulatedWorld& world, int node) : world_(world), node_(node) {}

  absl::Status Send(const std::string& peer, const std::string& bytes) override {
    return world_.Send(node_, world_.NodeOf(peer), bytes);
  }
  absl::StatusOr<LinkEvent> Receive(absl::Duration timeout, const StopRequested&) override {
    return world_.Receive(node_, timeout);
  }
  absl::Duration Silence(const std::string& peer) override {
    return world_.Silence(node_, std::min(node_, world_.NodeOf(peer)));
  }

 private:
  SimulatedWorld& world_;
  const int node_;
};

class SimulatedWorld::NodeLog : public LogSink {
 public:
  NodeLog(SimulatedWorld& world, int node) : world_(world), node_(node) {}

  absl::Status Append(std::vector<LogEntry>& entries, double seconds) override {
    return world_.Write(node_, entries, seconds);
  }
  absl::Status Sync() override {
    world_.disk(node_).synced_bytes = world_.disk(node_).bytes.size();
    return absl::OkStatus();
  }

 private:
  SimulatedWorld& world_;
  const int node_;
};

void SimulatedWorld::Run(Program program) {
  program_ = std::move(program);
  for (int n = 0; n < std::ssize(nodes_); ++n) scheduler_.Spawn(UpTo(2), [this, n] { Live(n); });
  scheduler_.Run();
  if (now() > kEndOfTime) throw std::runtime_error("the parties never ended");
}

int SimulatedWorld::NodeOf(const std::string& party) const {
  return static_cast<int>(std::ranges::find(managers_, party) - managers_.begin());
}

void SimulatedWorld::Live(int n) {
  Node& node = nodes_[n];
  node.up = true;
  node.started = now();
  UpdateLines();
  program_(n,
           {.link = std::make_unique<NodeLink>(*this, n),
            .clock = [this, n] { return ReadClock(n); },
            .open_log = [this, n] { return std::make_unique<NodeLog>(*this, n); },
            .say = [this, n](const std::string& line) { said_.push_back(NameOf(n) + ": " + line); },
            .peak_memory_bytes = [] { return 0.0; }});
  GoDown(n);
  if (std::exchange(node.to_restart, false)) {
    scheduler_.Spawn(UpTo(kLongestOutageSeconds), [this, n] { Live(n); });
  }
}

void SimulatedWorld::GoDown(int n) {
  nodes_[n].up = false;
  nodes_[n].inbox.clear();
  UpdateLines();
}

absl::Status SimulatedWorld::Crash(int n) {
  ++(closed_ ? counts_.crashes_after_close : counts_.crashes);
  GoDown(n);
  nodes_[n].to_restart = true;
  std::string& log = disk(n).bytes;
  const size_t safe = std::max(kPreambleBytes, disk(n).synced_bytes);
  if (n == headquarters() && log.size() > safe && Chance(0.5)) {  // A power cut, not just a kill.
    const size_t size = log.size();
    log.resize(safe + random_.Below(static_cast<int>(size - safe)));
    if (Chance(0.5)) log.resize(size, '\0');
  }
  return Dead();
}

bool SimulatedWorld::CrashStrikes() {
  if (!closed_) return OutageStrikes(faults_.crash);
  return counts_.crashes_after_close < kMostCrashesAfterClose && Chance(faults_.crash_after_close);
}

bool SimulatedWorld::OutageStrikes(double chance) {
  return counts_.crashes + counts_.partitions < kMostOutages && Chance(chance);
}

absl::Status SimulatedWorld::Send(int from, int to, std::string bytes) {
  if (!nodes_[from].up) return Dead();
  if (std::exchange(nodes_[from].has_heard, false)) {  // The work takes its time here.
    const bool slow = Chance(faults_.long_work);
    counts_.long_works += slow;
    scheduler_.Sleep(slow ? kSimulatedPatience + UpTo(100) : UpTo(0.002));
  }
  const Fate fate = intercept_ ? intercept_(NameOf(from), NameOf(to), bytes) : Fate::kDelivered;
  if (fate == Fate::kSenderLeavesForGood) {
    GoDown(from);
    return Dead();
  }
  if (fate == Fate::kSenderCrashes) disk(from).synced_bytes = disk(from).bytes.size();
  if (fate == Fate::kSenderCrashes || CrashStrikes()) return Crash(from);

  Line& line = lines_[std::min(from, to)];
  if (!line.cut && OutageStrikes(faults_.partition)) {
    ++counts_.partitions;
    line.cut = true;
    UpdateLines();
    scheduler_.After(UpTo(kLongestOutageSeconds), [this, &line] {
      line.cut = false;
      UpdateLines();
    });
  }
  if (line.cut || fate == Fate::kLost || Chance(faults_.loss)) return absl::OkStatus();
  Transmit(from, to, bytes);
  if (fate == Fate::kDeliveredTwice) Transmit(from, to, bytes);
  while (Chance(faults_.duplicate)) Transmit(from, to, bytes);
  return absl::OkStatus();
}

// Without faults a line keeps its order, as TCP does; the lines still race.
void SimulatedWorld::Transmit(int from, int to, const std::string& bytes) {
  scheduler_.After(Chance(faults_.long_delay) ? UpTo(30) : absl::Milliseconds(1),
                   [this, from, to, bytes] {
                     Deliver(to, {LinkEvent::Kind::kMessage, NameOf(from), bytes});
                   });
}

void SimulatedWorld::Deliver(int to, LinkEvent event) {
  Node& node = nodes_[to];
  if (!node.up) return;
  node.inbox.push_back(std::move(event));
  if (node.receiver != nullptr) scheduler_.Wake(std::exchange(node.receiver, nullptr));
}

absl::StatusOr<LinkEvent> SimulatedWorld::Receive(int n, absl::Duration timeout) {
  Node& node = nodes_[n];
  if (!node.up || now() > kEndOfTime) return Dead();
  if (node.inbox.empty()) {
    node.receiver = scheduler_.self();
    scheduler_.Sleep(timeout);
    node.receiver = nullptr;
  }
  if (node.inbox.empty()) return LinkEvent();
  LinkEvent event = std::move(node.inbox.front());
  node.inbox.pop_front();
  node.has_heard = node.has_heard || event.kind == LinkEvent::Kind::kMessage;
  return event;
}

// A real link sends signs of life whatever its owner is doing.
absl::Duration SimulatedWorld::Silence(int listener, int m) const {
  if (lines_[m].connected) return absl::ZeroDuration();
  return now() - std::max(lines_[m].last_contact, nodes_[listener].started);
}

void SimulatedWorld::UpdateLines() {
  for (int m = 0; m < std::ssize(lines_); ++m) {
    Line& line = lines_[m];
    const bool connected = !line.cut && nodes_[m].up && nodes_[headquarters()].up;
    if (connected == std::exchange(line.connected, connected)) continue;
    line.last_contact = now();
    if (connected) Deliver(m, {LinkEvent::Kind::kConnected, kHeadquarters, ""});
  }
}

absl::Status SimulatedWorld::Write(int n, std::vector<LogEntry>& entries, double seconds) {
  if (!nodes_[n].up) return Dead();
  for (LogEntry& entry : entries) {
    entry.record.set_seconds(seconds);
    disk(n).Append(entry);
    closed_ = closed_ || entry.record.has_closing();
  }
  return CrashStrikes() ? Crash(n) : absl::OkStatus();
}

absl::Duration SimulatedWorld::ReadClock(int n) {
  if (n != headquarters() && faults_.pause > 0 && Chance(faults_.pause)) {
    scheduler_.Sleep(UpTo(Chance(0.9) ? 0.5 : 5));
  }
  return now() - nodes_[n].started;
}

}  // namespace fabplan::test
