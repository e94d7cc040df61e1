#include "analysis/report/run_figures.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <span>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

#include "analysis/charts/plot.h"
#include "common/base/display.h"
#include "common/model/party.h"
#include "headquarters/app/alternatives.h"

namespace fabplan::report {
namespace {

using charts::Axis;
using charts::Colour;
using charts::kPhoneWidth;
using charts::Plot;
using Points = Plot::Points;

// The page's style has the same colours.
constexpr Colour kBlue = "#1b6ca8";
constexpr Colour kPaleBlue = "#b7d3e8";
constexpr Colour kOrange = "#d9730d";
constexpr Colour kPaleOrange = "#f3be86";
constexpr Colour kGreen = "#17795e";
constexpr Colour kWash = "#8793a040";

// The widths that a figure is drawn in, so that its text need not shrink on a small screen. The
// page's style chooses among them.
constexpr std::array kFullWidths = {1060.0, 690.0, 510.0, kPhoneWidth};
constexpr std::array kHalfWidths = {510.0, kPhoneWidth};

void AddFigure(const std::string& name, const std::string& caption, std::span<const double> widths,
               const std::function<Plot(double)>& draw, proto::RunReport& run) {
  proto::ReportFigure& figure = *run.add_figures();
  figure.set_name(name);
  figure.set_caption(caption);
  for (const double width : widths) figure.add_drawings(charts::ToSvg({draw(width).Finish()}));
}

Plot::Stroke Dashed(Colour colour) { return {.colour = colour, .width = 1.4, .dashed = true}; }

std::string ShowShare(double fraction) { return absl::StrFormat("%.3g%%", 100 * fraction); }

// Each value holds until the next point.
Points AsSteps(const Points& points) {
  Points steps;
  for (const Plot::Point& point : points) {
    if (!steps.empty() && point.y == steps.back().y && &point != &points.back()) continue;
    if (!steps.empty()) steps.push_back({point.x, steps.back().y});
    steps.push_back(point);
  }
  return steps;
}

// Any later rounds are the explanation's.
int LastRoundOfProof(const proto::RunReport& run) {
  return run.result().rounds() - run.result().explanation().rounds();
}

Axis RoundsAxis(int last_round) {
  const double last = std::max(1, last_round);
  Axis axis = charts::RoundAxis(0, last, {.show = ShowAmount, .most_steps = 6, .least_step = 1});
  axis.high = last;
  std::erase_if(axis.ticks, [last](const Axis::Tick& tick) { return tick.value > last; });
  return axis;
}

// Three digits may not tell close ticks apart, and then they keep the chart's own labels.
Axis MoneyAxis(const proto::Result& result, double low, double high, int most_steps) {
  Axis axis = charts::RoundAxis(low, high, {.most_steps = most_steps});
  Axis said = axis;
  for (Axis::Tick& tick : said.ticks) {
    tick.label = SayMoney(tick.value, result);
    if (std::stod(absl::StrFormat("%.3g", tick.value)) != tick.value) return axis;
  }
  return said;
}

// The first rounds' bounds lie so far apart that showing them whole would flatten the rest.
Axis CostAxis(const proto::RunReport& run) {
  const double close_gap = std::max(0.5, 3 * run.rounds().rbegin()->gap());
  auto round = std::ranges::find_if(run.rounds(), [&](const auto& each) {
    return each.has_objective() && each.gap() < close_gap;
  });
  if (round == run.rounds().end()) round = run.rounds().begin();
  double least = round->lower_bound();
  double most = least;
  for (; round != run.rounds().end(); ++round) {
    least = std::min(least, round->lower_bound());
    most = std::max({most, round->lower_bound(), round->objective()});
  }
  const double margin = 0.02 * std::abs(most);
  return MoneyAxis(run.result(), least < 0 ? least : std::max(0.0, least - margin), most + margin,
                   charts::TickStyle().most_steps);
}

Plot BoundsPlot(const proto::RunReport& run, int last_round, double width, double height) {
  Points upper;
  Points lower;
  for (const proto::RunReport::Round& round : run.rounds()) {
    if (round.round() > last_round) break;
    if (round.has_objective()) upper.push_back({1.0 * round.round(), round.objective()});
    lower.push_back({1.0 * round.round(), round.lower_bound()});
  }
  const Axis y = CostAxis(run);
  Plot::Layout layout{.width = width, .height = height, .x_title = "Round"};
  layout.legend = {{"Cost of the best plan so far", kBlue}, {"Floor under all plans", kGreen}};
  const int proven = LastRoundOfProof(run);
  if (proven < last_round) layout.legend.emplace_back("Explanation, after the proof", kWash);
  Plot plot(layout, RoundsAxis(last_round), y);
  if (proven < last_round) {
    plot.Box({1.0 * proven, y.low}, {1.0 * last_round, y.high}, kWash, "");
  }
  plot.Band(AsSteps(upper), AsSteps({lower.end() - std::ssize(upper), lower.end()}), kBlue);
  const auto draw = [&](const Points& bound, Colour colour) {
    if (bound.empty()) return;
    const Points steps = AsSteps(bound);
    // The line enters from the edge, where the bound first comes into view.
    auto first = std::ranges::find_if(
        steps, [&y](const Plot::Point& step) { return y.low <= step.y && step.y <= y.high; });
    if (first != steps.begin()) --first;
    plot.Line({first, steps.end()}, {.colour = colour});
    plot.Dot(bound.back(), colour, "");
  };
  draw(upper, kBlue);
  draw(lower, kGreen);
  return plot;
}

Plot GapPlot(const proto::RunReport& run, double width) {
  const double asked = run.result().requested_gap();
  Points gaps;
  double least = asked > 0 ? std::min(0.1, asked) : 0.1;
  for (const proto::RunReport::Round& round : run.rounds()) {
    if (!round.has_objective() || round.round() > LastRoundOfProof(run)) continue;
    gaps.push_back({1.0 * round.round(), round.gap()});
    if (round.gap() > 0) least = std::min(least, round.gap());
  }
  const Axis x = RoundsAxis(LastRoundOfProof(run));
  Plot plot({.width = width,
             .height = 236,
             .x_title = "Round",
             .legend = {{"Gap between them", kOrange}, {"Gap asked for", charts::kInk}}},
            x, charts::LogAxis(std::max(1e-6, least), 1, {.show = ShowShare}));
  plot.Line({{0, asked}, {x.high, asked}}, Dashed(charts::kInk));
  plot.Line(AsSteps(gaps), {.colour = kOrange});
  if (!gaps.empty()) plot.Dot(gaps.back(), kOrange, "");
  return plot;
}

std::vector<double> TotalsByPeriod(const Firm& firm, const std::vector<double>& cells) {
  std::vector<double> totals(firm.periods().size());
  const size_t width = cells.size() / totals.size();
  for (size_t k = 0; k < cells.size(); ++k) totals[k / width] += cells[k];
  return totals;
}

// The firm's total in each period, over the scenarios that can happen.
struct TotalsRange {
  TotalsRange(const Firm& firm, const std::vector<FlatScenario>& scenarios)
      : mean(TotalsByPeriod(firm, Mean(scenarios).cells)), low(mean), high(mean) {
    for (const FlatScenario& scenario : scenarios) {
      if (scenario.probability == 0) continue;
      const std::vector<double> totals = TotalsByPeriod(firm, scenario.cells);
      for (size_t t = 0; t < totals.size(); ++t) {
        low[t] = std::min(low[t], totals[t]);
        high[t] = std::max(high[t], totals[t]);
      }
    }
  }

  std::string Show(int t) const {
    if (ShowAmount(low[t]) == ShowAmount(high[t])) return ShowAmount(mean[t]);
    return absl::StrCat(ShowAmount(mean[t]), ", from ", ShowAmount(low[t]), " to ",
                        ShowAmount(high[t]));
  }

  std::vector<double> mean;
  std::vector<double> low;
  std::vector<double> high;
};

Axis PeriodsAxis(const Firm& firm, double width) {
  std::vector<std::string> names;
  for (Period t : firm.periods()) names.push_back(firm.period_name[t]);
  return charts::NameAxis(names, Plot::AxisPixels(width));
}

// The capacity that a good wafer takes: on the plan's own mix of routes, or where the plan makes
// none, on the route that takes least.
Schedule<Technology> CapacityPerGoodWafer(const Firm& firm, const Plan& plan) {
  Schedule<Technology> taken(firm.periods(), firm.technologies());
  Schedule<Technology> good = taken;
  Schedule<Technology> ratio = taken;
  for (Period t : firm.periods()) {
    for (Route r : firm.routes()) {
      const RouteTerms& route = firm.route[r];
      taken(t, route.technology) += route.capacity_use * plan.starts(t, r);
      good(t, route.technology) += firm.Yield(t, r) * plan.starts(t, r);
      double& least = ratio(t, route.technology);
      const double own = route.capacity_use / firm.Yield(t, r);
      least = least == 0 ? own : std::min(least, own);
    }
    for (Technology i : firm.technologies()) {
      if (good(t, i) > 0) ratio(t, i) = taken(t, i) / good(t, i);
      if (ratio(t, i) == 0) ratio(t, i) = 1;  // It has no route.
    }
  }
  return ratio;
}

std::vector<FlatScenario> DemandAsCapacity(const Case& whole, const Plan& plan) {
  const Schedule<Technology> ratio = CapacityPerGoodWafer(whole.firm, plan);
  std::vector<FlatScenario> scenarios = InformationOf(whole.product).scenarios;
  for (FlatScenario& scenario : scenarios) {
    std::ranges::transform(scenario.cells, ratio.values(), scenario.cells.begin(),
                           std::multiplies());
  }
  return scenarios;
}

Plot CapacityPlot(const Case& whole, const Plan& plan, double width) {
  const Firm& firm = whole.firm;
  const TotalsRange capacity(firm, InformationOf(whole.manufacturing).scenarios);
  const TotalsRange demand(firm, DemandAsCapacity(whole, plan));
  std::vector<double> added(capacity.mean.size());
  const CumulativeInvestments invested = Accumulate(firm, plan);
  for (Period t : firm.periods()) {
    for (Facility j : firm.facilities()) added[t.value] += invested.expanded(t, j);
  }
  std::vector<double> configured(added.size());
  double top = 0;
  for (Period period : firm.periods()) {
    const int t = period.value;
    for (Route r : firm.routes())
      configured[t] += firm.route[r].capacity_use * plan.starts(period, r);
    top = std::max({top, demand.high[t], configured[t], capacity.high[t] + added[t]});
  }
  Plot::Layout layout{
      .width = width,
      .height = 286,
      .y_title = std::string("Capacity, in wafer starts a ") + NameOf(firm.amounts_per)};
  layout.legend = {{"Expected capacity", kPaleBlue},
                   {"Expected demand", kPaleOrange},
                   {"Configured starts", kGreen}};
  if (added.back() > 0) layout.legend.insert(layout.legend.begin() + 1, {"Expansions", kBlue});
  Plot plot(layout, PeriodsAxis(firm, width), charts::RoundAxis(0, top));
  for (int t = 0; t < std::ssize(added); ++t) {
    const std::string in = " in " + firm.period_name[Period(t)] + ": ";
    const double mean = capacity.mean[t];
    plot.Box({t - 0.32, 0}, {t - 0.01, mean}, kPaleBlue,
             "Expected capacity" + in + capacity.Show(t));
    if (added[t] > 0) {
      plot.Box({t - 0.32, mean}, {t - 0.01, mean + added[t]}, kBlue,
               "Expansions" + in + ShowAmount(added[t]));
    }
    plot.Box({t + 0.01, 0}, {t + 0.32, demand.mean[t]}, kPaleOrange,
             "Expected demand" + in + demand.Show(t));
    plot.Whisker(t - 0.165, capacity.low[t] + added[t], capacity.high[t] + added[t]);
    plot.Whisker(t + 0.165, demand.low[t], demand.high[t]);
    plot.Line({{t - 0.37, configured[t]}, {t + 0.37, configured[t]}},
              {.colour = kGreen, .width = 3}, "Configured starts" + in + ShowAmount(configured[t]));
  }
  return plot;
}

// A histogram with four bins between ticks.
Plot SpreadPlot(const proto::RunReport& run, double width) {
  const proto::Evaluation& evaluation = run.evaluation();
  const Axis x = MoneyAxis(run.result(), evaluation.spread().min(), evaluation.spread().max(),
                           static_cast<int>(width / 85));
  const double bins = 4 * std::max(1.0, static_cast<double>(x.ticks.size()) - 1);
  const double bin = (x.high - x.low) / bins;
  std::vector<double> chances(static_cast<size_t>(bins));
  for (const auto& pair : evaluation.pairs()) {
    chances[static_cast<size_t>(std::min(bins - 1, x.Share(pair.cost()) * bins))] +=
        pair.probability();
  }
  const Axis y = charts::RoundAxis(0, std::ranges::max(chances), {.show = ShowShare});
  Plot plot({.width = width,
             .height = 198,
             .x_title = "Total cost",
             .legend = {{"Chance of a cost in this range", kBlue},
                        {"Expected cost", charts::kInk},
                        {"High cost", kOrange}}},
            x, y);
  for (int k = 0; k < std::ssize(chances); ++k) {
    if (chances[k] == 0) continue;
    const double from = x.low + k * bin;
    plot.Box({from + 0.04 * bin, 0}, {from + 0.96 * bin, chances[k]}, kBlue,
             absl::StrCat(ShowAmount(from), " to ", ShowAmount(from + bin), ": ",
                          ShowShare(chances[k])));
  }
  const double mean = evaluation.expected_cost();
  const double bad = evaluation.spread().p95();
  plot.Line({{mean, 0}, {mean, y.high}}, Dashed(charts::kInk));
  plot.Line({{bad, 0}, {bad, y.high}}, Dashed(kOrange));
  return plot;
}

Plot DisclosurePlot(const Firm& firm, const std::string& subject, Colour colour,
                    const std::vector<FlatScenario>& tables, double width) {
  Plot plot({.width = width,
             .height = 156,
             .legend = {{"Total " + subject + " in each disclosed table", colour}}},
            PeriodsAxis(firm, width),
            charts::RoundAxis(0, std::ranges::max(TotalsRange(firm, tables).high)));
  for (const FlatScenario& table : tables) {
    Points points;
    for (const double total : TotalsByPeriod(firm, table.cells)) {
      points.push_back({static_cast<double>(points.size()), total});
    }
    plot.Line(points, {.colour = colour});
    for (Period t : firm.periods()) {
      plot.Dot(points[t.value], colour,
               absl::StrCat(ShowAmount(points[t.value].y), " in ", firm.period_name[t],
                            ", with probability ", ShowShare(table.probability)));
    }
  }
  return plot;
}

}  // namespace

void AddRoundFigures(proto::RunReport& run) {
  if (run.rounds().empty()) return;
  const auto bounds = [&run](double width) {
    return BoundsPlot(run, LastRoundOfProof(run), width, 236);
  };
  const auto gap = [&run](double width) { return GapPlot(run, width); };
  const auto replay = [&run](double width) {
    Plot plot = BoundsPlot(run, run.rounds().rbegin()->round(), width, 138);
    plot.Cursor(kOrange);
    return plot;
  };
  AddFigure("bounds", "The bounds in each round", kHalfWidths, bounds, run);
  AddFigure("gap", "The gap in each round", kHalfWidths, gap, run);
  AddFigure("replay", "The bounds in each round", kFullWidths, replay, run);
}

void AddDisclosureFigure(const Firm& firm, const std::string& manager,
                         const std::vector<FlatScenario>& tables, proto::RunReport& run) {
  if (tables.empty()) return;
  const std::string subject = manager == kProduct ? "demand" : "capacity";
  const auto draw = [&](double width) {
    return DisclosurePlot(firm, subject, manager == kProduct ? kOrange : kBlue, tables, width);
  };
  AddFigure(manager, "The " + subject + " that was disclosed", kHalfWidths, draw, run);
}

void AddCaseFigures(const Case& whole, const Plan& plan, proto::RunReport& run) {
  const auto capacity = [&](double width) { return CapacityPlot(whole, plan, width); };
  const auto spread = [&run](double width) { return SpreadPlot(run, width); };
  AddFigure("capacity", "Capacity against demand in each period", kFullWidths, capacity, run);
  AddFigure("spread", "The chance of each cost", kFullWidths, spread, run);
}

}  // namespace fabplan::report
