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

enum PlanTable { kStartsTable, kExpansionsTable, kCertificationsTable };

constexpr int kStartsShown = 10;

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

// Each row of either plan once, in the order in which they first come.
std::vector<Decision> MatchDecisions(const Table& first, const Table& second) {
  std::vector<Decision> decisions;
  std::map<std::vector<std::string>, size_t> positions;
  for (const Table* table : {&first, &second}) {
    for (const std::vector<Cell>& row : table->rows) {
      const double* number = std::get_if<double>(&row.back());
      std::vector<std::string> names;
      for (const Cell& cell : row) {
        if (const std::string* name = std::get_if<std::string>(&cell)) names.push_back(*name);
      }
      if (names.size() == 2) names.insert(names.begin(), "");
      const auto [found, is_new] = positions.emplace(names, decisions.size());
      Decision& decision = is_new ? decisions.emplace_back() : decisions[found->second];
      decision.set_technology(names[0]);
      decision.set_facility(names[1]);
      decision.set_period(names[2]);
      const double amount = number != nullptr ? *number : 1;
      table == &first ? decision.set_first(amount) : decision.set_second(amount);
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
    add(field->name(), first.GetReflection()->GetDouble(first, field),
        second.GetReflection()->GetDouble(second, field));
  }
  add("total", first_total, second_total);
  return rows;
}

bool InvestmentsWereEdited(const Contender& run) {
  Table built{"", run.plan[kExpansionsTable].columns, {}};
  for (const auto& e : run.result->expansions()) {
    built.rows.push_back({e.facility(), e.period(), e.size()});
  }
  Table certified{"", run.plan[kCertificationsTable].columns, {}};
  for (const auto& c : run.result->certifications()) {
    certified.rows.push_back({c.technology(), c.facility(), c.period()});
  }
  return !DifferingDecisions(run.plan, kExpansionsTable, built).empty() ||
         !DifferingDecisions(run.plan, kCertificationsTable, certified).empty();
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

std::string DescribeDecision(const Decision& decision) {
  return absl::StrCat("  ", decision.technology(), decision.technology().empty() ? "" : " at ",
                      decision.facility(), " in ", decision.period());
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
    table.rows.push_back({DescribeDecision(d), d.has_first() ? ShowAmount(d.first()) : "none",
                          d.has_second() ? ShowAmount(d.second()) : "none",
                          ShowChange(d.second() - d.first())});
  }
  if (left_out == 0) return table.ForTerminal();
  return absl::StrCat(table.ForTerminal(), "  and ", left_out, " smaller, which --json lists\n");
}

std::string DescribeCertificates(const proto::Difference& difference) {
  if (difference.certifications().empty()) return "Certifications: the same\n";
  TextTable table = SideBySide(difference, "Certifications", "");
  for (const Decision& d : difference.certifications()) {
    table.rows.push_back(
        {DescribeDecision(d), d.has_first() ? "yes" : "no", d.has_second() ? "yes" : "no"});
  }
  return table.ForTerminal();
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
  if (first.result && second.result) ContrastRuns(first, second, difference);
  if (first.evaluation && second.evaluation) {
    *difference.mutable_true_costs() =
        ContrastCosts(first.evaluation->parts(), second.evaluation->parts(),
                      first.evaluation->expected_cost(), second.evaluation->expected_cost());
  }
  return difference;
}

std::string DescribeDifference(const proto::Difference& difference) {
  const Decisions& expansions = difference.expansions();
  const Decisions& starts = difference.starts();
  std::string text =
      absl::StrCat(DescribeAmounts(difference, "Expansions", {expansions.begin(), expansions.end()},
                                   expansions.size()),
                   "\n", DescribeCertificates(difference), "\n",
                   DescribeAmounts(difference, "Wafer starts a week",
                                   {starts.begin(), starts.end()}, kStartsShown),
                   DescribeCosts(difference, "Cost as negotiated", difference.negotiated_costs()));
  if (difference.has_optimum_difference_low()) {
    const double low = difference.optimum_difference_low();
    const double high = difference.optimum_difference_high();
    absl::StrAppend(&text, "The two optima are proven to differ by between ", ShowChange(low),
                    " and ", ShowChange(high),
                    low < 0 && high > 0 ? "; a smaller --gap would narrow that.\n" : ".\n");
  }
  absl::StrAppend(&text, DescribeCosts(difference, "True cost", difference.true_costs()));
  for (const std::string& note : difference.notes()) absl::StrAppend(&text, "\n", note, "\n");
  return text;
}

}  // namespace fabplan
