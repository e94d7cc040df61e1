// The programs' own loops in one process, on a simulated clock, network and disk. Everything
// that happens follows from the scene, so a seed repeats exactly.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

#include "common/base/status.h"
#include "common/model/party.h"
#include "common/model/plan.h"
#include "common/net/keys.h"
#include "proto/log.pb.h"
#include "tests/support/simulated_world.h"

namespace fabplan {
struct Case;
}

namespace fabplan::test {

struct Scene {
  std::string case_name = "tiny";              // An example, or a path.
  const Case* whole = nullptr;                 // In place of `case_name`.
  PerManager<std::string> manager_cases = {};  // Paths, for a manager with other tables.
  std::string policy = "partial";              // A name, or a file.
  double gap = 1e-3;
  std::optional<int> max_rounds = {};
  std::optional<double> time_limit_seconds = {};
  std::string log = {};  // To resume from.

  bool sealed = false;
  PerManager<std::string> caps = {};
  PerManager<double> stand_ins = {};  // The managers' own, from their keys, so only if `sealed`.
  std::uint64_t seed = 0;             // Also decides the order in which bids arrive.
  Faults faults = {};
  // Counts the times that headquarters, with a plan in hand and work to do, asks whether to stop.
  std::optional<int> interrupt_at_poll = {};
  Interceptor intercept = {};
};

// Of each party's last process.
struct Outcome {
  absl::Status fault;  // Headquarters'.
  proto::Result result;
  std::optional<Plan> plan;
  std::string log;

  std::vector<absl::StatusOr<proto::Close>> managers;
  std::vector<std::string> manager_logs;
  std::vector<std::string> said;
  absl::Duration elapsed;
  FaultCounts faults;
};

SecretKey SimulatedSecretKey(int manager);

// Throws if the parties have not all ended after a simulated day.
Outcome Simulate(const Scene& scene);

// For Scene::intercept: passes each message from `sender` through `edit`.
Interceptor Editing(const std::string& sender, const std::function<void(proto::Message&)>& edit);

// Logs as records, to look into them or to forge them with sound frames.
std::vector<proto::Record> RecordsOf(const std::string& log);
std::string LogOf(const std::vector<proto::Record>& records);

}  // namespace fabplan::test
