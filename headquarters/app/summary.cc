#include "headquarters/app/summary.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

#include "common/base/display.h"
#include "common/model/party.h"
#include "common/protocol/units_on_wire.h"
#include "headquarters/app/alternatives.h"
#include "headquarters/app/result_file.h"

namespace fabplan {
namespace {

std::string Section(const char* title, const TextTable& table) {
  return absl::StrCat("\n", title, "\n",
                      table.rows.empty() ? "  nothing\n" : table.ForTerminal("  "));
}

std::string ShowCount(double count) {
  return count < 1000 ? absl::StrFormat("%.0f", count) : ShowAmount(count);
}

std::string Verdict(const proto::Result& result) {
  const std::string rounds =
      absl::StrCat(result.rounds(), result.rounds() == 1 ? " round" : " rounds");
  std::string text =
      absl::StrCat("Status ", ShowText(result.status()), " after ", rounds, " under policy ",
                   ShowText(result.policy()), ": ", ShowText(result.reason()), ".\n");
  if (!result.releases().empty()) {
    absl::StrAppend(&text, "It was negotiated by fabplan ",
                    ShowText(absl::StrJoin(result.releases(), ", and then by ")), ".\n");
  }
  if (!result.has_objective()) return text + "There is no plan yet.\n";
  return text + absl::StrFormat(
                    "The plan costs %s and none costs less than %s: a gap of %.3g%% "
                    "(%.3g%% was asked for).\n",
                    ShowMoney(result.objective(), result), ShowAmount(result.lower_bound()),
                    100 * result.gap(), 100 * result.requested_gap());
}

// Empty for an investment that is in full service at once.
std::string WhenInService(const std::string& ordered, const std::string& opens,
                          const std::string& full) {
  if (opens.empty()) return "opens after the horizon";
  std::string words = opens == ordered ? "" : "opens in " + opens;
  if (full == opens) return words;
  return absl::StrCat(words, words.empty() ? "" : ", ", "full size ",
                      full.empty() ? "after the horizon" : "in " + full);
}

// What a plain expansion needs no words for: its project, its timing and, with them, its price.
std::string Particulars(const proto::Result::Expansion& expansion) {
  if (!expansion.has_opens()) return "";
  const std::string when =
      WhenInService(expansion.period(), expansion.opens(), expansion.at_full_size());
  if (expansion.project().empty() && when.empty()) return "";
  return absl::StrCat(" (", expansion.project(), expansion.project().empty() ? "" : ": ", "price ",
                      ShowAmount(expansion.price()), when.empty() ? "" : ", ", when, ")");
}

// Beyond a screenful, each period's orders are summed up.
std::string ToolOrders(const proto::Result& result) {
  constexpr int kMostListed = 24;
  if (!result.costs().has_tools()) return "";
  TextTable table{"lrlll"};
  const auto& orders = result.tools();
  for (auto first = orders.begin(), end = first; first != orders.end(); first = end) {
    double tools = 0;
    double price = 0;
    do {
      tools += end->tools();
      price += end->price();
    } while (++end != orders.end() && orders.size() > kMostListed &&
             end->period() == first->period());
    const bool one = end - first == 1;
    const std::string when = WhenInService(first->period(), first->opens(), first->at_full_size());
    table.rows.push_back(
        {"in " + first->period(), ShowAmount(tools),
         one ? "of " + first->tool_group() : absl::StrCat("in ", end - first, " groups"),
         one ? "at " + first->facility() : "as in plan/tools.csv",
         absl::StrCat("(price ", ShowAmount(price), one && !when.empty() ? ", " + when : "", ")")});
  }
  return Section("Order tools", table);
}

std::string Decisions(const proto::Result& result) {
  TextTable expansions{"llrl"};
  for (const proto::Result::Expansion& expansion : result.expansions()) {
    expansions.rows.push_back({expansion.facility(), "in " + expansion.period() + " by",
                               ShowAmount(expansion.size()),
                               UnitOfStarts(result) + Particulars(expansion)});
  }
  TextTable certifications{"llll"};
  for (const proto::Result::Certification& route : result.certifications()) {
    const std::string when =
        route.has_opens() ? WhenInService(route.period(), route.opens(), route.opens()) : "";
    certifications.rows.push_back(
        {route.technology(), "at " + route.facility(),
         "in " + route.period() + (when.empty() ? "" : " (" + when + ")"),
         route.first_used().empty() ? "held in reserve" : "first used in " + route.first_used()});
  }
  const proto::Result::Costs& costs = result.costs();
  TextTable parts{"lr",
                  {{"configured production", ShowAmount(costs.production())},
                   {"expansions", ShowAmount(costs.expansion())},
                   {"certifications", ShowAmount(costs.certification())},
                   {absl::StrFormat("manufacturing's reaction x %.3g", result.alpha()),
                    ShowAmount(costs.manufacturing_reaction())},
                   {absl::StrFormat("product's reaction x %.3g", 1 - result.alpha()),
                    ShowAmount(costs.product_reaction())},
                   {"total", ShowAmount(result.objective())}}};
  for (const proto::Result::Division& division : result.divisions().each()) {
    parts.rows.insert(parts.rows.end() - 1,
                      {"  of which " + division.name(), ShowAmount(division.reaction())});
  }
  if (costs.has_tools()) {
    parts.rows.insert(parts.rows.begin() + 3, {"tools", ShowAmount(costs.tools())});
  }
  return Section("Expand", expansions) + Section("Certify", certifications) + ToolOrders(result) +
         Section("Cost under the policy", parts);
}

std::vector<std::string> SentRow(const std::string& manager, const proto::Result::Sent& sent) {
  return {manager, ShowCount(sent.disclosure_numbers()), ShowCount(sent.bid_numbers()),
          sent.disclosure()};
}

std::string Stages(const proto::Result& result) {
  if (result.stages().empty()) return "";
  TextTable table{"rrrrr", {{"stage", "rounds", "lower bound", "objective", "numbers disclosed"}}};
  for (const proto::Result::Stage& stage : result.stages()) {
    table.rows.push_back({absl::StrCat(stage.stage()), absl::StrCat(stage.rounds()),
                          ShowAmount(stage.lower_bound()), ShowAmount(stage.objective()),
                          ShowCount(stage.numbers_disclosed())});
  }
  return Section("Stages, each costed under its own disclosures", table);
}

}  // namespace

std::string Summary(const proto::Result& result) {
  TextTable sent{"lrrl",
                 {{"", "disclosed", "in bids", "disclosure"},
                  SentRow(kManufacturing, result.sent().manufacturing())}};
  if (!result.has_divisions()) sent.rows.push_back(SentRow(kProduct, result.sent().product()));
  for (const proto::Result::Division& division : result.divisions().each()) {
    sent.rows.push_back(SentRow(ProductManager(division.name()), division.sent()));
  }
  return Verdict(result) + (result.has_objective() ? Decisions(result) : "") +
         (result.has_explanation() ? SummaryOfExplanation(result) : "") + Stages(result) +
         Section("Numbers sent", sent);
}

std::string SummaryOfRun(const proto::Result& result, const std::string& folder) {
  const bool can_go_on = result.status() != kOptimal && result.status() != kStalled;
  const bool true_cost = result.policy() == "full" && result.reductions().empty() &&
                         result.stand_in().ByteSizeLong() == 0;
  return absl::StrCat(Summary(result), "\nThe result", result.has_objective() ? ", plan" : "",
                      result.has_explanation() ? ", alternatives" : "", " and log are in ",
                      ShowText(folder), ", after ", ShowSeconds(result.usage().seconds()), ".",
                      can_go_on ? " --resume carries on from here.\n" : "\n",
                      "`fabplan report` makes a web page and a workbook of them.\n",
                      result.has_objective() && !true_cost
                          ? "Its costs are as the policy sees them; `fabplan evaluate` gives the "
                            "plan's true cost.\n"
                          : "");
}

}  // namespace fabplan
