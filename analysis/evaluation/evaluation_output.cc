// DescribeEvaluation and OutlookTables of evaluation.h.
#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "analysis/evaluation/evaluation.h"
#include "common/base/display.h"

namespace fabplan {
namespace {

template <typename Message>
Table TableOfMessages(const char* name, const google::protobuf::RepeatedPtrField<Message>& rows) {
  Table table{name, {}, std::vector<std::vector<Cell>>(rows.size())};
  for (int k = 0; k < Message::descriptor()->field_count(); ++k) {
    const google::protobuf::FieldDescriptor* field = Message::descriptor()->field(k);
    const bool absent = rows.empty() || !Message::GetReflection()->HasField(rows[0], field);
    if (field->has_presence() && absent) continue;
    const bool text = field->type() == google::protobuf::FieldDescriptor::TYPE_STRING;
    table.columns.push_back(field->name());
    for (int row = 0; row < rows.size(); ++row) {
      table.rows[row].push_back(text ? Cell(Message::GetReflection()->GetString(rows[row], field))
                                     : Cell(Message::GetReflection()->GetDouble(rows[row], field)));
    }
  }
  return table;
}

void AddDivisionRows(const proto::Evaluation& evaluation, TextTable& table) {
  if (!evaluation.payoffs().has_divisions()) return;
  table.rows.insert(table.rows.end(), {{}, {"Borne by each division"}});
  for (const auto& division : evaluation.payoffs().divisions().each()) {
    table.rows.push_back({"  " + division.name(), ShowAmount(division.cost())});
  }
}

void AddProfitRows(const proto::Evaluation& evaluation, TextTable& table) {
  if (!evaluation.has_expected_profit()) return;
  const proto::Evaluation::Spread& spread = evaluation.profit_spread();
  const double lost = evaluation.expected_lost_revenue();
  table.rows.insert(
      table.rows.end(),
      {{},
       {"Expected profit", ShowAmount(evaluation.expected_profit()), evaluation.currency()},
       {"  revenue", ShowAmount(evaluation.expected_revenue()), "of the demand that is met"},
       {"  spending", ShowAmount(evaluation.expected_cost() - lost),
        absl::StrCat("the true cost, less ", ShowAmount(lost), " of revenue that is lost")},
       {"  lowest profit", ShowAmount(spread.min())},
       {"  median profit", ShowAmount(spread.median())},
       {"  highest profit", ShowAmount(spread.max())}});
}

// The fullest few groups, each in its fullest period.
void AddBottleneckRows(const proto::Evaluation& evaluation, TextTable& table) {
  using Use = proto::Evaluation::Use;
  constexpr int kShown = 5;
  const auto& uses = evaluation.bottlenecks();
  if (uses.empty()) return;
  table.rows.insert(table.rows.end(), {{}, {"Fullest tool groups"}});
  auto first = uses.begin();
  for (int shown = 0; shown < kShown && first != uses.end(); ++shown) {
    const auto end = std::find_if(first, uses.end(), [&](const Use& use) {
      return use.tool_group() != first->tool_group() || use.facility() != first->facility();
    });
    const Use& peak = *std::ranges::max_element(first, end, {}, [](const Use& use) {
      return std::pair(use.chance_full(), use.utilization());
    });
    table.rows.push_back(
        {"  " + peak.tool_group(), ShowPercent(peak.utilization(), 1),
         absl::StrCat("used at ", peak.facility(), " in ", peak.period(), ", with a ",
                      ShowPercent(peak.chance_full(), 0), " chance of being full")});
    first = end;
  }
}

}  // namespace

std::string DescribeEvaluation(const proto::Evaluation& evaluation) {
  const proto::Evaluation::Parts& parts = evaluation.parts();
  const proto::Evaluation::Spread& spread = evaluation.spread();
  const double demand = evaluation.expected_demand();
  const double bought = evaluation.expected_outsourcing();
  const double unmet = evaluation.expected_shortage();
  TextTable table{
      "lrl",
      {{"True cost", ShowAmount(evaluation.expected_cost()), evaluation.currency()},
       {"  Decided now", ShowAmount(evaluation.first_stage_cost())},
       {"    production", ShowAmount(parts.production())},
       {"    expansion", ShowAmount(parts.expansion())},
       {"    certification", ShowAmount(parts.certification())},
       {"  Expected reaction", ShowAmount(evaluation.reaction_cost())},
       {"    reconfiguration", ShowAmount(parts.reconfiguration())},
       {"    idle capacity", ShowAmount(parts.idle_capacity())},
       {"    inventory", ShowAmount(parts.inventory())},
       {"    outsourcing", ShowAmount(parts.outsourcing())},
       {"    shortage", ShowAmount(parts.shortage())},
       {"    missed preferences", ShowAmount(parts.missed_preferences())},
       {},
       {"Borne by"},
       {"  headquarters", ShowAmount(evaluation.payoffs().headquarters())},
       {"  manufacturing", ShowAmount(evaluation.payoffs().manufacturing())},
       {"  product", ShowAmount(evaluation.payoffs().product())},
       {"  both managers", ShowAmount(evaluation.payoffs().shared())},
       {},
       {"Scenario pairs", ShowAmount(evaluation.pairs_size())},
       {"  lowest cost", ShowAmount(spread.min())},
       {"  5th percentile", ShowAmount(spread.p5())},
       {"  median", ShowAmount(spread.median())},
       {"  95th percentile", ShowAmount(spread.p95())},
       {"  highest cost", ShowAmount(spread.max())},
       {"  standard deviation", ShowAmount(spread.standard_deviation())},
       {},
       {"Expected outsourcing", ShowAmount(bought),
        absl::StrCat("wafer starts, ", ShowPercent(demand > 0 ? bought / demand : 0, 1),
                     " of demand")},
       {"Expected shortage", ShowAmount(unmet),
        absl::StrCat("wafers, ", ShowPercent(demand > 0 ? unmet / demand : 0, 1), " of demand")},
       {"t_a", ShowPercent(evaluation.t_a(), 1), "made, over capacity with expansions"},
       {"t_e", ShowPercent(evaluation.t_e(), 1), "expansions, over the same"}}};
  if (parts.has_tools()) {
    table.rows.insert(table.rows.begin() + 5, {"    tools", ShowAmount(parts.tools())});
  }
  AddDivisionRows(evaluation, table);
  AddProfitRows(evaluation, table);
  AddBottleneckRows(evaluation, table);
  if (!evaluation.has_sample()) return table.ForTerminal();
  const proto::Evaluation::Sample& sample = evaluation.sample();
  return absl::StrCat(table.ForTerminal(), "\nThese are estimates from ",
                      ShowAmount(sample.draws()),
                      " draws. With 95% confidence, the true cost is between ",
                      ShowAmount(sample.expected_cost_low()), " and ",
                      ShowAmount(sample.expected_cost_high()), ".\n");
}

std::vector<Table> OutlookTables(const proto::Evaluation& evaluation) {
  std::vector<Table> tables = {TableOfMessages(kOutlookTable, evaluation.outlook()),
                               TableOfMessages(kFabUseTable, evaluation.fab_use())};
  if (evaluation.bottlenecks().empty()) return tables;
  // The group goes beside its facility.
  Table& tools = tables.emplace_back(TableOfMessages(kBottlenecksTable, evaluation.bottlenecks()));
  const auto move_up = [](auto& row) { std::rotate(row.begin() + 1, row.end() - 1, row.end()); };
  move_up(tools.columns);
  std::ranges::for_each(tools.rows, move_up);
  return tables;
}

}  // namespace fabplan
