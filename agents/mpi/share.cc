#include "agents/mpi/share.h"

#include <algorithm>
#include <map>
#include <span>

namespace fabplan::mpi {
namespace {

// Copies each table that is asked for once, and gives its place among the copies.
template <typename Table>
class Picker {
 public:
  Picker(const std::vector<Table>& all, std::vector<Table>& picked) : all_(all), picked_(picked) {}

  int Pick(int position) {
    if (all_.empty()) return 0;
    const auto [entry, is_new] = places_.try_emplace(position, static_cast<int>(picked_.size()));
    if (is_new) picked_.push_back(all_[position]);
    return entry->second;
  }

 private:
  const std::vector<Table>& all_;
  std::vector<Table>& picked_;
  std::map<int, int> places_;
};

// A packed share holds these counts, then three numbers for each joint scenario, then the tables.
enum Count {
  kHasManufacturing,
  kHasProduct,
  kHasDeviation,
  kAllotted,
  kCapacities,
  kDemands,
  kJoints,
  kCounts
};

template <typename Terms, typename Visit>
void ForEachTableOfTerms(std::optional<Terms>& terms, const Visit& visit) {
  if (!terms) return;
  ForEachField<Terms>([&](const auto& field) { visit(NumbersOf((*terms).*field.member)); });
}

template <typename Visit>
void ForEachTable(View& view, const Visit& visit) {
  // Naming every member makes this fail to compile when one is added.
  auto& [manufacturing, product, deviation, capacities, demands, joint_scenarios, allotted] = view;
  ForEachTableOfTerms(manufacturing, visit);
  ForEachTableOfTerms(product, visit);
  if (deviation) {
    auto& [base, above, below] = *deviation;
    for (Schedule<Route>* table : {&base, &above, &below}) visit(table->values());
  }
  for (Schedule<CapacityRow>& table : capacities) visit(table.values());
  for (Schedule<Technology>& table : demands) visit(table.values());
}

}  // namespace

View ShareOf(const View& view, int rank, int ranks) {
  View share{view.manufacturing, view.product, view.deviation, {}, {}, {}, view.allotted};
  Picker capacities(view.capacities, share.capacities);
  Picker demands(view.demands, share.demands);
  // Rounding down gives rank 0, which has other work too, one of the shorter runs.
  const size_t all = view.joint_scenarios.size();
  for (size_t s = all * rank / ranks; s < all * (rank + 1) / ranks; ++s) {
    const JointScenario& joint = view.joint_scenarios[s];
    share.joint_scenarios.push_back(
        {joint.weight, capacities.Pick(joint.capacity), demands.Pick(joint.demand)});
  }
  return share;
}

std::vector<double> Pack(View share) {
  std::vector<double> numbers(kCounts);
  numbers[kHasManufacturing] = share.manufacturing.has_value();
  numbers[kHasProduct] = share.product.has_value();
  numbers[kHasDeviation] = share.deviation.has_value();
  numbers[kAllotted] = share.allotted;
  numbers[kCapacities] = static_cast<double>(share.capacities.size());
  numbers[kDemands] = static_cast<double>(share.demands.size());
  numbers[kJoints] = static_cast<double>(share.joint_scenarios.size());
  for (const auto& [weight, capacity, demand] : share.joint_scenarios) {
    numbers.insert(numbers.end(),
                   {weight, static_cast<double>(capacity), static_cast<double>(demand)});
  }
  ForEachTable(share, [&](std::span<double> table) {
    numbers.insert(numbers.end(), table.begin(), table.end());
  });
  return numbers;
}

View Unpack(const Firm& firm, const std::vector<double>& numbers) {
  const auto count = [&](Count which) { return static_cast<size_t>(numbers[which]); };
  View share;
  if (count(kHasManufacturing) > 0) share.manufacturing = DefaultTerms<ManufacturingTerms>(firm);
  if (count(kHasProduct) > 0) share.product = DefaultTerms<ProductTerms>(firm);
  const Schedule<Route> by_route(firm.periods(), firm.routes());
  if (count(kHasDeviation) > 0) share.deviation = {by_route, by_route, by_route};
  share.allotted = count(kAllotted) > 0;
  share.capacities.resize(count(kCapacities), {firm.periods(), firm.capacity_rows()});
  share.demands.resize(count(kDemands), {firm.periods(), firm.technologies()});
  const double* next = numbers.data() + kCounts;
  for (size_t s = 0; s < count(kJoints); ++s, next += 3) {
    share.joint_scenarios.push_back(
        {next[0], static_cast<int>(next[1]), static_cast<int>(next[2])});
  }
  ForEachTable(share, [&](std::span<double> table) {
    std::copy_n(next, table.size(), table.begin());
    next += table.size();
  });
  return share;
}

}  // namespace fabplan::mpi
