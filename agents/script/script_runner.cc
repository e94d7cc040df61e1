#include "agents/script/script_runner.h"

#include <signal.h>
#include <sodium.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"
#include "common/base/files.h"
#include "common/base/json.h"
#include "common/process/child.h"
#include "common/process/self.h"
#include "proto/script.pb.h"

namespace fabplan {
namespace {

constexpr char kPythonVariable[] = "FABPLAN_PYTHON";
constexpr double kDefaultScriptSeconds = 30;
constexpr size_t kLargestScript = size_t{64} << 20;
constexpr size_t kMostPrintedBytes = size_t{64} << 10;

// The host writes this line once it has NumPy, and its answer on the next.
constexpr char kHostIsReady[] = "fabplan host ready\n";

std::string Sha256(const std::string& bytes) {
  std::string digest(crypto_hash_sha256_BYTES, '\0');
  crypto_hash_sha256(reinterpret_cast<unsigned char*>(digest.data()),
                     reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  return absl::BytesToHexString(digest);
}

// In the order in which they are tried.
std::vector<std::string> Interpreters() {
  const char* chosen = std::getenv(kPythonVariable);
  if (chosen != nullptr && *chosen != '\0') return {chosen};
  return {"python3", "/usr/bin/python3"};
}

// One call of a script under one interpreter.
class ScriptRun {
 public:
  ScriptRun(const proto::ScriptCall& call, std::string name)
      : call_(call), name_(std::move(name)) {}

  // Unavailable, with the cause, if the interpreter does not start or has no NumPy.
  absl::StatusOr<proto::ScriptAnswer> Under(const std::string& interpreter,
                                            const StopRequested& stop) {
    // The order of a set of names, and that of a sum over threads, must not vary between runs.
    absl::StatusOr<std::unique_ptr<Child>> started = Child::Start(
        {interpreter, "-B", "-u", "-c", kScriptHost},
        {.input = ToCompactJson(call_),
         .environment = {
             {"PYTHONHASHSEED", "0"}, {"OMP_NUM_THREADS", "1"}, {"OPENBLAS_NUM_THREADS", "1"}}});
    if (!started.ok()) return started.status();
    child_ = *std::move(started);
    // The host leads a process group, so whatever the script started goes with it.
    const absl::Cleanup end_group = [pid = child_->pid()] { kill(-pid, SIGKILL); };
    const double limit = call_.settings().has_time_limit_seconds()
                             ? call_.settings().time_limit_seconds()
                             : kDefaultScriptSeconds;
    proto::ScriptAnswer answer;
    for (const Stopwatch watch; !child_->Wait(absl::Milliseconds(20));) {
      PassOnPrinting();
      if (stop && stop()) return absl::CancelledError("interrupted");
      if (watch.Seconds() < limit) continue;
      answer.set_fault(absl::StrCat("gives no answer within ", limit,
                                    " s; if it needs longer, add :time_limit_seconds=S to the "
                                    "policy"));
      return answer;
    }
    if (!ready()) {
      const absl::string_view said = absl::StripTrailingAsciiWhitespace(child_->errors());
      return absl::UnavailableError(absl::StrCat(interpreter, " ", child_->ending()->Describe(),
                                                 said.empty() ? "" : ": ",
                                                 said.substr(said.rfind('\n') + 1)));
    }
    child_->errors() += child_->errors().empty() || child_->errors().ends_with('\n') ? "" : "\n";
    PassOnPrinting();
    const std::string& output = child_->output();
    const std::string json = output.substr(output.find(kHostIsReady) + sizeof kHostIsReady - 1);
    if (!FromJson(json, answer) || (answer.tables().empty() && answer.fault().empty())) {
      answer.Clear();
      answer.set_fault("gives no answer: its process " + child_->ending()->Describe());
    }
    return answer;
  }

 private:
  bool ready() { return child_->output().find(kHostIsReady) != std::string::npos; }

  // Whole lines, up to a limit, so that a script that prints without end fills nothing.
  void PassOnPrinting() {
    if (!ready()) return;
    std::string& text = child_->errors();
    const size_t whole = text.size() > kMostPrintedBytes ? text.size() : text.rfind('\n') + 1;
    for (size_t at = 0, end = 0; at < whole && printed_ < kMostPrintedBytes; at = end + 1) {
      end = std::min({text.find('\n', at), whole, at + kMostPrintedBytes});
      printed_ += end + 1 - at;
      std::cerr << absl::StrCat(
          call_.party(), ": ", name_, ": ", ShowText(text.substr(at, end - at)),
          printed_ < kMostPrintedBytes ? "" : " (and no more is shown)", "\n");
    }
    text.erase(0, whole);
  }

  const proto::ScriptCall& call_;
  const std::string name_;
  std::unique_ptr<Child> child_;
  size_t printed_ = 0;
};

absl::StatusOr<proto::ScriptAnswer> AnswerOfScript(const proto::ScriptCall& call,
                                                   const std::string& name,
                                                   const StopRequested& stop) {
  const std::vector<std::string> interpreters = Interpreters();
  std::string causes;
  for (const std::string& interpreter : interpreters) {
    absl::StatusOr<proto::ScriptAnswer> answer = ScriptRun(call, name).Under(interpreter, stop);
    if (!absl::IsUnavailable(answer.status())) return answer;
    absl::StrAppend(&causes, call.party(), ": ", ShowText(std::string(answer.status().message())),
                    "\n");
  }
  std::cerr << causes;
  return absl::InvalidArgumentError(
      absl::StrCat(name, " needs Python 3 with NumPy, which was not found as ",
                   absl::StrJoin(interpreters, " or "), "; install python3-numpy, or set ",
                   kPythonVariable, " to an interpreter that has it"));
}

absl::StatusOr<std::vector<FlatScenario>> CallScript(const proto::ScriptCall& call,
                                                     const std::string& name, Audience audience,
                                                     const StopRequested& stop) {
  ASSIGN_OR_RETURN(const proto::ScriptAnswer answer, AnswerOfScript(call, name, stop));
  if (answer.fault().empty()) {
    std::vector<FlatScenario> tables;
    for (const proto::Disclosure::Table& table : answer.tables()) {
      tables.push_back({table.probability(), {table.cells().begin(), table.cells().end()}});
    }
    return tables;
  }
  const std::string fault = absl::StrCat(
      name, answer.line() > 0 ? absl::StrCat(":", answer.line()) : "", ": ", answer.fault());
  const std::string in_full =
      ShowText(absl::StrCat(fault, answer.detail().empty() ? "" : ": ", answer.detail()));
  if (audience == Audience::kOwner) return absl::InvalidArgumentError(in_full);
  std::cerr << absl::StrCat(call.party(), ": ", in_full, "\n");
  return absl::InvalidArgumentError(ShowText(fault));
}

}  // namespace

absl::StatusOr<std::vector<Script>> LoadScripts(const std::vector<std::string>& paths,
                                                Audience audience) {
  std::vector<Script> scripts;
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(const std::string source, ReadFile(path, kLargestScript));
    const std::string name = std::filesystem::path(path).filename();
    if (!name.ends_with(".py") || std::ranges::count(scripts, name, &Script::name) > 0) {
      return absl::InvalidArgumentError(
          ShowText(path) + ": each script needs a file name of its own that ends in .py");
    }
    const auto run = [=](proto::ScriptCall call, const StopRequested& stop) {
      call.set_path(ShowText(path));
      call.set_source(source);
      return CallScript(call, name, audience, stop);
    };
    scripts.push_back({name, Sha256(source), run});
  }
  return scripts;
}

}  // namespace fabplan
