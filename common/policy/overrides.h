// The `:NAME=VALUE` with which a policy's settings are given, or swept, without a file for each.
// `:MANAGER.NAME=VALUE` is for that manager alone.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "proto/policy.pb.h"

namespace fabplan {

struct Override {
  std::string manager;  // Empty for every manager.
  std::string name;
  std::string value;

  // As it was typed, from its colon on.
  std::string Spell() const;
};

// "mine.py:width=2:alpha=0.3" gives "mine.py" and its two overrides, in order.
std::pair<std::string, std::vector<Override>> SplitOverrides(std::string policy);

// One that names a manager prevails over one that does not. A name that is none of fabplan's is a
// script's parameter. The settings, which were called `label`, are renamed after them. The caller
// checks the ranges.
absl::Status ApplyOverrides(std::vector<Override> overrides, std::string label,
                            proto::PolicySettings& settings);

// Whether a seed changes what the manager discloses or bids.
bool UsesSeed(const proto::ManagerPolicy& manager);

// Adds `seed` to those of the noise, the stand-ins and the scripts.
void AddToSeeds(std::uint64_t seed, proto::PolicySettings& settings);

}  // namespace fabplan
