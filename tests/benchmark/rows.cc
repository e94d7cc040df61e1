#include "tests/benchmark/rows.h"

#include <algorithm>
#include <cmath>
#include <iostream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

#include "analysis/case/divide.h"
#include "analysis/case/generator.h"
#include "analysis/extensive_form/mps.h"
#include "common/policy/policy_settings.h"
#include "tests/benchmark/peers.h"
#include "tests/benchmark/ranks.h"
#include "tests/benchmark/timing.h"
#include "tests/support/paths.h"

namespace fabplan::benchmark {
namespace {

struct RaceRow {
  const char* name;
  const char* example;  // Null where the case is always generated.
  GeneratorParameters kind;
  const char* policy;
  double target;
  bool life_cycles = false;
};

constexpr CaseSize kLarge = {18, 3, 5, 6, 6};
constexpr CaseSize kIndustrial = {55, 5, 10, 6, 6};
constexpr CaseSize kManyTechnologies = {180, 3, 5, 6, 6};
constexpr double kTargetOnFreshSeeds = 10;

// A case shaped like a firm's, with quarters, discounting and dated projects.
constexpr GeneratorParameters Firmlike(CaseSize size, int routes, int tool_groups) {
  return {.size = size,
          .quarterly = true,
          .discount = 0.01,
          .projects = 0.3,
          .routes = routes,
          .tool_groups = tool_groups};
}

constexpr auto kRaces = std::to_array<RaceRow>({
    {"large-partial", "large", {.size = kLarge}, "partial", 10},
    {"large-full", "large", {.size = kLarge}, "full", 42},
    {"stock-partial", nullptr, {.size = {25, 4, 12, 3, 5}}, "partial", 15, true},
    {"industrial-partial", "industrial", {.size = kIndustrial}, "partial", 39},
    {"industrial-full", "industrial", {.size = kIndustrial}, "full", 50},
    {"industrial-cheap-foundry",
     nullptr,
     {.size = kIndustrial, .cost_structure = 4},
     "partial",
     20},
    {"many-technologies", nullptr, {.size = kManyTechnologies}, "partial", 20},
    {"many-life-cycles", nullptr, {.size = {80, 4, 12, 3, 5}}, "partial", 20, true},
    {"many-fabs", nullptr, Firmlike({40, 40, 6, 3, 3}, 3, 0), "partial", 5},
    {"long-horizon", nullptr, Firmlike({6, 3, 60, 3, 3}, 2, 0), "partial", 10},
    {"tool-groups", nullptr, Firmlike({10, 2, 5, 3, 3}, 0, 6), "partial", 1},
});

void Say(const std::string& line) { std::cout << line << std::endl; }

// Gives each technology a life cycle that peaks in a period of its own, and makes stock cheap.
void MakeStockPay(Case& whole) {
  const int periods = whole.firm.periods().size();
  for (double& cost : whole.product.terms.inventory_cost.values()) cost /= 8;
  for (double& cost : whole.firm.decrease_cost.values()) cost /= 3;
  for (Scenario<Technology>& scenario : whole.product.scenarios) {
    for (Period t : whole.firm.periods()) {
      for (Technology i : whole.firm.technologies()) {
        const double from_peak = std::abs(t.value - 5 * i.value % periods);
        scenario.table(t, i) *= 2.5 * std::max(0.0, 1 - from_peak / (0.45 * periods));
      }
    }
  }
}

absl::Status WriteGenerated(const GeneratorParameters& parameters, bool stock_pays,
                            const std::string& path) {
  ASSIGN_OR_RETURN(Case whole, Generate(parameters));
  if (stock_pays) MakeStockPay(whole);
  return WriteCase(whole, path);
}

absl::Status RunRace(const RaceRow& row, const RaceSettings& settings) {
  if (row.example != nullptr && !settings.seed) {
    return Race(row.name, test::ExampleCase(row.example), row.policy, row.target, settings);
  }
  for (int structure = 1; structure <= 4; ++structure) {
    if (!settings.seed && structure != row.kind.cost_structure) continue;
    GeneratorParameters parameters = row.kind;
    parameters.cost_structure = structure;
    parameters.seed = static_cast<std::uint64_t>(settings.seed.value_or(1)) + structure - 1;
    const test::ScratchFolder scratch;
    RETURN_IF_ERROR(WriteGenerated(parameters, row.life_cycles, scratch / "case"));
    RETURN_IF_ERROR(Race(absl::StrFormat("%s, CS%d, seed %d", row.name, structure, parameters.seed),
                         scratch / "case", row.policy,
                         settings.seed ? std::min(kTargetOnFreshSeeds, row.target) : row.target,
                         settings));
  }
  return absl::OkStatus();
}

absl::StatusOr<Timing> TimeSize(const CaseSize& size, const RaceSettings& settings) {
  const test::ScratchFolder scratch;
  const GeneratorParameters parameters{
      .size = size, .seed = static_cast<std::uint64_t>(settings.seed.value_or(1))};
  RETURN_IF_ERROR(WriteGenerated(parameters, false, scratch / "case"));
  return TimeRun(scratch / "case", "partial");
}

absl::Status RunGrowth(const RaceSettings& settings) {
  struct Growth {
    const char* label;
    CaseSize from;
    CaseSize to;
    double target;
  };
  for (const Growth& growth :
       {Growth{"18 to 180 technologies", kLarge, kManyTechnologies, 15},
        Growth{"100 to 1,000 technologies", {100, 3, 5, 6, 6}, {1000, 3, 5, 6, 6}, 15},
        Growth{"50 to 500 scenarios a side", {18, 3, 5, 50, 50}, {18, 3, 5, 500, 500}, 12}}) {
    ASSIGN_OR_RETURN(const Timing from, TimeSize(growth.from, settings));
    ASSIGN_OR_RETURN(const Timing to, TimeSize(growth.to, settings));
    const double time = to.seconds / from.seconds;
    Say(absl::StrFormat(
        "growth, %s\n  from  %s\n  to    %s\n  %.1f times the time and %.1f times the memory; "
        "target %g: %s",
        growth.label, from.Describe(), to.Describe(), time,
        to.PeakMemoryBytes() / from.PeakMemoryBytes(), growth.target,
        time <= growth.target ? "met" : "MISSED"));
  }
  return absl::OkStatus();
}

// One firm, with its technologies dealt out to ever more divisions.
absl::Status RunDivisions(const RaceSettings& settings) {
  ASSIGN_OR_RETURN(const Case pooled,
                   Generate({.size = {48, 4, 6, 3, 6},
                             .seed = static_cast<std::uint64_t>(settings.seed.value_or(1))}));
  Say("48 technologies, 4 fabs and 6 periods, partial");
  for (const int count : {1, 2, 4, 8, 16}) {
    const test::ScratchFolder scratch;
    ASSIGN_OR_RETURN(const Case whole,
                     count == 1 ? absl::StatusOr<Case>(pooled) : Divide(pooled, count));
    RETURN_IF_ERROR(WriteCase(whole, scratch / "case"));
    ASSIGN_OR_RETURN(const Timing timing, TimeRun(scratch / "case", "partial"));
    Say(absl::StrFormat("  %2d product managers  %s", count, timing.Describe()));
  }
  return absl::OkStatus();
}

absl::Status RunDelay() {
  ASSIGN_OR_RETURN(const Timing timing, TimeDelayedRun(test::ExampleCase("large"), 0.05));
  Say("large, partial, with keys and 50 ms of round-trip delay\n  fabplan  " + timing.Describe());
  return absl::OkStatus();
}

absl::Status WriteModel(const std::string& case_path, const std::string& policy,
                        const std::string& path) {
  ASSIGN_OR_RETURN(const Case whole, ReadCase(case_path));
  ASSIGN_OR_RETURN(const proto::PolicySettings settings, LoadPolicySettings(policy));
  ASSIGN_OR_RETURN(const Export model, ExportModel(whole, settings));
  return WriteFile(path, model.mps, Overwrite::kRefuse);
}

}  // namespace

absl::Status Race(const std::string& label, const std::string& case_path, const std::string& policy,
                  double target, const RaceSettings& settings) {
  const test::ScratchFolder scratch;
  const std::string model = scratch / "model.mps";
  RETURN_IF_ERROR(WriteModel(case_path, policy, model));
  ASSIGN_OR_RETURN(const Timing ours, TimeRun(case_path, policy));
  Say(absl::StrFormat("%s\n  fabplan  %s", label, ours.Describe()));

  double fastest = settings.uncut ? lp::kInfinity : target * ours.seconds;
  bool raced = false;
  bool finished = false;
  for (const std::string& peer : settings.peers) {
    ASSIGN_OR_RETURN(const PeerTime time, TimePeer(peer, model, fastest));
    raced |= time.outcome != PeerTime::Outcome::kAbsent;
    if (time.outcome == PeerTime::Outcome::kAbsent) {
      Say(absl::StrFormat("  %-8s not on PATH", peer));
    } else if (time.outcome == PeerTime::Outcome::kCutOff) {
      Say(absl::StrFormat("  %-8s cut off after %.2f s, past the %s", peer, time.seconds,
                          finished ? "fastest peer" : "target ratio"));
    } else if (time.objective < (1 - 1e-6) * ours.result.lower_bound() ||
               (1 - 1.001e-3) * time.objective > ours.result.objective()) {
      return absl::InternalError(absl::StrFormat("%s found %.2f, which contradicts fabplan's %.2f",
                                                 peer, time.objective, ours.result.objective()));
    } else {
      Say(absl::StrFormat("  %-8s %.2f s, and its objective agrees", peer, time.seconds));
      fastest = std::min(fastest, time.seconds);
      finished = true;
    }
  }
  if (!raced) return absl::OkStatus();
  Say(absl::StrFormat("  %s%.1f times as fast as the fastest peer; target %g: %s",
                      finished ? "" : "over ", fastest / ours.seconds, target,
                      !finished || fastest >= target * ours.seconds ? "met" : "MISSED"));
  return absl::OkStatus();
}

std::vector<std::string> RowNames() {
  std::vector<std::string> names = {"delay", "divisions", "growth", "ranks"};
  for (const RaceRow& row : kRaces) names.emplace_back(row.name);
  return names;
}

absl::Status RunRow(const std::string& name, const RaceSettings& settings) {
  if (name == "delay") return RunDelay();
  if (name == "divisions") return RunDivisions(settings);
  if (name == "ranks") return RunRanks(settings.seed.value_or(1));
  if (name == "growth") return RunGrowth(settings);
  for (const RaceRow& row : kRaces) {
    if (name == row.name) return RunRace(row, settings);
  }
  return absl::InvalidArgumentError(absl::StrFormat("there is no row \"%s\"; the rows are %s", name,
                                                    absl::StrJoin(RowNames(), ", ")));
}

}  // namespace fabplan::benchmark
