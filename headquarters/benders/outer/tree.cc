#include "headquarters/benders/outer/tree.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fabplan::benders {
namespace {

constexpr double kWhole = 1e-9;  // A value this near an integer is one.

}  // namespace

void Tree::Replant() { leaves_ = {{0, {}}}; }

void Tree::MoveTo(const Leaf& leaf, Relaxation& relaxation) {
  ranges_.clear();
  for (const Choice& choice : relaxation.choices()) ranges_.push_back({choice.least, choice.most});
  for (const Branch* branch = leaf.branch.get(); branch != nullptr; branch = branch->above.get()) {
    auto& [least, most] = ranges_[branch->choice];
    least = std::max(least, branch->least);
    most = std::min(most, branch->most);
  }
  for (int k = 0; k < std::ssize(ranges_); ++k)
    relaxation.Restrict(k, ranges_[k][0], ranges_[k][1]);
}

// Each choice is split where the solution is most evenly shared out. The one is taken whose two
// sides promise the largest product of rises.
std::optional<Tree::Split> Tree::ChooseSplit(const Relaxation& relaxation) const {
  std::optional<Split> best;
  double best_score = -1;
  const auto evenness = [](double share) { return std::min(share, 1 - share); };
  for (int k = 0; k < std::ssize(ranges_); ++k) {
    const Choice& choice = relaxation.choices()[k];
    Split split{k};
    if (choice.at_most_one) {
      double above = 1;
      for (int value = ranges_[k][0]; value < ranges_[k][1]; ++value) {
        above -= relaxation.IntegerValue(choice.variables[value]);
        if (evenness(above) > evenness(split.share_above)) split = {k, value, above};
      }
    } else if (ranges_[k][0] < ranges_[k][1]) {
      const double value = relaxation.IntegerValue(choice.variables[0]);
      split = {k, static_cast<int>(std::floor(value)), value - std::floor(value)};
    }
    if (evenness(split.share_above) < kWhole) continue;
    const double prior = settings_.first_pseudocost() * relaxation.CostOf(choice.variables[0]);
    const auto rate = [&](int side) {
      return (pseudocosts_[k][side].rise + prior) / (pseudocosts_[k][side].count + 1);
    };
    const double score = rate(0) * split.share_above * rate(1) * (1 - split.share_above);
    if (score > best_score) {
      best = split;
      best_score = score;
    }
  }
  return best;
}

// Returns the side on which most of the solution lies.
std::multimap<double, Tree::Leaf>::iterator Tree::Divide(const Leaf& leaf, const Split& split,
                                                         double bound) {
  const auto [least, most] = ranges_[split.choice];
  const auto add = [&](int side, int from, int to, double pushed) {
    auto branch = std::make_shared<const Branch>(Branch{leaf.branch, split.choice, from, to});
    return leaves_.emplace(bound, Leaf{std::move(branch), searches_, side, pushed});
  };
  const auto lower = add(0, least, split.value, split.share_above);
  const auto upper = add(1, split.value + 1, most, 1 - split.share_above);
  return split.share_above >= 0.5 ? upper : lower;
}

absl::StatusOr<Tree::Verdict> Tree::Judge(Relaxation& relaxation, double cutoff, double to_beat,
                                          const StopRequested& stop) {
  Verdict verdict;
  if (const auto read = journal_ != nullptr ? journal_->Read(4) : std::nullopt) {
    const auto [bound, choice, value, share] =
        std::array{(*read)[0], (*read)[1], (*read)[2], (*read)[3]};
    const bool is_split = choice >= 0 && choice < static_cast<double>(ranges_.size()) &&
                          value >= ranges_[static_cast<size_t>(choice)][0] &&
                          value < ranges_[static_cast<size_t>(choice)][1];
    verdict.bound = bound;
    if (is_split) verdict.split = {static_cast<int>(choice), static_cast<int>(value), share};
  } else {
    ASSIGN_OR_RETURN(verdict.bound, relaxation.Solve(cutoff, stop));
    if (verdict.bound < to_beat) verdict.split = ChooseSplit(relaxation);
  }
  if (journal_ != nullptr) {
    const Split split = verdict.split.value_or(Split{-1});
    journal_->Write(std::array<double, 4>{verdict.bound, 1.0 * split.choice, 1.0 * split.value,
                                          split.share_above});
  }
  return verdict;
}

// Each dive starts at the lowest leaf, and goes on while it could beat the best solution so far.
absl::StatusOr<Tree::Solution> Tree::Search(Relaxation& relaxation, double cutoff,
                                            std::int64_t patience, const StopRequested& stop) {
  pseudocosts_.resize(relaxation.choices().size());
  if (journal_ != nullptr) relaxation.Forget();
  ++searches_;
  Solution best;
  double best_cost = cutoff;
  // A solution is good enough if it is this share of the way from the lowest leaf to the cutoff.
  const auto is_near = [&](double cost) {
    const double reach = std::min(cutoff, best_cost + 0.01 * std::abs(best_cost)) - lower_bound();
    return cost <= lower_bound() + settings_.dive_depth() * reach;
  };
  for (auto next = leaves_.begin(); lower_bound() < best_cost && nodes_left_ > 0;) {
    if (--patience < 0 ? best.has_value() : best && is_near(best_cost)) break;
    --nodes_left_;
    MoveTo(next->second, relaxation);
    ASSIGN_OR_RETURN(const Verdict verdict, Judge(relaxation, cutoff, best_cost, stop));
    const double before = next->first;
    const double bound = std::max(verdict.bound, before);
    const Leaf leaf = std::move(leaves_.extract(next).mapped());
    // A rise since an earlier search may be the work of new cuts.
    if (leaf.search == searches_ && bound < lp::kInfinity && leaf.pushed > 1e-3) {
      Pseudocost& side = pseudocosts_[leaf.branch->choice][leaf.side];
      side.rise += (bound - before) / leaf.pushed;
      ++side.count;
    }
    if (verdict.split && bound < best_cost) {
      next = Divide(leaf, *verdict.split, bound);
      continue;
    }
    if (bound < best_cost) {
      best = relaxation.values();
      best_cost = bound;
    }
    if (bound < lp::kInfinity) leaves_.emplace(bound, Leaf{leaf.branch});
    next = leaves_.begin();
  }
  if (best && journal_ != nullptr) {
    best = journal_->Read(relaxation.columns()).value_or(*best);
    journal_->Write(*best);
  }
  return best;
}

}  // namespace fabplan::benders
