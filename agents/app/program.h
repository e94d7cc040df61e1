// The executable of either manager.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agents/subproblem/bidder.h"
#include "common/runtime/command_line.h"

namespace fabplan {

struct ManagerFlags {
  std::string folder;
  std::optional<int> threads;
  std::optional<std::string> log;
  std::optional<std::string> local;
  std::optional<std::string> script;
  std::optional<int> edition;  // Otherwise the latest, until headquarters asks for another.
  std::optional<int> reduce_scenarios;
};

// Adds the flags that mean the same to every program that runs a manager.
void AddManagerArguments(ManagerFlags& flags, std::vector<Argument>& arguments);

// `name` is kManufacturing or kProduct.
absl::StatusOr<Exit> RunManager(const std::string& name, const ManagerFlags& flags,
                                const BidderFactory& make_bidder = MakeBidder);

// `manager` is kManufacturing or kProduct.
Command ManagerProgram(const std::string& manager);

}  // namespace fabplan
