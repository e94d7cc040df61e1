#include "analysis/replay/formatting.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"

#include "analysis/replay/prices.h"
#include "common/base/display.h"
#include "common/model/divisions.h"
#include "common/policy/policy_settings.h"
#include "headquarters/app/summary.h"

namespace fabplan {
namespace {

constexpr size_t kRoundsShown = 30;
constexpr size_t kDearestShown = 10;

std::string Chapter(const std::string& title, const TextTable& table) {
  if (table.rows.size() <= 1) return "";  // Headings alone.
  return absl::StrCat("\n", title, "\n", table.ForTerminal("  "));
}

TextTable RoundHeadings() {
  return {"rlrrrrrl", {{"round", "kind", "lower bound", "best plan", "gap", "seconds", "bytes"}}};
}

std::vector<std::string> RoundRow(const RoundSummary& round) {
  return {absl::StrCat(round.round),
          NameOfKind(round),
          ShowAmount(round.lower_bound),
          round.objective ? ShowAmount(*round.objective) : "",
          ShowPercent(round.gap, 3),
          absl::StrFormat("%.3f", round.seconds),
          ShowAmount(static_cast<double>(round.bytes)),
          round.better_plan ? "better plan" : ""};
}

std::string FormatRounds(const std::vector<RoundSummary>& rounds, bool all) {
  const size_t stride = all ? 1 : rounds.size() / kRoundsShown + 1;
  TextTable table = RoundHeadings();
  for (size_t r = 0; r < rounds.size(); ++r) {
    if (r % stride == 0 || r + 1 == rounds.size() || rounds[r].better_plan) {
      table.rows.push_back(RoundRow(rounds[r]));
    }
  }
  return Chapter(stride == 1
                     ? "Rounds"
                     : absl::StrCat("Rounds (one in ", stride,
                                    ", and each with a better plan; --all-rounds shows each)"),
                 table);
}

std::string FormatPlanChanges(const Firm& firm, const std::vector<PlanChange>& changes) {
  TextTable table{"rll", {{"round", "", ""}}};
  for (const PlanChange& change : changes) {
    const std::string place = change.Place(firm) + " in " + firm.period_name[change.period];
    table.rows.push_back(
        {absl::StrCat(change.round), change.entered ? "entered" : "left",
         change.technology
             ? absl::StrCat("certify ", firm.technology_name[*change.technology], " at ", place)
         : change.group ? absl::StrCat("order ", change.size, " for ", place)
                        : absl::StrCat("expand ", place, " by ", ShowAmount(change.size))});
  }
  return Chapter("Changes to the best plan", table);
}

std::string FormatDisclosures(const History& history) {
  const proto::PolicySettings settings = WithoutFolders(history.state->header().policy());
  TextTable table{"llrll", {{"party", "policy", "numbers", "disclosed", ""}}};
  const std::vector<std::string>& managers = history.state->managers();
  for (int m = 0; m < std::ssize(managers); ++m) {
    const proto::ManagerPolicy& policy = PolicyOf(settings, managers[m]);
    const std::string name = policy.policy() + (policy.has_misreport() ? ", misreported" : "");
    if (!history.state->disclosure(m))
      table.rows.push_back({managers[m], name, "0", "nothing yet"});
    for (const StageDisclosure& said : history.disclosures) {
      if (said.manager != m) continue;
      std::vector<std::string> notes;
      if (MostStages(settings) > 1) notes.push_back(absl::StrCat("in stage ", said.stage));
      if (said.disclosed.sealed()) notes.emplace_back("(sealed)");
      if (said.disclosed.has_script_sha256()) {
        notes.push_back("by a script with SHA-256 " + said.disclosed.script_sha256());
      }
      table.rows.push_back({managers[m], name, absl::StrCat(said.disclosed.numbers()),
                            said.disclosed.description(), absl::StrJoin(notes, " ")});
    }
  }
  return Chapter("Disclosures", table);
}

// With `chosen`, each manager's price is followed by the starts at which it holds.
TextTable PriceTable(const Firm& firm, const std::vector<BidPrice>& prices, const char* amount,
                     bool chosen = false) {
  TextTable table{"lllrrrrrr", {{"technology", "facility", "period", amount}}};
  for (const char* manager : kManagers) {
    table.rows[0].emplace_back(manager);
    if (chosen) table.rows[0].emplace_back("at");
  }
  table.rows[0].emplace_back("total");
  for (const BidPrice& price : prices) {
    std::vector<std::string> row = {
        price.technology ? firm.technology_name[*price.technology] : "any", price.Place(firm),
        firm.period_name[price.period], ShowAmount(price.amount)};
    for (size_t m = 0; m < kManagers.size(); ++m) {
      row.push_back(ShowAmount(price.price[m]));
      if (chosen) row.push_back(ShowAmount(std::round(1e6 * price.at[m]) / 1e6));
    }
    row.push_back(ShowAmount(price.total()));
    table.rows.push_back(std::move(row));
  }
  return table;
}

std::string FormatCosts(const Firm& firm, const Round& round) {
  const std::vector<std::string> managers = ManagersOf(firm);
  TextTable table{"lrr", {{"manager", "weight", "expected cost"}}};
  for (size_t m = 0; m < managers.size(); ++m) {
    const proto::Bid& bid = round.bids[m];
    if (bid.scenarios().empty()) continue;
    table.rows.push_back({managers[m], ShowAmount(WeightOf(bid)), ShowAmount(ExpectedCostOf(bid))});
  }
  switch (round.summary.kind) {
    case proto::Announcement::PRICES:
      return Chapter("A lower bound on the cost of the recourse, at the prices announced", table);
    case proto::Announcement::STEP:
      return Chapter("An estimate of the cost of the recourse", table);
    default:
      return Chapter("The cost of the recourse", table);
  }
}

}  // namespace

std::string FormatHistory(const History& history, bool all_rounds) {
  const RunState& state = *history.state;
  const Firm& firm = state.firm();
  TextTable turns{"rl", {{"after round", ""}}};
  for (const Turn& turn : history.turns) {
    turns.rows.push_back({absl::StrCat(turn.after_round), turn.what});
  }
  const std::string began = absl::FormatTime(
      "%Y-%m-%d %H:%M UTC", absl::FromUnixSeconds(state.header().unix_time()), absl::UTCTimeZone());
  return absl::StrCat(
      absl::StrFormat("fabplan %s began this negotiation at %s, on %d technologies, %d facilities "
                      "and %d periods.\n",
                      ShowText(state.header().basis().release()), began, firm.technologies().size(),
                      firm.facilities().size(), firm.periods().size()),
      FormatDisclosures(history), FormatRounds(history.rounds, all_rounds),
      FormatPlanChanges(firm, history.plan_changes), Chapter("Stops and starts", turns), "\n",
      Summary(state.Result()));
}

std::string FormatRound(const Firm& firm, const Round& round) {
  TextTable summary = RoundHeadings();
  summary.rows.push_back(RoundRow(round.summary));
  const std::vector<BidPrice> prices = StartPrices(firm, round);
  std::vector<BidPrice> dearest = prices;
  std::ranges::stable_sort(dearest, std::greater(), &BidPrice::total);
  dearest.resize(std::min(dearest.size(), kDearestShown));
  const bool step = round.summary.kind == proto::Announcement::STEP;
  return absl::StrCat(
      summary.ForTerminal(),
      step ? "\nIn a step each manager moves the starts that were announced, and its "
             "price holds `at` the starts that it chose.\n"
           : "",
      Chapter("Dearest bid prices: what one more configured start would save",
              PriceTable(firm, dearest, "starts", step)),
      Chapter("What one more start of capacity would save",
              PriceTable(firm, CapacityPrices(firm, round), "expanded")),
      firm.has_tools() ? Chapter("What one more tool hour would save",
                                 PriceTable(firm, ToolHourPrices(firm, round), "bought"))
                       : "",
      Chapter("What a certificate would save, at the margin",
              PriceTable(firm, CertificationPrices(firm, round), "certified")),
      FormatCosts(firm, round),
      Chapter("The configuration announced, and every bid price",
              PriceTable(firm, prices, "starts", step)),
      "\nWith --jsonl, --round gives the round's messages number for number.\n");
}

}  // namespace fabplan
