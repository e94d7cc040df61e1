// Inputs that break solvers of this kind, each against a solve of the extensive form.
#include <functional>

#include "absl/strings/str_cat.h"

#include "analysis/extensive_form/extensive_form.h"
#include "tests/method/negotiate.h"
#include "tests/support/paths.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

void ExpectAgreementUnderEachPolicy(const Case& whole, double overlooked = 0) {
  for (const char* policy : {"none", "simple", "partial", "full"}) {
    SCOPED_TRACE(policy);
    ExpectAgreement(whole, Views(whole, policy), 1e-4, overlooked);
  }
}

void Multiply(double factor, std::initializer_list<std::vector<double>*> lists) {
  for (std::vector<double>* list : lists) {
    for (double& value : *list) value *= factor;
  }
}

void ScaleFixedCosts(double factor, Case& whole) {
  for (ExpansionOption& option : whole.options.expansions) option.fixed_cost *= factor;
  for (CertificationOption& option : whole.options.certifications) option.cost *= factor;
}

Case WithCostsTimes(double factor, Case whole) {
  ScaleFixedCosts(factor, whole);
  for (RouteTerms& route : whole.firm.route.values()) route.production_cost *= factor;
  for (ExpansionOption& option : whole.options.expansions) option.unit_cost *= factor;
  ProductTerms& product = whole.product.terms;
  Multiply(factor, {&whole.firm.increase_cost.values(), &whole.firm.decrease_cost.values(),
                    &whole.manufacturing.terms.idle_cost.values(), &product.inventory_cost.values(),
                    &product.outsourcing_cost.values(), &product.violation_cost.values()});
  return whole;
}

Case WithAmountsTimes(double factor, Case whole) {
  ScaleFixedCosts(factor, whole);
  for (ExpansionOption& option : whole.options.expansions) {
    option.min_size *= factor;
    option.max_size *= factor;
  }
  for (auto& scenario : whole.product.scenarios) Multiply(factor, {&scenario.table.values()});
  for (auto& scenario : whole.manufacturing.scenarios) Multiply(factor, {&scenario.table.values()});
  return whole;
}

class HardInput : public testing::Test {
 protected:
  Case whole_ = Must(ReadCase(ExampleCase("tiny")));
  std::vector<Scenario<Technology>>& demands_ = whole_.product.scenarios;
  std::vector<Scenario<CapacityRow>>& capacities_ = whole_.manufacturing.scenarios;
};

TEST_F(HardInput, IdenticalScenarios) {
  demands_[1].table = demands_[0].table;
  capacities_[2].table = capacities_[1].table;
  ExpectAgreementUnderEachPolicy(whole_);
}

TEST_F(HardInput, OneScenario) {
  demands_.resize(1);
  capacities_.resize(1);
  demands_[0].probability = capacities_[0].probability = 1;
  ExpectAgreementUnderEachPolicy(whole_);
}

TEST_F(HardInput, VeryUnequalProbabilities) {
  for (auto& scenario : demands_) scenario.probability = 1e-9;
  demands_[0].probability = 1 - 4e-9;
  for (auto& scenario : capacities_) scenario.probability = 1e-6;
  capacities_[1].probability = 1 - 2e-6;
  ExpectAgreementUnderEachPolicy(whole_);
}

TEST_F(HardInput, AScenarioOfProbabilityZero) {
  demands_[0].probability += std::exchange(demands_[3].probability, 0);
  capacities_[1].probability += std::exchange(capacities_[0].probability, 0);
  ExpectAgreementUnderEachPolicy(whole_);
}

TEST_F(HardInput, NoDemand) {
  for (auto& scenario : demands_) Multiply(0, {&scenario.table.values()});
  ExpectAgreementUnderEachPolicy(whole_);

  Multiply(0, {&whole_.manufacturing.terms.idle_cost.values()});
  Talks talks(whole_, Views(whole_, "full"), 1e-4);
  EXPECT_EQ(talks.PlayOut(), Move::Kind::kProven);
  EXPECT_EQ(talks.bounds().objective, 0);
  EXPECT_EQ(talks.bounds().gap(), 0);
}

TEST_F(HardInput, AFabWithNoCapacity) {
  for (auto& scenario : capacities_) {
    for (Period t : whole_.firm.periods()) scenario.table(t, Facility(0)) = 0;
  }
  ExpectAgreementUnderEachPolicy(whole_);
}

TEST_F(HardInput, NothingOnOffer) {
  whole_.options = {};
  ExpectAgreementUnderEachPolicy(whole_);
}

TEST_F(HardInput, OnePeriod) {
  const auto shorten = [](auto& table) {
    std::remove_reference_t<decltype(table)> first(Range<Period>(1), table.indices());
    std::ranges::copy(table.In(Period(0)), first.values().begin());
    table = first;
  };
  whole_.firm.SetPeriods({whole_.firm.period_name[Period(0)]});
  for (auto* table :
       {&whole_.firm.increase_cost, &whole_.firm.decrease_cost,
        &whole_.product.terms.inventory_cost, &whole_.product.terms.outsourcing_cost,
        &whole_.product.terms.outsourcing_minimum, &whole_.product.terms.outsourcing_limit,
        &whole_.product.terms.shortage_cost}) {
    shorten(*table);
  }
  for (auto& scenario : demands_) shorten(scenario.table);
  for (auto& scenario : capacities_) shorten(scenario.table);
  for (ExpansionOption& option : whole_.options.expansions) option.period = Period(0);
  ExpectAgreementUnderEachPolicy(whole_);
}

// The solve of the extensive form is of the case in its ordinary units, where GLPK can be trusted.
TEST_F(HardInput, CostsOrAmountsInOtherUnits) {
  for (const char* policy : {"none", "partial", "full"}) {
    const double optimum =
        Must(SolveExtensiveForm(whole_.firm, whole_.options, Views(whole_, policy))).objective;
    for (const double factor : {1e4, 1e-6}) {
      SCOPED_TRACE(absl::StrCat(policy, " times ", factor));
      const Case scaled = WithCostsTimes(factor, whole_);
      ExpectProof(scaled, Views(scaled, policy), 1e-4, factor * optimum);
    }
    for (const double factor : {1e5, 1e-3}) {
      SCOPED_TRACE(absl::StrCat(policy, " with amounts times ", factor));
      const Case scaled = WithAmountsTimes(factor, whole_);
      ExpectProof(scaled, Views(scaled, policy), 1e-4, factor * optimum);
    }
  }
}

TEST_F(HardInput, OneOutsourcingCostOf1e9) {
  whole_.product.terms.outsourcing_cost(Period(1), Technology(2)) = 1e9;
  ExpectAgreementUnderEachPolicy(whole_);
}

TEST_F(HardInput, EveryOutsourcingCost1e9) {
  std::ranges::fill(whole_.product.terms.outsourcing_cost.values(), 1e9);
  ExpectAgreementUnderEachPolicy(whole_);
}

// The optimum is of ordinary size, and sits at the foot of a cliff in the size of an expansion.
TEST_F(HardInput, AnOutsourcingCostOf1e9ThatExpansionAvoids) {
  std::ranges::fill(whole_.product.terms.outsourcing_cost.values(), 1e9);
  for (ExpansionOption& option : whole_.options.expansions) {
    option.period = Period(0);
    option.max_size = 5000;
  }
  // The algebraic costing overlooks a shortfall within GLPK's tolerance of 1e-7 wafers.
  ExpectAgreementUnderEachPolicy(whole_, 1e-7 * 1e9);
}

TEST_F(HardInput, AwkwardNames) {
  whole_.firm.technology_name.values() = {"=1+1, \"a b\"", std::string(300, 'x'), "\u6676\u5706"};
  whole_.firm.facility_name.values() = {std::string(300, 'y') + "1", std::string(300, 'y') + "2"};
  const ScratchFolder scratch;
  ASSERT_OK(WriteCase(whole_, scratch / "case"));
  ExpectAgreementUnderEachPolicy(Must(ReadCase(scratch / "case")));
}

// With one whole candidate on offer the master can only return to it, ever more exactly.
TEST_F(HardInput, AMasterThatKeepsReturningToOnePoint) {
  whole_.options.certifications.clear();
  whole_.options.expansions = {{Facility(0), Period(0), 100, 100, 1, 1}};
  ExpectAgreement(whole_, Views(whole_, "full"), 1e-7);
}

TEST_F(HardInput, AllTheWeightOnOneManager) {
  for (const double alpha : {0.0, 1.0}) {
    for (const char* policy : {"none", "partial"})
      ExpectAgreement(whole_, Views(whole_, policy, alpha));
  }
}

}  // namespace
}  // namespace fabplan::test
