#include "tests/benchmark/timing.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"

#include "common/base/files.h"
#include "common/model/party.h"
#include "common/party/party_settings.h"
#include "headquarters/app/result_file.h"
#include "tests/network/relay.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace fabplan::benchmark {
namespace {

absl::Status Succeed(Child& child) {
  const test::Finished finished = test::Finish(child, absl::InfiniteDuration());
  return finished.exit_status == 0 ? absl::OkStatus() : absl::InternalError(finished.errors);
}

}  // namespace

absl::StatusOr<Timing> TimePrograms(const std::vector<std::vector<std::string>>& programs,
                                    const std::string& out) {
  const absl::Time start = absl::Now();
  std::vector<std::unique_ptr<Child>> children;
  for (const auto& words : programs) children.push_back(test::StartProgram(words));
  for (const auto& child : children) RETURN_IF_ERROR(Succeed(*child));
  const double seconds = absl::ToDoubleSeconds(absl::Now() - start);
  ASSIGN_OR_RETURN(proto::Result result, ReadResult(out));
  return Timing{seconds, std::move(result), children.back()->output()};
}

double Timing::PeakMemoryBytes() const {
  const proto::Usage& usage = result.usage();
  return std::max({usage.headquarters().peak_memory_bytes(), usage.product().peak_memory_bytes(),
                   usage.manufacturing().peak_memory_bytes()});
}

std::string Timing::Describe() const {
  const proto::Usage& usage = result.usage();
  const double lps =
      std::max(usage.manufacturing().working_seconds(), usage.product().working_seconds());
  const double master = usage.headquarters().working_seconds();
  const double log = usage.headquarters().logging_seconds();
  const proto::Result::Parties& sent = result.sent();
  return absl::StrFormat(
      "%.2f s; %d rounds, %.1f MB, peak %.0f MiB; managers %.0f%%, master %.0f%%, log %.1f%%, "
      "waiting and start-up %.0f%%",
      seconds, result.rounds(),
      (sent.headquarters().bytes() + sent.manufacturing().bytes() + sent.product().bytes()) / 1e6,
      PeakMemoryBytes() / (1 << 20), 100 * lps / seconds, 100 * master / seconds,
      100 * log / seconds, 100 * std::max(0.0, 1 - (lps + master + log) / seconds));
}

absl::StatusOr<Timing> TimeRun(const std::string& case_path, const std::string& policy) {
  std::vector<Timing> timings;
  for (double total = 0; timings.size() < 5 && total < 15; total += timings.back().seconds) {
    const test::ScratchFolder scratch;
    const std::string out = scratch / "out";
    ASSIGN_OR_RETURN(
        timings.emplace_back(),
        TimePrograms({{"fabplan", "run", case_path, "--policy", policy, "--out", out}}, out));
  }
  std::ranges::sort(timings, {}, &Timing::seconds);
  return timings[timings.size() / 2];
}

absl::StatusOr<Timing> TimeDelayedRun(const std::string& case_path, double round_trip_seconds) {
  const test::ScratchFolder scratch;
  const test::ReservedPort port;
  const test::Relay relay(port.number(), absl::Seconds(round_trip_seconds / 2));
  const std::string parties = scratch / "parties";
  RETURN_IF_ERROR(Succeed(*test::StartProgram(
      {"fabplan", "split", case_path, "--headquarters", port.address(), "--out", parties})));

  const std::string out = scratch / "out";
  std::vector<std::vector<std::string>> programs = {
      {"fabplan-headquarters", parties + "/" + kHeadquarters, "--out", out}};
  for (const std::string manager : kManagers) {
    const std::string folder = absl::StrCat(parties, "/", manager);
    const std::string settings = absl::StrCat(folder, "/", kSettingsFile);
    ASSIGN_OR_RETURN(std::string text, ReadFile(settings, 1 << 20));
    absl::StrReplaceAll({{port.address(), absl::StrCat("127.0.0.1:", relay.port())}}, &text);
    RETURN_IF_ERROR(WriteFile(settings, text, Overwrite::kReplace));
    programs.push_back({"fabplan-" + manager, folder});
  }
  return TimePrograms(programs, out);
}

}  // namespace fabplan::benchmark
