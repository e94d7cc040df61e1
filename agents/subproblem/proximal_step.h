// A manager's answer to a step: iterations on the problem of saddle_point.h, from where the last
// step ended.
//
// One rule ends a step. With z for all primal and dual variables, in the norm of the step sizes, it
// ends after the first block of iterations for which
//
//   |z - z before the block| <= accuracy * |z - z before the step|.
#pragma once

#include "agents/subproblem/ranks.h"
#include "agents/subproblem/saddle_point.h"
#include "common/base/stop.h"
#include "common/base/thread_pool.h"
#include "proto/method.pb.h"

namespace fabplan::subproblem {

// With fewer routes, periods and scenarios than this, waking threads costs more than it saves.
inline constexpr size_t kLeastWorkForThreads = 150'000;

// Moves `at` towards the saddle point. Threads share the periods, and ranks the scenarios.
absl::Status TakeProximalStep(const CompactModel& model, const ScenarioLanes& data,
                              const Announcement& announcement,
                              const proto::MethodSettings& settings, ThreadPool& pool, Ranks& ranks,
                              const StopRequested& stop, Iterate& at);

// The prices at which the manager would choose its x:  q + W (x - centre).
Schedule<Route> BidPrices(const Announcement& announcement, const Iterate& at);

// For each scenario and period, the Lagrangian at `at` with x at the centre. Its error is the
// product of the primal and the dual one, so it estimates the cost well long before either is
// small.
std::vector<std::vector<double>> EstimateCosts(const CompactModel& model, const ScenarioLanes& data,
                                               const Announcement& announcement, const Iterate& at);

}  // namespace fabplan::subproblem
