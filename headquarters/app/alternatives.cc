#include "headquarters/app/alternatives.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"

#include "common/base/display.h"

namespace fabplan {
namespace {

using Alternative = proto::Explanation::Alternative;

constexpr size_t kMostLinesShown = 5;

std::string ShowInterval(double low, bool has_high, double high) {
  if (!has_high) return "at least " + ShowAmount(low);
  return absl::StrCat(ShowAmount(low), " to ", ShowAmount(high));
}

std::string ShowReversal(const Alternative& row) {
  if (row.technology().empty()) {
    return absl::StrCat(row.in_plan() ? "not expanding " : "expanding ", row.facility(), " in ",
                        row.period(), row.project().empty() ? "" : " (" + row.project() + ")");
  }
  return absl::StrCat(row.in_plan() ? "not certifying " : "certifying ", row.technology(), " at ",
                      row.facility());
}

std::string FirstLines(const char* title, TextTable table) {
  if (table.rows.empty()) return "";
  const size_t all = table.rows.size();
  table.rows.resize(std::min(all, kMostLinesShown));
  return absl::StrCat(
      "\n", title,
      all > kMostLinesShown ? absl::StrCat(" (", kMostLinesShown, " of ", all, ")") : "", "\n",
      table.ForTerminal("  "));
}

}  // namespace

Table AlternativesTable(const proto::Explanation& explanation) {
  Table table{
      "alternatives",
      {"kind", "technology", "facility", "period", "in_plan", "extra_cost_low", "extra_cost_high"},
      {}};
  const bool any_project = std::ranges::any_of(
      explanation.alternatives(), [](const Alternative& row) { return !row.project().empty(); });
  if (any_project) table.columns.emplace_back("project");
  for (const Alternative& row : explanation.alternatives()) {
    Cell low = row.extra_cost_low();
    Cell high = row.has_extra_cost_high() ? Cell(row.extra_cost_high()) : Cell("inf");
    if (row.forbidden()) low = high = "forbidden";
    table.rows.push_back({row.kind(), row.technology(), row.facility(), row.period(),
                          row.in_plan() ? "yes" : "no", low, high});
    if (any_project) table.rows.back().emplace_back(row.project());
  }
  return table;
}

std::string SummaryOfExplanation(const proto::Explanation& explanation) {
  std::vector<Alternative> closest(explanation.alternatives().begin(),
                                   explanation.alternatives().end());
  std::erase_if(closest, [](const Alternative& row) { return !row.has_extra_cost_high(); });
  std::ranges::stable_sort(closest, {}, &Alternative::extra_cost_high);
  TextTable calls{"lr"};
  for (const Alternative& row : closest) {
    calls.rows.push_back(
        {ShowReversal(row), ShowInterval(row.extra_cost_low(), true, row.extra_cost_high())});
  }

  std::vector<proto::Explanation::RuleCost> dearest(explanation.rule_costs().begin(),
                                                    explanation.rule_costs().end());
  std::ranges::stable_sort(dearest, {}, [](const auto& row) { return -row.cost_low(); });
  TextTable rules{"llr"};
  for (const proto::Explanation::RuleCost& row : dearest) {
    rules.rows.push_back({row.place(), row.rule(),
                          ShowInterval(row.cost_low(), row.has_cost_high(), row.cost_high())});
  }
  return absl::StrCat(
      FirstLines("Closest calls, and what each would cost more", calls),
      FirstLines("What the rules cost", rules),
      explanation.complete() ? "" : "\nThe explanation was cut short; --resume narrows it.\n");
}

}  // namespace fabplan
