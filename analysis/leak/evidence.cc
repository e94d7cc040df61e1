#include "analysis/leak/evidence.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"

#include "common/lp/model.h"
#include "common/metric/metric.h"
#include "common/protocol/numbers_on_wire.h"

namespace fabplan::leak {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;
using Said = proto::Announcement;

constexpr int kMethodByScenario = 1;

// A manager's own reader takes today's announcements alone, and these may be of any release. So a
// table is whole or absent, depending on the kind of round and on the method.
absl::Status CheckOptional(const char* field, const Numbers& numbers, size_t count) {
  return CheckNumbers(field, numbers, numbers.empty() ? 0 : count);
}

absl::Status CheckShapes(const Firm& firm, const Said& said, const proto::Bid& bid) {
  const size_t periods = firm.periods().size();
  const size_t routes = periods * firm.routes().size();
  const size_t fabs = periods * firm.capacity_rows().size();
  const size_t totals = periods * firm.technologies().size();
  const size_t certificates = periods * firm.UncertifiedRoutes().size();
  const bool priced = said.kind() == Said::PRICES;
  RETURN_IF_ERROR(CheckNumbers("starts", said.starts(), priced ? 0 : routes));
  RETURN_IF_ERROR(CheckNumbers("expanded", said.expanded(), fabs));
  RETURN_IF_ERROR(CheckNumbers("certified", said.certified(), certificates));
  if (said.kind() == Said::STEP) {
    constexpr int kMost = kLargestMetricExponent;
    RETURN_IF_ERROR(CheckNumbers("prices", said.prices(), routes));
    RETURN_IF_ERROR(CheckNumbers("routes", said.metric().routes(), routes, -kMost, kMost));
    RETURN_IF_ERROR(CheckNumbers("totals", said.metric().totals(), totals, -kMost, kMost));
  }
  for (const proto::ScenarioBid& part : bid.scenarios()) {
    if (!(part.weight() > 0 && part.weight() < 2)) {
      return absl::FailedPreconditionError("a weight is out of range");
    }
    RETURN_IF_ERROR(CheckNumbers("costs", part.costs(), periods));
    RETURN_IF_ERROR(CheckOptional("start_slopes", part.start_slopes(), routes));
    RETURN_IF_ERROR(CheckOptional("expansion_slopes", part.expansion_slopes(), fabs));
    RETURN_IF_ERROR(
        CheckOptional("certification_slopes", part.certification_slopes(), certificates));
    RETURN_IF_ERROR(CheckOptional("stock", part.stock(), totals));
    RETURN_IF_ERROR(CheckOptional("opening_stock_slopes", part.opening_stock_slopes(), totals));
    RETURN_IF_ERROR(CheckOptional("closing_stock_slopes", part.closing_stock_slopes(), totals));
  }
  return absl::OkStatus();
}

// Empty if the table is.
std::span<const double> PeriodOf(const Firm& firm, const Numbers& table, Period t) {
  const size_t width = table.size() / firm.periods().size();
  return {table.data() + t.value * width, width};
}

double Dot(std::span<const double> slopes, std::span<const double> amounts) {
  double sum = 0;
  for (size_t k = 0; k < std::min(slopes.size(), amounts.size()); ++k) {
    sum += slopes[k] * amounts[k];
  }
  return sum;
}

CumulativeInvestments InvestedIn(const Firm& firm, const Said& said) {
  CumulativeInvestments invested{{firm.periods(), firm.capacity_rows()},
                                 {firm.periods(), firm.routes(), 1}};
  std::ranges::copy(said.expanded(), invested.expanded.values().begin());
  const std::vector<Route> uncertified = firm.UncertifiedRoutes();
  auto certified = said.certified().begin();
  for (Period t : firm.periods()) {
    for (Route r : uncertified) invested.certified(t, r) = *certified++;
  }
  return invested;
}

// A step's prices hold at the manager's own choice, x = centre + W^-1 (prices - announced prices).
Quote QuoteOf(const Firm& firm, const Said& said, const proto::Bid& bid, double whole_weight) {
  Quote quote{
      {firm.periods(), firm.routes()}, {firm.periods(), firm.routes()}, InvestedIn(firm, said)};
  std::vector<double>& starts = quote.starts.values();
  std::ranges::copy(said.starts(), starts.begin());
  for (const proto::ScenarioBid& part : bid.scenarios()) {
    for (int k = 0; k < part.start_slopes_size(); ++k) {
      quote.prices.values()[k] -= part.weight() / whole_weight * part.start_slopes(k);
    }
  }
  if (said.kind() != Said::STEP) return quote;
  quote.chosen = true;
  Schedule<Route> change = quote.prices;
  for (int k = 0; k < said.prices_size(); ++k) change.values()[k] -= said.prices(k);
  const Schedule<Route> move = Metric(firm, quote.invested.certified, said.metric()).Move(change);
  for (size_t k = 0; k < starts.size(); ++k) starts[k] += move.values()[k];
  return quote;
}

// A pooled bid has no demand duals. But a wafer is worth what its cheapest open route charges:
//
//   lambda[i] = min over r of (price[r] - capacity_use * expansion_slope[j]) / yield.
std::vector<double> ImpliedDemandDuals(const Firm& firm, const Quote& quote, Period t,
                                       const std::vector<double>& capacity_duals) {
  std::vector<double> duals(firm.technologies().size(), lp::kInfinity);
  for (Route r : firm.routes()) {
    if (quote.invested.certified(t, r) < 1) continue;
    const RouteTerms& route = firm.route[r];
    const double charge =
        quote.prices(t, r) - route.capacity_use * capacity_duals[route.facility.value];
    duals[route.technology.value] =
        std::min(duals[route.technology.value], charge / firm.Yield(t, r));
  }
  std::ranges::replace(duals, lp::kInfinity, 0);
  return duals;
}

DualEquation EquationOf(const Firm& firm, const Said& said, const proto::ScenarioBid& part,
                        Period t) {
  const auto in = [&](const Numbers& table) { return PeriodOf(firm, table, t); };
  DualEquation equation;
  equation.value = part.costs(t.value) - Dot(in(part.start_slopes()), in(said.starts())) -
                   Dot(in(part.expansion_slopes()), in(said.expanded())) -
                   Dot(in(part.certification_slopes()), in(said.certified())) -
                   Dot(in(part.closing_stock_slopes()), in(part.stock()));
  if (t > Period(0)) {
    equation.value -= Dot(in(part.opening_stock_slopes()), PeriodOf(firm, part.stock(), t - 1));
  }
  for (const double slope : in(part.expansion_slopes())) equation.duals[0].push_back(slope);
  for (const double slope : in(part.opening_stock_slopes())) equation.duals[1].push_back(-slope);
  equation.duals[0].resize(firm.capacity_rows().size());
  equation.duals[1].resize(firm.technologies().size());
  return equation;
}

void AddScaled(const DualEquation& part, double share, DualEquation& sum) {
  sum.value += share * part.value;
  for (size_t side = 0; side < part.duals.size(); ++side) {
    sum.duals[side].resize(part.duals[side].size());
    for (size_t k = 0; k < part.duals[side].size(); ++k) {
      sum.duals[side][k] += share * part.duals[side][k];
    }
  }
}

void Append(const Firm& firm, Period t, DualEquation equation, double weight, DualSeries& series) {
  series.weight = weight;
  series.equations.values().resize(firm.periods().size());
  series.equations[t].push_back(std::move(equation));
}

void TakeBid(const Firm& firm, const Said& said, const proto::Bid& bid, bool pooled,
             ManagerEvidence& evidence) {
  double whole_weight = 0;
  for (const proto::ScenarioBid& part : bid.scenarios()) whole_weight += part.weight();
  Quote quote = QuoteOf(firm, said, bid, whole_weight);
  if (!pooled && bid.scenarios_size() > std::ssize(evidence.by_scenario)) {
    evidence.by_scenario.resize(bid.scenarios_size());
  }
  for (Period t : firm.periods()) {
    if (bid.scenarios(0).expansion_slopes().empty()) break;
    DualEquation sum;
    for (int s = 0; s < bid.scenarios_size(); ++s) {
      const proto::ScenarioBid& part = bid.scenarios(s);
      DualEquation equation = EquationOf(firm, said, part, t);
      AddScaled(equation, part.weight() / whole_weight, sum);
      if (!pooled) Append(firm, t, std::move(equation), part.weight(), evidence.by_scenario[s]);
    }
    if (pooled) sum.duals[1] = ImpliedDemandDuals(firm, quote, t, sum.duals[0]);
    Append(firm, t, std::move(sum), whole_weight, evidence.pooled);
  }
  if (said.kind() != Said::PRICES) evidence.quotes.push_back(std::move(quote));
}

}  // namespace

std::vector<double> Subject::TableThatFits(const Schedule<Route>& starts,
                                           const CumulativeInvestments& invested) const {
  std::vector<double> table(cells());
  for (Period t : firm_.periods()) {
    for (Route r : firm_.routes()) {
      if (invested.certified(t, r) > 0) table[CellOf(t, r)] += Rate(t, r) * starts(t, r);
    }
  }
  for (size_t cell = 0; cell < table.size(); ++cell) {
    table[cell] = std::max(0.0, table[cell] - (capacity_ ? invested.expanded.values()[cell] : 0));
  }
  return table;
}

absl::Status Evidence::Take(const RunState& state, const Round& round) {
  pooled_ = pooled_ || state.header().basis().method_version() != kMethodByScenario ||
            round.announcements[0].has_settings();
  for (size_t m = 0; m < kManagers.size(); ++m) {
    if (round.bids[m].scenarios().empty()) continue;
    const absl::Status shape = CheckShapes(state.firm(), round.announcements[m], round.bids[m]);
    if (!shape.ok()) {
      return absl::InvalidArgumentError(absl::StrCat("round ", round.summary.round, " with ",
                                                     kManagers[m], ": ", shape.message()));
    }
    TakeBid(state.firm(), round.announcements[m], round.bids[m], pooled_, managers_[m]);
  }
  return absl::OkStatus();
}

}  // namespace fabplan::leak
