#include "agents/stand_in/stand_in.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/model/party.h"
#include "common/model/residue.h"
#include "common/protocol/basis.h"
#include "common/protocol/numbers_on_wire.h"

namespace fabplan {
namespace {

// Logarithms are rounded to a grid with this many steps in a standard deviation. Noise that was
// added to the unrounded double would leave low bits that give the cell away.
constexpr double kStepsInLevel = 100;
// Noise of k steps has odds in proportion to exp(-kDecay * |k|), and so that standard deviation.
constexpr double kDecay = std::numbers::sqrt2 / kStepsInLevel;

// A geometric draw, by inversion of the uniform one that eight bytes of a hash give.
double GeometricDraw(std::string_view bytes) {
  std::uint64_t bits = 0;
  for (const char byte : bytes) bits = bits << 8 | static_cast<unsigned char>(byte);
  const double uniform = (static_cast<double>(bits >> 11) + 1) * 0x1p-53;
  return std::floor(-std::log(uniform) / kDecay);
}

// E[exp(step * k)] = (1 - a)^2 / ((1 - a * exp(step)) * (1 - a * exp(-step))),  a = exp(-kDecay).
double MeanFactor(double step) {
  return std::pow(std::expm1(-kDecay), 2) /
         (std::expm1(step - kDecay) * std::expm1(-step - kDecay));
}

// exp(step * (round(log(value) / step) + k)) / E[exp(step * k)], where k is two-sided geometric:
// the difference of two geometric draws.
double PerturbedCell(double value, std::initializer_list<std::string_view> names,
                     const StandIn& stand_in) {
  if (UnlessResidue(value) == 0) return 0;
  const double step = stand_in.level / kStepsInLevel;
  const double place = std::round(std::log(value) / step) + 0.0;  // Never -0.
  // The level is hashed too, since one draw scaled to two levels could be solved for.
  std::string cell = absl::StrFormat("%.17g %.17g", stand_in.level, place);
  for (const std::string_view name : names) {
    absl::StrAppend(&cell, " ", name.size(), ":", std::string(name));
  }
  const std::string hash = Digest(cell, stand_in.secret);
  const double noise = GeometricDraw(hash.substr(0, 8)) - GeometricDraw(hash.substr(8, 8));
  const double perturbed = std::exp(step * (place + noise)) / MeanFactor(step);
  // Single precision drops the last bits, in which two machines' exp may differ.
  return static_cast<float>(std::min(perturbed, kLargestDatum / 2));
}

template <typename I>
void PerturbScenarios(const char* manager, const Firm& firm, const By<I, std::string>& row_name,
                      const StandIn& stand_in, std::vector<Scenario<I>>& scenarios) {
  if (stand_in.level == 0) return;
  for (Scenario<I>& scenario : scenarios) {
    for (Period t : firm.periods()) {
      for (I row : row_name.indices()) {
        double& cell = scenario.table(t, row);
        cell = PerturbedCell(cell, {manager, scenario.name, row_name[row], firm.period_name[t]},
                             stand_in);
      }
    }
  }
}

}  // namespace

StandIn OwnStandIn(double level, const SecretKey& key) {
  return {level, Digest("fabplan stand-in", std::string(key.bytes.begin(), key.bytes.end()))};
}

// The variances of independent noises add up.
StandIn OrderedStandIn(const proto::ManagerPolicy& policy, double own_level) {
  const double level = policy.stand_in();
  if (level <= own_level) return {};
  return {own_level == 0 ? level : std::sqrt((level - own_level) * (level + own_level)),
          Digest(absl::StrCat("fabplan stand-in of seed ", policy.stand_in_seed()))};
}

ManufacturingData Perturbed(const Firm& firm, ManufacturingData data, const StandIn& stand_in) {
  PerturbScenarios(kManufacturing, firm, firm.CapacityRowNames(), stand_in, data.scenarios);
  return data;
}

ProductData Perturbed(const Firm& firm, ProductData data, const StandIn& stand_in) {
  PerturbScenarios(kProduct, firm, firm.technology_name, stand_in, data.scenarios);
  return data;
}

}  // namespace fabplan
