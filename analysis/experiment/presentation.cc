#include "analysis/experiment/presentation.h"

#include <algorithm>
#include <string_view>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

#include "analysis/charts/charts.h"
#include "analysis/experiment/leak_figures.h"
#include "analysis/experiment/payoffs.h"
#include "analysis/experiment/trial.h"
#include "common/policy/policy_settings.h"

namespace fabplan::experiment {
namespace {

using Summary = proto::ExperimentSummary;
using Names = std::vector<std::string>;

constexpr char kCellMeaning[] = "cost structure, capacity cv, demand cv";

bool IsGrid(const Summary::Group& group) { return group.cells(0).name() != group.name(); }

const Summary::Policy* FindPolicy(const Summary::Cell& cell, const std::string& name) {
  const auto found = std::ranges::find(cell.policies(), name, &Summary::Policy::policy);
  return found == cell.policies().end() ? nullptr : &*found;
}

// The position of `name`, which is added if it is new.
int PlaceIn(Names& names, const std::string& name) {
  const auto position = std::ranges::find(names, name) - names.begin();
  if (position == std::ssize(names)) names.push_back(name);
  return static_cast<int>(position);
}

// The policies with a loss in some cell, but for the one that it is measured against.
Names Rivals(const Summary::Group& group) {
  Names names;
  for (const Summary::Cell& cell : group.cells()) {
    for (const Summary::Policy& policy : cell.policies()) {
      if (policy.has_loss() && policy.policy() != cell.optimum().policy()) {
        PlaceIn(names, policy.policy());
      }
    }
  }
  return names;
}

template <typename Show>
std::string WithInterval(const Summary::Estimate& estimate, Show show) {
  if (estimate.observations() == 0) return "";
  return show(estimate.mean()) +
         (estimate.has_half_width() ? " ± " + show(estimate.half_width()) : "");
}

std::string ShowLoss(const Summary::Estimate& loss) {
  return WithInterval(loss, [](double fraction) { return ShowPercent(fraction); });
}

std::string ShowRatio(double fraction) { return ShowPercent(fraction, 1); }

charts::Measure Scaled(const Summary::Estimate& estimate, double factor) {
  return {factor * estimate.mean(), factor * estimate.half_width()};
}

// `colours` gives a policy the same colour in every panel.
std::optional<charts::Panel> LossPanel(const Summary::Group& group, Names& colours) {
  charts::BarChart chart{"True cost above the optimum: " + group.name(),
                         IsGrid(group) ? kCellMeaning : "",
                         "loss, %",
                         {},
                         {}};
  for (const Summary::Cell& cell : group.cells()) chart.categories.push_back(cell.name());
  for (const std::string& name : Rivals(group)) {
    chart.series.push_back({name, PlaceIn(colours, name), {}});
    for (const Summary::Cell& cell : group.cells()) {
      const Summary::Policy* policy = FindPolicy(cell, name);
      std::optional<charts::Measure>& bar = chart.series.back().bars.emplace_back();
      if (policy != nullptr && policy->has_loss()) bar = Scaled(policy->loss(), 100);
    }
  }
  if (chart.series.empty()) return std::nullopt;
  return charts::Draw(chart);
}

std::optional<charts::Panel> TimePanel(const Summary::Group& group, Names& /*colours*/) {
  charts::BarChart chart{
      "Time of a negotiation: " + group.name(), "policy", "seconds", {}, {{"", charts::kGrey, {}}}};
  for (const Summary::Policy& policy : group.policies()) {
    if (!policy.has_seconds()) continue;
    chart.categories.push_back(policy.policy());
    chart.series[0].bars.push_back(Scaled(policy.seconds(), 1));
  }
  if (chart.categories.empty()) return std::nullopt;
  return charts::Draw(chart);
}

std::optional<charts::Panel> DisclosurePanel(const Summary::Group& group, Names& colours) {
  charts::PointChart chart{"Loss against what is disclosed: " + group.name(),
                           "numbers disclosed by both managers; the line follows buckets:K",
                           "loss, %",
                           {}};
  for (const Summary::Policy& policy : group.policies()) {
    if (!policy.has_loss()) continue;
    const std::string& name = policy.policy();
    const bool on_dial = name == "partial" || name == "full" ||
                         (name.starts_with("buckets:") &&
                          name.find_first_not_of("0123456789", name.find(':') + 1) == name.npos);
    chart.points.push_back({name, PlaceIn(colours, name), policy.numbers_disclosed().mean(),
                            Scaled(policy.loss(), 100), on_dial});
  }
  if (chart.points.size() < 2) return std::nullopt;
  return charts::Draw(chart);
}

// The policies that differ only in the level of both managers' stand-ins form a series.
template <const LeakChart& kKind>
std::optional<charts::Panel> LeakPanel(const Summary::Group& group, Names& colours) {
  constexpr std::string_view kLevel = ":stand_in=";
  charts::PointChart chart{
      absl::StrCat(kKind.title, ": ", group.name()), kKind.axis, "loss, %", {}};
  for (const Summary::Policy& policy : group.policies()) {
    const charts::Measure leak = Scaled(LeakEstimate(policy, kKind.figure), 100);
    if (!policy.has_loss() || LeakEstimate(policy, kKind.figure).observations() == 0) continue;
    std::string series = policy.policy();
    std::string name = series;
    double level = 0;
    if (const size_t at = series.rfind(kLevel);
        at != series.npos && absl::SimpleAtod(series.substr(at + kLevel.size()), &level)) {
      series.resize(at);
      name = ShowStandIn(level);
    }
    chart.points.push_back({name, PlaceIn(colours, series), leak.value, Scaled(policy.loss(), 100),
                            false, leak.half_width, series, level});
  }
  if (chart.points.size() < 2) return std::nullopt;
  return charts::Draw(chart);
}

// A manager's lies under one policy form a series, if they differ in one factor. It runs through
// the truth, which gains and loses nothing.
template <const char* kLiar, bool kGain>
std::optional<charts::Panel> LiePanel(const Summary::Group& group, Names& colours) {
  charts::PointChart chart{
      absl::StrCat(kGain ? "Own gain" : "The firm's loss", " if ", kLiar, " lies: ", group.name()),
      "size of the lie, %",
      "% of the honest true cost",
      {}};
  Names begun;
  for (const Summary::Policy& policy : group.policies()) {
    const Summary::Lie& lie = policy.lie();
    const bool on_tables = lie.table_factor() != 1;
    if (lie.liar() != kLiar || on_tables == (lie.cost_factor() != 1)) continue;
    const std::string series = lie.honest_policy() + (on_tables ? "" : ", about costs");
    const auto add = [&](double size, const charts::Measure& measure) {
      chart.points.push_back({"", PlaceIn(colours, series), size, measure, false, 0, series, size});
    };
    if (const auto before = std::ssize(begun); PlaceIn(begun, series) == before) add(0, {});
    add(100 * (lie.table_factor() * lie.cost_factor() - 1),
        Scaled(kGain ? lie.liar_gain() : lie.firm_loss(), 100));
  }
  if (chart.points.empty()) return std::nullopt;
  return charts::Draw(chart);
}

bool HasLeak(const Summary::Group& group) {
  return std::ranges::any_of(group.policies(), &Summary::Policy::has_demand_from_bids);
}

void AddSummaryRow(const std::string& group, const std::string& cell, const Summary::Policy& policy,
                   bool with_leak, Table& table) {
  std::vector<Cell> row = {group,
                           cell,
                           policy.policy(),
                           1.0 * policy.runs(),
                           1.0 * policy.unproven(),
                           1.0 * policy.failed()};
  for (const Summary::Estimate* estimate :
       {&policy.true_cost(), &policy.loss(), &policy.t_a(), &policy.t_e(),
        &policy.numbers_disclosed(), &policy.rounds(), &policy.seconds()}) {
    row.push_back(CellIf(estimate->observations() > 0, estimate->mean()));
    row.push_back(CellIf(estimate->has_half_width(), estimate->half_width()));
  }
  row.push_back(CellIf(policy.has_relative_time(), policy.relative_time()));
  for (const std::string& name : LeakFigureNames()) {
    if (!with_leak) break;
    const Summary::Estimate& figure = LeakEstimate(policy, name);
    row.push_back(CellIf(figure.observations() > 0, figure.mean()));
    row.push_back(CellIf(figure.has_half_width(), figure.half_width()));
  }
  for (const auto& [name, figure] : PayoffEstimates(policy)) {
    row.push_back(CellIf(figure->observations() > 0, figure->mean()));
    row.push_back(CellIf(figure->has_half_width(), figure->half_width()));
  }
  row.emplace_back(absl::StrJoin(policy.releases(), " "));
  table.rows.push_back(std::move(row));
}

}  // namespace

std::string DescribeProgress(const Summary& summary) {
  std::string text = absl::StrCat(ShowAmount(summary.finished()), " of ",
                                  ShowAmount(summary.planned()), " runs have a plan");
  if (summary.unproven() > 0) {
    absl::StrAppend(&text, "; a limit left ", summary.unproven(), " of them unproven");
  }
  if (summary.failed() > 0) absl::StrAppend(&text, "; ", summary.failed(), " failed");
  if (summary.releases_size() < 2) return text + ".";
  Names counts;
  for (const Summary::Release& release : summary.releases()) {
    counts.push_back(absl::StrCat(ShowAmount(release.runs()), " by ", ShowText(release.release())));
  }
  return absl::StrCat(
      text, ". They are mixed from releases of fabplan whose methods may differ (",
      absl::StrJoin(counts, ", "),
      "), so rounds, times and leaks do not compare; a new folder has one release.");
}

TextTable OptimumTable(const Summary::Group& group) {
  TextTable table{"lrrrr",
                  {{IsGrid(group) ? kCellMeaning : "case", "runs", "optimum", "t_a", "t_e"}}};
  const bool published = std::ranges::any_of(group.cells(), &Summary::Cell::has_published);
  if (published) {
    table.alignment += "rrrr";
    table.rows[0].insert(table.rows[0].end(),
                         {"published optimum", "difference", "published t_a", "published t_e"});
  }
  for (const Summary::Cell& cell : group.cells()) {
    if (!cell.has_optimum()) continue;
    const Summary::Policy& ours = cell.optimum();
    table.rows.push_back({cell.name(), absl::StrCat(ours.runs()),
                          WithInterval(ours.true_cost(), ShowAmount), ShowRatio(ours.t_a().mean()),
                          ShowRatio(ours.t_e().mean())});
    if (const proto::Published& theirs = cell.published(); theirs.optimum() > 0) {
      const double difference = ours.true_cost().mean() / theirs.optimum() - 1;
      table.rows.back().insert(
          table.rows.back().end(),
          {ShowAmount(theirs.optimum()), absl::StrFormat("%+.1f%%", 100 * difference),
           ShowRatio(theirs.t_a()), ShowRatio(theirs.t_e())});
    }
  }
  return table;
}

TextTable LossTable(const Summary::Group& group) {
  const Names rivals = Rivals(group);
  TextTable table{"l" + std::string(rivals.size(), 'r'), {{IsGrid(group) ? kCellMeaning : "case"}}};
  if (rivals.empty()) return table;
  table.rows[0].insert(table.rows[0].end(), rivals.begin(), rivals.end());
  for (const Summary::Cell& cell : group.cells()) {
    table.rows.push_back({cell.name()});
    for (const std::string& name : rivals) {
      const Summary::Policy* policy = FindPolicy(cell, name);
      table.rows.back().push_back(policy == nullptr ? "" : ShowLoss(policy->loss()));
    }
  }
  return table;
}

TextTable PolicyTable(const Summary::Group& group) {
  TextTable table{"lrrrrrrr",
                  {{"policy", "runs", "true cost", "loss", "numbers disclosed", "rounds", "seconds",
                    "time against full"}}};
  if (HasLeak(group)) {
    const Names headings = LeakHeadings();
    table.alignment.append(headings.size(), 'r');
    table.rows[0].insert(table.rows[0].begin() + 4, headings.begin(), headings.end());
  }
  for (const Summary::Policy& policy : group.policies()) {
    if (policy.runs() == 0) continue;
    table.rows.push_back(
        {policy.policy(), absl::StrCat(policy.runs()), ShowAmount(policy.true_cost().mean()),
         ShowLoss(policy.loss()), ShowAmount(policy.numbers_disclosed().mean()),
         absl::StrFormat("%.0f", policy.rounds().mean()),
         WithInterval(policy.seconds(), [](double s) { return absl::StrFormat("%.2f", s); }),
         policy.has_relative_time() ? ShowRatio(policy.relative_time()) : ""});
    if (!HasLeak(group)) continue;
    const Names cells = LeakCells([&](const std::string& name) {
      const Summary::Estimate& figure = LeakEstimate(policy, name);
      return figure.observations() > 0 ? std::optional(figure.mean()) : std::nullopt;
    });
    table.rows.back().insert(table.rows.back().begin() + 4, cells.begin(), cells.end());
  }
  return table;
}

TextTable LieTable(const Summary::Group& group) {
  TextTable table{
      "llrrrr",
      {{"policy", "liar", "its cost if honest", "its cost", "liar's gain", "firm's loss"}}};
  for (const Summary::Policy& policy : group.policies()) {
    if (!policy.has_lie()) continue;
    const Summary::Lie& lie = policy.lie();
    table.rows.push_back({policy.policy(), lie.liar(), ShowAmount(lie.honest_own_cost().mean()),
                          ShowAmount(lie.own_cost().mean()), ShowLoss(lie.liar_gain()),
                          ShowLoss(lie.firm_loss())});
  }
  return table;
}

std::vector<Figure> Figures(const Summary& summary) {
  using Draw = std::optional<charts::Panel> (*)(const Summary::Group&, Names&);
  const struct {
    const char* file;
    const char* caption;
    std::vector<Draw> draws;
  } kinds[] = {{"loss.svg", "Loss of each policy in each cell", {LossPanel}},
               {"time.svg", "Time of a negotiation under each policy", {TimePanel}},
               {"disclosure.svg", "Loss against what is disclosed", {DisclosurePanel}},
               {"leak.svg", kReadChart.title, {LeakPanel<kReadChart>}},
               {"told.svg", kToldChart.title, {LeakPanel<kToldChart>}},
               {"lies.svg",
                "What a liar gains, and what the firm loses",
                {LiePanel<kProduct, true>, LiePanel<kProduct, false>,
                 LiePanel<kManufacturing, true>, LiePanel<kManufacturing, false>}}};
  Names colours;
  std::vector<Figure> figures;
  for (const auto& [file, caption, draws] : kinds) {
    std::vector<charts::Panel> panels;
    for (const Summary::Group& group : summary.groups()) {
      if (group.cells().empty()) continue;
      for (const Draw draw : draws) {
        if (const auto panel = draw(group, colours)) panels.push_back(*panel);
      }
    }
    if (!panels.empty()) figures.push_back({file, caption, charts::ToSvg(panels)});
  }
  return figures;
}

std::string SummaryPage(const Summary& summary) {
  std::string page = absl::StrCat(
      "# Summary\n\n", DescribeProgress(summary), " Each asked for a gap of ",
      ShowAmount(100 * summary.gap()), "%. Figures are means, and ± gives the 95% confidence\n",
      "interval over seeds. Loss is a plan's true cost above that of `full`'s plan.\n");
  if (std::ranges::any_of(summary.groups(), HasLeak)) page += kLeakLegend;
  for (const Summary::Group& group : summary.groups()) {
    absl::StrAppend(&page, "\n## ", EscapeMarkdown(group.name()), "\n");
    const std::pair<const char*, TextTable> tables[] = {
        {"The optimum", OptimumTable(group)},
        {"Loss by cell", LossTable(group)},
        {"Policies, on the cases that all of them ran", PolicyTable(group)},
        {"Does a lie pay? Gain and loss are shares of the honest true cost", LieTable(group)}};
    for (const auto& [heading, table] : tables) {
      if (table.rows.size() > 1)
        absl::StrAppend(&page, "\n### ", heading, "\n\n", table.ForMarkdown());
    }
  }
  const std::vector<Figure> figures = Figures(summary);
  if (!figures.empty()) page += "\n## Figures\n";
  for (const Figure& figure : figures) {
    absl::StrAppend(&page, "\n![", figure.caption, "](", figure.file, ")\n");
  }
  return page;
}

Table SummaryTable(const Summary& summary) {
  Table table{"summary", {"case", "cell", "policy", "runs", "unproven", "failed"}, {}};
  for (const std::string measure :
       {"true_cost", "loss", "t_a", "t_e", "numbers_disclosed", "rounds", "seconds"}) {
    table.columns.insert(table.columns.end(), {measure, measure + "_ci95"});
  }
  table.columns.push_back("relative_time");
  const bool with_leak = std::ranges::any_of(summary.groups(), HasLeak);
  for (const std::string& name : LeakFigureNames()) {
    if (with_leak) table.columns.insert(table.columns.end(), {name, name + "_ci95"});
  }
  for (const auto& [name, figure] : PayoffEstimates(Summary::Policy::default_instance())) {
    table.columns.insert(table.columns.end(), {name, name + "_ci95"});
  }
  table.columns.emplace_back("releases");
  for (const Summary::Group& group : summary.groups()) {
    for (const Summary::Cell& cell : group.cells()) {
      for (const Summary::Policy& policy : cell.policies()) {
        AddSummaryRow(group.name(), cell.name(), policy, with_leak, table);
      }
    }
    if (group.cells_size() == 1) continue;
    for (const Summary::Policy& policy : group.policies()) {
      AddSummaryRow(group.name(), "all", policy, with_leak, table);
    }
  }
  return table;
}

}  // namespace fabplan::experiment
