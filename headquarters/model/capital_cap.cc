#include "headquarters/model/capital_cap.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "absl/strings/str_cat.h"

#include "headquarters/model/rules.h"

namespace fabplan {
namespace {

// Where more investments than this fit, counting them says little that the cap does not.
constexpr int kMostCounted = 12;

// An investment that falls under the cap.
struct Outlay {
  lp::Variable chosen;
  double least = 0;  // What it costs at its smallest.
  lp::Expression cost;
};

std::vector<Outlay> OutlaysUnder(const Rule& cap, const Investments& all) {
  std::vector<Outlay> outlays;
  for (const auto& [option, open, size] : all.expansions) {
    if (!Covers(cap, option.period)) continue;
    outlays.push_back(
        {open, option.Price(option.min_size), option.fixed_cost * open + option.unit_cost * size});
  }
  for (const auto& [option, period, chosen] : all.certifications) {
    if (Covers(cap, period)) outlays.push_back({chosen, option.cost, option.cost * chosen});
  }
  return outlays;
}

// Leaves out terms that together cannot reach half of the rounding that a cap forgives.
lp::Expression WithoutResidues(const lp::Expression& spent, double cap, const lp::Model& model) {
  const double allowance = kRuleTolerance / 2 * cap;
  const auto count = static_cast<double>(spent.terms().size());
  lp::Expression kept;
  for (const auto& [variable, cost] : spent.terms()) {
    if (count * cost * model.columns()[variable.index].upper > allowance) kept += cost * variable;
  }
  return kept;
}

// Extended cover inequalities: if even the k + 1 cheapest of a set are over the cap, then
//   sum of `chosen` over the set <= k.
// With them the relaxation sees that 11 certificates do not fit in 10 budgets of one each, which
// branching learns only by trying every order.
void AddCountLimits(std::vector<Outlay> outlays, double cap, const std::string& name,
                    lp::Model& model) {
  std::ranges::stable_sort(outlays, std::greater(), &Outlay::least);
  const int count = static_cast<int>(outlays.size());
  const auto over_cap = [&](int first, int last) {
    double sum = 0;
    for (int n = first; n <= last; ++n) sum += outlays[n].least;
    return Exceeds(sum, cap);
  };
  for (int k = 1; k <= kMostCounted; ++k) {
    int end = k;  // The set is the `end` dearest.
    while (end < count && over_cap(end - k, end)) ++end;
    if (end == k) continue;
    lp::Expression chosen;
    for (int n = 0; n < end; ++n) chosen += outlays[n].chosen;
    model.Require(chosen <= k, absl::StrCat(name, "_fits_", k));
    if (end == count) return;
  }
}

}  // namespace

void AddCapitalCap(const Rule& cap, const std::string& name, const Investments& all,
                   lp::Model& model) {
  std::vector<Outlay> affordable;
  lp::Expression spent;
  lp::Expression too_dear;
  for (const Outlay& outlay : OutlaysUnder(cap, all)) {
    if (Exceeds(outlay.least, cap.value)) {
      too_dear += outlay.chosen;
    } else {
      spent += outlay.cost;
      affordable.push_back(outlay);
    }
  }
  for (const auto& [option, tools] : all.tools) {
    if (!Covers(cap, option.period) || option.cost == 0) continue;
    // No more tools than the cap pays for, which a solver's tolerance could otherwise pass.
    double& most = model.column(tools).upper;
    most = std::min(most, std::floor(cap.value * (1 + kRuleTolerance) / option.cost));
    if (most > 0) spent += option.cost * tools;
  }
  if (!too_dear.terms().empty()) model.Require(too_dear <= 0, name + "_too_dear");
  model.Require(WithoutResidues(spent, cap.value, model) <= cap.value, name);
  AddCountLimits(affordable, cap.value, name, model);
}

}  // namespace fabplan
