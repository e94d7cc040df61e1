#include "cli/commands.h"

#include <map>

namespace fabplan {
namespace {

std::multimap<int, Command (*)()>& Registry() {
  static std::multimap<int, Command (*)()> registry;
  return registry;
}

}  // namespace

RegisterCommand::RegisterCommand(int position, Command (*make)()) {
  Registry().emplace(position, make);
}

std::vector<Command> RegisteredCommands() {
  std::vector<Command> commands;
  for (const auto& [position, make] : Registry()) commands.push_back(make());
  return commands;
}

}  // namespace fabplan
