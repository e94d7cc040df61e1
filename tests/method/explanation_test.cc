// Explanations against the extensive form, solved again for each reversal and without each rule.
#include <algorithm>
#include <map>
#include <string>

#include "absl/strings/str_cat.h"

#include "analysis/extensive_form/extensive_form.h"
#include "common/protocol/proto_conversion.h"
#include "headquarters/app/alternatives.h"
#include "headquarters/model/rules.h"
#include "tests/method/negotiate.h"
#include "tests/method/random_case.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

proto::Explanation ExplainPlan(Talks& talks) {
  EXPECT_EQ(talks.PlayOut(), Move::Kind::kProven);
  const Bounds proven = talks.bounds();
  talks.method().Explain();
  EXPECT_EQ(talks.PlayOut(), Move::Kind::kProven);
  EXPECT_TRUE(talks.bounds().plan == proven.plan);
  EXPECT_EQ(talks.bounds().lower_bound, proven.lower_bound);
  return talks.method().TakeExplanation().value();
}

Rule RuleThatReversesTools(const Firm& firm, const Plan& plan,
                           const proto::Explanation::Alternative& row) {
  Rule rule{Rule::Kind::kForceTools, {}, {}, {}, 1, "reversal", {}, row.tool_group()};
  for (Facility j : firm.facilities()) {
    if (firm.facility_name[j] == row.facility()) rule.facility = j;
  }
  if (!row.in_plan()) return rule;
  rule.kind = Rule::Kind::kMaxTools;
  rule.value = ToolsUnder(firm, rule, plan) - 1;
  return rule;
}

// The rule that a planner would write to reverse the choice in a row.
Rule RuleThatReverses(const Case& whole, const Plan& plan, const proto::Explanation& explanation,
                      size_t row) {
  using Kind = Rule::Kind;
  const bool in_plan = explanation.alternatives(static_cast<int>(row)).in_plan();
  const std::vector<ExpansionOption>& expansions = whole.options.expansions;
  if (row < expansions.size()) {
    const Kind kind = in_plan ? Kind::kForbidExpansion : Kind::kForceExpansion;
    return {kind, {},         expansions[row].facility, expansions[row].period,
            0,    "reversal", expansions[row].project};
  }
  const auto& of = explanation.alternatives(static_cast<int>(row));
  if (of.has_tool_group()) return RuleThatReversesTools(whole.firm, plan, of);
  if (!of.project().empty()) {
    const Kind kind = in_plan ? Kind::kForbidExpansion : Kind::kForceExpansion;
    Rule rule{kind, {}, {}, {}, 0, "reversal", of.project()};
    for (Period t : whole.firm.periods()) {
      if (of.kind() != "project" && whole.firm.period_name[t] == of.period()) rule.period = t;
    }
    return rule;
  }
  const RouteTerms& route =
      whole.firm.route[whole.options.certifications[row - expansions.size()].route];
  const Kind kind = in_plan ? Kind::kForbidCertification : Kind::kForceCertification;
  return {kind, route.technology, route.facility, {}, 0, "reversal"};
}

struct Tally {
  int intervals = 0;
  int narrow = 0;
  int forbidden = 0;
  int costly_rules = 0;
  int undecided = 0;
  int cheaper_plans = 0;
  std::map<std::string, int> kinds;
};

void ExpectTrueIntervals(const Case& whole, const std::vector<View>& views, double gap,
                         const Plan& plan, const proto::Explanation& explanation, Tally& tally) {
  const auto optimum_of = [&](const Options& options) {
    return Must(SolveExtensiveForm(whole.firm, options, views)).objective;
  };
  const double optimum = optimum_of(whole.options);
  ASSERT_GE(explanation.alternatives_size(),
            std::ssize(whole.options.expansions) + std::ssize(whole.options.certifications));
  for (int k = 0; k < explanation.alternatives_size(); ++k) {
    const proto::Explanation::Alternative& row = explanation.alternatives(k);
    SCOPED_TRACE(row.ShortDebugString());
    Options reversed = whole.options;
    reversed.rules.push_back(RuleThatReverses(whole, plan, explanation, k));
    ASSERT_EQ(row.forbidden(), !CheckRules(whole.firm, reversed).ok());
    tally.forbidden += row.forbidden();
    if (row.forbidden()) continue;
    const double extra = optimum_of(reversed) - optimum;
    const double slack = 4e-6 * (optimum + extra) + 1e-6;  // The references are solved to 1e-6.
    EXPECT_LE(row.extra_cost_low(), extra + slack);
    ASSERT_TRUE(row.has_extra_cost_high());
    EXPECT_GE(row.extra_cost_high(), extra - slack);
    ++tally.intervals;
    ++tally.kinds[row.kind()];
    tally.narrow +=
        row.extra_cost_high() - row.extra_cost_low() <= gap * optimum + 0.1 * extra + slack;
  }
  ASSERT_EQ(explanation.rule_costs_size(), std::ssize(whole.options.rules));
  for (int k = 0; k < explanation.rule_costs_size(); ++k) {
    const proto::Explanation::RuleCost& row = explanation.rule_costs(k);
    SCOPED_TRACE(row.ShortDebugString());
    Options without = whole.options;
    without.rules.erase(without.rules.begin() + k);
    const double cost = optimum - optimum_of(without);
    const double slack = 4e-6 * optimum + 1e-6;
    EXPECT_LE(row.cost_low(), cost + slack);
    EXPECT_GE(row.has_cost_high() ? row.cost_high() : optimum, cost - slack);
    tally.costly_rules += row.cost_low() > slack;
  }
}

// A cheaper plan keeps the rules, and none that is listed beats it.
void CountVerdicts(const Case& whole, double objective, const proto::Explanation& explanation,
                   Tally& tally) {
  proto::Result result;
  result.set_objective(objective);
  *result.mutable_explanation() = explanation;
  for (const auto& row : explanation.alternatives()) {
    if (IsMereDate(row, explanation)) continue;
    tally.undecided += FindingOf(row, result).verdict == Finding::kUndecided;
  }
  for (const auto& row : explanation.rule_costs()) {
    tally.undecided += FindingOf(row, result).verdict == Finding::kUndecided;
  }
  EXPECT_NEAR(objective + explanation.cheaper().extra_cost(), explanation.optimum_high(),
              2e-6 * objective + 1e-6);
  if (!explanation.has_cheaper()) return;
  ++tally.cheaper_plans;
  const Plan cheaper = Must(FromProto(explanation.cheaper_plan(), whole.firm));
  EXPECT_TRUE(CheckPlan(whole.firm, whole.options, cheaper).ok());
}

TEST(Explanation, HoldsTheExtensiveFormsAnswersOnRandomCases) {
  Tally tally;
  for (const std::uint64_t seed : Seeds(60)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 7);
    Case whole =
        RandomCase(random, {.units = seed % 3 == 0, .timing = seed % 4 < 2, .tools = seed % 7 < 2});
    if (seed % 2 == 0) whole.options.rules = RandomRules(whole, random);
    if (!CheckRules(whole.firm, whole.options).ok()) continue;
    const std::vector<View> views = Views(whole, seed % 5 == 0 ? "full" : "partial");
    Talks talks(whole, views, 1e-3);
    const proto::Explanation explanation = ExplainPlan(talks);
    EXPECT_TRUE(explanation.complete());
    ExpectTrueIntervals(whole, views, 1e-3, *talks.bounds().plan, explanation, tally);
    CountVerdicts(whole, talks.bounds().objective, explanation, tally);
  }
  EXPECT_EQ(tally.undecided, 0);
  EXPECT_GT(tally.cheaper_plans, 0);
  EXPECT_GT(tally.kinds["project"], 0);
  EXPECT_GT(tally.kinds["tool"], 0);
  EXPECT_GT(tally.kinds["sooner"] + tally.kinds["later"], 0);
  EXPECT_GT(tally.narrow, 0.95 * tally.intervals);
  EXPECT_GT(tally.forbidden, 0);
  EXPECT_GT(tally.costly_rules, 0);
}

// The run's cuts then cover only the sizes that the first plan's cost could pay for.
TEST(Explanation, HoldsWhereSizesHaveNoLimit) {
  Tally tally;
  for (const std::uint64_t seed : Seeds(15)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed, 8);
    Case whole = RandomCase(random);
    for (ExpansionOption& option : whole.options.expansions) {
      if (option.unit_cost > 0) option.max_size = 1e5;
    }
    const std::vector<View> views = Views(whole, "partial");
    Talks talks(whole, views, 1e-3);
    const proto::Explanation explanation = ExplainPlan(talks);
    ExpectTrueIntervals(whole, views, 1e-3, *talks.bounds().plan, explanation, tally);
  }
  EXPECT_GT(tally.narrow, 0.8 * tally.intervals);
}

TEST(Explanation, ValuesCapacityBetweenWhatLessWouldLoseAndMoreWouldGain) {
  const Case whole = Must(ReadCase(ExampleCase("tiny")));
  const std::vector<View> views = Views(whole, "full");
  Talks talks(whole, views, 1e-5);
  const proto::Explanation explanation = ExplainPlan(talks);
  // The plan's investments, and no others.
  Options fixed{{}, whole.options.certifications, {}};
  for (const Expansion& built : talks.bounds().plan->expansions) {
    fixed.expansions.push_back({built.facility, built.period, built.size, built.size, 0, 0});
    fixed.rules.push_back({Rule::Kind::kForceExpansion, {}, built.facility, built.period, 0, ""});
  }
  for (const CertificationOption& option : whole.options.certifications) {
    const RouteTerms& route = whole.firm.route[option.route];
    const bool held = std::ranges::count(talks.bounds().plan->certifications, option.route,
                                         &Certification::route) > 0;
    fixed.rules.push_back(
        {held ? Rule::Kind::kForceCertification : Rule::Kind::kForbidCertification,
         route.technology,
         route.facility,
         {},
         0,
         ""});
  }
  const auto cost_with = [&](Facility j, Period t, double more) {
    Case changed = whole;
    for (Scenario<CapacityRow>& scenario : changed.manufacturing.scenarios)
      scenario.table(t, j) += more;
    return Must(SolveExtensiveForm(changed.firm, fixed, Views(changed, "full"))).objective;
  };
  const double cost = cost_with(Facility(0), Period(0), 0);
  constexpr double kWafers = 20;
  const double slack = 4e-5 * cost / kWafers;
  double largest = 0;
  auto row = explanation.capacity_values().begin();
  for (Facility j : whole.firm.facilities()) {
    for (Period t : whole.firm.periods()) {
      ASSERT_NE(row, explanation.capacity_values().end());
      EXPECT_GE(row->value(), (cost - cost_with(j, t, kWafers)) / kWafers - slack);
      EXPECT_LE(row->value(), (cost_with(j, t, -kWafers) - cost) / kWafers + slack);
      largest = std::max(largest, row++->value());
    }
  }
  EXPECT_GT(largest, 10 * slack);
}

TEST(Explanation, GivesWayToATighterGap) {
  const Case whole = Must(ReadCase(ExampleCase("tiny")));
  const std::vector<View> views = Views(whole, "partial");
  Talks talks(whole, views, 0.05);
  ExplainPlan(talks);
  talks.method().SetGap(1e-4);
  const proto::Explanation explanation = ExplainPlan(talks);
  EXPECT_LE(talks.bounds().gap(), 1e-4);
  Tally tally;
  ExpectTrueIntervals(whole, views, 1e-4, *talks.bounds().plan, explanation, tally);
  EXPECT_EQ(tally.narrow, tally.intervals);
}

}  // namespace
}  // namespace fabplan::test
