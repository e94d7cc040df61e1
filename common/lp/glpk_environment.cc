#include "common/lp/glpk_environment.h"

#include <glpk.h>

#include <csetjmp>
#include <utility>
#include <vector>

namespace fabplan::lp {
namespace {

// GLPK reports a failure on standard output, even when it is told to be quiet.
void Silence() {
  glp_term_out(GLP_OFF);
  glp_term_hook([](void* /*info*/, const char* /*text*/) { return 1; }, nullptr);
}

// The environment leaks unless its own thread frees it.
struct Environment {
  Environment() { Silence(); }
  ~Environment() { glp_free_env(); }

  std::vector<glp_prob**> problems;
};

Environment& ThisThread() {
  thread_local Environment environment;
  return environment;
}

// A problem's data, outside GLPK's memory.
class SavedProblem {
 public:
  explicit SavedProblem(glp_prob* p) : constant_(glp_get_obj_coef(p, 0)) {
    for (int i = 1; i <= glp_get_num_rows(p); ++i) {
      rows_.push_back({glp_get_row_type(p, i), glp_get_row_stat(p, i), glp_get_row_lb(p, i),
                       glp_get_row_ub(p, i)});
    }
    for (int j = 1; j <= glp_get_num_cols(p); ++j) {
      const size_t size = glp_get_mat_col(p, j, nullptr, nullptr) + 1;  // Its arrays start at 1.
      columns_.push_back({{glp_get_col_type(p, j), glp_get_col_stat(p, j), glp_get_col_lb(p, j),
                           glp_get_col_ub(p, j)},
                          glp_get_col_kind(p, j) == GLP_CV ? GLP_CV : GLP_IV,
                          glp_get_obj_coef(p, j),
                          std::vector<int>(size),
                          std::vector<double>(size)});
      glp_get_mat_col(p, j, columns_.back().rows.data(), columns_.back().values.data());
    }
  }

  glp_prob* Build() const {
    glp_prob* p = glp_create_prob();
    glp_set_obj_coef(p, 0, constant_);
    for (const Range& row : rows_) {
      const int i = glp_add_rows(p, 1);
      glp_set_row_bnds(p, i, row.type, row.lower, row.upper);
      glp_set_row_stat(p, i, row.status);
    }
    for (const auto& [range, kind, cost, rows, values] : columns_) {
      const int j = glp_add_cols(p, 1);
      glp_set_col_kind(p, j, kind);
      glp_set_col_bnds(p, j, range.type, range.lower, range.upper);
      glp_set_col_stat(p, j, range.status);
      glp_set_obj_coef(p, j, cost);
      glp_set_mat_col(p, j, static_cast<int>(rows.size()) - 1, rows.data(), values.data());
    }
    return p;
  }

 private:
  struct Range {
    int type;
    int status;
    double lower;
    double upper;
  };
  struct Column {
    Range range;
    int kind;
    double cost;
    std::vector<int> rows;
    std::vector<double> values;
  };

  double constant_;
  std::vector<Range> rows_;
  std::vector<Column> columns_;
};

void RenewEnvironment() {
  std::vector<SavedProblem> saved;
  for (glp_prob** place : ThisThread().problems) saved.emplace_back(*place);
  glp_free_env();
  Silence();
  for (size_t k = 0; k < saved.size(); ++k) *ThisThread().problems[k] = saved[k].Build();
}

}  // namespace

void CreateProblem(glp_prob** place) {
  ThisThread().problems.push_back(place);
  *place = glp_create_prob();
}

void DeleteProblem(glp_prob** place) {
  std::erase(ThisThread().problems, place);
  glp_delete_prob(*place);
}

bool SurviveFailure(const std::function<void()>& call) {
  std::jmp_buf way_out;
  if (setjmp(way_out) != 0) {
    RenewEnvironment();
    return false;
  }
  glp_error_hook([](void* out) { std::longjmp(*static_cast<std::jmp_buf*>(out), 1); }, &way_out);
  call();
  glp_error_hook(nullptr, nullptr);
  return true;
}

}  // namespace fabplan::lp
