// Random cases: the paper's, by its Tables 1 and 2, and others shaped like a real firm's.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "analysis/case/case.h"
#include "common/base/status.h"

namespace fabplan {

struct CaseSize {
  int technologies = 12;
  int facilities = 3;
  int periods = 3;
  int capacity_scenarios = 6;
  int demand_scenarios = 6;
};

// "small", "large" or "industrial".
absl::StatusOr<CaseSize> NamedSize(const std::string& name);

struct GeneratorParameters {
  CaseSize size = {};
  int cost_structure = 1;  // 1 to 4.
  double capacity_cv = 0.3;
  double demand_cv = 0.3;
  std::uint64_t seed = 1;
  // In the paper each scenario is a multiple of one table. Here each is drawn by itself.
  bool unrelated = false;
  // Quarters, growing demand and a real firm's prices, with one offer at each fab for many dates.
  bool quarterly = false;
  double discount = 0;  // The rate for each period.
  double projects = 0;  // The share of the facilities whose offers are the dates of one project.
  int routes = 0;       // The mean for each technology, most of them uncertified. 0 for all pairs.
  int tool_groups = 0;  // In each facility.
};

// The flags of `generate` for the last six of those, where they are not the default.
std::vector<std::string> ShapeFlags(const GeneratorParameters& parameters);

// InvalidArgument if a count or a coefficient is out of range.
absl::Status CheckParameters(const GeneratorParameters& parameters);

// The same parameters give the same case on every machine. One seed and size give the same mean
// tables, routes and draws of cost under every cost structure and variability, so that a study's
// cells differ by their factors alone.
absl::StatusOr<Case> Generate(const GeneratorParameters& parameters);

}  // namespace fabplan
