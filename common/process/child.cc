#include "common/process/child.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/process/self.h"

namespace fabplan {
namespace {

void CloseDescriptor(int& fd) {
  if (fd >= 0) close(std::exchange(fd, -1));
}

struct Pipe {
  Pipe() {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) return;
    read_end = ends[0];
    write_end = ends[1];
  }
  Pipe(const Pipe&) = delete;
  ~Pipe() {
    CloseDescriptor(read_end);
    CloseDescriptor(write_end);
  }

  int read_end = -1;
  int write_end = -1;
};

struct ChildPipes {
  Pipe input;
  Pipe output;
  Pipe errors;
  Pipe failure;  // Carries errno if the program cannot be started, and closes if it can.
};

// Puts a file in memory, which holds `text`, in place of the pipe's reading end.
bool Preload(Pipe& pipe, const std::string& text) {
  CloseDescriptor(pipe.read_end);
  pipe.read_end = memfd_create("input", MFD_CLOEXEC);
  CloseDescriptor(pipe.write_end);
  return pwrite(pipe.read_end, text.data(), text.size(), 0) == std::ssize(text);
}

// Each variable as NAME=value.
std::vector<std::string> EnvironmentWith(const std::map<std::string, std::string>& changes) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!changes.contains(std::string(*entry, strcspn(*entry, "=")))) entries.emplace_back(*entry);
  }
  for (const auto& [name, value] : changes) entries.push_back(absl::StrCat(name, "=", value));
  return entries;
}

// The form in which exec takes a list. It points into `words`.
std::vector<char*> NullEnded(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

// Runs between fork and exec, where another thread may have held any lock: no allocation here.
[[noreturn]] void BecomeProgram(char* const* argv, char* const* envp, const Child::Options& options,
                                const ChildPipes& pipes, pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(127);
  sigset_t blocked;
  sigemptyset(&blocked);
  for (int signal : options.blocked_signals) sigaddset(&blocked, signal);
  sigprocmask(SIG_SETMASK, &blocked, nullptr);
  const int input = options.pipe_input || !options.input.empty()
                        ? pipes.input.read_end
                        : open("/dev/null", O_RDONLY | O_CLOEXEC);
  if (dup2(input, STDIN_FILENO) >= 0 && dup2(pipes.output.write_end, STDOUT_FILENO) >= 0 &&
      dup2(pipes.errors.write_end, STDERR_FILENO) >= 0 &&
      (options.working_folder.empty() || chdir(options.working_folder.c_str()) == 0)) {
    execvpe(argv[0], argv, envp);
  }
  const int error = errno;
  _exit(write(pipes.failure.write_end, &error, sizeof error) < 0 ? 126 : 127);
}

int TakeWithoutBlocking(int& fd) {
  fcntl(fd, F_SETFL, O_NONBLOCK);
  return std::exchange(fd, -1);
}

void DrainPipe(int& fd, std::string& text) {
  // More than a pipe holds, yet a child that writes without end cannot keep its parent here.
  char buffer[16384];
  for (int reads = 0; fd >= 0 && reads < 128; ++reads) {
    const ssize_t count = read(fd, buffer, sizeof buffer);
    if (count < 0) return;
    if (count == 0) CloseDescriptor(fd);
    text.append(buffer, count);
  }
}

}  // namespace

std::string Ending::Describe() const {
  if (signal == 0) return absl::StrCat("exited with status ", exit_status);
  return absl::StrCat("was killed by signal ", signal, " (", strsignal(signal), ")");
}

absl::StatusOr<std::unique_ptr<Child>> Child::Start(const std::vector<std::string>& words) {
  return Start(words, Options());
}

absl::StatusOr<std::unique_ptr<Child>> Child::Start(const std::vector<std::string>& words,
                                                    const Options& options) {
  const auto cannot_start = [&](int error) {
    return absl::UnavailableError(absl::StrCat("cannot start ", words[0], ": ", strerror(error)));
  };
  const std::vector<std::string> environment = EnvironmentWith(options.environment);
  const std::vector<char*> argv = NullEnded(words);
  const std::vector<char*> envp = NullEnded(environment);
  ChildPipes pipes;
  for (const Pipe* pipe : {&pipes.input, &pipes.output, &pipes.errors, &pipes.failure}) {
    if (pipe->read_end < 0) return cannot_start(errno);
  }
  if (!options.input.empty() && !Preload(pipes.input, options.input)) return cannot_start(errno);

  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid < 0) return cannot_start(errno);
  if (pid == 0) BecomeProgram(argv.data(), envp.data(), options, pipes, parent);

  std::unique_ptr<Child> child(new Child);
  child->pid_ = pid;
  CloseDescriptor(pipes.failure.write_end);
  int error = 0;
  if (TEMP_FAILURE_RETRY(read(pipes.failure.read_end, &error, sizeof error)) > 0) {
    return cannot_start(error);
  }
  child->exit_fd_ = static_cast<int>(syscall(SYS_pidfd_open, pid, 0));
  child->input_fd_ = std::exchange(pipes.input.write_end, -1);
  child->output_fd_ = TakeWithoutBlocking(pipes.output.read_end);
  child->errors_fd_ = TakeWithoutBlocking(pipes.errors.read_end);
  return child;
}

Child::~Child() {
  if (!ending_) {
    kill(pid_, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(pid_, nullptr, 0));
  }
  for (int* fd : {&exit_fd_, &input_fd_, &output_fd_, &errors_fd_}) CloseDescriptor(*fd);
}

void Child::Signal(int signal) {
  if (!ending_) kill(pid_, signal);
}

void Child::CloseInput() { CloseDescriptor(input_fd_); }

std::optional<Ending> Child::Wait(absl::Duration timeout) {
  const Stopwatch watch;
  do {
    AwaitChildren({this}, timeout - watch.Elapsed());
  } while (!ending_ && watch.Elapsed() < timeout);
  return ending_;
}

void Child::Collect() {
  int status = 0;
  // An error means that SIGCHLD is ignored and the kernel has dropped the child's status.
  const bool ended = waitpid(pid_, &status, WNOHANG) != 0;
  DrainPipe(output_fd_, output_);
  DrainPipe(errors_fd_, errors_);
  if (!ended) return;
  ending_ = WIFSIGNALED(status) ? Ending{128 + WTERMSIG(status), WTERMSIG(status)}
                                : Ending{WEXITSTATUS(status), 0};
}

void AwaitChildren(const std::vector<Child*>& children, absl::Duration timeout) {
  std::vector<pollfd> watched;
  for (const Child* child : children) {
    if (child->ending_) continue;
    for (int fd : {child->exit_fd_, child->output_fd_, child->errors_fd_}) {
      watched.push_back({fd, POLLIN, 0});
    }
    if (child->exit_fd_ < 0) timeout = std::min(timeout, absl::Milliseconds(2));
  }
  if (watched.empty()) return;
  const timespec limit =
      absl::ToTimespec(std::clamp(timeout, absl::ZeroDuration(), absl::Hours(24)));
  ppoll(watched.data(), watched.size(), &limit, nullptr);
  for (Child* child : children) {
    if (!child->ending_) child->Collect();
  }
}

}  // namespace fabplan
