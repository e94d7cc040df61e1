#include "headquarters/app/alternatives.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "common/base/display.h"
#include "common/protocol/units_on_wire.h"
#include "headquarters/app/result_file.h"
#include "headquarters/benders/explain/reversals.h"
#include "headquarters/benders/explain/verdict.h"

namespace fabplan {
namespace {

using Alternative = proto::Explanation::Alternative;

constexpr size_t kMostLinesShown = 5;

Finding Judged(double low, std::optional<double> high, const proto::Result& result) {
  const double margin = MarginOf(result);
  const bool small = high && *high <= benders::kMarginsInASmallCost * margin;
  return {low > margin ? Finding::kMatters
          : small      ? Finding::kSmall
                       : Finding::kUndecided,
          low, high};
}

std::string ShowInterval(const Finding& finding) {
  if (finding.verdict == Finding::kUndecided) return "undecided";
  if (!finding.high) return "at least " + ShowAmount(finding.low);
  if (*finding.high < 0) return "saves " + ShowAmount(-*finding.high) + " or more";
  if (finding.low <= 0) return "at most " + ShowAmount(*finding.high);
  return absl::StrCat(ShowAmount(finding.low), " to ", ShowAmount(*finding.high));
}

std::string ShowReversal(const Alternative& row) {
  if (row.kind() == benders::kProjectKind) {
    return (row.in_plan() ? "doing without " : "taking up ") + row.project();
  }
  if (row.kind() == benders::kSoonerKind || row.kind() == benders::kLaterKind) {
    return absl::StrCat("ordering ", row.project(), " ", row.kind(), ", in ", row.period());
  }
  if (row.kind() == benders::kToolKind) {
    return absl::StrCat(row.in_plan() ? "one tool fewer of " : "a tool of ", row.tool_group(),
                        " at ", row.facility());
  }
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
  const bool any_tool =
      std::ranges::any_of(explanation.alternatives(), &Alternative::has_tool_group);
  if (any_tool) table.columns.emplace_back("tool_group");
  for (const Alternative& row : explanation.alternatives()) {
    Cell low = row.extra_cost_low();
    Cell high = row.has_extra_cost_high() ? Cell(row.extra_cost_high()) : Cell("inf");
    if (row.forbidden()) low = high = "forbidden";
    table.rows.push_back({row.kind(), row.technology(), row.facility(), row.period(),
                          row.in_plan() ? "yes" : "no", low, high});
    if (any_project) table.rows.back().emplace_back(row.project());
    if (any_tool) table.rows.back().emplace_back(row.tool_group());
  }
  return table;
}

double MarginOf(const proto::Result& result) {
  return benders::MarginOf(result.requested_gap(), result.objective());
}

Finding FindingOf(const Alternative& row, const proto::Result& result) {
  if (row.forbidden()) return {Finding::kByRule, 0, std::nullopt};
  const proto::Explanation& explanation = result.explanation();
  const double least = row.extra_cost_low() > 0 ? explanation.optimum_high() + row.extra_cost_low()
                                                : explanation.optimum_low();
  const double low = least - result.objective();
  if (!row.has_extra_cost_high()) return Judged(low, std::nullopt, result);
  const double high = row.best_found().extra_cost();
  return Judged(std::min(low, high), high, result);
}

Finding FindingOf(const proto::Explanation::RuleCost& row, const proto::Result& result) {
  return Judged(row.cost_low(), row.has_cost_high() ? std::optional(row.cost_high()) : std::nullopt,
                result);
}

bool IsMereDate(const Alternative& row, const proto::Explanation& explanation) {
  return row.kind() == benders::kExpansionKind &&
         std::ranges::any_of(explanation.alternatives(), [&](const Alternative& other) {
           return other.kind() == benders::kProjectKind && other.project() == row.project();
         });
}

std::string SayMoney(double amount, const proto::Result& result) {
  double size = std::abs(amount);
  std::string scale;
  for (const char* next : {"K", "M", "B", "T"}) {
    if (size < 999.5) break;
    size /= 1000;
    scale = next;
  }
  const std::string number = absl::StrFormat("%.3g%s", size < 0.005 ? 0 : size, scale);
  const char* sign = amount <= -0.005 ? "−" : "";
  const std::map<std::string, std::string> symbols = {
      {"USD", "$"}, {"EUR", "€"}, {"GBP", "£"}, {"JPY", "¥"}, {"$", "$"}, {"€", "€"}, {"£", "£"}};
  const auto symbol = symbols.find(result.currency());
  if (symbol != symbols.end()) return absl::StrCat(sign, symbol->second, number);
  return absl::StrCat(sign, number, result.currency().empty() ? "" : " ", result.currency());
}

std::string RuleInWords(const proto::Explanation::RuleCost& row, const proto::Result& result) {
  const auto after = [](const char* word, const std::string& name, const char* otherwise = "") {
    return name.empty() ? otherwise : word + name;
  };
  const std::string site = row.project().empty()
                               ? after("expand ", row.facility(), "expand")
                               : "build " + row.project() + after(" at ", row.facility());
  const std::string route =
      after(" ", row.technology(), " any technology") + after(" at ", row.facility());
  const std::string when = after(" in ", row.period());
  const std::string starts =
      absl::StrCat(ShowAmount(row.value()), " ", UnitOfStarts(result), " of", route, when);
  const std::string tools = after(" of ", row.tool_group()) + after(" at ", row.facility()) + when;
  const std::string so_many = ShowAmount(row.value()) + (row.value() == 1 ? " tool" : " tools");
  const std::map<std::string, std::string> words = {
      {"force_tools", "Order at least " + so_many + tools},
      {"forbid_tools", "Must not order tools" + tools},
      {"max_tools", "Order at most " + so_many + tools},
      {"force_expansion", "Must " + site + when},
      {"forbid_expansion", "Must not " + site + when},
      {"force_certification", "Must certify" + route + after(" by ", row.period())},
      {"forbid_certification", "Must not certify" + route},
      {"earliest_certification", "Must not open" + route + after(" before ", row.period())},
      {"min_starts", "At least " + starts},
      {"max_starts", "At most " + starts},
      {"max_capital", "Spend at most " + SayMoney(row.value(), result) + when}};
  const auto found = words.find(row.rule());
  return found == words.end() ? "The rule at " + row.place() : found->second;
}

std::string SummaryOfExplanation(const proto::Result& result) {
  const proto::Explanation& explanation = result.explanation();
  std::vector<std::pair<std::string, Finding>> closest;
  for (const Alternative& row : explanation.alternatives()) {
    const Finding finding = FindingOf(row, result);
    if (!finding.high || finding.verdict == Finding::kUndecided) continue;
    if (!IsMereDate(row, explanation)) closest.emplace_back(ShowReversal(row), finding);
  }
  std::ranges::stable_sort(closest, {}, [](const auto& call) { return call.second.high; });
  TextTable calls{"lr"};
  for (const auto& [words, finding] : closest) calls.rows.push_back({words, ShowInterval(finding)});

  std::vector<proto::Explanation::RuleCost> dearest(explanation.rule_costs().begin(),
                                                    explanation.rule_costs().end());
  std::ranges::stable_sort(dearest, {}, [](const auto& row) { return -row.cost_low(); });
  TextTable rules{"lr"};
  for (const proto::Explanation::RuleCost& row : dearest) {
    rules.rows.push_back({RuleInWords(row, result), ShowInterval(FindingOf(row, result))});
  }
  const std::string cheaper =
      absl::StrCat("\nExplaining found a plan that costs ",
                   ShowMoney(-explanation.cheaper().extra_cost(), result),
                   " less, which is within the gap. It is in ", kCheaperPlanFolder, "/.\n");
  return absl::StrCat(
      FirstLines("Closest calls, and what each would cost more than this plan", calls),
      FirstLines("What the rules cost", rules), explanation.has_cheaper() ? cheaper : "",
      explanation.complete() ? "" : "\nThe explanation was cut short; --resume narrows it.\n");
}

}  // namespace fabplan
