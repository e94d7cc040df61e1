#include "analysis/launch/ssh.h"

#include <algorithm>
#include <iostream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/base/display.h"
#include "common/process/shell.h"
#include "common/runtime/command_line.h"

namespace fabplan {
namespace {

constexpr int kNoSuchProgram = 127;
constexpr int kSshFailed = 255;

// Every script prints this line first. Whatever comes before it is the login shell's.
constexpr char kOutputMark[] = "-- fabplan --";

}  // namespace

SshSession::SshSession(const RemoteParty& party, std::unique_ptr<Child> ssh)
    : party_(&party), ssh_(std::move(ssh)) {}

absl::StatusOr<SshSession> SshSession::Start(const RemoteParty& party, const std::string& script,
                                             const std::vector<std::string>& arguments,
                                             const Child::Options& options) {
  std::vector<std::string> command = {"exec", "sh", "-c",
                                      absl::StrCat("echo ", kOutputMark, "; ", script), "sh"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  std::vector<std::string> words = party.ssh;
  words.push_back(ShellWords(command));
  ASSIGN_OR_RETURN(std::unique_ptr<Child> ssh, Child::Start(words, options));
  return SshSession(party, std::move(ssh));
}

void SshSession::RelayErrors() {
  if (party_->quiet && (!ssh_->ending() || Fault().ok())) return;
  const std::string& role = party_->role;
  const std::string reason_mark = party_->program.substr(party_->program.rfind('/') + 1) + ": ";
  std::string& errors = ssh_->errors();
  if (ssh_->ending() && !errors.empty() && !errors.ends_with('\n')) errors += '\n';
  for (size_t end; (end = errors.find('\n')) != std::string::npos; errors.erase(0, end + 1)) {
    std::string line(absl::StripTrailingAsciiWhitespace(errors.substr(0, end)));
    gave_reason_ = gave_reason_ || absl::StrContains(line, reason_mark);
    if (line.starts_with(role + ": ")) line.erase(0, role.size() + 2);
    std::cerr << absl::StrFormat("%-13s | %s\n", role, ShowText(line));
  }
}

std::string SshSession::TakeOutput() {
  std::string output = std::exchange(ssh_->output(), {});
  const std::string mark = absl::StrCat(kOutputMark, "\n");
  const size_t start = output.find(mark);
  output.erase(0, start == std::string::npos ? start : start + mark.size());
  return output;
}

absl::Status SshSession::Fault() const {
  const std::string who = absl::StrCat(party_->role, " on ", party_->host);
  switch (ssh_->ending()->exit_status) {
    case static_cast<int>(Exit::kDone):
    case static_cast<int>(Exit::kStoppedAtLimit):
      return absl::OkStatus();
    case static_cast<int>(Exit::kBadInput):
      return absl::InvalidArgumentError(who + " refused its input");
    case kSshFailed:
      return absl::UnavailableError("ssh could not reach, or lost, " + who);
    case kNoSuchProgram:
      return absl::NotFoundError(absl::StrCat(party_->program, " is not found on ", party_->host,
                                              "; install it, or give its bin_folder"));
    default:
      return absl::AbortedError(absl::StrCat(who, " ", ssh_->ending()->Describe()));
  }
}

bool TendSessions(SshSessions& sessions) {
  std::vector<Child*> all;
  for (const auto& [role, session] : sessions) all.push_back(&session.ssh());
  AwaitChildren(all, absl::Milliseconds(100));
  for (auto& [role, session] : sessions) session.RelayErrors();
  return std::ranges::any_of(all, [](const Child* ssh) { return !ssh->ending(); });
}

absl::Status FinishSessions(SshSessions& sessions, const StopRequested& stop) {
  const auto stopped = [&] { return stop && stop(); };
  while (TendSessions(sessions) && !stopped()) {
  }
  if (stopped()) return absl::CancelledError("interrupted before any party was started");
  std::string faults;
  for (const auto& [role, session] : sessions) {
    if (const absl::Status fault = session.Fault(); !fault.ok()) {
      absl::StrAppend(&faults, faults.empty() ? "" : "\n", fault.message());
    }
  }
  return faults.empty() ? absl::OkStatus() : absl::UnavailableError(faults);
}

}  // namespace fabplan
