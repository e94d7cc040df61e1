#include "analysis/replay/log_tables.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "analysis/replay/prices.h"
#include "common/model/divisions.h"

namespace fabplan {
namespace {

Cell Count(auto value) { return static_cast<double>(value); }
Cell YesOrNo(bool value) { return value ? "yes" : "no"; }
Cell TechnologyCell(const Firm& firm, std::optional<Technology> technology) {
  return technology ? firm.technology_name[*technology] : "";
}

// Whether the log holds this manager's side.
bool HoldsSideOf(const RunState& state, size_t m) {
  return state.header().party() == kHeadquarters || state.header().party() == state.managers()[m];
}

// Only a log of several stages has the column, so that of any other keeps its shape.
void AddStageColumn(const History& history, const auto& items, Table& table) {
  if (std::ranges::all_of(history.disclosures, [](const auto& said) { return said.stage == 1; })) {
    return;
  }
  table.columns.push_back("stage");
  for (size_t k = 0; k < items.size(); ++k) table.rows[k].push_back(Count(items[k].stage));
}

// The technology and facility of each number in one period of an array.
using Places = std::vector<std::pair<std::string, std::string>>;

struct Axes {
  explicit Axes(const Firm& firm) {
    for (const RouteTerms& route : firm.route.values()) {
      routes.emplace_back(firm.technology_name[route.technology],
                          firm.facility_name[route.facility]);
      if (!route.certified) uncertified.push_back(routes.back());
    }
    for (CapacityRow k : firm.capacity_rows()) rows.emplace_back("", firm.NameOfRow(k));
  }

  Places routes;
  Places uncertified;
  Places rows;  // Of capacity.
  Places whole_firm = {{"", ""}};
};

Table NoMessages(const char* name) {
  return {name, {"round", "party", "field", "technology", "facility", "period", "value"}, {}};
}

// An array of another size is absent from this kind of round, or is an older method's by scenario.
void AddArray(const RunState& state, const Round& round, size_t m, const char* field,
              const Places& places, const auto& values, Table& table) {
  const Firm& firm = state.firm();
  if (static_cast<size_t>(values.size()) != firm.periods().size() * places.size()) return;
  auto value = values.begin();
  for (Period t : firm.periods()) {
    for (const auto& [technology, facility] : places) {
      table.rows.push_back({Count(round.summary.round), state.managers()[m], field, technology,
                            facility, firm.period_name[t], *value++});
    }
  }
}

// The sum over a bid's parts, each times its weight. Empty if their sizes differ.
std::vector<double> Weighted(const proto::Bid& bid, const google::protobuf::RepeatedField<double>& (
                                                        proto::ScenarioBid::*array)() const) {
  std::vector<double> sum(bid.scenarios().empty() ? 0 : (bid.scenarios(0).*array)().size());
  for (const proto::ScenarioBid& part : bid.scenarios()) {
    const auto& values = (part.*array)();
    if (values.size() != std::ssize(sum)) return {};
    for (int k = 0; k < values.size(); ++k) sum[k] += part.weight() * values[k];
  }
  return sum;
}

}  // namespace

Table RoundsTable(const History& history) {
  Table table{
      "rounds",
      {"round", "kind", "seconds", "lower_bound", "objective", "gap", "better_plan", "bytes"},
      {}};
  // A manager is not told how things stand.
  const bool central = history.state->header().party() == kHeadquarters;
  const auto if_central = [central](const Cell& cell) { return central ? cell : Cell(""); };
  for (const RoundSummary& round : history.rounds) {
    table.rows.push_back(
        {Count(round.round), NameOfKind(round), round.seconds, if_central(round.lower_bound),
         round.objective ? Cell(*round.objective) : Cell(""), if_central(round.gap),
         if_central(YesOrNo(round.better_plan)), Count(round.bytes)});
  }
  AddStageColumn(history, history.rounds, table);
  return table;
}

Table PlanChangesTable(const History& history) {
  const Firm& firm = history.state->firm();
  Table table{"plan_changes",
              {"round", "change", "investment", "technology", "facility", "period", "size"},
              {}};
  const bool any_project = std::ranges::any_of(
      history.plan_changes, [](const PlanChange& change) { return !change.project.empty(); });
  if (any_project) table.columns.emplace_back("project");
  for (const PlanChange& change : history.plan_changes) {
    table.rows.push_back({Count(change.round), change.entered ? "entered" : "left",
                          change.technology ? "certification"
                          : change.group    ? "tools"
                                            : "expansion",
                          TechnologyCell(firm, change.technology), change.Place(firm),
                          firm.period_name[change.period],
                          change.technology ? Cell("") : Cell(change.size)});
    if (any_project) table.rows.back().emplace_back(change.project);
  }
  return table;
}

Table DisclosuresTable(const History& history) {
  Table table{"disclosures", {"party", "policy", "numbers", "sealed", "description"}, {}};
  for (const auto& [stage, m, policy, disclosed] : history.disclosures) {
    table.rows.push_back({history.state->managers()[m], policy, Count(disclosed.numbers()),
                          YesOrNo(disclosed.sealed()), disclosed.description()});
  }
  AddStageColumn(history, history.disclosures, table);
  return table;
}

Table BidPricesTable(const RunState* state, const Round* round) {
  Table table{"bid_prices",
              {"round", "party", "of", "technology", "facility", "period", "announced", "price",
               "kind", "at"},
              {}};
  if (round == nullptr) return table;
  const Firm& firm = state->firm();
  const std::string kind = NameOfKind(round->summary);
  for (const auto& [of, prices] : {std::pair("starts", StartPrices(firm, *round)),
                                   std::pair("capacity", CapacityPrices(firm, *round)),
                                   std::pair("tool_hours", ToolHourPrices(firm, *round)),
                                   std::pair("certification", CertificationPrices(firm, *round))}) {
    for (const BidPrice& price : prices) {
      for (size_t m = 0; m < kManagers.size(); ++m) {
        if (!HoldsSideOf(*state, m)) continue;
        table.rows.push_back({Count(round->summary.round), NameOfSide(firm, m), of,
                              TechnologyCell(firm, price.technology), price.Place(firm),
                              firm.period_name[price.period], price.amount, price.price[m], kind,
                              price.at[m]});
      }
    }
  }
  return table;
}

Table AnnouncementsTable(const RunState* state, const Round* round) {
  Table table = NoMessages("announcements");
  if (round == nullptr) return table;
  for (int m = 0; m < state->manager_count(); ++m) {
    const Axes axes(SubFirmOf(state->firm(), m).firm);
    if (!HoldsSideOf(*state, m)) continue;
    const auto add = [&](const char* field, const Places& places, const auto& values) {
      AddArray(*state, *round, m, field, places, values, table);
    };
    const proto::Announcement& announcement = round->announcements[m];
    add("starts", axes.routes, announcement.starts());
    add("prices", axes.routes, announcement.prices());
    add("expanded", axes.rows, announcement.expanded());
    add("expansion_ceiling", axes.rows, announcement.expansion_ceiling());
    add("certified", axes.uncertified, announcement.certified());
    add("allotted_share", axes.rows, announcement.allotting().allotment().share());
    add("allotted_added", axes.rows, announcement.allotting().allotment().added());
  }
  return table;
}

Table BidsTable(const RunState* state, const Round* round) {
  Table table = NoMessages("bids");
  if (round == nullptr) return table;
  for (int m = 0; m < state->manager_count(); ++m) {
    const Axes axes(SubFirmOf(state->firm(), m).firm);
    const auto add = [&](const char* field, const Places& places,
                         const std::vector<double>& values) {
      AddArray(*state, *round, m, field, places, values, table);
    };
    using Part = proto::ScenarioBid;
    const proto::Bid& bid = round->bids[m];
    add("costs", axes.whole_firm, Weighted(bid, &Part::costs));
    add("start_slopes", axes.routes, Weighted(bid, &Part::start_slopes));
    add("expansion_slopes", axes.rows, Weighted(bid, &Part::expansion_slopes));
    add("certification_slopes", axes.uncertified, Weighted(bid, &Part::certification_slopes));
  }
  return table;
}

}  // namespace fabplan
