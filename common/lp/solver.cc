#include "common/lp/solver.h"

#include <glpk.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"

#include "common/lp/glpk_environment.h"

namespace fabplan::lp {
namespace {

bool ValidBounds(double lower, double upper) {
  return lower <= upper && lower < kInfinity && upper > -kInfinity;
}

int BoundType(double lower, double upper) {
  if (lower == -kInfinity) return upper == kInfinity ? GLP_FR : GLP_UP;
  if (upper == kInfinity) return GLP_LO;
  return lower == upper ? GLP_FX : GLP_DB;
}

BasisStatus FromGlpk(int status) {
  if (status == GLP_BS) return BasisStatus::kBasic;
  return status == GLP_NU ? BasisStatus::kAtUpper : BasisStatus::kAtLower;
}

// GLPK corrects a non-basic status that does not suit the bounds.
int ToGlpk(BasisStatus place) {
  if (place == BasisStatus::kBasic) return GLP_BS;
  return place == BasisStatus::kAtUpper ? GLP_NU : GLP_NL;
}

absl::Status Cancelled() { return absl::CancelledError("the solve was stopped"); }

struct Search {
  const StopRequested& stop;
  double bound = -kInfinity;
};

void WatchSearch(glp_tree* tree, void* info) {
  Search& search = *static_cast<Search*>(info);
  if (const int node = glp_ios_best_node(tree); node != 0) {
    search.bound = std::max(search.bound, glp_ios_node_bound(tree, node));
  }
  if (search.stop && search.stop()) glp_ios_terminate(tree);
}

}  // namespace

Solver::Solver(const Model& model) {
  CreateProblem(&problem_);
  const int columns = static_cast<int>(model.columns().size());
  if (columns > 0) glp_add_cols(problem_, columns);
  for (int index = 0; index < columns; ++index) {
    const Model::Column& column = model.columns()[index];
    if (column.integer) glp_set_col_kind(problem_, index + 1, GLP_IV);
    SetBounds(Variable{index}, column.lower, column.upper);
    SetCost(Variable{index}, column.cost);
  }
  glp_set_obj_coef(problem_, 0, model.constant_cost());
  for (const Model::NamedConstraint& row : model.rows()) Require(row.constraint);
}

Solver::~Solver() { DeleteProblem(&problem_); }

void Solver::SetBounds(Variable variable, double lower, double upper) {
  well_formed_ &= ValidBounds(lower, upper);
  glp_set_col_bnds(problem_, variable.index + 1, BoundType(lower, upper), lower, upper);
}

void Solver::SetBounds(Row row, double lower, double upper) {
  well_formed_ &= ValidBounds(lower, upper);
  glp_set_row_bnds(problem_, row.index + 1, BoundType(lower, upper), lower, upper);
}

void Solver::TakeBounds(const Model& model) {
  for (Variable v{0}; v.index < std::ssize(model.columns()); ++v.index) {
    SetBounds(v, model.columns()[v.index].lower, model.columns()[v.index].upper);
  }
  for (Row row{0}; row.index < std::ssize(model.rows()); ++row.index) {
    const Constraint& constraint = model.rows()[row.index].constraint;
    SetBounds(row, constraint.lower, constraint.upper);
  }
}

void Solver::SetCost(Variable variable, double cost) {
  well_formed_ &= std::isfinite(cost);
  glp_set_obj_coef(problem_, variable.index + 1, cost);
}

Row Solver::Require(const Constraint& constraint) {
  const Row row{glp_add_rows(problem_, 1) - 1};
  std::vector<int> columns = {0};  // GLPK's arrays start at 1.
  std::vector<double> coefficients = {0};
  for (const Term& term : constraint.terms) {
    well_formed_ &= std::isfinite(term.coefficient);
    columns.push_back(term.variable.index + 1);
    coefficients.push_back(term.coefficient);
  }
  glp_set_mat_row(problem_, row.index + 1, static_cast<int>(constraint.terms.size()),
                  columns.data(), coefficients.data());
  SetBounds(row, constraint.lower, constraint.upper);
  return row;
}

double Solver::Lower(Variable variable) const {
  return glp_get_col_lb(problem_, variable.index + 1);
}
double Solver::Upper(Variable variable) const {
  return glp_get_col_ub(problem_, variable.index + 1);
}

void Solver::Scale() {
  if (!well_formed_ || glp_get_num_nz(problem_) == 0) return;
  SurviveFailure([this] { glp_scale_prob(problem_, GLP_SF_AUTO); });
}

absl::StatusOr<Outcome> Solver::Solve(Method method, const StopRequested& stop) {
  if (!well_formed_) return absl::InternalError("an LP has crossed bounds or a non-finite number");
  integer_solution_ = false;
  glp_smcp settings;
  glp_init_smcp(&settings);
  settings.msg_lev = GLP_MSG_OFF;
  settings.meth = method == Method::kDual ? GLP_DUALP : GLP_PRIMAL;
  settings.r_test = method == Method::kDual ? GLP_RT_FLIP : GLP_RT_HAR;
  settings.tol_dj = 1e-10;  // Relative to the largest cost, which may be a penalty of 1e9.
  // GLPK can cycle. A limit on iterations, unlike one on time, keeps the solve repeatable.
  settings.it_lim = 1000 + 10 * (glp_get_num_rows(problem_) + glp_get_num_cols(problem_));

  int code = 0;
  for (int attempt = 0; attempt < 4; ++attempt) {
    if (stop && stop()) return Cancelled();
    if (!SurviveFailure([&] { code = glp_simplex(problem_, &settings); })) code = GLP_EFAIL;
    const int status = glp_get_status(problem_);
    if (code == 0 && status == GLP_OPT) return Outcome::kOptimal;
    // Only the primal method from a fresh basis is trusted to say that there is no optimum.
    if (code == 0 && attempt > 0) {
      if (status == GLP_NOFEAS) return Outcome::kInfeasible;
      if (status == GLP_UNBND) return Outcome::kUnbounded;
    }
    glp_std_basis(problem_);
    settings.meth = GLP_PRIMAL;
    settings.r_test = GLP_RT_HAR;
    if (attempt == 1) glp_unscale_prob(problem_);
    // Where rows are dense, as with tool groups, rounding alone can keep a reduced cost above the
    // tolerance, and the method then circles among optimal bases.
    if (attempt == 2) settings.tol_dj = 1e-8;
  }
  return absl::InternalError(absl::StrCat("GLPK could not solve an LP (code ", code,
                                          "); check the tables for extreme numbers"));
}

absl::StatusOr<Outcome> Solver::SolveInteger(double relative_gap, const StopRequested& stop) {
  ASSIGN_OR_RETURN(const Outcome relaxed, Solve(Method::kDual, stop));
  if (relaxed != Outcome::kOptimal || glp_get_num_int(problem_) == 0) return relaxed;

  Search search{stop, glp_get_obj_val(problem_)};
  glp_iocp settings;
  glp_init_iocp(&settings);
  settings.msg_lev = GLP_MSG_OFF;
  settings.br_tech = GLP_BR_PCH;
  settings.mip_gap = relative_gap;
  settings.tol_int = 1e-9;  // The default lets wafers through a closed binary.
  settings.tol_obj = 1e-9;
  settings.cb_func = WatchSearch;
  settings.cb_info = &search;
  int code = GLP_EFAIL;
  // A search that fails leaves the problem with the bounds of some node.
  well_formed_ = SurviveFailure([&] { code = glp_intopt(problem_, &settings); });
  if (code == GLP_ESTOP) return Cancelled();
  if (code != 0 && code != GLP_EMIPGAP) {
    return absl::InternalError(absl::StrCat("GLPK could not solve a MILP (code ", code,
                                            "); check the tables for extreme numbers"));
  }
  if (glp_mip_status(problem_) == GLP_NOFEAS) return Outcome::kInfeasible;
  integer_solution_ = true;
  integer_bound_ = code == 0 ? Objective() : std::min(search.bound, Objective());
  return Outcome::kOptimal;
}

double Solver::Objective() const {
  return integer_solution_ ? glp_mip_obj_val(problem_) : glp_get_obj_val(problem_);
}

double Solver::Bound() const { return integer_solution_ ? integer_bound_ : Objective(); }

double Solver::Value(Variable variable) const {
  const int column = variable.index + 1;
  const double value =
      integer_solution_ ? glp_mip_col_val(problem_, column) : glp_get_col_prim(problem_, column);
  return std::clamp(value, glp_get_col_lb(problem_, column), glp_get_col_ub(problem_, column));
}

double Solver::Value(const Expression& expression) const {
  return expression.Evaluate([this](Variable variable) { return Value(variable); });
}

double Solver::Dual(Row row) const { return glp_get_row_dual(problem_, row.index + 1); }

double Solver::ReducedCost(Variable variable) const {
  return glp_get_col_dual(problem_, variable.index + 1);
}

void Solver::ForgetBasis() {
  // GLPK drops its factorisation only when some variable leaves the basis or enters it.
  if (glp_get_num_rows(problem_) > 0) {
    glp_set_row_stat(problem_, 1, GLP_NL);
    glp_set_row_stat(problem_, 1, GLP_BS);
  }
  glp_std_basis(problem_);
}

BasisStatus Solver::StatusOf(Variable variable) const {
  return FromGlpk(glp_get_col_stat(problem_, variable.index + 1));
}

BasisStatus Solver::StatusOf(Row row) const {
  return FromGlpk(glp_get_row_stat(problem_, row.index + 1));
}

void Solver::SetStatus(Variable variable, BasisStatus place) {
  glp_set_col_stat(problem_, variable.index + 1, ToGlpk(place));
}

void Solver::SetStatus(Row row, BasisStatus place) {
  glp_set_row_stat(problem_, row.index + 1, ToGlpk(place));
}

}  // namespace fabplan::lp
