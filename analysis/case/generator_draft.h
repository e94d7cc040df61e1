// A generated case before its scenarios are drawn, and the parts of it that go beyond the paper.
// They use only the four basic operations, whose results are the same on every machine.
#pragma once

#include <cmath>
#include <string>

#include "analysis/case/generator.h"
#include "common/base/random.h"

namespace fabplan::generator {

struct Interval {
  double low;
  double high;
};

// Keeps the files readable.
inline double ToFourPlaces(double value) { return std::round(value * 1e4) / 1e4; }

// Zero-padded, so that the order of names is the order of numbers.
std::string NumberedName(const char* stem, int position, int count);

struct Draft {
  double Draw(Interval from) { return ToFourPlaces(random.Uniform(from.low, from.high)); }
  double DrawWhole(Interval from) { return std::round(random.Uniform(from.low, from.high)); }
  bool Happens(double chance) { return random.Uniform(0, 1) < chance; }

  // What a start a week over the whole horizon comes to, in discounted wafers.
  double Horizon() const {
    double wafers = 0;
    for (Period t : whole.firm.periods()) wafers += whole.firm.RunningWeight(t);
    return wafers;
  }

  const GeneratorParameters& parameters;
  Random random;
  Case whole = {};
  Schedule<Technology> demand = {};  // The mean, like the next.
  Schedule<CapacityRow> capacity = {};
};

// Given the names and routes, it draws every cost, offer and mean at the scale of a real firm.
void DrawQuarterlyEconomy(Draft& draft);

// Given all of that, it adds the groups, their hours and the tools on offer.
void DrawToolGroups(Draft& draft);

}  // namespace fabplan::generator
