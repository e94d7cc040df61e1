#include "common/runtime/command_line.h"

#include <CLI/CLI.hpp>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <exception>
#include <iostream>
#include <new>
#include <type_traits>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

#include "common/base/display.h"
#include "common/base/version.h"
#include "common/runtime/command_manual.h"

namespace fabplan {
namespace {

// Moving the exponent gives 0.7% the very value of 0.007, which dividing by 100 would not.
bool ReadPercentage(std::string word, double& value) {
  word.pop_back();
  if (absl::SimpleAtod(word + "e-2", &value)) return true;
  if (!absl::SimpleAtod(word, &value)) return false;
  value /= 100;
  return true;
}

// CLI11's own conversions read 010 as 8, -1 as 2^64 - 1, and an empty word as no value at all.
template <typename T>
void Assign(const std::string& name, const std::string& word, T& target) {
  const auto refuse = [&](const char* expected) {
    throw CLI::ValidationError(absl::StrCat(name, " is \"", word, "\"; it must be ", expected));
  };
  if constexpr (std::is_same_v<T, std::string>) {
    target = word;
  } else if constexpr (std::is_same_v<T, double>) {
    // Every command shows a gap as a percentage, so each takes it as one too.
    const bool is_gap = name == "--gap";
    const bool read = is_gap && word.ends_with('%') ? ReadPercentage(word, target)
                                                    : absl::SimpleAtod(word, &target);
    if (!read || !std::isfinite(target)) {
      refuse(is_gap ? "a share or a percentage, such as 0.001 or 0.1%" : "a finite number");
    }
  } else if constexpr (std::is_integral_v<T>) {
    if (!absl::SimpleAtoi(word, &target)) {
      refuse(std::is_signed_v<T> ? "a whole number of at most 2147483647"
                                 : "a whole number from 0 to 2^64 - 1");
    }
  } else {
    Assign(name, word, target.emplace());
  }
}

template <typename T>
CLI::Option* DeclareArgument(const Argument& argument, T* target, CLI::App& app) {
  if constexpr (std::is_same_v<T, bool>) {
    return app.add_flag(argument.name, *target, HelpWithDefault(argument));
  } else if constexpr (std::is_same_v<T, std::vector<std::string>>) {
    return app.add_option(argument.name, *target, HelpWithDefault(argument));
  } else {
    const auto assign = [name = argument.name, target](const std::string& word) {
      Assign(name, word, *target);
    };
    return app.add_option_function<std::string>(argument.name, assign, HelpWithDefault(argument));
  }
}

void Declare(const Command& command, CLI::App& app) {
  app.footer("Example:\n  " + command.example);
  for (const Argument& argument : command.arguments) {
    std::visit([&](auto* target) { return DeclareArgument(argument, target, app); },
               argument.target)
        ->type_name(argument.placeholder)
        ->required(argument.required);
  }
}

int Conclude(const std::string& program, const absl::StatusOr<Exit>& exit) {
  if (exit.ok()) return static_cast<int>(*exit);
  std::cerr << program + ": " + ShowLines(std::string(exit.status().message())) + "\n";
  return static_cast<int>(absl::IsInvalidArgument(exit.status()) ? Exit::kBadInput
                                                                 : Exit::kFailure);
}

absl::StatusOr<Exit> Execute(const Command& command) {
  try {
    ASSIGN_OR_RETURN(const Exit exit, command.run());
    if (!std::cout.flush()) return absl::DataLossError("cannot write to standard output");
    return exit;
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("ran out of memory");
  } catch (const std::exception& error) {  // From a library.
    return absl::InternalError(error.what());
  }
}

absl::Status UsageFault(const CLI::App& app, const CLI::ParseError& error) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  const std::string words = app.get_name() + (chosen.empty() ? "" : " " + chosen[0]->get_name());
  // A misspelt word explains a missing one better than the other way round.
  const std::vector<std::string> unknown = app.remaining(true);
  const std::string cause = unknown.empty() ? error.what() : "did not expect " + unknown.front();
  return absl::InvalidArgumentError(absl::StrCat(cause, "; see `", words, " --help`"));
}

// The arguments, last first as CLI11 takes them, with `help [COMMAND]` as `[COMMAND] --help`.
std::vector<std::string> WordsToParse(const std::vector<Command>& subcommands, int argc,
                                      char** argv) {
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  if (!subcommands.empty() && !words.empty() && words[0] == "help") {
    words.erase(words.begin());
    if (words.empty() || std::ranges::count(subcommands, words[0], &Command::name) > 0) {
      words.emplace_back("--help");
    }
  }
  return {words.rbegin(), words.rend()};
}

// The next file to be opened, perhaps a log, would take a closed stream's number and its text.
void OccupyClosedStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

}  // namespace

int RunProgram(const Command& program, const std::vector<Command>& subcommands, int argc,
               char** argv) {
  OccupyClosedStreams();
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size should be a write error, not a death.
  if (argc == 3 && argv[1] == std::string(kWriteManualsFlag)) {
    const absl::Status written = WriteManuals(program, subcommands, argv[2]);
    return written.ok() ? static_cast<int>(Exit::kDone) : Conclude(program.name, written);
  }
  CLI::App app(program.summary, program.name);
  app.set_version_flag("--version", program.name + " " + Version());
  Declare(program, app);
  for (const Command& command : subcommands) {
    Declare(command, *app.add_subcommand(command.name, command.summary)->group(command.group));
  }
  app.require_subcommand(0, 1);
  try {
    app.parse(WordsToParse(subcommands, argc, argv));
  } catch (const CLI::Success& help_or_version) {
    return app.exit(help_or_version);
  } catch (const CLI::ParseError& error) {
    return Conclude(program.name, UsageFault(app, error));
  }
  for (const Command& command : subcommands) {
    if (app.got_subcommand(command.name)) return Conclude(program.name, Execute(command));
  }
  if (program.run) return Conclude(program.name, Execute(program));
  std::cerr << app.help();
  return static_cast<int>(Exit::kBadInput);
}

}  // namespace fabplan
