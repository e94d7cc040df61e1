#include "analysis/planning/difference.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

#include "common/base/display.h"
#include "common/sheets/names.h"
#include "common/tables/plan_tables.h"
#include "headquarters/app/result_file.h"

namespace fabplan {
namespace {

using Decision = proto::Difference::Decision;
using Decisions = google::protobuf::RepeatedPtrField<Decision>;
using CostRows = google::protobuf::RepeatedPtrField<proto::Difference::Cost>;

enum PlanTable { kStartsTable, kExpansionsTable, kCertificationsTable, kToolsTable };

constexpr int kStartsShown = 10;
constexpr int kToolsShown = 30;

// Beyond the digits that a solver or a spreadsheet blurs.
bool AmountsDiffer(double a, double b) {
  return std::abs(a - b) > 1e-6 * std::max({1.0, std::abs(a), std::abs(b)});
}

// Where a table holds names of a kind, such as "period".
std::optional<size_t> ColumnOf(const Table& table, const std::string& kind) {
  const auto found = std::ranges::find(table.columns, kind);
  if (found == table.columns.end()) return std::nullopt;
  return found - table.columns.begin();
}

std::set<std::string> NamesInColumn(const Table& table, size_t column) {
  std::set<std::string> names;
  for (const std::vector<Cell>& row : table.rows) names.insert(std::get<std::string>(row[column]));
  return names;
}

// For each of `ours` that a case would read as one of `theirs`, or the reverse, their spelling. Two
// of ours never become one.
std::map<std::string, std::string> Respellings(const std::set<std::string>& ours,
                                               const std::set<std::string>& theirs,
                                               Names::Kind kind) {
  const Names our_names({ours.begin(), ours.end()}, "", kind);
  const Names their_names({theirs.begin(), theirs.end()}, "", kind);
  std::map<std::string, std::string> respellings;
  std::set<std::string> taken = ours;
  const auto match = [&](const std::string& our, const std::string& their) {
    if (theirs.contains(our) || respellings.contains(our)) return;
    if (taken.insert(their).second) respellings[our] = their;
  };
  for (const std::string& our : ours) {
    const std::vector<int> found = their_names.Respelt(our);
    if (found.size() == 1) match(our, their_names[found[0]]);
  }
  for (const std::string& their : theirs) {
    const std::vector<int> found = our_names.Respelt(their);
    if (found.size() == 1) match(our_names[found[0]], their);
  }
  return respellings;
}

// `model` is a plan's configuration, which names every technology, facility and period.
Table SpeltAs(const Table& model, Table table) {
  for (const std::string kind : {"technology", "facility", "period"}) {
    const std::optional<size_t> column = ColumnOf(table, kind);
    const std::optional<size_t> model_column = ColumnOf(model, kind);
    if (!column || !model_column) continue;
    const auto respellings =
        Respellings(NamesInColumn(table, *column), NamesInColumn(model, *model_column),
                    kind == "period" ? Names::kPeriods : Names::kPlain);
    for (std::vector<Cell>& row : table.rows) {
      const auto found = respellings.find(std::get<std::string>(row[*column]));
      if (found != respellings.end()) row[*column] = found->second;
    }
  }
  return table;
}

// The names of a row, and its amount as `first`.
Decision DecisionIn(const PlanRow& row) {
  Decision decision;
  decision.set_technology(row.Name("technology"));
  decision.set_facility(row.Name("facility"));
  decision.set_period(row.Name("period"));
  decision.set_project(row.Name("project"));
  if (!row.Name("tool_group").empty()) decision.set_tool_group(row.Name("tool_group"));
  decision.set_first(row.Number("size", row.Number("wafer_starts", row.Number("tools", 1))));
  return decision;
}

// Each row of either plan once, in the order in which they first come. A plan that names no
// projects, as none did up to release 0.2.0, is matched by facility and period.
std::vector<Decision> MatchDecisions(const Table& first, const Table& second) {
  const bool by_project = ColumnOf(first, "project") && ColumnOf(second, "project");
  const auto key = [&](const Decision& d) {
    return std::vector{d.technology(), d.facility(), d.tool_group(), d.period(),
                       by_project ? d.project() : ""};
  };
  std::vector<Decision> decisions;
  std::multimap<std::vector<std::string>, size_t> unmatched;
  for (const std::vector<Cell>& cells : first.rows) {
    decisions.push_back(DecisionIn({first, cells}));
    unmatched.emplace(key(decisions.back()), decisions.size() - 1);
  }
  for (const std::vector<Cell>& cells : second.rows) {
    Decision decision = DecisionIn({second, cells});
    decision.set_second(decision.first());
    decision.clear_first();
    if (const auto [match, end] = unmatched.equal_range(key(decision)); match != end) {
      decisions[unmatched.extract(match).mapped()].MergeFrom(decision);
    } else {
      decisions.push_back(std::move(decision));
    }
  }
  return decisions;
}

// `rows` against the same table of `plan`, in the spelling of the latter.
Decisions DifferingDecisions(const std::vector<Table>& plan, PlanTable table, const Table& rows) {
  const Table& model = plan[kStartsTable];
  Decisions differing;
  for (Decision& decision : MatchDecisions(SpeltAs(model, plan[table]), SpeltAs(model, rows))) {
    if (AmountsDiffer(decision.first(), decision.second())) *differing.Add() = std::move(decision);
  }
  return differing;
}

// A row for each field of two messages of one type, which hold only doubles, and for their total.
CostRows ContrastCosts(const google::protobuf::Message& first,
                       const google::protobuf::Message& second, double first_total,
                       double second_total) {
  CostRows rows;
  const auto add = [&rows](const std::string& part, double a, double b) {
    proto::Difference::Cost& row = *rows.Add();
    row.set_part(part);
    row.set_first(a);
    row.set_second(b);
    row.set_difference(b - a);
  };
  for (int k = 0; k < first.GetDescriptor()->field_count(); ++k) {
    const google::protobuf::FieldDescriptor* field = first.GetDescriptor()->field(k);
    if (field->has_presence() && !first.GetReflection()->HasField(first, field) &&
        !second.GetReflection()->HasField(second, field)) {
      continue;
    }
    add(field->name(), first.GetReflection()->GetDouble(first, field),
        second.GetReflection()->GetDouble(second, field));
  }
  add("total", first_total, second_total);
  return rows;
}

bool InvestmentsWereEdited(const Contender& run) {
  Table built{"", {"facility", "period", "size", "project"}, {}};
  for (const auto& e : run.result->expansions()) {
    built.rows.push_back({e.facility(), e.period(), e.size(), e.project()});
  }
  if (std::ranges::all_of(run.result->expansions(),
                          [](const auto& e) { return e.project().empty(); })) {
    built.columns.back().clear();
  }
  Table certified{"", {"technology", "facility", "period"}, {}};
  for (const auto& c : run.result->certifications()) {
    certified.rows.push_back({c.technology(), c.facility(), c.period()});
  }
  Table ordered{"", {"facility", "tool_group", "period", "tools"}, {}};
  for (const auto& o : run.result->tools()) {
    ordered.rows.push_back({o.facility(), o.tool_group(), o.period(), 1.0 * o.tools()});
  }
  return !DifferingDecisions(run.plan, kExpansionsTable, built).empty() ||
         !DifferingDecisions(run.plan, kToolsTable, ordered).empty() ||
         !DifferingDecisions(run.plan, kCertificationsTable, certified).empty();
}

std::string DescribeDecision(const Decision& decision) {
  const std::string what = decision.technology() + decision.tool_group();
  return absl::StrCat(what, what.empty() ? "" : " at ", decision.facility(), " in ",
                      decision.period(), decision.project().empty() ? "" : ", ",
                      decision.project());
}

// One order can open at other times in two plans, if their cases offer it on other terms.
void NoteOtherTimings(const Contender& first, const Contender& second, PlanTable table,
                      proto::Difference& difference) {
  const auto holding = [&](const Contender& side, const Quantity& quantity) {
    Table amounts{"", {"technology", "facility", "period", "tool_group", "size", "project"}, {}};
    for (const std::vector<Cell>& cells : side.plan[table].rows) {
      const PlanRow row{side.plan[table], cells};
      amounts.rows.push_back({row.Name("technology"), row.Name("facility"), row.Name("period"),
                              row.Name("tool_group"), row.Number(quantity.name, quantity.fallback),
                              row.Name("project")});
    }
    if (!ColumnOf(side.plan[table], "project")) amounts.columns.back().clear();
    return SpeltAs(first.plan[kStartsTable], amounts);
  };
  for (const Quantity& quantity : {kLeadPeriods, kRampPeriods}) {
    for (const Decision& d : MatchDecisions(holding(first, quantity), holding(second, quantity))) {
      if (!d.has_first() || !d.has_second() || d.first() == d.second()) continue;
      difference.add_notes(
          ShowText(absl::StrCat(DescribeDecision(d), " has ", quantity.name, " ", d.first(), " in ",
                                first.name, " and ", d.second(), " in ", second.name, ".")));
    }
  }
}

std::optional<std::string> WhyNoProof(const Contender& first, const Contender& second) {
  for (const Contender* run : {&first, &second}) {
    if (run->problem.ok()) continue;
    return absl::StrCat("the log of ", run->name, " does not show which problem it solved (",
                        run->problem.status().message(), ")");
  }
  return WhyIncomparable(*first.problem, *second.problem);
}

void ContrastRuns(const Contender& first, const Contender& second, proto::Difference& difference) {
  const proto::Result& a = *first.result;
  const proto::Result& b = *second.result;
  *difference.mutable_negotiated_costs() =
      ContrastCosts(a.costs(), b.costs(), a.objective(), b.objective());
  for (const Contender* run : {&first, &second}) {
    if (run->result->status() != kOptimal) {
      difference.add_notes(absl::StrCat(run->name, " is not proven: it stopped at a gap of ",
                                        ShowPercent(run->result->gap()), "."));
    }
    if (InvestmentsWereEdited(*run)) {
      difference.add_notes(
          absl::StrCat("The plan in ", run->name, " was edited after its cost was negotiated."));
    }
  }
  if (const std::optional<std::string> why = WhyNoProof(first, second)) {
    difference.add_notes(absl::StrCat("Nothing is proven of the difference, since ", ShowText(*why),
                                      ". Only their true costs can be compared."));
    return;
  }
  if (first.problem->IsPrepared()) {
    difference.add_notes(
        "Both runs are on the same reduced or altered tables. Their costs and optima are those of "
        "that problem, and the cases' own may differ by any amount.");
  }
  // Each optimum lies between its run's lower bound and its objective.
  difference.set_optimum_difference_low(b.lower_bound() - a.objective());
  difference.set_optimum_difference_high(b.objective() - a.lower_bound());
}

std::string ShowChange(double change) {
  return absl::StrCat(change > 0 ? "+" : "", ShowAmount(change));
}

TextTable SideBySide(const proto::Difference& difference, const char* title, const char* last) {
  return {"lrrr", {{title, difference.first(), difference.second(), last}}};
}

std::string DescribeAmounts(const proto::Difference& difference, const char* title,
                            std::vector<Decision> decisions, size_t most) {
  if (decisions.empty()) return absl::StrCat(title, ": the same\n");
  const size_t left_out = decisions.size() - std::min(decisions.size(), most);
  if (left_out > 0) {
    std::ranges::stable_sort(decisions, std::greater(),
                             [](const Decision& d) { return std::abs(d.second() - d.first()); });
    decisions.resize(most);
  }
  TextTable table = SideBySide(difference, title, "difference");
  for (const Decision& d : decisions) {
    table.rows.push_back(
        {"  " + DescribeDecision(d), d.has_first() ? ShowAmount(d.first()) : "none",
         d.has_second() ? ShowAmount(d.second()) : "none", ShowChange(d.second() - d.first())});
  }
  if (left_out == 0) return table.ForTerminal();
  return absl::StrCat(table.ForTerminal(), "  and ", left_out, " smaller, which --json lists\n");
}

std::string DescribeCertificates(const proto::Difference& difference) {
  if (difference.certifications().empty()) return "Certifications: the same\n";
  TextTable table = SideBySide(difference, "Certifications", "");
  for (const Decision& d : difference.certifications()) {
    table.rows.push_back(
        {"  " + DescribeDecision(d), d.has_first() ? "yes" : "no", d.has_second() ? "yes" : "no"});
  }
  return table.ForTerminal();
}

std::string DescribeTools(const proto::Difference& difference) {
  const Decisions& tools = difference.tools();
  if (tools.empty()) return "";
  return DescribeAmounts(difference, "Tools", {tools.begin(), tools.end()}, kToolsShown) + "\n";
}

std::string DescribeCosts(const proto::Difference& difference, const char* title,
                          const CostRows& costs) {
  if (costs.empty()) return "";
  TextTable table = SideBySide(difference, title, "difference");
  for (const proto::Difference::Cost& cost : costs) {
    table.rows.push_back(
        {"  " + absl::StrReplaceAll(cost.part(), {{"_", " "}}), ShowAmount(cost.first()),
         ShowAmount(cost.second()),
         ShowChange(AmountsDiffer(cost.first(), cost.second()) ? cost.difference() : 0)});
  }
  return "\n" + table.ForTerminal();
}

void ContrastProfits(const proto::Evaluation& first, const proto::Evaluation& second,
                     proto::Difference& difference) {
  if (!first.has_expected_profit() || !second.has_expected_profit()) return;
  proto::Difference::Cost& profit = *difference.mutable_expected_profit();
  profit.set_part("expected");
  profit.set_first(first.expected_profit());
  profit.set_second(second.expected_profit());
  profit.set_difference(profit.second() - profit.first());
}

// Empty for a plan with neither a run nor a case.
std::string TimeOfRates(const Contender& side) {
  if (!side.result && !side.evaluation) return "";
  const std::string time =
      side.result ? side.result->amounts_per() : side.evaluation->amounts_per();
  return time.empty() ? "week" : ShowText(time);
}

void ContrastUnits(const Contender& first, const Contender& second, proto::Difference& difference) {
  const std::string one = TimeOfRates(first);
  const std::string other = TimeOfRates(second);
  if (one.empty() || other.empty() || one == other) {
    return difference.set_amounts_per(one.empty() ? other : one);
  }
  difference.add_notes(absl::StrCat("The sizes and starts of ", first.name, " are for a ", one,
                                    " and those of ", second.name, " for a ", other,
                                    "; they are shown as they stand."));
}

}  // namespace

absl::StatusOr<Contender> ReadContender(const std::string& path, Notes& notes) {
  Contender contender{
      ShowText(path), {}, std::nullopt, std::nullopt, absl::NotFoundError("it is only a plan")};
  if (HoldsFile(path, kResultFile)) {
    ASSIGN_OR_RETURN(contender.result, ReadResult(path));
    if (!contender.result->has_objective()) {
      return absl::InvalidArgumentError(contender.name + ": the run stopped before it had a plan");
    }
    contender.problem = ReadProblemIdentity(path, *contender.result);
  }
  ASSIGN_OR_RETURN(contender.plan, ReadPlanTables(path, &notes));
  contender.plan.resize(kToolsTable + 1);
  return contender;
}

proto::Difference Contrast(const Contender& first, const Contender& second) {
  proto::Difference difference;
  difference.set_first(first.name);
  difference.set_second(second.name);
  const auto differing = [&](PlanTable table) {
    return DifferingDecisions(first.plan, table, second.plan[table]);
  };
  *difference.mutable_expansions() = differing(kExpansionsTable);
  *difference.mutable_certifications() = differing(kCertificationsTable);
  *difference.mutable_starts() = differing(kStartsTable);
  *difference.mutable_tools() = differing(kToolsTable);
  for (const PlanTable table : {kExpansionsTable, kCertificationsTable, kToolsTable}) {
    NoteOtherTimings(first, second, table, difference);
  }
  if (first.result && second.result) ContrastRuns(first, second, difference);
  if (first.evaluation && second.evaluation) {
    *difference.mutable_true_costs() =
        ContrastCosts(first.evaluation->parts(), second.evaluation->parts(),
                      first.evaluation->expected_cost(), second.evaluation->expected_cost());
    ContrastProfits(*first.evaluation, *second.evaluation, difference);
  }
  ContrastUnits(first, second, difference);
  return difference;
}

std::string DescribeDifference(const proto::Difference& difference) {
  const Decisions& expansions = difference.expansions();
  const Decisions& starts = difference.starts();
  const std::string starts_title = absl::StrCat(
      "Wafer starts", difference.amounts_per().empty() ? "" : " a ", difference.amounts_per());
  std::string text =
      absl::StrCat(DescribeAmounts(difference, "Expansions", {expansions.begin(), expansions.end()},
                                   expansions.size()),
                   "\n", DescribeCertificates(difference), "\n", DescribeTools(difference),
                   DescribeAmounts(difference, starts_title.c_str(), {starts.begin(), starts.end()},
                                   kStartsShown),
                   DescribeCosts(difference, "Cost as negotiated", difference.negotiated_costs()));
  if (difference.has_optimum_difference_low()) {
    const double low = difference.optimum_difference_low();
    const double high = difference.optimum_difference_high();
    absl::StrAppend(&text, "The two optima are proven to differ by between ", ShowChange(low),
                    " and ", ShowChange(high),
                    low < 0 && high > 0 ? "; a smaller --gap would narrow that.\n" : ".\n");
  }
  absl::StrAppend(&text, DescribeCosts(difference, "True cost", difference.true_costs()));
  CostRows profits;
  if (difference.has_expected_profit()) *profits.Add() = difference.expected_profit();
  absl::StrAppend(&text, DescribeCosts(difference, "Profit", profits));
  for (const std::string& note : difference.notes()) absl::StrAppend(&text, "\n", note, "\n");
  return text;
}

}  // namespace fabplan
