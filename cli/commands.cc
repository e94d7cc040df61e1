#include "cli/commands.h"

#include <algorithm>
#include <array>
#include <map>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace fabplan {
namespace {

struct Use {
  const char* heading;
  const char* commands;  // With a space on each side of each.
};

constexpr auto kUses = std::to_array<Use>({
    {"Plan", ""},
    {"Negotiate across separate machines", " split init trust launch "},
    {"Replay a negotiation, and measure what it gives away", " replay audit leak probe "},
    {"Compare policies and run experiments", " compare experiment generate export "},
});

const Use& UseOf(const Command& command) {
  const auto use = std::ranges::find_if(kUses, [&](const Use& one) {
    return absl::StrContains(one.commands, absl::StrCat(" ", command.name, " "));
  });
  return use == kUses.end() ? kUses.front() : *use;
}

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
  for (Command& command : commands) command.group = UseOf(command).heading;
  std::ranges::stable_sort(commands, {}, [](const Command& command) { return &UseOf(command); });
  return commands;
}

}  // namespace fabplan
