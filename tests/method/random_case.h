// Small cases that are deliberately unlike the paper's: missing routes, zeros, cheap stock,
// unrelated scenarios, and decreases that cost less than production.
#pragma once

#include <cstdint>
#include <vector>

#include "analysis/case/case.h"
#include "common/base/random.h"

namespace fabplan::test {

struct Draws {
  bool units = false;  // The optional columns of docs/cases.md, but for those below.
  // A few huge numbers and residues, in a case that is small enough to solve in exact arithmetic.
  bool hard_numbers = false;
  bool timing = false;  // Lead times, ramps, lives, `requires` and several projects at one fab.
  bool facts = false;   // A unit of time, a currency, prices, and yields and costs by period.
  bool tools = false;   // Tool groups, and offers of tools.
};

Case RandomCase(Random& random, const Draws& draws = {});

// They may contradict each other.
std::vector<Rule> RandomRules(const Case& whole, Random& random);

// `usual` seeds from 1, or as many as FABPLAN_SEEDS says.
std::vector<std::uint64_t> Seeds(int usual);

}  // namespace fabplan::test
