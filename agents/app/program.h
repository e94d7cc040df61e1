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
  std::optional<std::string> division;  // Otherwise the settings say which it is, if any.
};

// Adds the flags that mean the same to every program that runs a manager.
void AddManagerArguments(ManagerFlags& flags, std::vector<Argument>& arguments);

// `name` is manufacturing, product or a division's product-NAME.
absl::StatusOr<Exit> RunManager(const std::string& name, const ManagerFlags& flags,
                                const BidderFactory& make_bidder = MakeBidder);

// `manager` is kManufacturing or kProduct.
Command ManagerProgram(const std::string& manager);

}  // namespace fabplan
