#include "common/command_line.h"

#include <CLI/CLI.hpp>

#include <exception>
#include <iostream>
#include <type_traits>

#include "common/version.h"

namespace fabplan {
namespace {

void Declare(const Command& command, CLI::App& app) {
  app.footer("Example:\n  " + command.example);
  for (const Argument& argument : command.arguments) {
    std::visit(
        [&](auto* target) {
          if constexpr (std::is_same_v<decltype(target), bool*>) {
            app.add_flag(argument.name, *target, argument.help);
          } else {
            app.add_option(argument.name, *target, argument.help)
                ->type_name(argument.placeholder)
                ->required(argument.required);
          }
        },
        argument.target);
  }
}

int Execute(const std::string& program, const Command& command) {
  absl::StatusOr<Exit> exit;
  try {
    exit = command.run();
  } catch (const std::exception& error) {  // From a library, such as running out of memory.
    exit = absl::InternalError(error.what());
  }
  if (exit.ok()) return static_cast<int>(*exit);
  std::cerr << program + ": " + std::string(exit.status().message()) + "\n";
  return static_cast<int>(absl::IsInvalidArgument(exit.status()) ? Exit::kBadInput
                                                                 : Exit::kFailure);
}

}  // namespace

int RunProgram(const Command& program, const std::vector<Command>& subcommands, int argc,
               char** argv) {
  CLI::App app(program.summary, program.name);
  app.set_version_flag("--version", program.name + " " + Version());
  Declare(program, app);
  for (const Command& command : subcommands) {
    Declare(command, *app.add_subcommand(command.name, command.summary));
  }
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return static_cast<int>(app.exit(error) == 0 ? Exit::kDone : Exit::kBadInput);
  }
  for (const Command& command : subcommands) {
    if (app.got_subcommand(command.name)) return Execute(program.name, command);
  }
  if (program.run) return Execute(program.name, program);
  std::cerr << app.help();
  return static_cast<int>(Exit::kBadInput);
}

}  // namespace fabplan
