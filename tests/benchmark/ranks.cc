#include "tests/benchmark/ranks.h"

#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

#include "analysis/case/generator.h"
#include "common/base/files.h"
#include "common/model/party.h"
#include "tests/benchmark/timing.h"
#include "tests/network/mpirun.h"
#include "tests/network/relay.h"
#include "tests/support/process.h"

namespace fabplan::benchmark {
namespace {

constexpr CaseSize kManyScenarios = {18, 3, 5, 500, 500};
constexpr double kMostRanksOverThreads = 1.15;

enum class Workers { kThreads, kRanks };

// One negotiation with keys over loopback, in which each manager has `count` workers.
absl::StatusOr<Timing> TimeWorkers(const std::filesystem::path& parties, const char* alpha,
                                   Workers workers, int count) {
  const test::ScratchFolder out;
  std::vector<std::vector<std::string>> programs = {
      {"fabplan-headquarters", parties / kHeadquarters, "--alpha", alpha, "--out", out.path()}};
  for (const std::string manager : kManagers) {
    const std::string folder = parties / manager;
    programs.push_back(workers == Workers::kRanks
                           ? test::OverMpi(folder, count)
                           : std::vector<std::string>{"fabplan-" + manager, folder, "--threads",
                                                      absl::StrCat(count)});
  }
  ASSIGN_OR_RETURN(Timing timing, TimePrograms(programs, out.path()));
  std::cout << absl::StrFormat("  %d %-9s %s", count,
                               workers == Workers::kRanks ? "rank(s)" : "thread(s)",
                               timing.Describe())
            << std::endl;
  return timing;
}

// Gives the times on one rank and on two.
absl::StatusOr<std::pair<Timing, Timing>> CompareWorkers(const std::filesystem::path& parties,
                                                         const char* alpha) {
  ASSIGN_OR_RETURN(const Timing one_thread, TimeWorkers(parties, alpha, Workers::kThreads, 1));
  ASSIGN_OR_RETURN(const Timing two_threads, TimeWorkers(parties, alpha, Workers::kThreads, 2));
  ASSIGN_OR_RETURN(const Timing one_rank, TimeWorkers(parties, alpha, Workers::kRanks, 1));
  ASSIGN_OR_RETURN(const Timing two_ranks, TimeWorkers(parties, alpha, Workers::kRanks, 2));
  for (const Timing* other : {&two_threads, &one_rank, &two_ranks}) {
    if (other->result.objective() != one_thread.result.objective()) {
      return absl::InternalError("the plan's cost depends on the threads or the ranks");
    }
  }
  const double ratio = two_ranks.seconds / two_threads.seconds;
  std::cout << absl::StrFormat("  2 ranks take %.2f times as long as 2 threads; target %g: %s\n",
                               ratio, kMostRanksOverThreads,
                               ratio <= kMostRanksOverThreads ? "met" : "MISSED");
  return std::pair{one_rank, two_ranks};
}

}  // namespace

absl::Status RunRanks(int seed) {
  if (!test::HasMpiManager()) {
    std::cout << "ranks: this build leaves out " << test::kMpiManager << "\n";
    return absl::OkStatus();
  }
  const test::ScratchFolder scratch;
  const test::ReservedPort port;
  ASSIGN_OR_RETURN(const Case whole,
                   Generate({.size = kManyScenarios, .seed = static_cast<std::uint64_t>(seed)}));
  RETURN_IF_ERROR(WriteCase(whole, scratch / "case"));
  const test::Finished split =
      test::RunToEnd({"fabplan", "split", scratch / "case", "--headquarters", port.address(),
                      "--out", scratch / "parties"});
  if (split.exit_status != 0) return absl::InternalError(split.errors);
  for (const char* manager : kManagers) {  // The timings show the managers' own figures.
    const std::string path = scratch / "parties" / manager / "settings.txtpb";
    ASSIGN_OR_RETURN(const std::string settings, ReadFile(path, 1 << 20));
    RETURN_IF_ERROR(WriteFile(path, absl::StrReplaceAll(settings, {{"withhold_usage: true", ""}}),
                              Overwrite::kReplace));
  }

  std::cout << "ranks, 500 scenarios a side, both managers at work\n";
  RETURN_IF_ERROR(CompareWorkers(scratch / "parties", "0.5").status());

  // Two managers already fill two cores. With no weight, manufacturing has nothing to solve.
  std::cout << "ranks, the same with --alpha 0, so that product has the cores to itself\n";
  ASSIGN_OR_RETURN(const auto times, CompareWorkers(scratch / "parties", "0"));
  // Amdahl's law, T(n) = T(1) (s + (1 - s) / n), solved for s at n = 2.
  const auto& [one, two] = times;
  std::cout << absl::StrFormat("  serial share %.0f%%. %s",
                               100 * (2 * two.seconds / one.seconds - 1),
                               two.output.substr(two.output.rfind("Ranks: ")));
  return absl::OkStatus();
}

}  // namespace fabplan::benchmark
