#include "tests/numbers/exact_optimum.h"

#include <glpk.h>

#include <cmath>
#include <memory>
#include <stdexcept>
#include <vector>

namespace fabplan::test {
namespace {

using ExactProblem = std::unique_ptr<glp_prob, decltype(&glp_delete_prob)>;

int KindOfBounds(double lower, double upper) {
  if (lower == -lp::kInfinity) return upper == lp::kInfinity ? GLP_FR : GLP_UP;
  if (upper == lp::kInfinity) return GLP_LO;
  return lower == upper ? GLP_FX : GLP_DB;
}

ExactProblem LoadExactly(const lp::Model& model) {
  glp_term_out(GLP_OFF);
  ExactProblem problem(glp_create_prob(), glp_delete_prob);
  glp_set_obj_coef(problem.get(), 0, model.constant_cost());
  for (const lp::Model::Column& column : model.columns()) {
    const int k = glp_add_cols(problem.get(), 1);
    // GLPK rounds each number to a nearby fraction, which could close a bound that is just met.
    const bool widen = !column.integer && column.lower < column.upper;
    glp_set_col_bnds(problem.get(), k, KindOfBounds(column.lower, column.upper), column.lower,
                     column.upper * (widen ? 1 + 1e-8 : 1));
    glp_set_obj_coef(problem.get(), k, column.cost);
  }
  for (const auto& [row, name] : model.rows()) {
    const int k = glp_add_rows(problem.get(), 1);
    glp_set_row_bnds(problem.get(), k, KindOfBounds(row.lower, row.upper), row.lower, row.upper);
    std::vector<int> columns = {0};
    std::vector<double> values = {0};
    for (const lp::Term& term : row.terms) {
      columns.push_back(term.variable.index + 1);
      values.push_back(term.coefficient);
    }
    glp_set_mat_row(problem.get(), k, static_cast<int>(row.terms.size()), columns.data(),
                    values.data());
  }
  return problem;
}

void SearchExactly(const lp::Model& model, glp_prob* problem, double& best) {
  if (glp_exact(problem, nullptr) != 0) throw std::runtime_error("the exact simplex method failed");
  if (glp_get_status(problem) != GLP_OPT || glp_get_obj_val(problem) >= best) return;
  for (int k = 1; k <= std::ssize(model.columns()); ++k) {
    const double value = glp_get_col_prim(problem, k);
    if (!model.columns()[k - 1].integer || value == std::floor(value)) continue;
    const double lower = glp_get_col_lb(problem, k);
    const double upper = glp_get_col_ub(problem, k);
    for (const auto& [from, to] :
         {std::pair(std::ceil(value), upper), {lower, std::floor(value)}}) {
      glp_set_col_bnds(problem, k, KindOfBounds(from, to), from, to);
      SearchExactly(model, problem, best);
    }
    glp_set_col_bnds(problem, k, GLP_DB, lower, upper);
    return;
  }
  best = glp_get_obj_val(problem);
}

}  // namespace

std::optional<double> ExactOptimum(const Case& whole, const std::vector<View>& views) {
  // Production is charged on `made`, so that no cost is the rounded difference of huge ones.
  Firm firm = whole.firm;
  for (RouteTerms& route : firm.route.values()) route.production_cost = 0;
  ExtensiveForm form = BuildExtensiveForm(firm, whole.options, views);
  for (const auto& [weight, route, made] : form.made) {
    for (Period t : firm.periods()) {
      for (Route r : firm.routes()) {
        form.model.AddCost(weight * firm.RunningWeight(t) * whole.firm.route[r].production_cost *
                           made(t, r));
      }
    }
  }
  for (const lp::Model::Column& column : form.model.columns()) {
    if (column.lower > column.upper) return std::nullopt;
  }
  double best = lp::kInfinity;
  SearchExactly(form.model, LoadExactly(form.model).get(), best);
  return best < lp::kInfinity ? std::optional(best) : std::nullopt;
}

}  // namespace fabplan::test
