#include "analysis/replay/prices.h"

#include <algorithm>
#include <limits>

#include "common/metric/metric.h"
#include "common/model/divisions.h"

namespace fabplan {
namespace {

using Reals = google::protobuf::RepeatedField<double>;

// `columns` name the places of one period. A bid of any other shape gives no prices.
std::vector<BidPrice> PricesFromSlopes(const Firm& firm, const Round& round,
                                       const std::vector<BidPrice>& columns, const Reals& amounts,
                                       const Reals& (proto::ScenarioBid::*slopes)() const) {
  const size_t width = columns.size();
  if (static_cast<size_t>(amounts.size()) != firm.periods().size() * width) return {};
  if (round.bids[0].scenarios().empty() && round.bids[1].scenarios().empty()) return {};
  std::vector<BidPrice> prices;
  for (Period t : firm.periods()) {
    for (size_t c = 0; c < width; ++c) {
      BidPrice& price = prices.emplace_back(columns[c]);
      price.period = t;
      price.amount = amounts[static_cast<int>(t.value * width + c)];
      price.at.fill(price.amount);
    }
  }
  for (size_t m = 0; m < round.bids.size(); ++m) {
    for (const proto::ScenarioBid& part : round.bids[m].scenarios()) {
      const Reals& values = (part.*slopes)();
      if (static_cast<size_t>(values.size()) != prices.size()) return {};
      for (int k = 0; k < values.size(); ++k) prices[k].price[m > 0] -= part.weight() * values[k];
    }
  }
  return prices;
}

// A log's frames are checksummed, but any program may have written them.
bool IsWholeStep(const Firm& firm, const proto::Announcement& said) {
  const auto fits = [&firm](const auto& table, auto width) {
    return table.size() == firm.periods().size() * static_cast<int>(width);
  };
  const auto in_range = [](int n) {
    return -kLargestMetricExponent <= n && n <= kLargestMetricExponent;
  };
  const proto::Announcement::Metric& metric = said.metric();
  return fits(said.prices(), firm.routes().size()) &&
         fits(said.certified(), firm.UncertifiedRoutes().size()) &&
         fits(metric.routes(), firm.routes().size()) &&
         fits(metric.totals(), firm.technologies().size()) &&
         std::ranges::all_of(metric.routes(), in_range) &&
         std::ranges::all_of(metric.totals(), in_range);
}

// x_m = announced starts + W^-1 (bid price - announced price), with neither price weighted.
void FindChosenStarts(const Firm& firm, const proto::Announcement& said, size_t m, double weight,
                      std::vector<BidPrice>& prices) {
  Schedule<Route> certified(firm.periods(), firm.routes(), 1);
  const std::vector<Route> uncertified = firm.UncertifiedRoutes();
  auto certificate = said.certified().begin();
  for (Period t : firm.periods()) {
    for (Route r : uncertified) certified(t, r) = *certificate++;
  }
  Schedule<Route> change(firm.periods(), firm.routes());
  for (int k = 0; k < std::ssize(prices); ++k) {
    change.values()[k] = prices[k].price[m] / weight - said.prices(k);
  }
  const Schedule<Route> move = Metric(firm, certified, said.metric()).Move(change);
  for (size_t k = 0; k < prices.size(); ++k) prices[k].at[m] += move.values()[k];
}

std::vector<BidPrice> RouteColumns(const Firm& firm, bool only_uncertified) {
  std::vector<BidPrice> columns;
  for (const RouteTerms& route : firm.route.values()) {
    if (only_uncertified && route.certified) continue;
    columns.push_back({route.technology, route.facility, Period()});
  }
  return columns;
}

// What is added to a row would be allotted to the division that saves most by it.
void AddBestAllotment(const Round& round, std::vector<BidPrice>& prices) {
  std::vector<double> best;
  for (const proto::Bid& bid : round.bids) {
    for (const proto::ScenarioBid& part : bid.scenarios()) {
      const Reals& slopes = part.allotment_slopes().added();
      if (slopes.size() != std::ssize(prices)) continue;
      best.resize(prices.size(), -std::numeric_limits<double>::infinity());
      for (int k = 0; k < slopes.size(); ++k)
        best[k] = std::max(best[k], -part.weight() * slopes[k]);
    }
  }
  for (size_t k = 0; k < best.size(); ++k) prices[k].price[1] += best[k];
}

std::vector<BidPrice> RowPrices(const Firm& firm, const Round& round, bool of_tools) {
  std::vector<BidPrice> rows;
  for (CapacityRow k : firm.capacity_rows()) {
    rows.push_back({std::nullopt, firm.FacilityOf(k), Period()});
    rows.back().group = firm.GroupOf(k);
  }
  std::vector<BidPrice> prices = PricesFromSlopes(
      firm, round, rows, round.announcements[0].expanded(), &proto::ScenarioBid::expansion_slopes);
  AddBestAllotment(round, prices);
  std::erase_if(prices, [&](const BidPrice& price) { return price.group.has_value() != of_tools; });
  return prices;
}

// Prices each division's bid in its own sub-firm, and puts the prices side by side.
std::vector<BidPrice> JoinDivisions(const Firm& firm, const Round& round,
                                    std::vector<BidPrice> (*prices_of)(const Firm&, const Round&)) {
  const auto of_one = [&](int m) {
    Firm own = SubFirmOf(firm, m).firm;
    own.division_name.clear();
    Round alone;
    std::ranges::fill(alone.announcements, round.announcements[m]);
    alone.bids[std::min(m, 1)] = round.bids[m];
    return prices_of(own, alone);
  };
  std::vector<BidPrice> joined = of_one(0);
  for (int m = 1; m < std::ssize(round.bids); ++m) {
    const std::vector<BidPrice> own = of_one(m);
    auto next = own.begin();
    for (BidPrice& price : joined) {
      if (next == own.end()) break;
      if (firm.division_of[price.technology.value()] != m - 1) continue;
      price.price[1] = next->price[1];
      price.at[1] = next->at[1];
      ++next;
    }
  }
  return joined;
}

}  // namespace

std::vector<BidPrice> StartPrices(const Firm& firm, const Round& round) {
  if (firm.divided()) return JoinDivisions(firm, round, StartPrices);
  std::vector<BidPrice> prices =
      PricesFromSlopes(firm, round, RouteColumns(firm, false), round.announcements[0].starts(),
                       &proto::ScenarioBid::start_slopes);
  for (size_t m = 0; m < kManagers.size() && !prices.empty(); ++m) {
    const proto::Announcement& said = round.announcements[m];
    const double weight = WeightOf(round.bids[m]);
    if (said.kind() != proto::Announcement::STEP || weight == 0) continue;
    if (!IsWholeStep(firm, said)) return {};
    FindChosenStarts(firm, said, m, weight, prices);
  }
  return prices;
}

std::vector<BidPrice> CapacityPrices(const Firm& firm, const Round& round) {
  return RowPrices(firm, round, /*of_tools=*/false);
}

std::vector<BidPrice> ToolHourPrices(const Firm& firm, const Round& round) {
  return RowPrices(firm, round, /*of_tools=*/true);
}

std::vector<BidPrice> CertificationPrices(const Firm& firm, const Round& round) {
  if (firm.divided()) return JoinDivisions(firm, round, CertificationPrices);
  return PricesFromSlopes(firm, round, RouteColumns(firm, true), round.announcements[0].certified(),
                          &proto::ScenarioBid::certification_slopes);
}

std::string NameOfSide(const Firm& firm, size_t side) {
  return side == 0 ? kManufacturing : ProductManager(firm.own_division);
}

double WeightOf(const proto::Bid& bid) {
  double weight = 0;
  for (const proto::ScenarioBid& part : bid.scenarios()) weight += part.weight();
  return weight;
}

double ExpectedCostOf(const proto::Bid& bid) {
  double weighted = 0;
  for (const proto::ScenarioBid& part : bid.scenarios()) {
    for (const double cost : part.costs()) weighted += part.weight() * cost;
  }
  return weighted == 0 ? 0 : weighted / WeightOf(bid);
}

}  // namespace fabplan
