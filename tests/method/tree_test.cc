// The master's own simplex method and search, against GLPK's on random models.
#include "headquarters/benders/outer/tree.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "common/protocol/method_settings.h"
#include "tests/method/random_case.h"
#include "tests/support/status.h"

namespace fabplan::test {
namespace {

// Dated projects with sizes, whole numbers of tools, a budget that may be too small, and theta
// last.
lp::Model RandomMaster(Random& random) {
  lp::Model model;
  lp::Expression spent;
  for (int project = 0; project < 4; ++project) {
    lp::Expression built;
    for (int date = random.Below(4); date >= 0; --date) {
      const lp::Variable open = model.AddBinary();
      const lp::Variable size = model.AddVariable(0, 50);
      model.Require(size >= 20 * open);
      model.Require(size <= 50 * open);
      built += open;
      spent += random.Uniform(10, 60) * open + size;
    }
    model.Require(built <= 1);
    if (random.Below(4) == 0) model.Require(built >= 1);
    const lp::Variable tools = model.AddVariable(0, 5);
    model.column(tools).integer = true;
    spent += random.Uniform(5, 20) * tools;
  }
  model.Require(spent <= random.Uniform(20, 400));
  model.AddCost(spent + model.AddVariable());
  return model;
}

lp::Constraint RandomCut(const lp::Model& model, Random& random) {
  const lp::Variable theta{static_cast<int>(model.columns().size()) - 1};
  lp::Expression cut = random.Uniform(500, 1000);
  for (lp::Variable v{0}; v.index < theta.index; ++v.index) {
    cut -= random.Uniform(-50, 250) / std::max(1.0, model.columns()[v.index].upper) * v;
  }
  return theta >= cut;
}

TEST(Tree, ProvesWhatGlpkFindsAfterEachCut) {
  const proto::MethodSettings settings = DefaultMethodSettings();
  int infeasible = 0;
  for (const std::uint64_t seed : Seeds(40)) {
    SCOPED_TRACE(absl::StrCat("seed ", seed));
    Random random(seed);
    lp::Model model = RandomMaster(random);
    benders::Relaxation relaxation(model, 1, 1e4);
    benders::Tree tree(settings);
    for (int cuts = 0; cuts < 8; ++cuts) {
      const lp::Constraint cut = RandomCut(model, random);
      model.Require(cut);
      relaxation.AddCut(cut);
      lp::Solver glpk(model);
      if (Must(glpk.SolveInteger(0)) == lp::Outcome::kInfeasible) {
        EXPECT_FALSE(Must(tree.Search(relaxation, lp::kInfinity, 0, {})));
        EXPECT_EQ(tree.lower_bound(), lp::kInfinity);
        ++infeasible;
        break;
      }
      EXPECT_FALSE(Must(tree.Search(relaxation, glpk.Objective() - 1e-4, 0, {})));
      EXPECT_TRUE(Must(tree.Search(relaxation, glpk.Objective() + 1e-4, 0, {})));
      EXPECT_NEAR(tree.lower_bound(), glpk.Objective(), 2e-4);
    }
  }
  EXPECT_GT(infeasible, 0);
}

// The search would hide a failure of the tableau, since GLPK then steps in.
TEST(DenseSimplex, FindsGlpksOptimumByItself) {
  for (const std::uint64_t seed : Seeds(40)) {
    Random random(seed);
    lp::Model model = RandomMaster(random);
    lp::DenseSimplex tableau(model);
    for (int cuts = 0; cuts < 20; ++cuts) {
      model.Require(RandomCut(model, random));
      model.column({0}).upper = random.Below(2);
      lp::Solver glpk(model);
      const bool feasible = Must(glpk.Solve()) == lp::Outcome::kOptimal;
      using Outcome = lp::DenseSimplex::Outcome;
      ASSERT_EQ(tableau.Solve(lp::kInfinity), feasible ? Outcome::kOptimal : Outcome::kInfeasible);
      EXPECT_NEAR(feasible ? tableau.objective() : 0, feasible ? glpk.Objective() : 0, 1e-6)
          << seed;
    }
  }
}

}  // namespace
}  // namespace fabplan::test
