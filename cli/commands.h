// The subcommands of `fabplan`. Each *_command.cc registers its own:
//
//   const RegisterCommand kRun(10, RunCommand);
#pragma once

#include <vector>

#include "common/runtime/command_line.h"

namespace fabplan {

struct RegisterCommand {
  // `--help` lists the commands of each use by ascending `position`.
  RegisterCommand(int position, Command (*make)());
};

// Grouped by use. A command is for planning unless commands.cc lists it under another.
std::vector<Command> RegisteredCommands();

}  // namespace fabplan
