// A simulated network, disks and clocks, with their faults, for the parties' processes to run on.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "common/base/random.h"
#include "common/log/frames.h"
#include "common/model/party.h"
#include "common/runtime/effect_runner.h"
#include "tests/support/scheduler.h"

namespace fabplan::test {

inline constexpr absl::Duration kSimulatedPatience = absl::Minutes(3);

// Chances are for each message that is sent.
struct Faults {
  double loss = 0;
  double duplicate = 0;
  double long_delay = 0;  // Of seconds, so that later messages overtake.
  double long_work = 0;   // Of minutes: longer than anyone's patience.
  double crash = 0;       // Also for each write. Headquarters may lose the end of its log as well.
  double partition = 0;
  double crash_after_close = 0;  // In place of `crash`, once the log holds an ending.
  double pause = 0;              // Of up to seconds, whenever a manager reads its clock.
};

struct FaultCounts {
  int crashes = 0;
  int crashes_after_close = 0;  // Not among `crashes`.
  int partitions = 0;
  int long_works = 0;
};

enum class Fate { kDelivered, kLost, kDeliveredTwice, kSenderCrashes, kSenderLeavesForGood };

// May change a message on its way, and decides what becomes of it.
using Interceptor =
    std::function<Fate(const std::string& sender, const std::string& receiver, std::string& bytes)>;

struct SimulatedDisk {
  void Append(const LogEntry& entry);

  std::string bytes;
  FramePosition end;        // Where the next record goes.
  size_t synced_bytes = 0;  // A power cut spares these.
};

class SimulatedWorld {
 public:
  // Nodes are numbered like the managers, and headquarters comes last.
  int headquarters() const { return static_cast<int>(managers_.size()); }
  std::string NameOf(int n) const { return n == headquarters() ? kHeadquarters : managers_[n]; }

  // One process of a party. From a crash on, its link and its log only give errors.
  using Program = std::function<void(int node, Surroundings)>;

  SimulatedWorld(std::vector<std::string> managers, std::uint64_t seed, const Faults& faults,
                 Interceptor intercept)
      : managers_(std::move(managers)),
        faults_(faults),
        intercept_(std::move(intercept)),
        random_(seed),
        nodes_(managers_.size() + 1),
        lines_(managers_.size()) {}

  // Starts `program` on each node, and again after each crash. Throws if they have not all ended
  // after a simulated day.
  void Run(Program program);

  SimulatedDisk& disk(int n) { return nodes_[n].disk; }
  Random& random() { return random_; }
  absl::Duration now() const { return scheduler_.now(); }
  const FaultCounts& counts() const { return counts_; }
  const std::vector<std::string>& said() const { return said_; }

 private:
  class NodeLink;
  class NodeLog;

  struct Node {
    bool up = false;
    bool to_restart = false;
    bool has_heard = false;  // A message since it last sent one, and so has had work to do.
    absl::Duration started;
    std::deque<LinkEvent> inbox;
    Scheduler::Process* receiver = nullptr;  // While it waits for its inbox.
    SimulatedDisk disk;
  };

  // Between one manager and headquarters.
  struct Line {
    bool cut = false;
    bool connected = false;
    absl::Duration last_contact;
  };

  int NodeOf(const std::string& party) const;
  void Live(int n);
  void GoDown(int n);
  absl::Status Crash(int n);
  bool CrashStrikes();
  bool OutageStrikes(double chance);

  absl::Status Send(int from, int to, std::string bytes);
  void Transmit(int from, int to, const std::string& bytes);
  void Deliver(int to, LinkEvent event);
  absl::StatusOr<LinkEvent> Receive(int n, absl::Duration timeout);
  absl::Duration Silence(int listener, int m) const;
  void UpdateLines();
  absl::Status Write(int n, std::vector<LogEntry>& entries, double seconds);
  absl::Duration ReadClock(int n);

  bool Chance(double probability) { return random_.Uniform(0, 1) < probability; }
  absl::Duration UpTo(double seconds) { return absl::Seconds(random_.Uniform(0, seconds)); }

  const std::vector<std::string> managers_;
  const Faults faults_;
  const Interceptor intercept_;
  Random random_;
  Scheduler scheduler_;
  Program program_;
  std::vector<Node> nodes_;
  std::vector<Line> lines_;
  bool closed_ = false;
  FaultCounts counts_;
  std::vector<std::string> said_;
};

}  // namespace fabplan::test
