#include "analysis/extensive_form/mps.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

#include "analysis/extensive_form/conditioning.h"
#include "common/base/display.h"
#include "common/base/utf8.h"
#include "common/base/version.h"
#include "common/model/divisions.h"
#include "common/policy/division_policies.h"
#include "common/policy/policy_settings.h"
#include "common/sheets/table.h"

namespace fabplan {
namespace {

// Cbc's reader has room for 160 characters in a name.
constexpr size_t kLongestMpsName = 140;
constexpr size_t kLongestLabel = 24;

// Routes times periods times joint scenarios: fifty times industrial size under `full`, and some
// gigabytes of memory.
constexpr double kLargestExport = 5e6;

// Turns any text into short, distinct names of letters, digits and some punctuation.
class SafeNames {
 public:
  SafeNames(size_t longest, std::string punctuation)
      : longest_(longest), punctuation_(std::move(punctuation)) {}

  std::string Claim(const std::string& text, const std::string& fallback) {
    std::string stem;
    for (char c : text) {
      if (stem.size() == longest_) break;
      if (absl::ascii_isalnum(c) || absl::StrContains(punctuation_, c)) {
        stem += c;
      } else if (!stem.empty() && stem.back() != '_') {
        stem += '_';
      }
    }
    if (std::ranges::none_of(stem, absl::ascii_isalnum)) stem = fallback;
    std::string name = stem;
    while (!uses_.try_emplace(name, 1).second) name = absl::StrCat(stem, "_", ++uses_[stem]);
    return name;
  }

 private:
  size_t longest_;
  std::string punctuation_;
  absl::flat_hash_map<std::string, int> uses_;
};

// Replaces each name with a safe one, and notes in `legend` those that it changes beyond
// recognition.
void MakeLabelsSafe(const char* kind, std::vector<std::string>& labels, std::string& legend) {
  SafeNames names(kLongestLabel, "_.");
  for (size_t k = 0; k < labels.size(); ++k) {
    const std::string safe = names.Claim(labels[k], absl::StrCat(kind, k + 1));
    std::string original = std::exchange(labels[k], safe);
    const auto alike = [](char a, char b) {
      return a == b || (b == '_' && absl::ascii_isprint(a));
    };
    if (std::ranges::equal(original, safe, alike)) continue;
    // Readers refuse long lines and control characters even in a comment.
    size_t end = std::min<size_t>(original.size(), 400);
    while (end < original.size() && ContinuesCharacter(original[end])) --end;
    original.resize(end);
    std::ranges::replace_if(original, absl::ascii_iscntrl, ' ');
    absl::StrAppend(&legend, "* ", kind, " ", safe, " is \"", original, "\"\n");
  }
}

// Rules go by a group's name, so they get the new one too.
void MakeGroupsSafe(Firm& firm, Options& options, std::string& legend) {
  std::set<std::string> distinct;
  for (const ToolGroupName& group : firm.tool_group.values()) distinct.insert(group.name);
  const std::vector<std::string> names(distinct.begin(), distinct.end());
  std::vector<std::string> safe = names;
  MakeLabelsSafe("group", safe, legend);
  const auto rename = [&](std::string& name) {
    const auto found = std::ranges::lower_bound(names, name);
    if (found != names.end()) name = safe[found - names.begin()];
  };
  for (ToolGroupName& group : firm.tool_group.values()) rename(group.name);
  for (Rule& rule : options.rules) {
    if (rule.tool_group) rename(*rule.tool_group);
  }
}

class MpsWriter {
 public:
  explicit MpsWriter(const lp::Model& model) : model_(model), entries_(model.columns().size()) {}

  std::string Write() && {
    objective_ = row_names_.Claim("cost", "");
    for (size_t r = 0; r < model_.rows().size(); ++r) AddRow(r);
    for (size_t c = 0; c < model_.columns().size(); ++c) {
      AddColumn(model_.columns()[c], absl::StrCat("column", c + 1), entries_[c]);
    }
    // Solvers disagree on the sign of a constant given as the objective's right-hand side.
    if (model_.constant_cost() != 0) {
      AddColumn({1, 1, model_.constant_cost(), false, "constant"}, "", {});
    }
    // Cbc takes a file for fixed format unless it finds FREE here.
    return absl::StrCat("NAME fabplan FREE\nROWS\n N ", objective_, "\n", rows_, "COLUMNS\n",
                        columns_, "RHS\n", sides_, ranges_.empty() ? "" : "RANGES\n", ranges_,
                        "BOUNDS\n", bounds_, "ENDATA\n");
  }

 private:
  using Entries = std::vector<std::pair<size_t, double>>;  // Row and coefficient.

  void AddRow(size_t r) {
    const auto& [terms, lower, upper] = model_.rows()[r].constraint;
    const std::string& name =
        row_name_.emplace_back(row_names_.Claim(model_.rows()[r].name, absl::StrCat("row", r + 1)));
    const bool floor = lower > -lp::kInfinity;
    const bool ceiling = upper < lp::kInfinity;
    if (!floor && !ceiling) return;
    absl::StrAppend(&rows_, lower == upper ? " E " : floor ? " G " : " L ", name, "\n");
    if (const double side = floor ? lower : upper; side != 0) Line(sides_, "rhs", name, side);
    if (floor && ceiling && lower != upper) Line(ranges_, "range", name, upper - lower);
    for (const lp::Term& term : terms) {
      entries_[term.variable.index].emplace_back(r, term.coefficient);
    }
  }

  void AddColumn(const lp::Model::Column& column, const std::string& fallback,
                 const Entries& entries) {
    const std::string name = column_names_.Claim(column.name, fallback);
    if (column.integer) columns_ += " marker 'MARKER' 'INTORG'\n";
    if (column.cost != 0 || entries.empty()) Line(columns_, name, objective_, column.cost);
    for (const auto& [row, value] : entries) Line(columns_, name, row_name_[row], value);
    if (column.integer) columns_ += " marker 'MARKER' 'INTEND'\n";

    if (column.lower == column.upper) return Line(bounds_, "FX bound", name, column.lower);
    if (column.lower == -lp::kInfinity) {
      absl::StrAppend(&bounds_, " MI bound ", name, "\n");
    } else if (column.lower != 0) {
      Line(bounds_, "LO bound", name, column.lower);
    }
    if (column.upper < lp::kInfinity) Line(bounds_, "UP bound", name, column.upper);
  }

  static void Line(std::string& section, const std::string& first, const std::string& second,
                   double value) {
    absl::StrAppend(&section, " ", first, " ", second, " ", FormatNumber(value), "\n");
  }

  const lp::Model& model_;
  std::vector<Entries> entries_;  // By column.
  SafeNames row_names_{kLongestMpsName, "_.,[]"};
  SafeNames column_names_{kLongestMpsName, "_.,[]"};
  std::string objective_;
  std::vector<std::string> row_name_;
  std::string rows_, columns_, sides_, ranges_, bounds_;
};

}  // namespace

std::string ToMps(const lp::Model& model) { return MpsWriter(model).Write(); }

absl::StatusOr<Export> ExportModel(const Case& whole, const proto::PolicySettings& settings) {
  ASSIGN_OR_RETURN(const std::vector<View> views, ViewsOf(whole, settings));
  double size = 0;
  for (int m = 0; m < std::ssize(views); ++m) {
    size += static_cast<double>(views[m].joint_scenarios.size()) *
            SubFirmOf(whole.firm, m).firm.routes().size() * whole.firm.periods().size();
  }
  if (size > kLargestExport) {
    return absl::InvalidArgumentError(
        absl::StrCat("routes x periods x scenario pairs is ", ShowAmount(size),
                     " under this policy, and export ", "takes at most ",
                     ShowAmount(kLargestExport), "; try one with fewer pairs, such as partial"));
  }
  std::string heading = absl::StrCat(
      "* fabplan ", Version(), ": minimise cost. Policy: ", PolicyLabel(settings),
      "; alpha: ", AlphaFor(whole.firm, settings), ".\n",
      "* In a name, m.c2.d1 is manufacturing's view, with capacity table 2 and demand table 1.\n");
  Firm firm = whole.firm;
  MakeLabelsSafe("technology", firm.technology_name.values(), heading);
  MakeLabelsSafe("facility", firm.facility_name.values(), heading);
  MakeLabelsSafe("period", firm.period_name.values(), heading);
  MakeLabelsSafe("division", firm.division_name, heading);
  if (firm.divided())
    heading += "* p is the first division's view, by name, p2 the second's, and so on.\n";
  Options options = whole.options;
  MakeGroupsSafe(firm, options, heading);

  const ConditionedForm conditioned = BuildConditionedForm(firm, options, views);
  const lp::Model& model = conditioned.form.model;
  std::string note;
  if (conditioned.lowered_costs > 0) {
    note = absl::StrCat("the huge costs of ", conditioned.lowered_costs, " columns are lowered to ",
                        FormatNumber(conditioned.cost_ceiling),
                        "; a solution that leaves those columns at 0 is optimal at the true costs");
    absl::StrAppend(&heading, "* Note: ", note, ".\n");
  }
  const auto tools = std::ssize(conditioned.form.investments.tools);
  const auto binaries =
      std::ranges::count(model.columns(), true, &lp::Model::Column::integer) - tools;
  return Export{heading + ToMps(model),
                static_cast<int>(model.rows().size()),
                static_cast<int>(model.columns().size()),
                static_cast<int>(binaries),
                note,
                static_cast<int>(tools)};
}

}  // namespace fabplan
