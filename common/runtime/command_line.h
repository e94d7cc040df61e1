// Commands as plain data. Help, manual pages and shell completion all come from this one
// description, and only one source file pays for compiling CLI11.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "common/base/status.h"

namespace fabplan {

enum class Exit { kDone = 0, kFailure = 1, kBadInput = 2, kStoppedAtLimit = 3 };

struct Argument {
  using Target =
      std::variant<bool*, int*, std::uint64_t*, double*, std::string*, std::optional<int>*,
                   std::optional<double>*, std::optional<std::string>*, std::vector<std::string>*>;

  std::string name;         // "CASE" for a positional argument, "--out" for a flag.
  std::string placeholder;  // "DIR"; empty for positional arguments and switches.
  std::string help;
  Target target;  // Its value beforehand is the default.
  bool required = false;
};

struct Command {
  std::string name;
  std::string summary;  // One line.
  std::string example;  // One command line.
  std::vector<Argument> arguments;
  // Owns whatever the arguments point at. A fault is printed, and gives exit 2 or 1 by its code.
  std::function<absl::StatusOr<Exit>()> run;
  std::string group = {};  // The heading under which its program lists it.
};

// Parses the command line, runs the program or one of its subcommands, and gives the exit status.
int RunProgram(const Command& program, const std::vector<Command>& subcommands, int argc,
               char** argv);

}  // namespace fabplan
