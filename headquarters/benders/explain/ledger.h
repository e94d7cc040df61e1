// All that is proven about a plan's alternatives. For the problem itself, for each reversal and for
// the problem without each rule, the least cost lies in a bracket. Every interval is a difference:
//
//   a reversal's extra cost  in  [reversal.low - optimum.high,  reversal.high - optimum.low],
//   a rule's cost            in  [optimum.low - without.high,   optimum.high - without.low].
#pragma once

#include <optional>
#include <vector>

#include "headquarters/benders/evidence.h"
#include "headquarters/benders/explain/reversals.h"
#include "headquarters/benders/outer/search.h"
#include "headquarters/method/bounds.h"
#include "proto/explanation.pb.h"

namespace fabplan::benders {

class Ledger {
 public:
  struct Entry {
    Reversal reversal;
    Bracket cost;
    Plan best;  // The investments behind `cost.high`.
  };

  // Keeps a reference to `problem`. The plan of `result` is the one to explain.
  Ledger(const Problem& problem, const Bounds& result);

  const Bracket& optimum() const { return optimum_; }
  const std::vector<Entry>& entries() const { return entries_; }
  const Bracket& without_rule(int rule) const { return without_rule_[rule]; }

  // A plan that keeps the rules serves every reversal that it contains.
  void Enter(const CostedPlan& plan);
  // A plan that breaks some serves the question of the one rule that it breaks, if there is one.
  void EnterOutsideRules(const CostedPlan& plan);
  // A certificate or a tool that goes unused costs its price and no more, so that takes no round to
  // learn.
  void EnterWithSpares(const Plan& plan, double cost);
  // Takes a lower bound for an entry, or with none for the optimum.
  void RaiseLow(std::optional<int> entry, double low);
  void NarrowWithoutRule(int rule, const Bracket& cost);
  // Takes the slopes in Y just above the plan's and just below.
  void SetCapacityValues(const Schedule<CapacityRow>& above, const Schedule<CapacityRow>& below);

  // Rises with every change.
  int revision() const { return revision_; }
  proto::Explanation ToProto() const;

 private:
  void LowerHigh(Entry& entry, const CostedPlan& plan);
  std::vector<Plan> WithSpare(const Plan& plan, const Reversal& reversal) const;
  proto::Explanation::OtherPlan Compare(const Plan& other, double cost) const;
  proto::Explanation::Alternative Describe(const Entry& entry) const;
  void DescribeOffer(const Entry& entry, proto::Explanation::Alternative& row) const;
  proto::Explanation::RuleCost Describe(const Rule& rule, const Bracket& without) const;

  const Problem& problem_;
  const Firm& firm_;
  const Plan plan_;
  const double objective_;
  Bracket optimum_;
  std::vector<Entry> entries_;
  std::vector<Bracket> without_rule_;
  std::optional<CostedPlan> cheaper_;
  std::vector<CostedPlan> near_optimal_;                            // Cheapest first.
  std::vector<proto::Explanation::CapacityValue> capacity_values_;  // By row, then period.
  int revision_ = 0;
};

// What a result shows without any more rounds, for a run that ends before they can begin.
proto::Explanation ExplainWithoutRounds(const Firm& firm, const Options& options,
                                        const Bounds& result);

}  // namespace fabplan::benders
