#include "agents/subproblem/crash_basis.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "common/lp/model.h"

namespace fabplan::subproblem {
namespace {

constexpr int kNone = TransportProblem::kNone;

// Takes out the entry with the least first part.
std::pair<double, int> PopLeast(std::vector<std::pair<double, int>>& heap) {
  std::ranges::pop_heap(heap, std::greater());
  const std::pair<double, int> least = heap.back();
  heap.pop_back();
  return least;
}

class Crash {
 public:
  explicit Crash(const TransportProblem& problem)
      : columns_(problem.columns),
        needs_(problem.needs),
        offers_(needs_.size()),
        margins_(needs_.size()),
        leader_(problem.capacity_rows + 1) {
    std::iota(leader_.begin(), leader_.end(), 0);
    for (int k = 0; k < std::ssize(columns_); ++k) {
      left_.push_back(columns_[k].width);
      if (columns_[k].need != kNone && columns_[k].width > 0)
        offers_[columns_[k].need].push_back(k);
    }
  }

  std::vector<int> Run() {
    for (int first = 0, n = 0; n < std::ssize(needs_); ++n) {
      if (needs_[n].stock != kNone) continue;
      ServeNeeds(first, n);
      FindMargins(std::exchange(first, n + 1), n);
    }
    std::vector<int> basic;
    for (const Margin& margin : margins_) {
      if (margin.column == kNone) return {};
      basic.push_back(margin.column);
    }
    JoinCapacityRows(basic);
    return basic;
  }

 private:
  // How one more wafer would be served.
  struct Margin {
    double price = lp::kInfinity;
    int column = kNone;
    int capacity = kNone;  // Where it would come from in the end.
    bool stocks = false;   // Whether stock is carried on to the next need.
  };

  double Holding(int n) const { return columns_[needs_[n].stock].cost; }

  // As in lot_sizing.h. The heap's costs leave out the holding since the first period.
  void ServeNeeds(int first, int last) {
    std::vector<std::pair<double, int>> heap;
    double held = 0;
    for (int n = first; n <= last; held += n < last ? Holding(n) : 0, ++n) {
      for (const int k : offers_[n]) {
        heap.emplace_back(columns_[k].cost - held, k);
        std::ranges::push_heap(heap, std::greater());
      }
      for (double need = needs_[n].wafers; need > 0 && !heap.empty();) {
        const int k = heap.front().second;
        const double taken = std::min(need, left_[k]);
        need -= taken;
        if ((left_[k] -= taken) == 0) PopLeast(heap);
        for (int m = columns_[k].need; m < n; ++m) margins_[m].stocks = true;
      }
    }
  }

  // A wafer can come from an offer that is left, from the period before, or from stocking one
  // fewer.
  void FindMargins(int first, int last) {
    const auto consider = [this](int n, double price, int column, int capacity) {
      if (price < margins_[n].price) margins_[n] = {price, column, capacity, margins_[n].stocks};
    };
    for (int n = first; n <= last; ++n) {
      for (const int k : offers_[n]) {
        if (left_[k] > 0) consider(n, columns_[k].cost, k, columns_[k].capacity);
      }
      if (n == first) continue;
      const Margin& before = margins_[n - 1];
      consider(n, before.price + Holding(n - 1), needs_[n - 1].stock, before.capacity);
    }
    for (int n = last - 1; n >= first; --n) {
      const Margin& after = margins_[n + 1];
      if (!margins_[n].stocks || after.column == needs_[n].stock) continue;
      consider(n, after.price - Holding(n), needs_[n].stock, after.capacity);
    }
  }

  int Root(int capacity_row) {
    int node = capacity_row + 1;
    while (leader_[node] != node) node = leader_[node] = leader_[leader_[node]];
    return node;
  }

  void JoinCapacityRows(std::vector<int>& basic) {
    struct Link {
      int column;
      int one;
      int other;
    };
    std::vector<Link> links;
    std::vector<std::pair<double, int>> heap;
    const auto offer = [&](double reduced_cost, const Link& link) {
      if (link.one == link.other) return;
      heap.emplace_back(std::abs(reduced_cost), static_cast<int>(links.size()));
      links.push_back(link);
    };
    for (int k = 0; k < std::ssize(columns_); ++k) {
      const auto& [need, capacity, cost, width] = columns_[k];
      const Margin served = need == kNone ? Margin{0} : margins_[need];
      if (width > 0) offer(cost - served.price, {k, capacity, served.capacity});
    }
    for (int n = 0; n < std::ssize(needs_); ++n) {
      if (needs_[n].stock == kNone) continue;
      offer(margins_[n].price + Holding(n) - margins_[n + 1].price,
            {needs_[n].stock, margins_[n].capacity, margins_[n + 1].capacity});
    }
    std::ranges::make_heap(heap, std::greater());
    while (!heap.empty() && basic.size() + 1 < needs_.size() + leader_.size()) {
      const Link& link = links[PopLeast(heap).second];
      const int one = Root(link.one);
      const int other = Root(link.other);
      if (one == other) continue;
      leader_[one] = other;
      basic.push_back(link.column);
    }
  }

  const std::vector<TransportProblem::Column>& columns_;
  const std::vector<TransportProblem::Need>& needs_;
  std::vector<std::vector<int>> offers_;  // By need, like the next.
  std::vector<Margin> margins_;
  std::vector<double> left_;  // By column.
  std::vector<int> leader_;   // For the outside and each capacity row: a union-find forest.
};

}  // namespace

std::vector<int> CrashBasis(const TransportProblem& problem) { return Crash(problem).Run(); }

}  // namespace fabplan::subproblem
