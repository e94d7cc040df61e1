#include "analysis/case/generator.h"

#include <cmath>

#include "gmock/gmock.h"

#include "agents/disclosure/information.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"
#include "tests/support/status.h"

namespace fabplan {
namespace {

using test::Must;

auto AllWithin(double low, double high) {
  return testing::Each(testing::AllOf(testing::Ge(low), testing::Le(high)));
}

TEST(Generator, HasThePapersCountsOfBinaries) {
  // The paper has a binary for each expansion, and for each uncertified route in each period.
  for (const auto& [size, binaries] : {std::pair("small", 21), std::pair("large", 50)}) {
    const Case whole = Must(Generate({Must(NamedSize(size))}));
    EXPECT_EQ(whole.options.expansions.size() +
                  whole.options.certifications.size() * whole.firm.periods().size(),
              binaries);
  }
}

TEST(Generator, DrawsFromThePapersRanges) {
  for (int structure = 1; structure <= 4; ++structure) {
    const Case whole = Must(Generate({{55, 5, 10}, structure}));
    const double fixed = structure <= 2 ? 30000 : 70000;
    const double outsourcing = structure % 2 == 1 ? 400 : 200;
    const double in_house = 600 - outsourcing;
    EXPECT_THAT(whole.product.terms.outsourcing_cost.values(),
                AllWithin(outsourcing, outsourcing + 100));
    EXPECT_THAT(whole.product.terms.inventory_cost.values(), AllWithin(in_house, in_house + 100));
    EXPECT_THAT(whole.firm.decrease_cost.values(), AllWithin(in_house, in_house + 100));
    EXPECT_THAT(whole.manufacturing.terms.max_share.values(), AllWithin(0.3, 0.7));
    for (const CertificationOption& option : whole.options.certifications) {
      EXPECT_NEAR(option.cost, fixed + 5000, 5000);
      EXPECT_NEAR(whole.product.terms.share[option.route], 0.6, 0.2);
    }
    EXPECT_NEAR(Mean(InformationOf(whole.product).scenarios).Total() /
                    Mean(InformationOf(whole.manufacturing).scenarios).Total(),
                1.1, 0.08);
  }
}

TEST(Generator, CutsANormalDistributionIntoLevels) {
  const Case whole = Must(Generate({.demand_cv = 0.2}));
  const std::vector<FlatScenario> demands = InformationOf(whole.product).scenarios;
  const auto below = [](double z) { return std::erf(z / std::sqrt(2)) / 2; };
  for (int s = 0; s < 6; ++s) {
    EXPECT_NEAR(demands[s].probability, (below(s - 2) - below(s - 3)) / (2 * below(3)), 1e-14);
    EXPECT_NEAR(demands[s].Total() / Mean(demands).Total(), 1 + 0.2 * (s - 2.5), 1e-6);
  }
  EXPECT_EQ(Must(Generate({.demand_cv = 1})).product.scenarios[0].table.values()[0], 0);
}

// Users cite a seed in place of a case, so these draws must never change.
TEST(Generator, ASeedKeepsItsDraws) {
  const Case whole = Must(Generate({.seed = 7}));
  EXPECT_EQ(whole.firm.route[Route(0)].production_cost, 60.786);
  EXPECT_EQ(whole.product.scenarios[5].table.values().back(), 896.6076);
  EXPECT_EQ(whole.product.scenarios[0].probability, 0.021458166590234248);
  EXPECT_EQ(whole.options.certifications.back().cost, 33151.2505);
  EXPECT_NE(Must(Generate({.seed = 8})).firm, whole.firm);
}

TEST(GenerateCommand, WritesACaseThatReadsBack) {
  const test::ScratchFolder scratch;
  const std::vector<std::string> command = {"fabplan",
                                            "generate",
                                            "--size",
                                            "large",
                                            "--technologies",
                                            "101",
                                            "--scenarios",
                                            "10",
                                            "--seed",
                                            "3",
                                            "--out",
                                            scratch / "case",
                                            "--demand-scenarios",
                                            "1"};
  ASSERT_EQ(test::RunToEnd(command).exit_status, 0);
  const Case read = Must(ReadCase(scratch / "case"));
  const Case drawn = Must(Generate({.size = {101, 3, 5, 10, 1}, .seed = 3}));
  EXPECT_EQ(read.firm, drawn.firm);
  EXPECT_EQ(read.options.expansions, drawn.options.expansions);
  EXPECT_EQ(read.manufacturing.scenarios[9].table, drawn.manufacturing.scenarios[9].table);
  EXPECT_EQ(read.product.terms.share, drawn.product.terms.share);
  EXPECT_EQ(test::RunToEnd(command).exit_status, 2);
}

TEST(Generator, DrawsAFirmsShape) {
  const Case whole = Must(Generate({.size = {30, 40, 6, 2, 2},
                                    .quarterly = true,
                                    .discount = 0.25,
                                    .projects = 1,
                                    .routes = 3,
                                    .tool_groups = 2}));
  const Firm& firm = whole.firm;
  EXPECT_EQ(firm.period_name[Period(5)], "2028Q2");
  EXPECT_EQ(firm.discount_factor[Period(2)], 0.64);
  EXPECT_NEAR(firm.routes().size(), 100, 25);
  EXPECT_NEAR(firm.UncertifiedRoutes().size(), 40, 15);
  EXPECT_EQ(whole.options.certifications.size(), firm.UncertifiedRoutes().size());
  EXPECT_EQ(std::ranges::count(whole.options.expansions, "fab-07 phase", &ExpansionOption::project),
            5);
  EXPECT_EQ(whole.options.tools.size(), 40 * 2 * 6);
  const test::ScratchFolder scratch;
  ASSERT_OK(WriteCase(whole, scratch / "case"));
  EXPECT_EQ(Must(ReadCase(scratch / "case")).firm, firm);
}

TEST(Generator, RefusesWhatIsOutOfRange) {
  for (const GeneratorParameters& parameters :
       {GeneratorParameters{.size = {0, 1, 1}}, GeneratorParameters{.size = {10000, 1000, 1000}},
        GeneratorParameters{.cost_structure = 5}, GeneratorParameters{.capacity_cv = -0.1},
        GeneratorParameters{.demand_cv = NAN}}) {
    EXPECT_TRUE(absl::IsInvalidArgument(Generate(parameters).status()));
  }
}

}  // namespace
}  // namespace fabplan
